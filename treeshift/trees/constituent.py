"""A node of a phrase-structure tree. Nothing here recurses, so any depth will do."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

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

    def _outline(self) -> list[tuple[str, int | str]]:
        return [
            (node.label, node.head.form if node.is_leaf and node.head else len(node.children))
            for node in self.walk()
        ]

    def __eq__(self, other: object) -> bool:
        """Trees are equal when their brackets, labels and words are."""
        return isinstance(other, Constituent) and self._outline() == other._outline()

    def __repr__(self) -> str:
        return f"<Constituent {self.label} {self.span[0]}:{self.span[1]}>"
