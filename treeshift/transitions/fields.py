"""Names for the columns of a row. Feature templates reach a column by its name."""

import enum
from typing import NamedTuple

from treeshift.errors import ExtensionError
from treeshift.transitions import arena


class Holds(enum.Enum):
    ITEM = "an item"
    WORD = "a word"
    LABEL = "a label"
    NUMBER = "a number"


class Field(NamedTuple):
    column: int
    holds: Holds


class Fields(dict[str, Field]):
    """The fields of a system's items or states. Each method adds one and returns its column."""

    def __init__(self, first_free: int, **fields: Field) -> None:
        super().__init__(fields)
        self._free = first_free

    def extended(self) -> "Fields":
        """A copy to add more fields to."""
        return Fields(self._free, **self)

    def item(self, name: str) -> int:
        return self._add(name, Holds.ITEM)

    def word(self, name: str) -> int:
        return self._add(name, Holds.WORD)

    def label(self, name: str) -> int:
        return self._add(name, Holds.LABEL)

    def number(self, name: str) -> int:
        return self._add(name, Holds.NUMBER)

    def _add(self, name: str, holds: Holds) -> int:
        if name in self:
            raise ExtensionError(f"the field {name!r} is declared twice")
        if self._free == arena.WIDTH:
            raise ExtensionError(f"no room for the field {name!r}: a row has {arena.WIDTH} columns")
        self[name] = Field(self._free, holds)
        self._free += 1
        return self[name].column


ITEM_FIELDS = Fields(arena.FIRST_ITEM_FIELD)
STATE_FIELDS = Fields(
    arena.FIRST_STATE_FIELD,
    depth=Field(arena.DEPTH, Holds.NUMBER),
    last_kind=Field(arena.KIND, Holds.NUMBER),
    last_label=Field(arena.LABEL, Holds.LABEL),
)
