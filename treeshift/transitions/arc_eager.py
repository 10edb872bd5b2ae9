"""The labelled arc-eager system of Nivre and Scholz (2004), constrained to end in a tree.

Its dynamic oracle is that of Goldberg and Nivre (2012).
"""

from collections.abc import Iterator

from treeshift.native import IntRows, Ints, inline_kernel
from treeshift.transitions import dependency, gold_arcs
from treeshift.transitions.arena import BUFFER, NEXT, NOTHING, STACK, WORD, Arena, pop, push, take
from treeshift.transitions.contract import Kind
from treeshift.transitions.dependency import HEAD, has_one_root
from treeshift.transitions.fields import STATE_FIELDS
from treeshift.transitions.moves import Step
from treeshift.transitions.oracle import Oracle
from treeshift.trees import Sentence
from treeshift.trees.dependencies import heads_of

SHIFT, REDUCE, LEFT_ARC, RIGHT_ARC, ROOT = range(5)

STATE = STATE_FIELDS.extended()
HEADLESS = STATE.number("headless")


class ArcEager(dependency.DependencySystem):
    name = "arc-eager"
    features = "arc-eager"
    state_fields = STATE
    kinds = (
        Kind("SHIFT"),
        Kind("REDUCE"),
        Kind("LEFT-ARC", labelled=True),
        Kind("RIGHT-ARC", labelled=True),
        Kind("ROOT", labelled=True),
    )

    @staticmethod
    def legal(arena: Arena, state: int, allowed: Ints) -> None:
        top, first = arena[state, STACK], arena[state, BUFFER]
        has_head = arena[top, HEAD] != NOTHING
        allowed[REDUCE] = has_head
        allowed[ROOT] = not has_head and dependency.may_be_root(arena, state)
        if first != NOTHING:
            # Once the last word is on the stack, all words without a head become roots.
            is_free = arena[first, NEXT] != NOTHING or not has_one_root(arena)
            allowed[SHIFT] = is_free or top == NOTHING
            allowed[LEFT_ARC] = top != NOTHING and not has_head
            allowed[RIGHT_ARC] = top != NOTHING and (is_free or arena[state, HEADLESS] == 1)

    @staticmethod
    def apply(arena: Arena, state: int, kind: int, label: int) -> None:
        if kind == SHIFT:
            push(arena, state, take(arena, state))
            arena[state, HEADLESS] += 1
        elif kind == REDUCE:
            pop(arena, state)
        elif kind == LEFT_ARC:
            dependency.attach_top_to_buffer(arena, state, label)
            arena[state, HEADLESS] -= 1
        elif kind == RIGHT_ARC:
            head, dependent = pop(arena, state), take(arena, state)
            dependency.attach(arena, state, head, dependent, label)
            push(arena, state, head)
            push(arena, state, dependent)
        else:
            dependency.pop_root(arena, state, label)


@inline_kernel
def _reachable_arcs(arena: Arena, state: int, gold: IntRows) -> int:
    """The most gold arcs that the remaining moves can draw."""
    start = gold_arcs.buffer_start(arena, state, gold)
    one_root = has_one_root(arena)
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
