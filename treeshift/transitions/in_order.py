"""The in-order constituency system of Liu and Zhang (2017).

A phrase is projected once its first child is complete, and reduced after its last. The paper's
one REDUCE is three here, for the child that lends its head word to the phrase: features have no
other way to see words high in the tree.
"""

from collections.abc import Iterator

from treeshift.native import Ints, inline_kernel
from treeshift.transitions import constituency
from treeshift.transitions.arena import BUFFER, DEPTH, NEXT, NOTHING, STACK, WORD, Arena, pop, push
from treeshift.transitions.contract import Kind
from treeshift.transitions.fields import STATE_FIELDS
from treeshift.transitions.moves import Step
from treeshift.transitions.oracle import Oracle
from treeshift.transitions.shift_reduce import derive_phrases
from treeshift.trees import Constituent, Sentence

SHIFT, PROJECT, REDUCE_FIRST, REDUCE_LAST, REDUCE_INNER, FINISH = range(6)

NESTED_ITEM = constituency.ITEM.extended()
OUTER = NESTED_ITEM.item("outer")
"""For a projected phrase, the unfinished phrase round it."""

STATE = STATE_FIELDS.extended()
OPEN = STATE.item("open")
"""The innermost unfinished phrase. It holds its first child; the others lie above it."""


@inline_kernel
def _project(arena: Arena, state: int, label: int) -> None:
    child = pop(arena, state)
    phrase = constituency.open_phrase(arena, child, child, label)
    arena[phrase, constituency.UNFINISHED] = True
    arena[phrase, OUTER] = arena[state, OPEN]
    arena[state, OPEN] = phrase
    push(arena, state, phrase)


@inline_kernel
def _reduce(arena: Arena, state: int, kind: int) -> None:
    last, projected = arena[state, STACK], arena[state, OPEN]
    while arena[state, STACK] != projected:
        arena[state, STACK] = arena[arena[state, STACK], NEXT]
        arena[state, DEPTH] -= 1
    phrase = pop(arena, state)
    arena[phrase, constituency.UNFINISHED] = False
    constituency.end_phrase(arena, phrase, last, last == projected)
    if kind != REDUCE_FIRST:
        arena[phrase, WORD] = arena[last if kind == REDUCE_LAST else arena[last, NEXT], WORD]
    arena[state, OPEN] = arena[phrase, OUTER]
    push(arena, state, phrase)
    constituency.record_phrase(arena, state, phrase, 0)


class InOrder(constituency.ConstituencySystem):
    name = "in-order"
    features = "in-order"
    item_fields = NESTED_ITEM
    state_fields = STATE
    kinds = (
        Kind("SHIFT"),
        Kind("PROJECT", labelled=True, progress=0),
        Kind("REDUCE-FIRST", progress=0),
        Kind("REDUCE-LAST", progress=0),
        Kind("REDUCE-INNER", progress=0),
        Kind("FINISH"),
    )

    @staticmethod
    def legal(arena: Arena, state: int, allowed: Ints) -> None:
        top, projected = arena[state, STACK], arena[state, OPEN]
        has_words = arena[state, BUFFER] != NOTHING
        allowed[SHIFT] = has_words and (top == NOTHING or projected != NOTHING)
        allowed[PROJECT] = top != projected and (has_words or constituency.may_chain(arena, top))
        allowed[FINISH] = projected == NOTHING and not has_words
        if projected != NOTHING:
            allowed[REDUCE_FIRST] = top != projected or constituency.may_chain(arena, top)
            allowed[REDUCE_LAST] = top != projected
            allowed[REDUCE_INNER] = top != projected and arena[top, NEXT] != projected

    @staticmethod
    def apply(arena: Arena, state: int, kind: int, label: int) -> None:
        if kind == SHIFT:
            constituency.shift_leaf(arena, state)
        elif kind == PROJECT:
            _project(arena, state, label)
        elif kind == FINISH:
            pop(arena, state)
        else:
            _reduce(arena, state, kind)


class InOrderOracle(Oracle):
    system = InOrder

    def derive(self, sentence: Sentence) -> Iterator[Step]:
        yield from derive_phrases(sentence, _projected)
        yield FINISH, None


def _projected(node: Constituent) -> list[Constituent | Step]:
    if node.is_leaf:
        return [(SHIFT, None)]
    first, *others = node.children
    if node.head_child == 0:
        kind = REDUCE_FIRST
    else:
        kind = REDUCE_LAST if node.head_child == len(others) else REDUCE_INNER
    return [first, (PROJECT, node.label), *others, (kind, None)]
