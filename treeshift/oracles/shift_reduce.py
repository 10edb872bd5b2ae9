"""The shift-reduce oracle: the nodes of the binarised tree, children first."""

from collections.abc import Iterator

from treeshift.oracles.contract import Oracle
from treeshift.transitions.moves import Step
from treeshift.transitions.shift_reduce import (
    FINISH,
    HEAD_LEFT,
    HEAD_LEFT_STAR,
    HEAD_RIGHT,
    HEAD_RIGHT_STAR,
    SHIFT,
    UNARY,
    ShiftReduce,
)
from treeshift.trees.binarisation import PARTIAL, binarise, is_partial
from treeshift.trees.constituent import Constituent
from treeshift.trees.sentence import Sentence


def top_phrase(sentence: Sentence) -> Constituent:
    """What a system must build. The wrapper is part of that only if it has several children."""
    assert sentence.tree is not None
    return sentence.tree.children[0] if len(sentence.tree.children) == 1 else sentence.tree


class ShiftReduceOracle(Oracle):
    system = ShiftReduce

    def derive(self, sentence: Sentence) -> Iterator[Step]:
        for node in binarise(top_phrase(sentence)).bottom_up():
            if node.is_leaf:
                yield SHIFT, None
            elif len(node.children) == 1:
                yield UNARY, node.label
            elif is_partial(node.label):
                kind = HEAD_RIGHT_STAR if node.head_child else HEAD_LEFT_STAR
                yield kind, node.label.removesuffix(PARTIAL)
            else:
                yield (HEAD_RIGHT if node.head_child else HEAD_LEFT), node.label
        yield FINISH, None
