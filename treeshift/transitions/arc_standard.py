"""The arc-standard system (Nivre 2004): arcs join the top two items of the stack."""

from treeshift.native import inline_kernel
from treeshift.native.types import Ints
from treeshift.transitions.arena import BUFFER, DEPTH, NOTHING, Arena, pop, push, take
from treeshift.transitions.contract import Kind
from treeshift.transitions.dependency import DependencySystem, attach, may_be_root, pop_root

SHIFT, LEFT_ARC, RIGHT_ARC, ROOT = range(4)


@inline_kernel
def standard_legal(arena: Arena, state: int, allowed: Ints) -> None:
    allowed[SHIFT] = arena[state, BUFFER] != NOTHING
    allowed[LEFT_ARC] = allowed[RIGHT_ARC] = arena[state, DEPTH] >= 2
    allowed[ROOT] = may_be_root(arena, state)


@inline_kernel
def standard_apply(arena: Arena, state: int, kind: int, label: int) -> None:
    if kind == SHIFT:
        push(arena, state, take(arena, state))
    elif kind == ROOT:
        pop_root(arena, state, label)
    else:
        right, left = pop(arena, state), pop(arena, state)
        head, dependent = (right, left) if kind == LEFT_ARC else (left, right)
        attach(arena, state, head, dependent, label)
        push(arena, state, head)


class ArcStandard(DependencySystem):
    name = "arc-standard"
    features = "arc-standard"
    kinds = (
        Kind("SHIFT"),
        Kind("LEFT-ARC", labelled=True),
        Kind("RIGHT-ARC", labelled=True),
        Kind("ROOT", labelled=True),
    )
    legal, apply = staticmethod(standard_legal), staticmethod(standard_apply)
