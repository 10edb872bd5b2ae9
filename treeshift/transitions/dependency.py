"""What the systems that build dependencies share: items that know their dependents, and arcs."""

from dataclasses import dataclass
from typing import ClassVar

from treeshift.native import inline_kernel
from treeshift.transitions import arena as column
from treeshift.transitions.arena import NOTHING, WORD, Arena, pop, put_back, record, take
from treeshift.transitions.contract import TransitionSystem
from treeshift.transitions.fields import ITEM_FIELDS

ITEM = ITEM_FIELDS.extended()
HEAD = ITEM.item("head")
DEPREL = ITEM.label("label")
LEFT = ITEM.item("left")
LEFT2 = ITEM.item("left2")
RIGHT = ITEM.item("right")
RIGHT2 = ITEM.item("right2")
LEFT_VALENCY = ITEM.number("left_valency")
RIGHT_VALENCY = ITEM.number("right_valency")
LEFT_LABELS = ITEM.number("left_labels")
RIGHT_LABELS = ITEM.number("right_labels")
LEFT_EDGE = ITEM.word("left_edge")

SPARE_LABEL = "dep"
SET_BITS = 31
"""Labels are numbered by frequency, so only rare ones share a bit of a set of labels."""


@dataclass
class DependencySystem(TransitionSystem):
    """Unless it `leaves_roots`, it has a kind ROOT, which alone carries the labels of roots."""

    task = "dependencies"
    features = "dependencies"
    item_fields = ITEM
    projective: ClassVar[bool] = True
    """Whether training trees must first be rid of their crossing arcs."""
    leaves_roots: ClassVar[bool] = False
    """Whether a parse ends with its roots unattached, as in the textbooks' systems."""

    several_roots: bool = False
    """Set by training, where the treebank has a sentence with more than one root."""

    def spare_labels(self, seen: list[set[str]]) -> set[str]:
        kinds = zip(self.kinds, seen, strict=True)
        of_arcs = (labels for kind, labels in kinds if kind.name != "ROOT")
        return set().union(*of_arcs) or {SPARE_LABEL}


@inline_kernel
def attach(arena: Arena, state: int, head: int, dependent: int, label: int) -> None:
    """Draw an arc between two items, both private copies."""
    before = arena[state, column.BEFORE]
    record(arena, state, label, arena[head, WORD], arena[dependent, WORD], before)
    arena[dependent, HEAD] = head
    arena[dependent, DEPREL] = label
    bit = 1 << label % SET_BITS
    if arena[dependent, WORD] < arena[head, WORD]:
        arena[head, LEFT2] = arena[head, LEFT]
        arena[head, LEFT] = dependent
        arena[head, LEFT_VALENCY] += 1
        arena[head, LEFT_LABELS] |= bit
        arena[head, LEFT_EDGE] = arena[dependent, LEFT_EDGE] or arena[dependent, WORD]
    else:
        arena[head, RIGHT2] = arena[head, RIGHT]
        arena[head, RIGHT] = dependent
        arena[head, RIGHT_VALENCY] += 1
        arena[head, RIGHT_LABELS] |= bit


@inline_kernel
def _head_of(arena: Arena, state: int, word: int) -> int:
    while state != NOTHING and arena[state, column.FACT + 2] != word:
        state = arena[state, column.BEFORE]
    return arena[state, column.FACT + 1]


@inline_kernel
def may_attach(arena: Arena, state: int, head: int, dependent: int) -> bool:
    """Whether an arc between two items would give no word two heads, and close no cycle."""
    if head == NOTHING or dependent == NOTHING or arena[dependent, HEAD] != NOTHING:
        return False
    ancestor = arena[head, WORD]
    while ancestor and ancestor != arena[dependent, WORD]:
        ancestor = _head_of(arena, state, ancestor)
    return ancestor == 0


@inline_kernel
def attach_top_to_buffer(arena: Arena, state: int, label: int) -> None:
    dependent, head = pop(arena, state), take(arena, state)
    attach(arena, state, head, dependent, label)
    put_back(arena, state, head)


@inline_kernel
def has_one_root(arena: Arena) -> bool:
    return column.read_option(arena, 0) == 0


@inline_kernel
def may_be_root(arena: Arena, state: int) -> bool:
    """Roots are chosen last, from what is left on the stack (Ballesteros and Nivre 2013)."""
    is_read, is_alone = arena[state, column.BUFFER] == NOTHING, arena[state, column.DEPTH] == 1
    return is_read and (is_alone or not has_one_root(arena))


@inline_kernel
def pop_root(arena: Arena, state: int, label: int) -> None:
    record(arena, state, label, 0, arena[pop(arena, state), WORD], arena[state, column.BEFORE])
