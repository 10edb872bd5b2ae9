"""The `check` verb: the faults of a treebank, and the arcs that are likeliest to be wrong."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import treeshift
from treeshift.errors import InputError, UsageError, held_warnings, located
from treeshift.evaluation.dependency_tallies import UNIVERSAL_RELATIONS
from treeshift.formats.output import visible
from treeshift.tasks import task_of
from treeshift.training.treebanks import Treebank, faults_of, sentences_of
from treeshift.trees import BLANK
from treeshift.trees.preparation import base_label
from treeshift.trees.projectivity import lift
from treeshift.trees.sentence import UNIVERSAL_TAGS, Sentence

Entry = dict[str, Any]

_FOLDS, _AMPLE_WORDS = 5, 1000
_OWN = 0.9
"""Taken from each count, so that an arc is hardly evidence for itself."""
_NEVER_STRAYS = {BLANK, *UNIVERSAL_TAGS, *UNIVERSAL_RELATIONS}


@dataclass(frozen=True)
class Findings:
    """Each entry has a `file`, a `line` and a `problem`. The likeliest suspect comes first."""

    faults: list[Entry]
    suspects: list[Entry]

    def to_dict(self) -> dict[str, list[Entry]]:
        return {"faults": self.faults, "suspects": self.suspects}

    def __str__(self) -> str:
        lines = [located(e["problem"], e["file"], e["line"]) for e in self.faults + self.suspects]
        return "\n".join([*map(visible, lines), f"faults: {len(self.faults):,}"])


def check(
    treebank: Treebank, *, model: Any = None, suspects: int = 0, encoding: str | None = None
) -> Findings:
    """List every fault of files, folders or sentences, and so many `suspects` among the arcs.

    `model` judges the arcs, and should not have learnt from them. With none, each fifth of the
    treebank is judged by a parser that is trained on the rest.
    """
    if not isinstance(suspects, int) or suspects < 0:
        raise UsageError(f"suspects must be a whole number from 0, not {suspects!r}")
    parser = model if isinstance(model, treeshift.Parser | None) else treeshift.load(model)
    errors, trees, inventory = list[InputError](), [], _Inventory()
    for sentence in _even_refused(treebank, encoding, errors):
        inventory.add(sentence)
        errors += (faults := list(faults_of(sentence, one_root=True)))
        if suspects and not faults and task_of(sentence) == "dependencies":
            trees.append(sentence)
    errors += inventory.strays(parser._model.parser.labels if parser else [])
    errors.sort(key=lambda error: (error.source or "", error.line or 0))
    ranked = _suspects(trees, parser) if suspects else ()
    likeliest = heapq.nsmallest(suspects, ranked, key=lambda entry: entry["plausibility"])
    return Findings(list(map(_entry, errors)), likeliest)


def _even_refused(
    treebank: Treebank, encoding: str | None, errors: list[InputError]
) -> Iterator[Sentence]:
    """Each sentence that has words to look at. The faults of the others go in `errors`."""
    refused: list[InputError] = []
    yield from sentences_of(treebank, encoding, refused.append)
    yield from (error.sentence for error in refused if error.sentence)
    errors += (error for error in refused if not error.sentence)


def _entry(error: InputError) -> Entry:
    return {"file": error.source, "line": error.line, "problem": error.problem}


class _Inventory:
    """The values of each kind of label and tag, with the place of any that was seen only once."""

    def __init__(self) -> None:
        self._places: dict[str, dict[str, tuple[Sentence, int] | None]] = defaultdict(dict)
        self._words = 0

    def add(self, sentence: Sentence) -> None:
        self._words += len(sentence)
        for index, word in enumerate(sentence.words):
            for kind, value in ("UPOS", word.upos), ("tag", word.xpos), ("label", word.deprel):
                self._add(kind, value, sentence, index)
        for node in sentence.tree.walk() if sentence.tree else ():
            if node.children and node is not sentence.tree:
                self._add("phrase label", base_label(node.label), sentence, 0)

    def _add(self, kind: str, value: str, sentence: Sentence, index: int) -> None:
        self._places[kind][value] = None if value in self._places[kind] else (sentence, index)

    def strays(self, known: Iterable[str]) -> Iterator[InputError]:
        usual = _NEVER_STRAYS.union(known)
        for kind, places in self._places.items():
            once = {value: place for value, place in places.items() if place and value not in usual}
            # In a small treebank, or a rich tag set, many right values come only once.
            is_surprise = self._words >= _AMPLE_WORDS and len(once) <= len(places) / 4
            is_universal = len(usual.intersection(places)) >= len(places) / 2
            for value, (sentence, index) in once.items():
                if is_surprise or (is_universal and value.partition(":")[0] not in usual):
                    yield sentence.error(f"the {kind} {value!r} is seen only once", index)


def _suspects(trees: list[Sentence], parser: "treeshift.Parser | None") -> Iterator[Entry]:
    """An arc is implausible if the model is sure of another, and if few other arcs are like it."""
    if not trees or (parser and parser.task != "dependencies"):
        raise UsageError("suspects are arcs, so they need sound dependency trees and their model")
    distinct = {(tree.text, *_traits(tree)) for tree in trees}
    seen = Counter(trait for _, *words in distinct for traits in words for trait in traits)
    others = {trait: count - _OWN for trait, count in seen.items()}
    for tree, parsed in _second_opinions(trees, parser):
        for index, (tag, kind, label, crossing) in enumerate(_traits(tree)):
            word, choice = tree.words[index], parsed.words[index]
            if (word.head, word.deprel) == (choice.head, choice.deprel):
                continue
            share = others[kind] / others[tag] * others[crossing] / others[label]
            arcs = f"{_arc(tree, index)}; the model has {_arc(parsed, index)}"
            yield _entry(tree.error(f"suspect: {word.form!r} is {arcs}", index)) | {
                "form": word.form,
                "head": word.head,
                "deprel": word.deprel,
                "model_head": choice.head,
                "model_deprel": choice.deprel,
                "plausibility": (1.001 - (choice.confidence or 0)) * share,
            }


def _second_opinions(
    trees: list[Sentence], parser: "treeshift.Parser | None"
) -> Iterator[tuple[Sentence, Sentence]]:
    if parser:
        yield from zip(trees, parser.parse(trees, confidence=True), strict=True)
        return
    # Copies of a sentence share a fold, or a mistake in both would vouch for itself.
    fold_of = {text: n % _FOLDS for n, text in enumerate(dict.fromkeys(t.text for t in trees))}
    if len(fold_of) < _FOLDS:
        raise UsageError(f"with no -m MODEL, suspects need at least {_FOLDS} sound sentences")
    for fold in range(_FOLDS):
        rest = [tree for tree in trees if fold_of[tree.text] != fold]
        with held_warnings():
            parser = treeshift.train(rest, recipe="fast", gold_tags=True)
        yield from _second_opinions([t for t in trees if fold_of[t.text] == fold], parser)


def _traits(tree: Sentence) -> Iterator[tuple[object, ...]]:
    """For each word: its tag, its kind of arc, its label, and whether that arc is projective."""
    tags = ["root", *(word.xpos if word.upos == BLANK else word.upos for word in tree.words)]
    for number, (word, lifted) in enumerate(zip(tree.words, lift(tree).words, strict=True), 1):
        tag, label, head = tags[number], word.deprel, word.head or 0
        yield tag, (tag, label, tags[head], head > number), (label,), (label, lifted.head == head)


def _arc(tree: Sentence, index: int) -> str:
    word = tree.words[index]
    head = f"{word.head} {tree.words[word.head - 1].form!r}" if word.head else "0"
    return f"{word.deprel} of {head}"
