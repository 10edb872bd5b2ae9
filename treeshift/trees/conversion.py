"""From phrase structure to labelled dependencies, as Nivre and Scholz (2004) convert them."""

import re

from treeshift.errors import UsageError
from treeshift.trees.constituent import Constituent
from treeshift.trees.dependencies import with_arcs
from treeshift.trees.heads import HeadRules
from treeshift.trees.preparation import base_label, is_empty
from treeshift.trees.sentence import Sentence

LABEL_SETS = ("B", "G")
_ROOT = "root"
_DEFAULT = "DEP"
_ROLES = frozenset({"DTV", "LGS", "PRD", "PUT", "SBJ", "VOC"})
"""The function tags that Bies and others (1995) class as grammatical roles."""


def with_dependencies(sentence: Sentence, rules: HeadRules | None, labels: str = "B") -> Sentence:
    """A copy whose words have the heads and labels that its tree implies.

    A word is labelled after the largest phrase that it heads: with the phrase's category and
    grammatical role in set B, and with the role alone in set G. A phrase that already knows its
    head child keeps it, so a parser's tree needs no rules.
    """
    if sentence.tree is None:
        raise sentence.error("this sentence has no phrase-structure tree to convert")
    heads, relations = [0] * len(sentence), [_ROOT] * len(sentence)
    head_word: dict[int, int] = {}
    for node in sentence.tree.bottom_up():
        if is_empty(node):
            continue
        if node.is_leaf:
            head_word[id(node)] = node.span[0]
            continue
        place = 0 if len(node.children) == 1 else node.head_child
        if place is None:
            if rules is None:
                raise UsageError(f"head rules are needed to find the head of {node.label}")
            place = rules.head_of(node)
        head_child = node.children[place]
        head = head_word[id(node)] = head_word[id(head_child)]
        for child in node.children:
            if child is not head_child and not is_empty(child):
                word = head_word[id(child)]
                heads[word], relations[word] = head + 1, _b_label(child)
    if labels == "G":
        relations = [b_to_g(relation) for relation in relations]
    return with_arcs(sentence, heads, relations)


def b_to_g(label: str) -> str:
    """The label in set G for one in set B: `SBJ` for `NP-SBJ`, `DEP` for `VP`."""
    return label if label == _ROOT else _role(label) or _DEFAULT


def _b_label(node: Constituent) -> str:
    if node.is_leaf:
        return _DEFAULT
    category = base_label(node.label)
    role = _role(node.label.removeprefix(category))
    return f"{category}-{role}" if role else category or _DEFAULT


def _role(label: str) -> str | None:
    return next((part for part in re.split("[-=]", label) if part in _ROLES), None)
