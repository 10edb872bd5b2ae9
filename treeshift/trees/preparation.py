"""What the papers do to a treebank's trees before training on them."""

import re
from functools import lru_cache

from treeshift.trees.constituent import Constituent

_CATEGORY = re.compile(r"[^-=|]+")
_FUNCTION_TAG = re.compile(r"(?<=[^-]-)[^\W\d]\w*")


@lru_cache(maxsize=4096)
def base_label(label: str) -> str:
    """`NP` for `NP-SBJ-1` or `NP=2`, and `ADVP` for `ADVP|PRT`. `-LRB-` stays whole."""
    category = _CATEGORY.match(label)
    return category[0] if category else label


def function_tags(tree: Constituent | None) -> dict[tuple[int, int, str], list[str]]:
    """Find the function tags of each phrase, by its span and its category. Indices are left out."""
    found: dict[tuple[int, int, str], list[str]] = {}
    if tree is None:
        return found
    for node in tree.walk():
        if node.children:
            tags = found.setdefault((*node.span, base_label(node.label)), [])
            tags += [tag for tag in _FUNCTION_TAG.findall(node.label) if tag not in tags]
    return found


def is_empty(node: Constituent) -> bool:
    """Whether the node covers no word, as traces and markup do."""
    return node.span[0] == node.span[1]


def prepare(tree: Constituent) -> Constituent:
    """A copy without empty elements, function tags, indices or A-over-A chains.

    Words are shared with `tree`, and keep their tags. A tree of empty elements alone becomes a
    root with no children.
    """
    root = Constituent(tree.label, tree.span, head=tree.head if tree.is_leaf else None)
    waiting = [(tree, root)]
    while waiting:
        phrase, copy = waiting.pop()
        children = [child for child in phrase.children if not is_empty(child)]
        for child in children:
            if child.is_leaf:
                copy.children.append(Constituent(child.label, child.span, [], child.head))
            elif len(children) == 1 and base_label(child.label) == copy.label:
                waiting.append((child, copy))
            else:
                copy.children.append(Constituent(base_label(child.label), child.span))
                waiting.append((child, copy.children[-1]))
    return root
