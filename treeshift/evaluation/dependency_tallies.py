"""Counting the words, tags and arcs that a dependency parse got right."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import compress, product
from typing import NamedTuple

from treeshift.evaluation.alignment import Aligner, Alignment, Found
from treeshift.evaluation.convention import Convention, is_punctuation
from treeshift.evaluation.pairing import Stream, mixed_kinds
from treeshift.evaluation.segmentation import Segment
from treeshift.evaluation.tallies import Counts, Tally, confusion
from treeshift.trees import BLANK, Word
from treeshift.trees.dependencies import check_tree, heads_of

# The inventories of Universal Dependencies that the CoNLL 2018 metrics rest on.
_FUNCTION_RELATIONS = frozenset("aux case cc clf cop det mark".split())
_CONTENT_RELATIONS = frozenset(
    "acl advcl advmod amod appos ccomp compound conj csubj dep discourse dislocated expl fixed "
    "flat goeswith iobj list nmod nsubj nummod obj obl orphan parataxis reparandum root vocative "
    "xcomp".split()
)
UNIVERSAL_RELATIONS = _FUNCTION_RELATIONS | _CONTENT_RELATIONS | {"punct"}
_FEATURES = frozenset(
    "Abbr Animacy Aspect Case Definite Degree Evident Foreign Gender Mood NumType Number Person "
    "Polarity Polite Poss PronType Reflex Tense VerbForm Voice".split()
)
_SUBTYPES = re.compile(":[^>]*")


class _Arcs(NamedTuple):
    """A sentence's arcs as they are scored. `function_words[n]` counts those under word `n`."""

    words: list[Word]
    labels: list[str]
    is_content: list[bool]
    is_function: list[bool]
    function_words: Counter[int | None]


_Pair = tuple[int, _Arcs, int, Callable[[int], int | None]]
"""A gold word's index; its partner's sentence and index; what gives a head there gold's number."""


def attachment_tallies(gold: Stream, system: Stream, convention: Convention) -> Iterator[Tally]:
    counter = AttachmentCounter(convention)
    for alignment in Aligner(_checked(gold, "gold"), _checked(system, "system")):
        if convention.admits(len(alignment.gold.forms)):
            yield counter.tally(alignment)


def _checked(sentences: Stream, side: str) -> Stream:
    for sentence in sentences:
        if sentence.tree is not None and sentence.words[0].head is None:
            raise mixed_kinds(sentence, side)
        if side == "system" and any(word.deprel == BLANK for word in sentence.words):
            heads_of(sentence)  # An unlabelled parse still has a UAS, but needs every head.
            check_tree(sentence, partial=True)
        else:
            check_tree(sentence)
        yield sentence


class AttachmentCounter:
    """Turns alignments into tallies, under one convention."""

    def __init__(self, convention: Convention) -> None:
        self._convention = convention
        self._system_arcs: dict[Segment, _Arcs] = {}

    def tally(self, alignment: Alignment) -> Tally:
        segment = alignment.gold
        gold = self._arcs(segment)
        pairs, extras = self._pairs(alignment)
        scored = list(range(len(gold.words)))
        if not self._convention.punctuation:
            scored = [at for at in scored if not is_punctuation(gold.words[at])]
            pairs = [pair for pair in pairs if not is_punctuation(gold.words[pair[0]])]
            extras = [(arcs, at) for arcs, at in extras if not is_punctuation(arcs.words[at])]
        guesses = [(arcs, at) for _, arcs, at, _ in pairs] + extras

        counts, heads_right, arcs_right = _count_right(gold, pairs)
        roots = [at for at in scored if gold.words[at].head == 0]
        counts["sentences"] = 1
        counts["gold_tokens"] = len(segment.tokens)
        counts.update(segment.counts)
        counts["gold_words"], counts["system_words"] = len(scored), len(guesses)
        counts["gold_content"] = sum([gold.is_content[at] for at in scored])
        counts["system_content"] = sum([arcs.is_content[at] for arcs, at in guesses])
        counts["roots"], counts["non_roots"] = len(roots), len(scored) - len(roots)
        counts["right_roots"] = sum(heads_right[at] for at in roots)
        counts["right_non_roots"] = counts["right_heads"] - counts["right_roots"]
        counts["gold_edges"] = sum([len(_edges(gold.words[at].deps)) for at in scored])
        counts["system_edges"] = sum([len(_edges(arcs.words[at].deps)) for arcs, at in guesses])
        _count_enhanced(counts, gold, pairs)
        if scored:
            counts["scored_sentences"] = 1
            counts["right_trees"] = int(counts["right_heads"] == len(scored) == len(guesses))

        tally = Tally(len(gold.words), counts)
        tally.heads_right = [heads_right[at] for at in scored]
        tally.arcs_right = [arcs_right[at] for at in scored]
        if self._convention.by in ("label", "arc-length"):
            tally.parts += [(self._row(gold, at), "gold") for at in scored]
            tally.parts += [(self._row(arcs, at), "system") for arcs, at in guesses]
            tally.parts += [(self._row(gold, at), "matched") for at in scored if arcs_right[at]]
        elif self._convention.by == "confusion":
            labels = ((gold.labels[at], arcs.labels[other]) for at, arcs, other, _ in pairs)
            tally.parts += [confusion(wanted, found) for wanted, found in labels if wanted != found]
        return tally

    def _row(self, arcs: _Arcs, index: int) -> str | int:
        if self._convention.by == "label":
            return arcs.labels[index]
        head = arcs.words[index].head
        return abs(head - (index + 1)) if head else 0

    def _arcs(self, segment: Segment) -> _Arcs:
        words = segment.sentence.words
        labels = relations = self._convention.scored_labels(words)
        if self._convention.full_labels:
            relations = [label.partition(":")[0] for label in labels]
        is_function = [relation in _FUNCTION_RELATIONS for relation in relations]
        function_words = Counter([word.head for word in compress(words, is_function)])
        is_content = [relation in _CONTENT_RELATIONS for relation in relations]
        return _Arcs(words, labels, is_content, is_function, function_words)

    def _pairs(self, alignment: Alignment) -> tuple[list[_Pair], list[tuple[_Arcs, int]]]:
        """The partners, and the system words that have none."""
        if alignment.twin is not None:
            twin = self._arcs(alignment.twin)
            return [(at, twin, at, int) for at in range(len(twin.words))], []
        arcs = self._arcs_around([*alignment.partners.values(), *alignment.extras])
        numbers, pairs = {segment: {0: 0} for segment in arcs}, list[_Pair]()
        for at, found in alignment.partners.items():
            numbers[found.segment][found.position + 1] = at + 1
            pairs.append((at, arcs[found.segment], found.position, numbers[found.segment].get))
        return pairs, [(arcs[found.segment], found.position) for found in alignment.extras]

    def _arcs_around(self, words: list[Found]) -> dict[Segment, _Arcs]:
        """One system sentence may lie along many gold ones, so the latest are remembered."""
        if words:
            known, segments = self._system_arcs, {word.segment for word in words}
            self._system_arcs = {each: known.get(each) or self._arcs(each) for each in segments}
        return self._system_arcs


@lru_cache(maxsize=4096)
def _edges(deps: str) -> list[tuple[int, str]]:
    """List the head and label of each enhanced edge, but for those from empty nodes."""
    return [(int(head), label) for head, label in re.findall(r"(?:^|\|)(\d{1,9}):([^|]*)", deps)]


def _count_enhanced(counts: Counts, gold: _Arcs, pairs: list[_Pair]) -> None:
    """Count as the IWPT 2020 task does. A label may be a path, such as `conj:and>obj`."""
    for index, system, at, gold_head in pairs:
        edges = _edges(gold.words[index].deps), _edges(system.words[at].deps)
        for (head, wanted), (other, found) in product(*edges):
            if head == gold_head(other):
                counts["right_elas"] += wanted == found
                counts["right_eulas"] += _SUBTYPES.sub("", wanted) == _SUBTYPES.sub("", found)


@lru_cache(maxsize=4096)
def _universal_features(feats: str) -> tuple[str, ...]:
    """The universal features of a FEATS column, in a fixed order."""
    return tuple(sorted(pair for pair in feats.split("|") if pair.partition("=")[0] in _FEATURES))


def _count_right(gold: _Arcs, pairs: list[_Pair]) -> tuple[Counts, list[bool], list[bool]]:
    """Count the pairs that agree in each respect, and mark the gold words rightly attached."""
    heads_right, arcs_right = [False] * len(gold.words), [False] * len(gold.words)
    right_function_words = [0] * (len(gold.words) + 1)
    mlas_candidates = []
    upos = xpos = features = lemmas = labels = clas = blex = 0
    for index, system, at, gold_head in pairs:
        wanted, found = gold.words[index], system.words[at]
        same_upos = wanted.upos == found.upos
        same_features = wanted.feats == found.feats or (
            _universal_features(wanted.feats) == _universal_features(found.feats)
        )
        same_lemma = wanted.lemma in (found.lemma, BLANK)
        same_label = gold.labels[index] == system.labels[at]
        upos += same_upos
        xpos += wanted.xpos == found.xpos
        features += same_features
        lemmas += same_lemma
        labels += same_label
        if wanted.head != gold_head(found.head or 0):
            continue
        heads_right[index], arcs_right[index] = True, same_label
        if same_label and gold.is_content[index]:
            clas += 1
            blex += same_lemma
            if same_upos and same_features:
                mlas_candidates.append((index + 1, system.function_words[at + 1]))
        elif same_label and gold.is_function[index]:
            right_function_words[wanted.head or 0] += same_upos and same_features
    # MLAS also asks that a word has all of its function words, rightly analysed, and no others.
    mlas = sum(
        guessed == gold.function_words[number] == right_function_words[number]
        for number, guessed in mlas_candidates
    )
    counts = Counter(matched_words=len(pairs), right_labels=labels)
    counts.update(right_upos=upos, right_xpos=xpos, right_features=features, right_lemmas=lemmas)
    counts.update(right_heads=sum(heads_right), right_arcs=sum(arcs_right))
    counts.update(right_clas=clas, right_mlas=mlas, right_blex=blex)
    return counts, heads_right, arcs_right
