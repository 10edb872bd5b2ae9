"""What the systems that build constituents share: items that know their span and children."""

from collections.abc import Sequence
from dataclasses import dataclass

from treeshift.native import inline_kernel
from treeshift.native.types import Ints
from treeshift.options import option
from treeshift.transitions.arena import FIRST_OPTION, WORD, Arena, push, record, take
from treeshift.transitions.contract import TransitionSystem
from treeshift.transitions.fields import ITEM_FIELDS

ITEM = ITEM_FIELDS.extended()
CATEGORY = ITEM.label("label")
UNFINISHED = ITEM.number("unfinished")
LEFT = ITEM.item("left")
RIGHT = ITEM.item("right")
FIRST = ITEM.word("first")
LAST = ITEM.word("last")
LEAF = ITEM.word("leaf")
UNARIES = ITEM.number("unaries")

UNARY_LIMIT = FIRST_OPTION

FAILED = -1
"""Recorded in place of a label when a parse is given up."""


@dataclass
class ConstituencySystem(TransitionSystem):
    task = "constituents"
    features = "constituents"
    item_fields = ITEM

    unary_limit: int = option(4, least=1, most=12)
    """The longest chain of phrases with a single child. It keeps parsing linear."""

    def describe_item(self, item: Ints, word: str, labels: Sequence[str]) -> str:
        if not 0 < item[CATEGORY] < len(labels):
            return word
        return f"{labels[item[CATEGORY]]}{'*' if item[UNFINISHED] else ''}({word})"


@inline_kernel
def shift_leaf(arena: Arena, state: int) -> None:
    leaf = take(arena, state)
    arena[leaf, FIRST] = arena[leaf, LAST] = arena[leaf, LEAF] = arena[leaf, WORD]
    push(arena, state, leaf)


@inline_kernel
def record_phrase(arena: Arena, state: int, phrase: int, head_word: int) -> None:
    """Add a finished phrase to the tree. With 0 as its head word, the head rules find one."""
    first, last = arena[phrase, FIRST], arena[phrase, LAST]
    record(arena, state, arena[phrase, CATEGORY], first, last, head_word)
