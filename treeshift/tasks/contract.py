"""What a kind of tree must supply for the shared trainer and decoder to parse it."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from treeshift.errors import ExtensionError
from treeshift.native import IntRows
from treeshift.transitions.contract import TransitionSystem
from treeshift.transitions.moves import Moves
from treeshift.trees import Sentence

Steps = Sequence[Sequence[int]]
"""One derivation, in the columns of `Derivations.steps`."""


@dataclass
class Preparation:
    """A treebank as a system's oracle wants it, the system as fitted to it, and what to report."""

    task: "TreeTask"
    system: TransitionSystem
    sentences: list[Sentence]
    notes: list[str] = field(default_factory=list)
    partial: list[Sentence] | None = None
    """Where the sentences' trees were made up: the same sentences with only their true arcs."""


class TreeTask(ABC):
    name: ClassVar[str]
    format: ClassVar[str]
    """What `parse` writes unless told otherwise."""

    @abstractmethod
    def prepare(self, sentence: Sentence, system: TransitionSystem) -> Sentence:
        """Check a gold sentence, and transform it into one that the system can build."""

    def gold(self, sentences: Sequence[Sentence], moves: Moves) -> IntRows:
        """The rows that a dynamic oracle reads."""
        raise ExtensionError(f"there are no dynamic oracles for {self.name}")

    @abstractmethod
    def build(self, sentence: Sentence, steps: Steps, labels: Sequence[str]) -> None:
        """Give a sentence, in place, the tree that a derivation recorded."""

    def count_failures(self, steps: IntRows) -> int:
        return 0

    @abstractmethod
    def parts(self, sentence: Sentence) -> list[Hashable]:
        """The arcs or phrases of a tree. Two trees are the same if their parts are."""

    @abstractmethod
    def note_confidence(self, sentence: Sentence, probabilities: Sequence[float | None]) -> None:
        """Attach a probability, or none, to each of the sentence's `parts`."""

    def record(self) -> dict[str, Any]:
        return {}
