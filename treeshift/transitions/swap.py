"""Arc-standard with a move that reorders words, so that arcs can cross (Nivre 2009)."""

from treeshift.native.types import Ints
from treeshift.transitions import arena as column
from treeshift.transitions.arc_standard import ArcStandard, standard_apply, standard_legal
from treeshift.transitions.arena import NEXT, STACK, WORD, Arena, pop, push, put_back
from treeshift.transitions.contract import Kind
from treeshift.transitions.dependency import DependencySystem
from treeshift.transitions.fields import STATE_FIELDS

SWAP = len(ArcStandard.kinds)

SWAPS_PER_WORD = 25
"""Keeps parsing linear. It allows any order of 50 words, and far more than real trees need."""

STATE = STATE_FIELDS.extended()
SWAPS = STATE.number("swaps")


class Swap(DependencySystem):
    name = "swap"
    features = "arc-standard"
    projective = False
    state_fields = STATE
    # A swap undoes the progress of one shift.
    kinds = (*ArcStandard.kinds, Kind("SWAP", progress=-1))

    @staticmethod
    def legal(arena: Arena, state: int, allowed: Ints) -> None:
        standard_legal(arena, state, allowed)
        top, length = arena[state, STACK], column.sentence_length(arena)
        in_order = 0 < arena[arena[top, NEXT], WORD] < arena[top, WORD]
        allowed[SWAP] = in_order and arena[state, SWAPS] < SWAPS_PER_WORD * length

    @staticmethod
    def apply(arena: Arena, state: int, kind: int, label: int) -> None:
        if kind == SWAP:
            top, second = pop(arena, state), pop(arena, state)
            put_back(arena, state, second)
            push(arena, state, top)
            arena[state, SWAPS] += 1
        else:
            standard_apply(arena, state, kind, label)
