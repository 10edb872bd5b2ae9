"""Arc-eager's static oracle (Nivre and Scholz 2004) and dynamic one (Goldberg and Nivre 2012)."""

from collections.abc import Iterator

from treeshift.native import inline_kernel
from treeshift.native.types import IntRows
from treeshift.oracles import gold_arcs
from treeshift.oracles.contract import Oracle
from treeshift.transitions.arc_eager import LEFT_ARC, REDUCE, RIGHT_ARC, ROOT, SHIFT, ArcEager
from treeshift.transitions.arena import HEADER, NEXT, NOTHING, STACK, WORD, Arena
from treeshift.transitions.dependency import HEAD, SEVERAL_ROOTS
from treeshift.transitions.moves import Step
from treeshift.trees import Sentence
from treeshift.trees.dependencies import heads_of


@inline_kernel
def _reachable_arcs(arena: Arena, state: int, gold: IntRows) -> int:
    """The most gold arcs that the remaining moves can draw."""
    start = gold_arcs.buffer_start(arena, state, gold)
    one_root = not arena[HEADER, SEVERAL_ROOTS]
    # The first ancestor of the last word that is outside the buffer.
    anchor = len(gold) - 1 if start < len(gold) else 0
    while anchor >= start:
        anchor = gold[anchor, gold_arcs.HEAD]
    count, holds_last_word = gold_arcs.arcs_within_buffer(gold, start), False
    item = arena[state, STACK]
    while item != NOTHING:
        word, is_bottom = arena[item, WORD], arena[item, NEXT] == NOTHING
        count += gold_arcs.dependents_in_buffer(gold, word, start)
        holds_last_word |= word == anchor
        if arena[item, HEAD] == NOTHING:
            head = gold[word, gold_arcs.HEAD]
            count += head >= start or (head == 0 and (is_bottom or not one_root))
            # With one root, this word needs a head from the buffer, so it cannot keep all the
            # rest of the sentence below it.
            count -= holds_last_word and one_root and not is_bottom
            holds_last_word = False
        item = arena[item, NEXT]
    return count


class ArcEagerOracle(Oracle):
    system = ArcEager

    def derive(self, sentence: Sentence) -> Iterator[Step]:
        head = [0, *heads_of(sentence)]
        label = [None, *(word.deprel for word in sentence.words)]
        # The leftmost word that each word has an arc with.
        reach = [min(word, head[word] or word) for word in range(len(head))]
        for word in range(1, len(head)):
            reach[head[word]] = min(reach[head[word]], word)
        stack: list[int] = []
        for next_word in range(1, len(head)):
            while stack and stack[-1] != head[next_word] and stack[-1] >= reach[next_word]:
                top = stack.pop()
                yield (LEFT_ARC, label[top]) if head[top] == next_word else (REDUCE, None)
            is_dependent = stack and stack[-1] == head[next_word]
            yield (RIGHT_ARC, label[next_word]) if is_dependent else (SHIFT, None)
            stack.append(next_word)
        for top in reversed(stack):
            yield (REDUCE, None) if head[top] else (ROOT, label[top])

    @staticmethod
    def cost(arena: Arena, before: int, after: int, gold: IntRows) -> int:
        lost = _reachable_arcs(arena, before, gold) - _reachable_arcs(arena, after, gold)
        return lost - gold_arcs.drew_gold_arc(arena, after, gold)
