"""Arc-standard's static oracle: attach a word as soon as it has all its own dependents."""

from collections.abc import Callable, Iterator

from treeshift.oracles.contract import Oracle
from treeshift.transitions.arc_standard import LEFT_ARC, RIGHT_ARC, ROOT, SHIFT, ArcStandard
from treeshift.transitions.moves import Step
from treeshift.trees import Sentence
from treeshift.trees.dependencies import dependents_of, heads_of

OtherMove = Callable[[list[int], list[int]], Step]
"""Given the stack and the reversed buffer when no arc can be drawn, it changes them by a move."""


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
