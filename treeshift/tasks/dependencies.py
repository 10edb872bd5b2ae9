"""Dependency trees. A move records an arc as its label, its head and its dependent."""

import functools
from collections.abc import Hashable, Sequence
from dataclasses import asdict, dataclass, replace
from statistics import mode
from typing import Any, Self

import numpy as np

from treeshift.batches.batch import DEPREL, DEPS, HEAD, Batch
from treeshift.batches.joining import Strings, numerals
from treeshift.decoding.decoder import FACT, Derivations
from treeshift.errors import BROKEN, ExtensionError, warn
from treeshift.native import IntRows, Ints, entry
from treeshift.stored import require, require_cells, stored_value
from treeshift.tasks.contract import Preparation, Steps, TreeTask
from treeshift.tasks.exclusions import exclusive_pairs
from treeshift.transitions.contract import TransitionSystem
from treeshift.transitions.dependency import SPARE_LABEL, DependencySystem
from treeshift.transitions.gold_arcs import gold_arcs
from treeshift.transitions.moves import Moves
from treeshift.trees import BLANK, projectivity
from treeshift.trees.dependencies import check_tree, dependents_of, heads_of, top_down
from treeshift.trees.sentence import UNIVERSAL_TAGS, Sentence

_CONFIDENCE = "Confidence="
_STRAY_SHARE = 0.05
_ONE_HEAD_EACH = f"{BROKEN}a system gives each word one labelled arc in its sentence"
_strings_of = functools.lru_cache(maxsize=16)(Strings)


@dataclass(frozen=True)
class Dependencies(TreeTask):
    name = "dependencies"
    format = "conllu"

    pseudo_projective: bool = False
    exclusive: Sequence[Sequence[str]] = ()
    """Pairs of labels that one head never has."""
    root_label: str = ""
    """Only for a system that `leaves_roots`: their label, and whether there may be several."""
    several_roots: bool = False

    def fitted_to(self, system: TransitionSystem, root_label: str) -> Self:
        if isinstance(system, DependencySystem) and system.leaves_roots:
            return replace(self, root_label=root_label, several_roots=system.several_roots)
        return self

    def prepare(self, sentence: Sentence, system: TransitionSystem) -> Sentence:
        check_tree(sentence)
        if isinstance(system, DependencySystem) and not system.projective:
            return sentence
        return (projectivity.encode if self.pseudo_projective else projectivity.lift)(sentence)

    def prepare_all(self, sentences: list[Sentence], system: TransitionSystem) -> Preparation:
        prepared = [self.prepare(sentence, system) for sentence in sentences]
        notes = []
        if lifted := sum(new is not old for new, old in zip(prepared, sentences, strict=True)):
            how = ", with marks to lower them again" if self.pseudo_projective else ""
            notes.append(f"lifted crossing arcs in {lifted:,} of {len(sentences):,} sentences{how}")
        forests = [sentence for sentence in sentences if heads_of(sentence).count(0) > 1]
        is_ud = all(word.upos in UNIVERSAL_TAGS for each in forests for word in each.words)
        if is_ud and len(forests) <= _STRAY_SHARE * len(sentences):
            for each in forests:
                warn("UD allows one root, so this sentence is not learnt", each.source, each.line)
        elif forests and isinstance(system, DependencySystem):
            system = replace(system, several_roots=True)
            notes.append(f"{len(forests):,} sentences have several roots, so parses may too")
        root_label = mode(w.deprel for each in sentences for w in each.words if w.head == 0)
        task = replace(self, exclusive=exclusive_pairs(sentences)).fitted_to(system, root_label)
        return Preparation(task, system, prepared, notes)

    def gold(self, sentences: Sequence[Sentence], moves: Moves) -> IntRows:
        return np.concatenate([gold_arcs(sentence, moves.label_numbers) for sentence in sentences])

    def build(self, sentence: Sentence, steps: Steps, labels: Sequence[str]) -> None:
        length = len(sentence.words)
        heads, relations = [-1] * length, [BLANK] * length
        for _, _, label, head, dependent, _ in steps:
            if dependent:
                if not (0 < dependent <= length >= head >= 0 < label < len(labels)):
                    raise ExtensionError(_ONE_HEAD_EACH)
                heads[dependent - 1], relations[dependent - 1] = head, labels[label]
        if -1 in heads:
            self._attach_fragments(heads, relations)
        projectivity.decode(heads, relations)
        for word, head, relation in zip(sentence.words, heads, relations, strict=True):
            word.head, word.deprel = head, relation

    def _attach_fragments(self, heads: list[int], relations: list[str]) -> None:
        """Make the largest tree's top the root, and hang any others from it."""
        if not self.root_label:
            raise ExtensionError(_ONE_HEAD_EACH)
        dependents, tops = dependents_of([max(head, 0) for head in heads]), [0] * (len(heads) + 1)
        for word in top_down(dependents):
            tops[word] = tops[max(heads[word - 1], 0)] or word
        root = mode(tops[1:])
        for word in dependents[0]:
            is_root = word == root or self.several_roots
            heads[word - 1] = 0 if is_root else root
            relations[word - 1] = self.root_label if is_root else SPARE_LABEL

    def with_arcs(self, batch: Batch, found: Derivations, labels: Sequence[str]) -> Batch:
        """Fill in HEAD and DEPREL from each sentence's derivation."""
        heads, relations = np.zeros((2, len(batch.cells)), np.int32)
        are_valid = _read_arcs(found, batch.starts, len(labels), heads, relations)
        if not (are_valid and relations.all()):
            raise ExtensionError(_ONE_HEAD_EACH)
        if projectivity.SEPARATOR in "".join(labels):
            _lower_marked(heads, relations, batch.starts, labels)
            labels = [label.partition(projectivity.SEPARATOR)[0] for label in labels]
        batch = batch.with_column(HEAD, numerals(int(heads.max(initial=0))), heads)
        return batch.with_column(DEPREL, _strings_of(tuple(labels)), relations)

    def parts(self, sentence: Sentence) -> list[Hashable]:
        return [(index, word.head, word.deprel) for index, word in enumerate(sentence.words)]

    def note_confidence(self, sentence: Sentence, probabilities: Sequence[float | None]) -> None:
        for word, probability in zip(sentence.words, probabilities, strict=True):
            notes = [] if word.misc == BLANK else word.misc.split("|")
            kept = [note for note in notes if not note.startswith(_CONFIDENCE)]
            if probability is not None:
                kept.append(f"{_CONFIDENCE}{probability:.3f}")
            word.misc = "|".join(kept) or BLANK

    def record(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def restore(cls, record: dict[str, Any]) -> Self:
        pairs = stored_value(record, "exclusive", list)
        is_pair = (isinstance(p, list) and list(map(type, p)) == [str, str] for p in pairs)
        require(all(is_pair), "its exclusive labels are not pairs")
        root_label, several_roots = record.get("root_label", ""), bool(record.get("several_roots"))
        require_cells([root_label or BLANK], "its root's label")
        lowers_arcs = stored_value(record, "pseudo_projective", bool)
        return cls(lowers_arcs, pairs, root_label, several_roots)


def warn_of_stale_deps(parsed: Batch, given: Batch, source: str | None) -> None:
    """Warn if a word with a new head has kept a DEPS that contradicts it."""
    if given.is_blank(DEPS).all():
        return
    columns = parsed.strings(HEAD), given.strings(HEAD), given.strings(DEPS)
    for head, old, deps in zip(*columns, strict=True):
        known = (old, *(arc.partition(":")[0] for arc in deps.split("|")))
        if deps != BLANK and head not in known:
            warn("DEPS is kept from the input, and no longer fits the new trees", source)
            return


def _lower_marked(heads: Ints, relations: Ints, starts: Ints, labels: Sequence[str]) -> None:
    """Lower, in place, the arcs whose labels mark them as lifted."""
    is_marked = np.array([projectivity.SEPARATOR in label for label in labels])
    marked = np.searchsorted(starts, np.flatnonzero(is_marked[relations]), "right") - 1
    for sentence in set(marked.tolist()):
        words = slice(starts[sentence], starts[sentence + 1])
        lowered = heads[words].tolist()
        projectivity.decode(lowered, [labels[label] for label in relations[words]])
        heads[words] = lowered


@entry
def _read_arcs(found: Derivations, starts: Ints, limit: int, heads: Ints, labels: Ints) -> bool:
    """Say whether all lie within their sentences, and have labels below the `limit`."""
    for sentence in range(len(starts) - 1):
        length = starts[sentence + 1] - starts[sentence]
        for step in range(found.starts[sentence], found.starts[sentence + 1]):
            label, head, dependent, _ = found.steps[step, FACT:]
            if dependent:
                if not (0 < dependent <= length >= head >= 0 < label < limit):
                    return False
                word = starts[sentence] + dependent - 1
                heads[word], labels[word] = head, label
    return True
