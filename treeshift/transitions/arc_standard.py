"""The arc-standard system (Nivre 2004): arcs join the top two items of the stack.

Its oracle attaches a word as soon as it has all its own dependents.
"""

from collections.abc import Callable, Iterator

from treeshift.native import Ints, inline_kernel
from treeshift.transitions.arena import BUFFER, DEPTH, NOTHING, Arena, pop, push, take
from treeshift.transitions.contract import Kind
from treeshift.transitions.dependency import DependencySystem, attach, may_be_root, pop_root
from treeshift.transitions.moves import Step
from treeshift.transitions.oracle import Oracle
from treeshift.trees import Sentence
from treeshift.trees.dependencies import dependents_of, heads_of

SHIFT, LEFT_ARC, RIGHT_ARC, ROOT = range(4)

OtherMove = Callable[[list[int], list[int]], Step]
"""Given the stack and the reversed buffer when no arc can be drawn, it changes them by a move."""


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


def shift(stack: list[int], buffer: list[int]) -> Step:
    stack.append(buffer.pop())
    return SHIFT, None


def derive_bottom_up(sentence: Sentence, other_move: OtherMove, is_hybrid: bool) -> Iterator[Step]:
    """If it `is_hybrid`, a word takes its left dependents while it is still in the buffer."""
    head = [0, *heads_of(sentence)]
    label = [None, *(word.deprel for word in sentence.words)]
    missing = [len(dependents) for dependents in dependents_of(head[1:])]
    stack: list[int] = []
    buffer = list(range(len(head) - 1, 0, -1))
    while buffer or len(stack) > missing[0]:
        left, right = stack[-2:] if len(stack) > 1 else (0, 0)
        if is_hybrid and stack and buffer and head[stack[-1]] == buffer[-1]:
            missing[buffer[-1]] -= 1
            yield LEFT_ARC, label[stack.pop()]
        elif left and head[left] == right and not missing[left]:
            missing[right] -= 1
            yield LEFT_ARC, label[stack.pop(-2)]
        elif left and head[right] == left and not missing[right]:
            missing[left] -= 1
            yield RIGHT_ARC, label[stack.pop()]
        else:
            yield other_move(stack, buffer)
    for root in reversed(stack):
        yield ROOT, label[root]


class ArcStandardOracle(Oracle):
    system = ArcStandard

    def derive(self, sentence: Sentence) -> Iterator[Step]:
        return derive_bottom_up(sentence, shift, is_hybrid=False)
