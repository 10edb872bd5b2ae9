"""The arc-hybrid system (Kuhlmann, Gómez-Rodríguez and Satta 2011).

It is arc-standard with the LEFT-ARC of arc-eager, whose head is the first word of the buffer.
Its dynamic oracle is that of Goldberg and Nivre (2013).
"""

from collections.abc import Iterator

from treeshift.native import IntRows, Ints, inline_kernel
from treeshift.transitions import arc_standard, gold_arcs
from treeshift.transitions.arc_standard import LEFT_ARC, ArcStandard, derive_bottom_up, shift
from treeshift.transitions.arena import BUFFER, NEXT, NOTHING, STACK, WORD, Arena
from treeshift.transitions.dependency import DependencySystem, attach_top_to_buffer, has_one_root
from treeshift.transitions.moves import Step
from treeshift.transitions.oracle import Oracle
from treeshift.trees import Sentence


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


@inline_kernel
def _reachable_arcs(arena: Arena, state: int, gold: IntRows) -> int:
    """The most gold arcs that the remaining moves can draw."""
    start = gold_arcs.buffer_start(arena, state, gold)
    count, item = gold_arcs.arcs_within_buffer(gold, start), arena[state, STACK]
    while item != NOTHING:
        word, item = arena[item, WORD], arena[item, NEXT]
        head = gold[word, gold_arcs.HEAD]
        count += gold_arcs.dependents_in_buffer(gold, word, start)
        # Below the bottom of the stack lies word 0, the root.
        is_below = head == arena[item, WORD] or (head == 0 and not has_one_root(arena))
        count += head >= start or is_below
    return count


class ArcHybridOracle(Oracle):
    system = ArcHybrid

    def derive(self, sentence: Sentence) -> Iterator[Step]:
        return derive_bottom_up(sentence, shift, is_hybrid=True)

    @staticmethod
    def cost(arena: Arena, before: int, after: int, gold: IntRows) -> int:
        lost = _reachable_arcs(arena, before, gold) - _reachable_arcs(arena, after, gold)
        return lost - gold_arcs.drew_gold_arc(arena, after, gold)
