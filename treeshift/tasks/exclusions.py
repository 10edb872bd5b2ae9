"""Labels that one head never has together, such as two subjects, as learnt from a treebank.

Few parses break the rule, so those alone are decoded again, with a cost on the move that would.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from treeshift.batches.batch import Batch, Mask
from treeshift.decoding.decoder import FACT as STEP_FACT
from treeshift.decoding.decoder import Derivations
from treeshift.decoding.predictor import Constraints
from treeshift.native import entry, inline_kernel, kernel
from treeshift.native.types import IntRows, Longs
from treeshift.transitions.arena import BUFFER, FACT, NEXT, NOTHING, STACK, WORD, Arena
from treeshift.transitions.dependency import LEFT_LABELS, RIGHT_LABELS, SET_BITS
from treeshift.trees import Sentence
from treeshift.trees.projectivity import SEPARATOR

_EVIDENCE = 4
"""A pair that was never seen is ruled out if chance would have shown it this often."""
_DEEPEST_HEAD = 8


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
        """Each paired label gets a bit, and the set of the bits of those that clash with it."""
        bits = {name: 1 << at % 63 for at, name in enumerate(sorted(set().union(*pairs)))}
        clashes = dict.fromkeys(bits, 0)
        for a, b in pairs:
            clashes[a], clashes[b] = clashes[a] | bits[b], clashes[b] | bits[a]
        plain = [label.partition(SEPARATOR)[0] for label in labels]
        self._bits = np.array([bits.get(label, 0) for label in plain], np.int64)
        self._clashes = np.array([clashes.get(label, 0) for label in plain], np.int64)

    def broken_in(self, found: Derivations) -> Mask:
        """For each derivation, whether it gives some head two labels that clash."""
        is_broken = np.zeros(len(found.scores), bool)
        held = np.empty(len(found.steps) + 1, np.int64)
        if self._bits.any():
            _find_broken(found, self._bits, self._clashes, held, is_broken)
        return is_broken

    def constraints(self, batch: Batch) -> Constraints:
        """Each row has, for every label, the set of those that clash with it."""
        paired = np.flatnonzero(self._bits)
        members = (self._clashes[:, None] & self._bits[paired] != 0) << paired % SET_BITS
        sets = np.bitwise_or.reduce(members, axis=1).astype(np.int32)
        return _cost, np.tile(sets, (len(batch.cells) + len(batch.lengths), 1))


@entry
def _find_broken(found: Derivations, bits: Longs, clashes: Longs, held: Longs, marks: Mask) -> None:
    for derivation in range(len(marks)):
        start, end = found.starts[derivation], found.starts[derivation + 1]
        for head in range(end - start + 1):
            held[head] = 0
        for step in range(start, end):
            label, head = found.steps[step, STEP_FACT], found.steps[step, STEP_FACT + 1]
            if 0 < label < len(bits) and 0 < head <= end - start:
                marks[derivation] |= held[head] & clashes[label] != 0
                held[head] |= bits[label]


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
