"""The parts of a pattern, in either language, and the search for the nodes that fit them.

It has two passes. The first finds each part's *candidates*, a whole set at a time, and ignores
names. The second backtracks among the candidates to bind the names. It remembers its answers,
and tries again only for a name that a later part reads.
"""

from __future__ import annotations

import copy
import itertools
import math
import time
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any

from treeshift import limits
from treeshift.errors import UsageError
from treeshift.searching.graphs import Graph, Nodes, Predicate, passing
from treeshift.searching.relations import Relation, Selection

Bindings = dict[str, Any]
Ways = Iterable[Bindings]
Names = frozenset[str]


class Pattern:
    """A condition on a node. `names` are those that it binds or reads."""

    has_named_relation = False

    def __init__(self, *parts: Pattern) -> None:
        self.parts = parts
        self.names: Names = frozenset().union(*(part.names for part in parts))
        self.has_named_relation = any(part.has_named_relation for part in parts)

    def candidates(self, matcher: Matcher) -> Nodes:
        """The nodes that fit; or, if it has names, those that may."""
        return matcher.graph.cached(Graph.all_nodes)

    def bind(self, matcher: Matcher, node: int, bound: Bindings, read: Names) -> Ways:
        """Extend `bound` in each way that fits a candidate. Later parts will `read` some names."""
        raise NotImplementedError


class Test(Pattern):
    """A condition on the node alone."""

    def __init__(self, selection: Selection) -> None:
        super().__init__()
        self.selection = selection

    def candidates(self, matcher: Matcher) -> Nodes:
        return self.selection(matcher.graph)


class Label(Test):
    """A condition on the node's label, which can be tried on a few nodes as well as on all."""

    def __init__(self, fits: Predicate) -> None:
        super().__init__(lambda graph: passing(fits, graph.labels))
        self.fits = fits


class Name(Pattern):
    """Binds a name to some value of the node, or requires the value that the name has."""

    def __init__(self, name: str, value: Callable[[Any, int], Hashable] | None = None) -> None:
        self.name, self.value, self.names = name, value, frozenset([name])

    def bind(self, matcher: Matcher, node: int, bound: Bindings, read: Names) -> Ways:
        value = self.value(matcher.graph, node) if self.value else node
        return [bound | {self.name: value}] if bound.get(self.name, value) == value else []


class Reference(Pattern):
    """The node that has a name already, or with `by_label` any node that has its label."""

    def __init__(self, name: str, by_label: bool) -> None:
        self.name, self.by_label, self.names = name, by_label, frozenset([name])

    def bind(self, matcher: Matcher, node: int, bound: Bindings, read: Names) -> Ways:
        named, labels = bound.get(self.name), matcher.graph.labels
        if named == node or (self.by_label and named is not None and labels[named] == labels[node]):
            yield bound


class Related(Pattern):
    """The relation leads from the node to one that fits the target."""

    def __init__(self, relation: Relation, target: Pattern) -> None:
        super().__init__(target)
        self.relation, self.target, self.has_named_relation = relation, target, bool(self.names)

    def candidates(self, matcher: Matcher) -> Nodes:
        targets = matcher.candidates(self.target)
        return targets and self.relation.backward(matcher.graph, targets)

    def bind(self, matcher: Matcher, node: int, bound: Bindings, read: Names) -> Ways:
        targets = self.relation.forward(matcher.graph, {node}) & matcher.candidates(self.target)
        for target in matcher.graph.in_order(targets):
            yield from matcher.remembered(self.target, target, bound, read)


class All(Pattern):
    def candidates(self, matcher: Matcher) -> Nodes:
        first, *others = self.parts
        if isinstance(first, Label) and isinstance(others[0], Related):
            # The relation leaves few labels to be tried.
            labels = matcher.graph.labels
            nodes = {node for node in matcher.candidates(others[0]) if first.fits(labels[node])}
        else:
            nodes = matcher.candidates(first)
        for part in others:
            nodes = nodes and nodes & matcher.candidates(part)
        return nodes

    def bind(self, matcher: Matcher, node: int, bound: Bindings, read: Names) -> Ways:
        parts = [part for part in self.parts if part.names]  # Candidates fit the others already.
        if len(parts) == 1:
            return parts[0].bind(matcher, node, bound, read)
        ways: Ways = [bound]
        new: Names = frozenset()
        for done, part in enumerate(parts, 1):
            later = read.union(*(other.names for other in parts[done:]))
            new |= part.names.difference(bound)
            ways = matcher.distinct(matcher.extended(ways, part, node, later), new & later)
        return ways


class Either(Pattern):
    def candidates(self, matcher: Matcher) -> Nodes:
        return set().union(*map(matcher.candidates, self.parts))

    def bind(self, matcher: Matcher, node: int, bound: Bindings, read: Names) -> Ways:
        for part in self.parts:
            yield from matcher.ways(part, node, bound, read)


class Not(Pattern):
    def candidates(self, matcher: Matcher) -> Nodes:
        nodes = super().candidates(matcher)
        return nodes if self.names else nodes - matcher.candidates(self.parts[0])

    def bind(self, matcher: Matcher, node: int, bound: Bindings, read: Names) -> Ways:
        return [bound] if matcher.first(self.parts[0], node, bound) is None else []


class Optional(Pattern):
    """Binds its names where it can, and fits the node even where it cannot."""

    def bind(self, matcher: Matcher, node: int, bound: Bindings, read: Names) -> Ways:
        ways = iter(matcher.ways(self.parts[0], node, bound, read))
        return itertools.chain([next(ways, bound)], ways)


class Clock:
    """The time that a search has left. It runs only within `with`."""

    def __init__(self, timeout: float | None) -> None:
        if timeout is not None and not (isinstance(timeout, int | float) and timeout > 0):
            raise UsageError(f"timeout must be a number of seconds above 0, not {timeout!r}")
        self._timeout = self._left = self._deadline = timeout or math.inf

    def __enter__(self) -> None:
        self._deadline = time.monotonic() + self._left

    def __exit__(self, *error: object) -> None:
        self._left = self._deadline - time.monotonic()

    def check(self) -> float:
        """The seconds that are left. It is an error for there to be none."""
        if (left := self._deadline - time.monotonic()) <= 0:
            raise UsageError(f"the search took longer than its timeout of {self._timeout:g} s")
        return left


class Matcher:
    """The state of the search in one sentence."""

    def __init__(self, graph: Graph, clock: Clock) -> None:
        self.graph, self._clock, self._steps = graph, clock, 0
        self._candidates: dict[Pattern, Nodes] = {}
        self._remembered: dict[Hashable, Ways] = {}

    def matches(self, pattern: Pattern) -> list[tuple[int, Bindings]]:
        """Each node that fits, with the first way of binding the names."""
        nodes = self.graph.in_order(self.candidates(pattern))
        if not pattern.names:
            return [(node, {}) for node in nodes]
        return [(node, way) for node in nodes if (way := self.first(pattern, node, {})) is not None]

    def candidates(self, pattern: Pattern) -> Nodes:
        if pattern not in self._candidates:
            self._clock.check()
            self._candidates[pattern] = pattern.candidates(self)
        return self._candidates[pattern]

    def ways(self, pattern: Pattern, node: int, bound: Bindings, read: Names) -> Ways:
        if node not in self.candidates(pattern):
            return []
        return pattern.bind(self, node, bound, read) if pattern.names else [bound]

    def first(self, pattern: Pattern, node: int, bound: Bindings) -> Bindings | None:
        return next(iter(self.ways(pattern, node, bound, frozenset())), None)

    def extended(self, ways: Ways, pattern: Pattern, node: int, read: Names) -> Ways:
        for bound in ways:
            yield from self.ways(pattern, node, bound, read)

    def distinct(self, ways: Ways, names: Names) -> Iterator[Bindings]:
        """One of the ways for each choice of values for these names."""
        seen = set()
        for way in ways:
            self._step()
            if (values := tuple(map(way.get, names))) not in seen:
                seen.add(values)
                yield way
            if not names:
                return

    def remembered(self, pattern: Pattern, node: int, bound: Bindings, read: Names) -> Ways:
        """As `ways`, but each is worked out once, however many paths lead to the node."""
        self._step()
        if not pattern.has_named_relation:
            return self.ways(pattern, node, bound, read)
        given = {name: bound[name] for name in pattern.names if name in bound}
        if (key := (pattern, node, *given.items())) not in self._remembered:
            wanted = (read & pattern.names).difference(given)
            ways = self.distinct(self.ways(pattern, node, given, read), wanted)
            # A copy of a `tee` replays what has been found, and finds more only if it is asked.
            self._remembered[key] = itertools.tee(ways, 1)[0] if wanted else tuple(ways)
        return (bound | way for way in copy.copy(self._remembered[key]))

    def _step(self) -> None:
        self._clock.check()
        self._steps += 1
        if self._steps > limits.SEARCH_STEPS:
            raise UsageError(
                f"binding the pattern's names in this sentence takes more than the limit of "
                f"{limits.SEARCH_STEPS:,} steps; use fewer names twice, or narrow their nodes"
            )
