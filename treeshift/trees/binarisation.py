"""Head-outward binarisation (Sagae and Lavie 2005), and its inverse."""

from treeshift.errors import InputError
from treeshift.trees.constituent import Constituent

PARTIAL = "*"
"""Ends the label of a node that holds only some of a phrase's children."""


def is_partial(label: str) -> bool:
    return label.endswith(PARTIAL)


def binarise(tree: Constituent) -> Constituent:
    """A copy of a tree whose heads are marked, in which no node has more than two children.

    The head child takes its right sisters, then its left ones, the nearest first. Each step but
    the last makes an `X*` node.
    """
    built: list[Constituent] = []
    for node in tree.bottom_up():
        count = len(node.children)
        if count:
            built[-count:] = [_binary_phrase(node, built[-count:])]
        else:
            built.append(Constituent(node.label, node.span, [], node.head, None, node.confidence))
    return built[0]


def _binary_phrase(phrase: Constituent, children: list[Constituent]) -> Constituent:
    if phrase.head_child is None:
        raise ValueError(f"{phrase!r} has no head; call HeadRules.mark on the tree first")
    if is_partial(phrase.label):
        raise InputError(
            f"the phrase label {phrase.label!r} ends in {PARTIAL!r}, "
            "which is kept for binarised trees; rename it"
        )
    if len(children) == 1:
        return Constituent(phrase.label, phrase.span, children, phrase.head, 0, phrase.confidence)
    label, node = phrase.label + PARTIAL, children[phrase.head_child]
    for right in children[phrase.head_child + 1 :]:
        node = Constituent(label, (node.span[0], right.span[1]), [node, right], phrase.head, 0)
    for left in reversed(children[: phrase.head_child]):
        node = Constituent(label, (left.span[0], node.span[1]), [left, node], phrase.head, 1)
    node.label, node.confidence = phrase.label, phrase.confidence
    return node


def unbinarise(tree: Constituent) -> Constituent:
    """A copy in which every `X*` node below the root has given way to its children."""
    root = Constituent(tree.label, tree.span, [], tree.head, None, tree.confidence)
    # Each entry is a node, the phrase that it joins, and whether it leads to that phrase's head.
    waiting = _children(tree, root, True)
    while waiting:
        node, parent, is_head = waiting.pop()
        if node.children and is_partial(node.label):
            waiting += _children(node, parent, is_head)
            continue
        if is_head:
            parent.head_child = len(parent.children)
        copy = Constituent(node.label, node.span, [], node.head, None, node.confidence)
        parent.children.append(copy)
        if node.children:
            waiting += _children(node, copy, True)
    return root


def _children(
    node: Constituent, parent: Constituent, is_head: bool
) -> list[tuple[Constituent, Constituent, bool]]:
    return [
        (child, parent, is_head and index == node.head_child)
        for index, child in enumerate(node.children)
    ][::-1]
