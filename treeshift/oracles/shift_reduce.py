"""The shift-reduce oracle: the nodes of the binarised tree, children first.

Binarisation is head-outward (Sagae and Lavie 2005). The head child takes its right sisters, then
its left ones, the nearest first. Each step but the last makes an `X*` node.
"""

from collections.abc import Callable, Iterator

from treeshift.oracles.contract import Oracle
from treeshift.transitions import shift_reduce
from treeshift.transitions.moves import Step
from treeshift.trees import Constituent, Sentence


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
    system = shift_reduce.ShiftReduce

    def derive(self, sentence: Sentence) -> Iterator[Step]:
        yield from derive_phrases(sentence, _binarised)
        yield shift_reduce.FINISH, None


def _binarised(node: Constituent) -> list[Constituent | Step]:
    if node.is_leaf:
        return [(shift_reduce.SHIFT, None)]
    if len(node.children) == 1:
        return [node.children[0], (shift_reduce.UNARY, node.label)]
    head = node.head_child
    assert head is not None
    parts: list[Constituent | Step] = [*node.children[: head + 1]]
    for right in node.children[head + 1 :]:
        parts += [right, (shift_reduce.HEAD_LEFT_STAR, node.label)]
    parts += [(shift_reduce.HEAD_RIGHT_STAR, node.label)] * head
    parts[-1] = shift_reduce.HEAD_RIGHT if head else shift_reduce.HEAD_LEFT, node.label
    return parts
