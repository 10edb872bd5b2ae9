"""Sparse weights, and how they score: a bias for each choice, plus a row for each feature."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from treeshift.classifiers.contract import UNSEEN, CompiledClassifier, Question
from treeshift.classifiers.onehot import Features
from treeshift.native import Bytes, Floats, Ints, Longs, inline_kernel
from treeshift.native.dictionary import ABSENT, dictionary, look_up
from treeshift.native.packing import pack, section
from treeshift.stored import Arrays, require, require_indices, stored_array

BIASES, SLOTS, ROWS = range(3)

Plane = tuple[int, NDArray[Any], float]
"""A choice, its weight for every feature, and its bias."""


class Rows(NamedTuple):
    """For each feature, the few choices that it speaks for or against, and by how much."""

    lengths: Ints
    """How many of the `choices` and `weights` belong to each row."""
    choices: Ints
    weights: Floats

    def sections(self) -> list[NDArray[Any]]:
        """Two sections of a table, for `add_row`. A weight lies beside its choice."""
        starts = np.concatenate([[0], np.cumsum(self.lengths)])
        return [starts, np.column_stack([self.choices, self.weights.view(np.int32)])]

    def arrays(self) -> Arrays:
        return self._asdict()

    @classmethod
    def restored(cls, arrays: Arrays, rows: int, choices: int) -> "Rows":
        lengths = stored_array(arrays, "lengths", np.int32, rows)
        require_indices(lengths, choices + 1, "lengths")
        chosen = stored_array(arrays, "choices", np.int32, int(lengths.sum()))
        require_indices(chosen, choices, "choices")
        return cls(lengths, chosen, stored_weights(arrays, "weights", len(chosen)))


def stored_weights(arrays: Arrays, name: str, *shape: int | None) -> Floats:
    """Weights small enough that their sums stay finite."""
    weights = stored_array(arrays, name, np.float32, *shape)
    require(np.abs(weights).max(initial=0) < 1e20, f"{name!r} is out of range")
    return weights


@inline_kernel
def add_row(table: Bytes, first_section: int, row: Any, scores: Floats) -> None:
    starts = section(table, first_section, np.int64)
    choices = section(table, first_section + 1, np.uint32)
    weights = section(table, first_section + 1, np.float32)
    for place in range(starts[row], starts[row + 1]):
        scores[choices[np.uint64(2 * place)]] += weights[np.uint64(2 * place + 1)]


@inline_kernel
def add_up(table: Bytes, keys: Longs, scores: Floats) -> None:
    biases = section(table, BIASES, np.float32)
    slots = section(table, SLOTS, np.int64)
    for choice in range(len(scores)):
        scores[choice] = biases[choice]
    for column in range(len(keys)):
        feature = look_up(slots, column, keys[column])
        if feature != ABSENT:
            add_row(table, ROWS, feature, scores)


@inline_kernel
def normalise(scores: Floats) -> None:
    """Turn scores into the logarithms of probabilities."""
    best, total = scores[0], 0.0
    for choice in range(len(scores)):
        best = max(best, scores[choice])
    for choice in range(len(scores)):
        total += math.exp(scores[choice] - best)
    for choice in range(len(scores)):
        scores[choice] = max(scores[choice] - best - math.log(total), UNSEEN)


def sparse_planes(
    planes: Iterable[Plane], names: Longs, choices: int, smallest: float
) -> tuple[Floats, Longs, Rows]:
    """The biases, the sorted `names` of the features that keep a weight, and their rows."""
    biases = np.full(choices, UNSEEN, np.float32)
    parts = [(np.zeros(0, np.int64), np.zeros(0, np.int32), np.zeros(0, np.float32))]
    for choice, dense, bias in planes:  # One by one, since all together may not fit in memory.
        biases[choice] = bias
        kept = np.flatnonzero(np.abs(dense) > smallest)
        chosen = np.full(len(kept), choice, np.int32)
        parts.append((names[kept], chosen, dense[kept].astype(np.float32)))
    features, chosen, weights = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(features, kind="stable")
    used, lengths = np.unique(features, return_counts=True)
    return biases, used, Rows(lengths.astype(np.int32), chosen[order], weights[order])


def planes_of(model: Any, classes: Ints, width: int) -> list[Plane]:
    """The planes of a fitted scikit-learn model, which has only one for two classes."""
    weights = model.coef_.toarray() if hasattr(model.coef_, "toarray") else model.coef_
    weights = np.atleast_2d(weights)[:, :width]
    biases = np.broadcast_to(model.intercept_, len(weights))
    if len(weights) == 1:
        weights, biases = np.concatenate([-weights, weights]) / 2, np.append(-biases, biases) / 2
    return list(zip(classes, weights, biases, strict=True))


class LinearClassifier(CompiledClassifier):
    """A subclass's `fit` ends with `adopt`."""

    score = staticmethod(add_up)

    def adopt(
        self, question: Question, features: Features, planes: Iterable[Plane], smallest: float
    ) -> None:
        """Keep the weights that are larger than `smallest`. A choice with no plane is unseen."""
        self.question = question
        numbers = np.arange(len(features.keys))
        self._biases, used, self._rows = sparse_planes(planes, numbers, question.choices, smallest)
        self._features = features.take(used)

    def table(self) -> Bytes:
        return pack([self._biases, dictionary(*self._features), *self._rows.sections()])

    def arrays(self) -> Arrays:
        return {"biases": self._biases, **self._features.arrays(), **self._rows.arrays()}

    def restore(self, question: Question, arrays: Arrays) -> None:
        self.question = question
        self._biases = stored_weights(arrays, "biases", question.choices)
        self._features = Features.restored(arrays, len(question.templates))
        self._rows = Rows.restored(arrays, len(self._features.keys), question.choices)
