"""What an encoder is: words in, vectors out. And what it takes to teach the scorers on top."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, Protocol, Self

from treeshift.batches.batch import Batch
from treeshift.learning.exploration import Verdicts
from treeshift.native import FloatRows, Longs
from treeshift.neural.layout import Layout
from treeshift.stored import Arrays


class Reader(Protocol):
    @abstractmethod
    def encode(self, batch: Batch) -> FloatRows:
        """Give each word a vector, which depends on its own sentence alone."""


class Network(Reader, ABC):
    """An encoder as a model holds it. `pytorch.twin.Twin` is the form in which one learns."""

    kind: ClassVar[str]

    @abstractmethod
    def record(self) -> dict[str, Any]: ...

    @abstractmethod
    def arrays(self) -> Arrays: ...

    @classmethod
    @abstractmethod
    def restore(cls, record: dict[str, Any], arrays: Arrays) -> Self: ...


class Learner(Reader, Protocol):
    """The weights that a joint training changes, with their optimiser."""

    def begin(self, batch: Batch, layouts: Sequence[Layout]) -> Longs:
        """Make a scorer for each layout, and say how much work each sentence takes."""

    def step(self, batch: Batch, verdicts: Sequence[Verdicts], share: float, seed: int) -> float:
        """Learn from the decisions of each question, at a `share` of the rate. Return the loss."""

    def scorers(self) -> list[Arrays]:
        """Give the weights of each scorer as they now stand."""

    def weights(self) -> Arrays: ...

    def moments(self) -> Arrays:
        """Give the state of the optimiser."""

    def load(self, weights: Arrays, moments: Arrays) -> None:
        """Take up the weights, and the moments if there are any."""

    def network(self) -> Network:
        """Make the encoder for the model."""
