"""Arc-standard with a move that reorders words, so that arcs can cross (Nivre 2009).

Its oracle is the lazy one of Nivre, Kuhlmann and Hall (2009), which swaps as late as possible.
"""

from collections.abc import Iterator

from treeshift.native import Ints
from treeshift.transitions import arc_standard
from treeshift.transitions import arena as column
from treeshift.transitions.arc_standard import ArcStandard, derive_bottom_up, shift
from treeshift.transitions.arena import NEXT, STACK, WORD, Arena, pop, push, put_back
from treeshift.transitions.contract import Kind
from treeshift.transitions.dependency import DependencySystem
from treeshift.transitions.fields import STATE_FIELDS
from treeshift.transitions.moves import Step
from treeshift.transitions.oracle import Oracle
from treeshift.trees import Sentence
from treeshift.trees.dependencies import heads_of
from treeshift.trees.projectivity import maximal_projective_components, projective_order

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
        arc_standard.standard_legal(arena, state, allowed)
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
            arc_standard.standard_apply(arena, state, kind, label)


class LazySwapOracle(Oracle):
    system = Swap

    def derive(self, sentence: Sentence) -> Iterator[Step]:
        heads = heads_of(sentence)
        place = [0, *projective_order(heads)]
        component = [0, *maximal_projective_components(heads)]

        def swap_or_shift(stack: list[int], buffer: list[int]) -> Step:
            out_of_order = len(stack) > 1 and place[stack[-2]] > place[stack[-1]]
            if out_of_order and not (buffer and component[stack[-1]] == component[buffer[-1]]):
                buffer.append(stack.pop(-2))
                return SWAP, None
            return shift(stack, buffer)

        return derive_bottom_up(sentence, swap_or_shift, is_hybrid=False)
