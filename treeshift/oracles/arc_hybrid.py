"""Arc-hybrid's static oracle, and its dynamic one (Goldberg and Nivre 2013)."""

from collections.abc import Iterator

from treeshift.native import inline_kernel
from treeshift.native.types import IntRows
from treeshift.oracles import gold_arcs
from treeshift.oracles.arc_standard import derive_bottom_up, shift
from treeshift.oracles.contract import Oracle
from treeshift.transitions.arc_hybrid import ArcHybrid
from treeshift.transitions.arena import HEADER, NEXT, NOTHING, STACK, WORD, Arena
from treeshift.transitions.dependency import SEVERAL_ROOTS
from treeshift.transitions.moves import Step
from treeshift.trees import Sentence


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
        is_below = head == arena[item, WORD] or (head == 0 and arena[HEADER, SEVERAL_ROOTS] != 0)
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
