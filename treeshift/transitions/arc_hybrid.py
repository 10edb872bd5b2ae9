"""The arc-hybrid system (Kuhlmann, Gómez-Rodríguez and Satta 2011).

It is arc-standard with the LEFT-ARC of arc-eager, whose head is the first word of the buffer.
"""

from treeshift.native.types import Ints
from treeshift.transitions import arc_standard
from treeshift.transitions.arc_standard import LEFT_ARC, ArcStandard
from treeshift.transitions.arena import BUFFER, NOTHING, STACK, Arena
from treeshift.transitions.dependency import DependencySystem, attach_top_to_buffer


class ArcHybrid(DependencySystem):
    name = "arc-hybrid"
    features = "arc-hybrid"
    kinds = ArcStandard.kinds

    @staticmethod
    def legal(arena: Arena, state: int, allowed: Ints) -> None:
        arc_standard.standard_legal(arena, state, allowed)
        allowed[LEFT_ARC] = arena[state, STACK] != NOTHING and arena[state, BUFFER] != NOTHING

    @staticmethod
    def apply(arena: Arena, state: int, kind: int, label: int) -> None:
        if kind == LEFT_ARC:
            attach_top_to_buffer(arena, state, label)
        else:
            arc_standard.standard_apply(arena, state, kind, label)
