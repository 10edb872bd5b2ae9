"""The arc-hybrid system (Kuhlmann, Gómez-Rodríguez and Satta 2011).

It is arc-standard with the LEFT-ARC of arc-eager, whose head is the first word of the buffer.
"""

from treeshift.native.types import Ints
from treeshift.transitions.arc_standard import (
    LEFT_ARC,
    ArcStandard,
    standard_apply,
    standard_legal,
)
from treeshift.transitions.arena import BUFFER, NOTHING, STACK, Arena, pop, put_back, take
from treeshift.transitions.dependency import DependencySystem, attach


class ArcHybrid(DependencySystem):
    name = "arc-hybrid"
    features = "arc-hybrid"
    kinds = ArcStandard.kinds

    @staticmethod
    def legal(arena: Arena, state: int, allowed: Ints) -> None:
        standard_legal(arena, state, allowed)
        allowed[LEFT_ARC] = arena[state, STACK] != NOTHING and arena[state, BUFFER] != NOTHING

    @staticmethod
    def apply(arena: Arena, state: int, kind: int, label: int) -> None:
        if kind == LEFT_ARC:
            dependent, head = pop(arena, state), take(arena, state)
            attach(arena, state, head, dependent, label)
            put_back(arena, state, head)
        else:
            standard_apply(arena, state, kind, label)
