"""A node of a phrase-structure tree. Nothing here recurses, so any depth will do."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from treeshift.errors import UsageError
from treeshift.trees.spans import Span
from treeshift.trees.word import Word

TOP = "TOP"


@dataclass(slots=True, eq=False, repr=False)
class Constituent:
    """A phrase, or a leaf: one word under its tag.

    `span` counts the sentence's words from 0, with the end excluded; an empty element has no
    width. `head` is a leaf's own word, and a phrase's head word once that is known.
    `head_child` is the index of the child that the head word comes from.
    """

    label: str
    span: tuple[int, int]
    children: list[Constituent] = field(default_factory=list)
    head: Word | None = None
    head_child: int | None = None
    confidence: float | None = None

    @property
    def is_leaf(self) -> bool:
        return not self.children

    def walk(self) -> Iterator[Constituent]:
        """Every node, parents first, left to right."""
        waiting = [self]
        while waiting:
            node = waiting.pop()
            yield node
            waiting.extend(reversed(node.children))

    def bottom_up(self) -> list[Constituent]:
        """Every node, children first, left to right."""
        mirrored, waiting = [], [self]
        while waiting:
            node = waiting.pop()
            mirrored.append(node)
            waiting.extend(node.children)
        return mirrored[::-1]

    def leaves(self) -> list[Constituent]:
        return [node for node in self.walk() if node.is_leaf]

    @property
    def words(self) -> list[Word]:
        """The words that it spans, which leaves out empty elements."""
        return [leaf.head for leaf in self.leaves() if leaf.head and leaf.span[0] < leaf.span[1]]

    @property
    def offsets(self) -> tuple[int, int] | None:
        """Its place in the running text, in characters, if that is known."""
        return Span(self.words, self.head).offsets

    @property
    def text(self) -> str:
        """Its words as they were typed."""
        return Span(self.words, self.head).text

    def find_all(self, label: str) -> list[Constituent]:
        """The nodes with this label, parents first. `NP` also finds `NP-SBJ` and `NP=2`."""
        if not isinstance(label, str):
            raise UsageError(f"expected a label such as 'NP', not {label!r}")
        longer = f"{label}-", f"{label}="
        return [n for n in self.walk() if n.label == label or n.label.startswith(longer)]

    def to_nltk(self) -> Any:
        """An `nltk.Tree`, whose leaves are the words as they were typed."""
        try:
            from nltk import Tree
        except ImportError:
            raise UsageError("to_nltk needs NLTK: pip install nltk") from None
        built: list[Any] = []
        for node in self.bottom_up():
            first = len(built) - len(node.children)
            word = [node.head.form] if node.is_leaf and node.head else []
            built[first:] = [Tree(node.label, built[first:] + word)]
        return built[0]

    @staticmethod
    def from_nltk(tree: Any) -> Constituent:
        """The tree of `Sentence.from_nltk`."""
        from treeshift.formats import brackets

        sentence = brackets.from_nltk(tree)
        assert sentence.tree is not None
        return sentence.tree

    def to_networkx(self) -> Any:
        """A `DiGraph` from parents to children, with nodes numbered from 0 in `walk` order.

        A node has a `label` and a `span`; a leaf has its `form`, and a phrase its `head`'s.
        """
        import networkx

        graph = networkx.DiGraph()
        numbers = {id(node): number for number, node in enumerate(self.walk())}
        graph.add_nodes_from(numbers.values())
        for number, node in enumerate(self.walk()):
            word = {"form" if node.is_leaf else "head": node.head.form} if node.head else {}
            graph.add_node(number, label=node.label, span=node.span, **word)
            graph.add_edges_from((number, numbers[id(child)]) for child in node.children)
        return graph

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle and copy a flat list, since both would recurse through `children`."""
        rows = [
            (n.label, n.span, len(n.children), n.head, n.head_child, n.confidence)
            for n in self.bottom_up()
        ]
        return _from_rows, (rows,)

    def _outline(self) -> list[tuple[str, int | str]]:
        return [
            (node.label, node.head.form if node.is_leaf and node.head else len(node.children))
            for node in self.walk()
        ]

    def __eq__(self, other: object) -> bool:
        """Trees are equal when their brackets, labels and words are."""
        return isinstance(other, Constituent) and self._outline() == other._outline()

    def __str__(self) -> str:
        """Its brackets, on one line."""
        from treeshift.formats import brackets

        return brackets.render_node(self)

    def __repr__(self) -> str:
        text = " ".join(leaf.head.form for leaf in self.leaves() if leaf.head)
        text = text if len(text) <= 50 else text[:49] + "…"
        return f"<Constituent {self.label} {self.span[0]}:{self.span[1]} {text!r}>"


def _from_rows(rows: list[tuple[Any, ...]]) -> Constituent:
    built: list[Constituent] = []
    for label, span, child_count, *rest in rows:
        first = len(built) - child_count
        built[first:] = [Constituent(label, span, built[first:], *rest)]
    return built[0]
