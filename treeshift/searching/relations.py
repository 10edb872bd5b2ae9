"""Relations between nodes. Each maps a whole set to a set, in time linear in the sentence."""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from treeshift.searching.graphs import Graph, Nodes

Image = Callable[[Any, Nodes], Nodes]
Selection = Callable[[Any], Nodes]
Links = dict[int, int]


class Relation(NamedTuple):
    """`forward` gives the nodes that some nodes lead to, and `backward` those that lead to them."""

    forward: Image
    backward: Image

    @property
    def converse(self) -> "Relation":
        return Relation(self.backward, self.forward)

    def then(self, other: "Relation") -> "Relation":
        return Relation(
            lambda graph, nodes: other.forward(graph, self.forward(graph, nodes)),
            lambda graph, nodes: self.backward(graph, other.backward(graph, nodes)),
        )

    def __or__(self, other: "Relation") -> "Relation":
        return Relation(
            lambda graph, nodes: self.forward(graph, nodes) | other.forward(graph, nodes),
            lambda graph, nodes: self.backward(graph, nodes) | other.backward(graph, nodes),
        )

    def repeated(self, least: int = 1, most: int = sys.maxsize - 1) -> "Relation":
        """From `least` steps to `most`."""
        return Relation(*(partial(_walks, step, least, most) for step in self))


def _walks(step: Image, least: int, most: int, graph: Graph, nodes: Nodes) -> Nodes:
    reached: Nodes = set()
    for steps in range(most + 1):
        if steps >= least:
            reached |= nodes
        if not (nodes := step(graph, nodes) - reached):
            break
    return reached


def inverted(links: Links) -> dict[int, list[int]]:
    sources: dict[int, list[int]] = {}
    for source, target in links.items():
        sources.setdefault(target, []).append(source)
    return sources


def linked(links_of: Callable[[Any], Links]) -> Relation:
    """The relation in which a node leads to one other at most, as a child does to its parent."""

    def sources_of(graph: Graph) -> dict[int, list[int]]:
        return inverted(graph.cached(links_of))

    def forward(graph: Graph, nodes: Nodes) -> Nodes:
        links = graph.cached(links_of)
        return {links[node] for node in nodes if node in links}

    def backward(graph: Graph, nodes: Nodes) -> Nodes:
        sources = graph.cached(sources_of)
        return {source for node in nodes for source in sources.get(node, ())}

    return Relation(forward, backward)


def among(selection: Selection) -> Relation:
    """The relation of a node to itself, if it is one of these."""
    return _symmetric(lambda graph, nodes: nodes & graph.cached(selection))


def _symmetric(image: Image) -> Relation:
    return Relation(image, image)


SAME = _symmetric(lambda graph, nodes: nodes)
ANYWHERE = _symmetric(lambda graph, nodes: graph.cached(Graph.all_nodes) if nodes else nodes)
