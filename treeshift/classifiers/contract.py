"""What a classifier is: integers in, scores out. It knows nothing of trees or moves."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from treeshift.errors import ModelError, UsageError
from treeshift.native import Bytes, FloatRows, Floats, Ints, LongRows, Longs, entry
from treeshift.registry import Registry
from treeshift.stored import Arrays

Score = Callable[[Bytes, Longs, Floats], None]
"""`score(table, keys, scores)` overwrites `scores`, one to a choice. It leaves `table` alone.

For a classifier that is `legal_only`, they come in as 0, or as minus infinity for an illegal move.
"""

Update = Callable[[Bytes, Longs, int, int, int], None]
"""`update(table, keys, choice, amount, time)` raises the score of a choice, or lowers it."""

DROPPED = -(2**40)
"""The key of a template that online training has left out for now. `update` should skip it."""

UNSEEN = -1e4
"""The score of a choice that training never showed: taken only when nothing else is legal."""

CLASSIFIERS: Registry["Classifier"] = Registry(
    "classifier",
    {
        "linear-svm": "treeshift.classifiers.linear_svm",
        "maxent": "treeshift.classifiers.maxent",
        "memory": "treeshift.classifiers.memory",
        "meta": "treeshift.classifiers.ensembles",
        "neural": "treeshift.neural.scorer",
        "perceptron": "treeshift.classifiers.perceptron",
        "scikit-learn": "treeshift.classifiers.estimator",
        "stacking": "treeshift.classifiers.ensembles",
        "svm": "treeshift.classifiers.svm",
        "tree": "treeshift.classifiers.tree",
        "voting": "treeshift.classifiers.ensembles",
    },
)


class Question(NamedTuple):
    """One kind of decision. Each question of a parser gets a classifier of its own.

    A decision is described by one key for each of the `templates`. Keys are categories: equal or
    not, never larger or smaller. An answer is a number below `choices`.
    """

    templates: tuple[str, ...]
    choices: int


class Classifier(ABC):
    """A learner. Its options are dataclass fields, and a subclass with a `name` is registered."""

    name: ClassVar[str]
    combines_features: ClassVar[bool] = False
    """Whether it finds combinations by itself, and so wants a few simple templates."""
    template_options: ClassVar[tuple[str, ...]] = ()
    """Options that name a template. A recipe that changes the features does not inherit them."""
    legal_only: bool = False
    """Whether its scores depend on which moves are legal."""

    def __init_subclass__(cls) -> None:
        if "name" in vars(cls):
            CLASSIFIERS.add(cls.name, cls)

    @abstractmethod
    def fit(self, question: Question, keys: LongRows, answers: Ints, seed: int) -> None:
        """Learn from a row of keys for each decision. There may be few decisions, or none."""

    @abstractmethod
    def scores(self, keys: LongRows) -> FloatRows:
        """A row for each row of keys, with a finite score for each choice. Higher is better."""

    def scores_among(self, keys: LongRows, is_legal: NDArray[np.bool_]) -> FloatRows:
        """Give the `scores` of the legal choices, and minus infinity for the others."""
        return np.where(is_legal, self.scores(keys), -np.inf)

    def arrays(self) -> Arrays:
        """All that was learnt, as arrays of numbers, for the model file."""
        raise ModelError(f"the classifier {type(self).__name__} cannot be stored as data")

    def restore(self, question: Question, arrays: Arrays) -> None:
        """The inverse of `arrays`. Raise `ModelError` for any that would make scoring unsafe."""
        raise ModelError(f"the classifier {type(self).__name__} cannot be read from data")


class CompiledClassifier(Classifier):
    """A classifier whose scoring is a kernel, which the decoder calls without Python."""

    @property
    def question(self) -> Question:
        """Set by `fit` and `restore`."""
        return self._question

    @question.setter
    def question(self, question: Question) -> None:
        self._question = question
        vars(self).pop("_table", None)  # It holds what was learnt before.

    @staticmethod
    @abstractmethod
    def score(table: Bytes, keys: Longs, scores: Floats) -> None:
        """See `Score`."""

    @abstractmethod
    def table(self) -> Bytes:
        """What `score` needs, joined by `native.packing.pack`."""

    @cached_property
    def _table(self) -> Bytes:
        return self.table()

    def scores(self, keys: LongRows) -> FloatRows:
        return self.scores_among(keys, np.ones((len(keys), self.question.choices), bool))

    def scores_among(self, keys: LongRows, is_legal: NDArray[np.bool_]) -> FloatRows:
        keys, templates = np.ascontiguousarray(keys, np.int64), len(self.question.templates)
        if keys.shape[1:] != (templates,):
            raise UsageError(f"a decision has {templates} keys, but the shape is {keys.shape}")
        scores = np.where(is_legal, np.float32(0), np.float32(-np.inf))
        _score_rows(self.score, self._table, keys, scores)
        return np.where(is_legal, scores, -np.inf)


class OnlineClassifier(CompiledClassifier):
    """A classifier that learns one mistake at a time, and so can learn from whole derivations."""

    @abstractmethod
    def blank_table(self, question: Question, decisions: int) -> Bytes:
        """A table for `score` and `update` that knows nothing, with room for so many decisions."""

    def resumed_table(self, question: Question) -> Bytes:
        """The same, but knowing what this one does. `question` may have more choices at its end."""
        raise UsageError(f"the classifier {self.name} cannot go on from a saved model")

    @staticmethod
    @abstractmethod
    def update(table: Bytes, keys: Longs, choice: int, amount: int, time: int) -> None:
        """See `Update`. `time` counts the examples seen so far."""

    def restart(self, table: Bytes, time: int) -> None:
        """Make a table score as a blank one does, though what it has learnt counts in `settle`."""
        raise UsageError(f"the classifier {self.name} cannot restart")

    @abstractmethod
    def settle(self, question: Question, table: Bytes, time: int) -> None:
        """Become the classifier that a table in training stands for, leaving the table as it is."""


class VectorClassifier(CompiledClassifier):
    """A classifier of an encoder's vectors. The key of `s0.vector` is its word's row, from 1."""

    suited_settings: ClassVar[dict[str, Any]]
    """What a recipe's table becomes when it changes to this classifier."""

    @abstractmethod
    def table_size(self, words: int) -> int:
        """Count the bytes of a table with room for so many words."""

    @abstractmethod
    def fill(self, table: Bytes) -> None:
        """Write into a table all that does not depend on the words."""

    @abstractmethod
    def read(self, table: Bytes, vectors: FloatRows, first_word: int) -> None:
        """Make a filled table score decisions about some words, of which so many come before."""

    def table(self) -> Bytes:
        table = np.zeros(self.table_size(0), np.uint8)
        self.fill(table)
        return table

    def reading(self, vectors: FloatRows) -> Self:
        """Make a copy that scores decisions about these words."""
        reader, table = copy.copy(self), np.zeros(self.table_size(len(vectors)), np.uint8)
        self.fill(table)
        self.read(table, vectors, 0)
        reader._table = table
        return reader


@entry
def _score_rows(score: Score, table: Bytes, keys: LongRows, scores: FloatRows) -> None:
    for row in range(len(keys)):
        score(table, keys[row], scores[row])
