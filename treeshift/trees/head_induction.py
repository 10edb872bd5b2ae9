"""Head rules for a treebank that no table knows, guessed from the trees themselves.

A head is the child that a phrase cannot do without. So the kind of child found in most phrases
of a label comes first in its rule, the kind found in most of the rest comes second, and so on.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from treeshift.trees.constituent import TOP, Constituent
from treeshift.trees.preparation import base_label, is_empty

_WORD_WEIGHT = 1.5
"""A word is a likelier head than a phrase."""

_NAMESAKE_WEIGHT = 2.0
"""Phrases tend to be named after their heads, as NP after N."""

_LINES_A_RULE = 8


class _Kind(NamedTuple):
    """A phrase label, or all the tags that share a first letter."""

    name: str
    is_word: bool


_Child = tuple[str, bool]
"""A child's label, and whether it is a word."""

_Expansions = Counter[tuple[_Kind, ...]]


class Census:
    """How often a treebank uses each label, and each list of children under it."""

    def __init__(self, trees: Iterable[Constituent]) -> None:
        self.labels: Counter[str] = Counter()
        self._productions: Counter[tuple[str, tuple[_Child, ...]]] = Counter()
        self._lexical: Counter[str] = Counter()
        for tree in trees:
            for node in tree.walk():
                if node.children:
                    overt = [child for child in node.children if not is_empty(child)]
                    children = tuple([(base_label(c.label), c.is_leaf) for c in overt])
                    self._productions[base_label(node.label), children] += 1
                elif node.head and not is_empty(node):
                    self._lexical[base_label(node.label)] += any(map(str.isalnum, node.head.form))
        for (_, children), count in self._productions.items():
            for label, _ in children:
                self.labels[label] += count

    def induce_rules(self) -> str:
        """The text of a rule file."""
        tags = sorted(filter(_is_writable, self._lexical))
        punctuation = [tag for tag in tags if self._lexical[tag] < self.labels[tag] / 2]
        tags = [tag for tag in tags if tag not in punctuation]
        expansions: defaultdict[str, _Expansions] = defaultdict(Counter)
        for (parent, children), count in self._productions.items():
            kinds = tuple(
                _Kind(label[0] if is_word else label, is_word)
                for label, is_word in children
                if _is_writable(label) and not (is_word and label in punctuation)
            )
            if kinds and _is_writable(parent) and not parent.startswith("#"):
                expansions[parent][kinds] += count
        lines = ["# Induced from a treebank.", " ".join(["punctuation:", *punctuation])]
        for parent in sorted(expansions):
            for kind, direction in _rank_heads(parent, expansions[parent]):
                members = [tag for tag in tags if tag[0] == kind.name and kind.is_word]
                lines.append(f"{parent} {direction} {'|'.join(members) or kind.name}")
        return "\n".join([*lines, "* left", ""])


def _is_writable(label: str) -> bool:
    """Whether a rule file can name the label."""
    return label.split() == [label] and "|" not in label and not label.endswith("*")


def _rank_heads(parent: str, expansions: _Expansions) -> list[tuple[_Kind, str]]:
    """Kinds of child, likeliest head first, each with the side that it keeps to."""
    ranked: list[tuple[_Kind, str]] = []
    while expansions and len(ranked) < _LINES_A_RULE:
        found_in: Counter[_Kind] = Counter()
        for kinds, count in expansions.items():
            found_in.update(dict.fromkeys(kinds, count))
        best = max(sorted(found_in), key=lambda kind: found_in[kind] * _weight(parent, kind))
        first = sum(count for kinds, count in expansions.items() if kinds[0] == best)
        last = sum(count for kinds, count in expansions.items() if kinds[-1] == best)
        ranked.append((best, "right" if last > first else "left"))
        expansions = Counter({kinds: n for kinds, n in expansions.items() if best not in kinds})
    return ranked


def _weight(parent: str, kind: _Kind) -> float:
    is_namesake = parent != TOP and kind.name[0].casefold() == parent[0].casefold()
    return (_WORD_WEIGHT if kind.is_word else 1) * (_NAMESAKE_WEIGHT if is_namesake else 1)
