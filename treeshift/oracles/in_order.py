"""The in-order oracle: visit a phrase's first child, then the phrase, then its other children."""

from collections.abc import Iterator

from treeshift.oracles.contract import Oracle
from treeshift.oracles.shift_reduce import top_phrase
from treeshift.transitions.in_order import (
    FINISH,
    PROJECT,
    REDUCE_FIRST,
    REDUCE_INNER,
    REDUCE_LAST,
    SHIFT,
    InOrder,
)
from treeshift.transitions.moves import Step
from treeshift.trees.constituent import Constituent
from treeshift.trees.sentence import Sentence


class InOrderOracle(Oracle):
    system = InOrder

    def derive(self, sentence: Sentence) -> Iterator[Step]:
        waiting: list[Constituent | Step] = [(FINISH, None), top_phrase(sentence)]
        while waiting:
            node = waiting.pop()
            if not isinstance(node, Constituent):
                yield node
            elif node.is_leaf:
                yield SHIFT, None
            else:
                first, *others = node.children
                waiting += [(_reduction(node), None), *others[::-1], (PROJECT, node.label), first]


def _reduction(phrase: Constituent) -> int:
    if phrase.head_child == 0:
        return REDUCE_FIRST
    return REDUCE_LAST if phrase.head_child == len(phrase.children) - 1 else REDUCE_INNER
