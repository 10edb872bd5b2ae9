"""Labels that one head never has together, such as two subjects, as learnt from a treebank.

Few parses break the rule, so those alone are decoded again, with a cost on the move that would.
"""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from treeshift.batches.batch import Batch, Mask
from treeshift.decoding.decoder import FACT as STEP_FACT
from treeshift.decoding.decoder import Derivations
from treeshift.decoding.predictor import Constraints
from treeshift.native import entry, inline_kernel, kernel
from treeshift.native.types import IntRows, Ints
from treeshift.transitions.arena import BUFFER, FACT, NEXT, NOTHING, STACK, WORD, Arena
from treeshift.transitions.dependency import LEFT_LABELS, RIGHT_LABELS, SET_BITS
from treeshift.trees.projectivity import SEPARATOR
from treeshift.trees.sentence import Sentence

_EVIDENCE = 4
"""A pair that was never seen is ruled out if chance would have shown it this often."""

_DEEPEST_HEAD = 8

_UNRESTRICTED = -1
"""The index of a label that clashes with no other."""

_NO_STEP = -1


def exclusive_pairs(treebank: Sequence[Sentence]) -> list[list[str]]:
    """Of labels that no head has twice, the pairs that no head has either."""
    families: defaultdict[tuple[int, int], list[str]] = defaultdict(list)
    for number, sentence in enumerate(treebank):
        for word in sentence.words:
            if word.head:
                families[number, word.head].append(word.deprel.partition(SEPARATOR)[0])
    counts = Counter(itertools.chain.from_iterable(families.values()))
    seen = {pair for each in families.values() for pair in itertools.combinations(sorted(each), 2)}
    singles = sorted(label for label in counts if (label, label) not in seen)
    return [
        [a, b]
        for a, b in itertools.combinations_with_replacement(singles, 2)
        if (a, b) not in seen and counts[a] * counts[b] >= _EVIDENCE * len(families)
    ]


class Exclusions:
    def __init__(self, pairs: Sequence[Sequence[str]], labels: Sequence[str]) -> None:
        plain, paired = [label.partition(SEPARATOR)[0] for label in labels], set().union(*pairs)
        self._restricted = np.flatnonzero([label in paired for label in plain])
        self._index = np.full(len(labels), _UNRESTRICTED, np.int32)
        self._index[self._restricted] = np.arange(len(self._restricted))
        names, known = [plain[index] for index in self._restricted], set(map(frozenset, pairs))
        clashes = [[frozenset((a, b)) in known for b in names] for a in names]
        self._clashes = np.array(clashes, np.int32).reshape(len(names), len(names))

    def broken_in(self, found: Derivations) -> Mask:
        """For each derivation, whether it gives some head two labels that clash."""
        is_broken = np.zeros(len(found.scores), bool)
        latest, earlier = np.empty((2, len(found.steps) + 1), np.int32)
        if len(self._restricted):
            _find_broken(found, self._index, self._clashes, latest, earlier, is_broken)
        return is_broken

    def constraints(self, batch: Batch) -> Constraints:
        """Each row has, for every label, the set of those that clash with it."""
        sets = np.zeros(len(self._index), np.int32)
        bits = self._clashes * (1 << self._restricted % SET_BITS)
        sets[self._restricted] = np.bitwise_or.reduce(bits, axis=1)
        return _cost, np.tile(sets, (len(batch.cells) + len(batch.lengths), 1))


@entry
def _find_broken(
    found: Derivations, index: Ints, clashes: IntRows, latest: Ints, earlier: Ints, is_broken: Mask
) -> None:
    """A head's restricted arcs form a chain, from its `latest` step to each `earlier` one."""
    for derivation in range(len(is_broken)):
        start, end = found.starts[derivation], found.starts[derivation + 1]
        for head in range(end - start + 1):
            latest[head] = _NO_STEP
        for step in range(start, end):
            label, head = found.steps[step, STEP_FACT], found.steps[step, STEP_FACT + 1]
            is_restricted = 0 < label < len(index) and index[label] != _UNRESTRICTED
            if is_restricted and 0 < head <= end - start:
                other = earlier[step] = latest[head]
                while other != _NO_STEP and not is_broken[derivation]:
                    other_label = found.steps[other, STEP_FACT]
                    is_broken[derivation] = clashes[index[label], index[other_label]]
                    other = earlier[other]
                latest[head] = step


@inline_kernel
def _labels_of(arena: Arena, item: int, word: int) -> int:
    """The set of labels of a word's dependents, if it is near the front of this list."""
    for _ in range(_DEEPEST_HEAD):
        if item != NOTHING and arena[item, WORD] == word:
            return arena[item, LEFT_LABELS] | arena[item, RIGHT_LABELS]
        item = arena[item, NEXT]
    return 0


@kernel
def _cost(arena: Arena, before: int, after: int, sets: IntRows) -> int:
    label, head = arena[after, FACT], arena[after, FACT + 1]
    if not 0 < label < sets.shape[1] or sets[0, label] == 0:
        return 0
    held = _labels_of(arena, arena[before, STACK], head)
    held |= _labels_of(arena, arena[before, BUFFER], head)
    return int(held & sets[0, label] != 0)
