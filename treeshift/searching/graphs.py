"""A sentence as the matcher sees it: nodes that are numbers, with their labels and links."""

import itertools
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

from treeshift.trees import TOP, Constituent, HeadRules, Sentence, Word

T = TypeVar("T")
Nodes = set[int]
Predicate = Callable[[str], Any]


def passing(test: Predicate, values: Iterable[str], first: int = 0) -> Nodes:
    """The places, counted from `first`, of the values that pass a test."""
    return set(itertools.compress(itertools.count(first), map(test, values)))


class Graph:
    """What both kinds of tree have in common."""

    labels: list[str]
    _cache: dict[object, Any]

    def cached(self, compute: Callable[[Any], T]) -> T:
        """`compute(self)`, which is worked out once and must not be changed."""
        if compute not in self._cache:
            self._cache[compute] = compute(self)
        return self._cache[compute]

    def all_nodes(self) -> Nodes:
        return set(range(len(self.labels)))

    def item(self, node: int) -> Constituent | Word | str | None:
        """What a match gives the user for this node."""
        raise NotImplementedError

    def span(self, node: int) -> tuple[int, int]:
        """The words that it covers, counted from 0 with the end excluded."""
        raise NotImplementedError

    def in_order(self, nodes: Nodes) -> list[int]:
        """From left to right, and outer nodes first."""
        return sorted(nodes, key=lambda n: (self.span(n)[0], n)) if len(nodes) > 1 else [*nodes]


class PhraseGraph(Graph):
    """The constituents, level by level, and then the words. Sisters have consecutive numbers."""

    def __init__(self, tree: Constituent, head_rules: HeadRules) -> None:
        nodes, labels, parents, forms, tags = [tree], [], [-1], [], []
        for number, node in enumerate(nodes):
            labels.append(node.label)
            if children := node.children:
                nodes += children
                for _ in children:
                    parents.append(number)
            elif node.head is not None:
                forms.append(node.head.form)
                tags.append(number)
        if "\\" in "".join(forms):
            forms = [form.replace("\\*", "*").replace("\\/", "/") for form in forms]
        labels[0] = "" if tree.label == TOP else tree.label
        self.constituents, self.labels, self.parents = nodes, labels + forms, parents + tags
        self._head_rules, self._cache = head_rules, {}
        self._heads: dict[int, int] = {}

    def children(self, node: int) -> range:
        count, parents = len(self.constituents), self.parents
        part = (0, count) if node < count and self.constituents[node].children else (count, None)
        return range(bisect_left(parents, node, *part), bisect_right(parents, node, *part))

    def head_child(self, node: int) -> Sequence[int]:
        """Its head alone, or nothing if it has no children."""
        if len(children := self.children(node)) < 2:
            return children
        if node not in self._heads:
            labels = self.labels[children.start : children.stop]
            self._heads[node] = self._head_rules.head_child(self.labels[node] or TOP, labels)
        return [children[self._heads[node]]]

    def item(self, node: int) -> Constituent | Word | None:
        is_word = node >= len(self.constituents)
        return self.constituents[self.parents[node]].head if is_word else self.constituents[node]

    def span(self, node: int) -> tuple[int, int]:
        is_word = node >= len(self.constituents)
        return self.constituents[self.parents[node] if is_word else node].span


class DependencyGraph(Graph):
    """The words, and then a node for each edge, so that edges are tested and named as words are."""

    def __init__(self, sentence: Sentence, edges: Iterable[tuple[int, int, str]]) -> None:
        self.words, self._cache = sentence.words, {}
        self.roots = set[int]()
        self.labels = [word.form for word in self.words]
        self.heads: dict[int, int] = {}
        self.dependents: dict[int, int] = {}
        for head, dependent, label in edges:
            if head:
                edge = len(self.labels)
                self.heads[edge], self.dependents[edge] = head - 1, dependent - 1
                self.labels.append(label)
            else:
                self.roots.add(dependent - 1)

    def item(self, node: int) -> Word | str:
        return self.labels[node] if node in self.heads else self.words[node]

    def span(self, node: int) -> tuple[int, int]:
        word = self.dependents.get(node, node)
        return word, word + 1
