"""What a predictor learns from: gold sentences with their derivations, and perhaps silver ones."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from treeshift.batches.batch import Batch, Mask
from treeshift.learning.examples import Paths
from treeshift.native import IntRows, Longs
from treeshift.transitions.contract import TransitionSystem
from treeshift.transitions.moves import Moves, Step
from treeshift.transitions.oracle import Cost

SENTENCES_AT_ONCE = 5000
"""Of silver, for work that makes an object of each word."""


class Silver(NamedTuple):
    """Sentences that a model labelled. They may be millions, so they are held only as arrays.

    Gold alone decides which moves there are. A sentence that needs another teaches nothing.
    """

    batch: Batch
    paths: Callable[[Moves], Paths]
    gold: Callable[[Moves], IntRows]


@dataclass(frozen=True)
class TrainingSet:
    """With `cost` and `gold`, the oracle is dynamic too."""

    system: TransitionSystem
    batch: Batch
    derivations: Sequence[Sequence[Step]]
    cost: Cost | None = None
    gold: Callable[[Moves], IntRows] | None = None
    silver: Silver | None = None

    def within(self, whole: Batch, is_own: Mask) -> Self:
        """The same, among the sentences of a larger batch. The others teach nothing."""
        own, own_gold = iter(self.derivations), self.gold

        def gold(moves: Moves) -> IntRows:
            assert own_gold is not None
            rows, places = own_gold(moves), np.repeat(is_own, whole.lengths + 1)
            spread = np.zeros((len(places), rows.shape[1]), np.int32)
            spread[places] = rows
            return spread

        derivations = [next(own) if each else () for each in is_own.tolist()]
        return replace(self, batch=whole, derivations=derivations, gold=gold if own_gold else None)

    def all_words(self) -> Batch:
        """Join the silver sentences to the gold ones, which here and below come first."""
        return Batch.joined([self.batch.composed, self.silver.batch]) if self.silver else self.batch

    def all_paths(self, moves: Moves) -> Paths:
        paths = Paths.of(self.derivations, moves)
        return Paths.joined([paths, self.silver.paths(moves)]) if self.silver else paths

    def all_gold(self, moves: Moves) -> IntRows:
        assert self.gold is not None
        rows = self.gold(moves)
        return np.concatenate([rows, self.silver.gold(moves)]) if self.silver else rows


def due_in(epoch: int, epochs: int, passes: Longs | int, phases: Longs) -> Mask:
    """The sentences of one epoch, such that each gets its `passes` and the epochs are even.

    `phases` has a number below `epochs` for each sentence, drawn at random.
    """
    return (phases + epoch * passes) % epochs < passes
