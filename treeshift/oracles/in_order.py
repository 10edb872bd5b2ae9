"""The in-order oracle: visit a phrase's first child, then the phrase, then its other children."""

from collections.abc import Iterator

from treeshift.oracles.contract import Oracle
from treeshift.oracles.shift_reduce import derive_phrases
from treeshift.transitions import in_order
from treeshift.transitions.moves import Step
from treeshift.trees import Constituent, Sentence


class InOrderOracle(Oracle):
    system = in_order.InOrder

    def derive(self, sentence: Sentence) -> Iterator[Step]:
        yield from derive_phrases(sentence, _projected)
        yield in_order.FINISH, None


def _projected(node: Constituent) -> list[Constituent | Step]:
    if node.is_leaf:
        return [(in_order.SHIFT, None)]
    first, *others = node.children
    if node.head_child == 0:
        kind = in_order.REDUCE_FIRST
    else:
        kind = in_order.REDUCE_LAST if node.head_child == len(others) else in_order.REDUCE_INNER
    return [first, (in_order.PROJECT, node.label), *others, (kind, None)]
