"""What a transition system is: some kinds of move, when each is legal, and what each does.

Parsing starts with every word in the buffer, and ends when stack and buffer are both empty.
Nothing here knows what the moves build.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from treeshift.native import Ints, inline_kernel
from treeshift.native.methods import compile_methods
from treeshift.options import options_of
from treeshift.registry import Registry
from treeshift.transitions.arena import Arena
from treeshift.transitions.fields import ITEM_FIELDS, STATE_FIELDS, Fields

Legal = Callable[[Arena, int, Ints], None]
Apply = Callable[[Arena, int, int, int], None]

ANY_LABEL = 1
MOVES_PER_WORD = 64
"""A derivation longer than this is taken to be endless."""

SYSTEMS: Registry["TransitionSystem"] = Registry(
    "system",
    {
        name: f"treeshift.transitions.{name.replace('-', '_')}"
        for name in ("arc-eager", "arc-standard", "arc-hybrid", "swap", "shift-reduce", "in-order")
    },
)


class Kind(NamedTuple):
    """A kind of move. `suffix` is shown after its label.

    A beam compares states that have made equal `progress`. Give 0 to a move that some
    derivations of a sentence make more often than others, so that their scores stay comparable.
    """

    name: str
    labelled: bool = False
    progress: int = 1
    suffix: str = ""

    def describe(self, label: str | None) -> str:
        return (f"{self.name}-{label}" if label else self.name) + self.suffix


@inline_kernel
def only(label: int) -> int:
    """For `legal`: the kind is allowed, but only with this label."""
    return ANY_LABEL + label


class TransitionSystem(ABC):
    """Options are dataclass fields, whole numbers or booleans. A `name` registers a subclass.

    `legal` and `apply` are static methods in the part of Python that numba compiles.
    """

    name: ClassVar[str]
    task: ClassVar[str]
    kinds: Sequence[Kind]
    item_fields: ClassVar[Fields] = ITEM_FIELDS
    state_fields: ClassVar[Fields] = STATE_FIELDS
    features: ClassVar[str]
    """A family of packaged feature sets, the path of a feature file, or lines of templates."""
    working_columns: Mapping[str, int] = {}
    """The columns after CoNLL-U's that its templates may read, by name."""

    def __init_subclass__(cls) -> None:
        compile_methods(cls, "legal", "apply")
        if "name" in vars(cls):
            SYSTEMS.add(cls.name, cls)

    @staticmethod
    @abstractmethod
    def legal(arena: Arena, state: int, allowed: Ints) -> None:
        """Set `allowed[kind]` to True, or to `only(label)`, for the kinds that may come next."""

    @staticmethod
    @abstractmethod
    def apply(arena: Arena, state: int, kind: int, label: int) -> None:
        """Make a move. `state` is a fresh copy of the state before it, to be changed in place."""

    def close_labels(self, seen: list[set[str]]) -> list[set[str]]:
        """The labels that each kind may carry, given those that it carried in training."""
        spare = self.spare_labels(seen)
        return [
            labels or (spare if kind.labelled else set())
            for kind, labels in zip(self.kinds, seen, strict=True)
        ]

    def spare_labels(self, seen: list[set[str]]) -> set[str]:
        """Labels for a kind that a small treebank never showed."""
        return set().union(*seen) or {"X"}

    def describe_item(self, item: Ints, word: str, labels: Sequence[str]) -> str:
        """How a trace shows an item, given its row and the text of its word."""
        return word

    def option_row(self) -> Ints:
        """The options in the order that `read_option` numbers them."""
        return np.array(list(options_of(self).values()), np.int32)
