"""What the systems that build constituents share: items that know their span and children."""

from collections.abc import Sequence
from dataclasses import dataclass

from treeshift.native import Ints, inline_kernel
from treeshift.options import option
from treeshift.transitions.arena import WORD, Arena, copy_row, push, read_option, record, take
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
def may_chain(arena: Arena, item: int) -> bool:
    """Whether the `unary_limit` lets the item be a phrase's only child."""
    return arena[item, UNARIES] < read_option(arena, 0)


@inline_kernel
def open_phrase(arena: Arena, head: int, first_child: int, label: int) -> int:
    phrase = copy_row(arena, head)
    arena[phrase, CATEGORY] = label
    arena[phrase, LEFT] = first_child
    arena[phrase, FIRST] = arena[first_child, FIRST]
    arena[phrase, LEAF] = arena[phrase, RIGHT] = 0
    return phrase


@inline_kernel
def end_phrase(arena: Arena, phrase: int, last_child: int, is_unary: bool) -> None:
    if is_unary:
        arena[phrase, UNARIES] += 1
    else:
        arena[phrase, UNARIES] = 0
        arena[phrase, RIGHT] = last_child
        arena[phrase, LAST] = arena[last_child, LAST]


@inline_kernel
def record_phrase(arena: Arena, state: int, phrase: int, head_word: int) -> None:
    """Add a finished phrase to the tree. With 0 as its head word, the head rules find one."""
    first, last = arena[phrase, FIRST], arena[phrase, LAST]
    record(arena, state, arena[phrase, CATEGORY], first, last, head_word)
