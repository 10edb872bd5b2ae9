"""Labels that one head never has together, such as two subjects, as learnt from a treebank.

The search charges a move that would break the rule, and so takes the next best label.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from treeshift.batches.batch import Batch
from treeshift.decoding.predictor import Constraints
from treeshift.native import IntRows, inline_kernel, kernel
from treeshift.transitions.arena import BEFORE, BUFFER, FACT, NEXT, NOTHING, STACK, WORD, Arena
from treeshift.transitions.dependency import LEFT_VALENCY, RIGHT_VALENCY, SET_BITS
from treeshift.trees import Sentence
from treeshift.trees.projectivity import SEPARATOR

_EVIDENCE = 4
"""A pair that was never seen is ruled out if chance would have shown it this often."""
_DEEPEST_HEAD, _FURTHEST_MOVE = 8, 1000
"""These keep time linear in a sentence's length."""
_BIT, _CLASHES = range(2)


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
        bits = {name: 1 << at % SET_BITS for at, name in enumerate(sorted(set().union(*pairs)))}
        clashes = dict.fromkeys(bits, 0)
        for a, b in pairs:
            clashes[a], clashes[b] = clashes[a] | bits[b], clashes[b] | bits[a]
        plain = [label.partition(SEPARATOR)[0] for label in labels]
        self._table = np.array([[sets.get(x, 0) for x in plain] for sets in (bits, clashes)])

    def constraints(self, batch: Batch) -> Constraints | None:
        """The search gives each sentence its own rows, so the first two of each hold the table."""
        if not self._table.any():
            return None
        rows = np.empty((len(batch.cells) + len(batch.lengths), self._table.shape[1]), np.int32)
        firsts = batch.starts[:-1] + np.arange(len(batch.lengths))
        rows[firsts + _BIT], rows[firsts + _CLASHES] = self._table
        return Constraints(_cost, rows, charges_labels_only=True)


@inline_kernel
def _valency(arena: Arena, item: int, word: int) -> int:
    """Count a word's dependents, if it is near the front of this list."""
    for _ in range(_DEEPEST_HEAD):
        if item != NOTHING and arena[item, WORD] == word:
            return arena[item, LEFT_VALENCY] + arena[item, RIGHT_VALENCY]
        item = arena[item, NEXT]
    return 0


@kernel
def _cost(arena: Arena, before: int, after: int, table: IntRows) -> int:
    """Go back through the moves until all the head's dependents have been met."""
    label, head, labels = arena[after, FACT], arena[after, FACT + 1], table.shape[1]
    if not 0 < label < labels or table[_CLASHES, label] == 0:
        return 0
    unmet = _valency(arena, arena[before, STACK], head)
    unmet += _valency(arena, arena[before, BUFFER], head)
    state = before
    for _ in range(_FURTHEST_MOVE):
        if unmet == 0 or not NOTHING < state < len(arena):
            break
        if arena[state, FACT + 1] == head and 0 < arena[state, FACT] < labels:
            if table[_BIT, arena[state, FACT]] & table[_CLASHES, label]:
                return 1
            unmet -= 1
        state = arena[state, BEFORE]
    return 0
