"""The shift-reduce constituency system of Sagae and Lavie (2005), over binarised trees.

A phrase grows outward from its head: by its right sisters, then by its left ones, nearest first.
Until the last of them it is unfinished, written X*, and stays out of the resulting tree.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from treeshift.native import Ints, inline_kernel
from treeshift.transitions import arena as column
from treeshift.transitions import constituency
from treeshift.transitions.arena import NOTHING, Arena, pop, push, read_option, record
from treeshift.transitions.contract import ANY_LABEL, Kind, only
from treeshift.transitions.moves import Step
from treeshift.transitions.oracle import Oracle
from treeshift.trees import Constituent, Sentence

SHIFT, UNARY, HEAD_LEFT, HEAD_RIGHT, HEAD_LEFT_STAR, HEAD_RIGHT_STAR, FINISH = range(7)
BINARY = slice(HEAD_LEFT, FINISH)

LEXICALISED_ITEM = constituency.ITEM.extended()
LEFT_DEPENDENT = LEXICALISED_ITEM.item("left_dependent")
RIGHT_DEPENDENT = LEXICALISED_ITEM.item("right_dependent")
DEPENDENTS = LEXICALISED_ITEM.number("dependents")

MAY_FAIL = 1
"""Its place among the options."""


@inline_kernel
def _as_head(arena: Arena, head: int, sister: int) -> int:
    """The permit for a head to take a sister, which must be finished. An X* keeps its label."""
    if arena[sister, constituency.UNFINISHED]:
        return 0
    label = arena[head, constituency.CATEGORY]
    return only(label) if arena[head, constituency.UNFINISHED] else ANY_LABEL


@inline_kernel
def _reduce(arena: Arena, state: int, kind: int, label: int) -> None:
    right = pop(arena, state)
    left = right if kind == UNARY else pop(arena, state)
    is_left_headed = kind == HEAD_LEFT or kind == HEAD_LEFT_STAR
    phrase = constituency.open_phrase(arena, left if is_left_headed else right, left, label)
    arena[phrase, constituency.UNFINISHED] = kind == HEAD_LEFT_STAR or kind == HEAD_RIGHT_STAR
    constituency.end_phrase(arena, phrase, right, kind == UNARY)
    if kind != UNARY:
        arena[phrase, DEPENDENTS] += 1
        if is_left_headed:
            arena[phrase, RIGHT_DEPENDENT] = right
        else:
            arena[phrase, LEFT_DEPENDENT] = left
    push(arena, state, phrase)
    if not arena[phrase, constituency.UNFINISHED]:
        constituency.record_phrase(arena, state, phrase, arena[phrase, column.WORD])


@dataclass
class ShiftReduce(constituency.ConstituencySystem):
    name = "shift-reduce"
    features = "shift-reduce"
    item_fields = LEXICALISED_ITEM
    kinds = (
        Kind("SHIFT"),
        Kind("REDUCE-UNARY", labelled=True, progress=0),
        Kind("REDUCE-LEFT", labelled=True),
        Kind("REDUCE-RIGHT", labelled=True),
        Kind("REDUCE-LEFT", labelled=True, suffix="*"),
        Kind("REDUCE-RIGHT", labelled=True, suffix="*"),
        Kind("FINISH"),
    )

    may_fail: bool = False
    """As in the papers: offer impossible moves too, and give up the parse if one is chosen."""

    @staticmethod
    def legal(arena: Arena, state: int, allowed: Ints) -> None:
        s0 = arena[state, column.STACK]
        s1 = arena[s0, column.NEXT]
        s2 = arena[s1, column.NEXT]
        has_words = arena[state, column.BUFFER] != NOTHING
        may_fail = read_option(arena, MAY_FAIL) != 0
        is_whole = s0 != NOTHING and (may_fail or not arena[s0, constituency.UNFINISHED])
        allowed[UNARY] = is_whole and constituency.may_chain(arena, s0)
        allowed[FINISH] = is_whole and s1 == NOTHING and not has_words
        if may_fail and not allowed[FINISH]:  # With one item and no words left, the papers stop.
            allowed[SHIFT] = True
            for kind in range(HEAD_LEFT, FINISH):
                allowed[kind] = s0 != NOTHING
            return
        allowed[SHIFT] = has_words and arena[state, column.KIND] != HEAD_RIGHT_STAR
        if s1 != NOTHING:
            allowed[HEAD_LEFT] = _as_head(arena, s1, s0)
            allowed[HEAD_RIGHT] = _as_head(arena, s0, s1)
            # An unfinished phrase needs another sister to finish it.
            has_left_sister = s2 != NOTHING and not arena[s2, constituency.UNFINISHED]
            allowed[HEAD_LEFT_STAR] = allowed[HEAD_LEFT] if has_words or has_left_sister else 0
            allowed[HEAD_RIGHT_STAR] = allowed[HEAD_RIGHT] if has_left_sister else 0

    @staticmethod
    def apply(arena: Arena, state: int, kind: int, label: int) -> None:
        if kind == FINISH:
            root = pop(arena, state)
            if arena[root, constituency.UNFINISHED]:  # Only with `may_fail`. X* then counts as X.
                constituency.record_phrase(arena, state, root, arena[root, column.WORD])
        elif kind == SHIFT and arena[state, column.BUFFER] != NOTHING:
            constituency.shift_leaf(arena, state)
        elif kind == UNARY or (HEAD_LEFT <= kind < FINISH and arena[state, column.DEPTH] >= 2):
            _reduce(arena, state, kind, label)
        else:
            record(arena, state, constituency.FAILED, 0, 0, 0)
            arena[state, column.STACK] = arena[state, column.BUFFER] = NOTHING
            arena[state, column.DEPTH] = 0

    def close_labels(self, seen: list[set[str]]) -> list[set[str]]:
        """Let any X* that can be opened be continued and finished from either side."""
        closed = super().close_labels(seen)
        opened = closed[HEAD_LEFT_STAR] | closed[HEAD_RIGHT_STAR]
        closed[BINARY] = [labels | opened for labels in closed[BINARY]]
        return closed


def derive_phrases(
    sentence: Sentence, expand: Callable[[Constituent], list[Constituent | Step]]
) -> Iterator[Step]:
    """The moves of a tree. `expand` lists a node's children and its own moves, in their order."""
    assert sentence.tree is not None
    # The wrapper is built only if it has several children.
    top = sentence.tree.children[0] if len(sentence.tree.children) == 1 else sentence.tree
    waiting: list[Constituent | Step] = [top]
    while waiting:
        if isinstance(part := waiting.pop(), Constituent):
            waiting += reversed(expand(part))
        else:
            yield part


class ShiftReduceOracle(Oracle):
    system = ShiftReduce

    def derive(self, sentence: Sentence) -> Iterator[Step]:
        yield from derive_phrases(sentence, _binarised)
        yield FINISH, None


def _binarised(node: Constituent) -> list[Constituent | Step]:
    if node.is_leaf:
        return [(SHIFT, None)]
    if len(node.children) == 1:
        return [node.children[0], (UNARY, node.label)]
    head = node.head_child
    assert head is not None
    parts: list[Constituent | Step] = [*node.children[: head + 1]]
    for right in node.children[head + 1 :]:
        parts += [right, (HEAD_LEFT_STAR, node.label)]
    parts += [(HEAD_RIGHT_STAR, node.label)] * head
    parts[-1] = HEAD_RIGHT if head else HEAD_LEFT, node.label
    return parts
