"""Stepping a parser by hand."""

import copy
import functools
import os
from typing import Any, Self

from treeshift.batches.batch import Batch
from treeshift.errors import UsageError, unknown
from treeshift.features.feature_set import FeatureSet
from treeshift.features.files import find_set, read_set
from treeshift.inspection.explanation import ModelWalk, Precedent
from treeshift.inspection.feature_values import FeatureReader
from treeshift.inspection.walk import Move, Walk, walk_without_model
from treeshift.pipeline.arguments import as_sentence
from treeshift.pipeline.parser import Parser
from treeshift.transitions.arena import BUFFER, STACK
from treeshift.transitions.oracle import Oracle
from treeshift.trees import Sentence


class State:
    """A stack and a buffer. `apply` gives the next state, and leaves this one as it is.

    `State(sentence, "arc-eager")` takes a system's name, class or object, and
    `State(sentence, parser)` a trained parser, which brings its own features and adds scores.
    Moves are named as in `SHIFT` and `LEFT-ARC-nsubj`.
    """

    def __init__(
        self,
        sentence: Any,
        system: Any = None,
        *,
        oracle: Oracle | None = None,
        features: str | os.PathLike[str] = "basic",
    ) -> None:
        sentence = as_sentence(sentence)
        if isinstance(system, Parser):
            self._walk: Walk = ModelWalk.of(system, sentence, oracle)
        else:
            self._walk = walk_without_model(sentence, system, oracle, None)
        self._reader = functools.cache(functools.partial(_reader, self._walk, features))
        self._row = self._walk.start
        self._ahead: list[Move] | None = self._walk.path  # None once the gold path is left.

    @property
    def stack(self) -> list[str]:
        """From the bottom to the top."""
        return list(self._walk.items(self._row, STACK))[::-1]

    @property
    def buffer(self) -> list[str]:
        return list(self._walk.items(self._row, BUFFER))

    @property
    def is_final(self) -> bool:
        return self._walk.is_final(self._row)

    def legal(self) -> list[str]:
        """The moves that may come next, with the labels of the model or of the gold tree."""
        return list(map(self._walk.name, self._walk.legal(self._row)))

    def apply(self, move: str) -> Self:
        """Make a legal move. It may have a label that `legal` does not list."""
        made, after = self._find(move), copy.copy(self)
        after._row = self._walk.apply(self._row, made)
        after._ahead = self._ahead[1:] if self._ahead and made == self._ahead[0] else None
        return after

    def oracle(self) -> str:
        """The move that leads to the gold tree; after a mistake, a dynamic oracle's cheapest."""
        if self.is_final:
            raise UsageError("there is no move to make in a final state")
        if self._ahead:
            return self._walk.name(self._ahead[0])
        if self._ahead is not None and self._walk.path:
            raise self._walk.sentence.error(f"{self._walk.system.name} cannot build this tree")
        costs = self.costs()
        return min(costs, key=costs.__getitem__)

    def costs(self) -> dict[str, int]:
        """How many gold arcs each legal move would put out of reach."""
        return {self._walk.name(move): cost for move, cost in self._walk.costs(self._row).items()}

    def features(self) -> dict[str, str]:
        """The value of each template for choosing a move."""
        reader = self._reader()
        return dict(reader.describe(self._row, 0, range(len(reader.keys(self._row, 0)))))

    def scores(self) -> dict[str, float]:
        """The model's score for each legal move, best first.

        In two stages, a move scores what its kind does, less its label's gap to the best label.
        """
        scores = self._model().scores(self._row)
        return {self._walk.name(move): score for move, score in scores.items()}

    def evidence(self, move: str, rival: str) -> dict[str, float]:
        """How much each feature favours a move over a rival, most weighty first.

        That is how far the move's lead falls when the feature takes a value never seen.
        """
        return self._model().evidence(self._row, self._find(move), self._find(rival), None)

    def neighbours(self) -> list[Precedent]:
        """With the `memory` classifier: the stored instances that vote here, nearest first."""
        return self._model().neighbours(self._row)

    def result(self) -> Sentence:
        """The parsed sentence, once the state is final."""
        if not self.is_final:
            raise UsageError("there is no result until the stack and the buffer are empty")
        return self._walk.result(self._row)

    def __repr__(self) -> str:
        return "[{}] [{}]".format(*self._walk.sides(self._row))

    def _model(self) -> ModelWalk:
        if not isinstance(self._walk, ModelWalk):
            raise UsageError("scores need a model: make the state with State(sentence, parser)")
        return self._walk

    def _find(self, name: str) -> Move:
        walk, readings = self._walk, []
        for number, kind in enumerate(walk.system.kinds):
            label = str(name).removesuffix(kind.suffix)[len(kind.name) + 1 :]
            if kind.describe(label) == name and kind.labelled == bool(label):
                readings.append((len(label), number, label))
        if readings:
            # The shortest label, so that REDUCE-LEFT-NP* is not read as having the label NP*.
            _, number, label = min(readings)
            if walk.allows(self._row, move := (number, walk.number_of(label))):
                return move
            legal = {walk.system.kinds[kind].describe(None) for kind in walk.permits(self._row)}
            raise UsageError(f"{name} is illegal in {self!r}. Legal: {', '.join(sorted(legal))}")
        raise UsageError(unknown("move", str(name), self.legal()))


def _reader(walk: Walk, features: str | os.PathLike[str]) -> FeatureReader:
    if isinstance(walk, ModelWalk):
        return walk.reader
    family, seen = walk.system.features, Batch.of([walk.sentence])
    lines = read_set(find_set(os.fspath(features), family), family)
    return FeatureReader(FeatureSet.learn(lines, walk.system, seen), walk, seen)
