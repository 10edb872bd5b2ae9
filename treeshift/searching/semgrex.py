"""Semgrex, the language of patterns for dependencies (Chambers and others 2007)."""

import itertools
import operator
import re
from collections.abc import Callable

from treeshift.errors import unknown
from treeshift.searching.graphs import DependencyGraph, Nodes, Predicate, passing
from treeshift.searching.matcher import All, Name, Not, Pattern, Related, Test
from treeshift.searching.relations import SAME, Links, Relation, among, inverted, linked
from treeshift.searching.syntax import Reader, either, every, remembering


def _words(graph: DependencyGraph) -> Nodes:
    return set(range(len(graph.words)))


def _edges(order: Callable[[int, int], bool]) -> Relation:
    """Keep to the edges whose head and dependent stand in this order."""
    return among(lambda g: {e for e, head in g.heads.items() if order(head, g.dependents[e])})


def _next_edges(graph: DependencyGraph) -> Links:
    """From each edge to one that leads from the same head to its next dependent."""
    links: Links = {}
    for edges in inverted(graph.heads).values():
        groups = [list(group) for _, group in itertools.groupby(edges, graph.dependents.get)]
        for group, following in itertools.pairwise(groups):
            links |= dict.fromkeys(group, following[0])
    return links


def _adjacent_sisters(graph: DependencyGraph) -> Links:
    word_of = graph.dependents
    pairs = ((word_of[edge], word_of[other]) for edge, other in _next_edges(graph).items())
    return {word: sister for word, sister in pairs if sister == word + 1}


_TO_HEAD, _TO_DEPENDENT = linked(lambda g: g.heads), linked(lambda g: g.dependents)
_EDGE_OUT, _EDGE_IN = _TO_HEAD.converse, _TO_DEPENDENT.converse
_DOWN, _UP = _EDGE_OUT.then(_TO_DEPENDENT), _EDGE_IN.then(_TO_HEAD)
_NEXT = linked(lambda graph: dict(itertools.pairwise(range(len(graph.words)))))
_SISTER = linked(_adjacent_sisters)
_LATER_SISTER = _EDGE_IN.then(linked(_next_edges).repeated()).then(_TO_DEPENDENT)

_BY_EDGE = {
    ">": [(_EDGE_OUT, _TO_DEPENDENT)],
    "<": [(_EDGE_IN, _TO_HEAD)],
    "<>": [(_EDGE_OUT, _TO_DEPENDENT), (_EDGE_IN, _TO_HEAD)],
    ">>": [(_DOWN.repeated(0).then(_EDGE_OUT), _TO_DEPENDENT)],
    "<<": [(_UP.repeated(0).then(_EDGE_IN), _TO_HEAD)],
    ">++": [(_EDGE_OUT.then(_edges(operator.lt)), _TO_DEPENDENT)],
    ">--": [(_EDGE_OUT.then(_edges(operator.gt)), _TO_DEPENDENT)],
    "<++": [(_EDGE_IN.then(_edges(operator.gt)), _TO_HEAD)],
    "<--": [(_EDGE_IN.then(_edges(operator.lt)), _TO_HEAD)],
}
"""The relations that take a label: the ways to the edge that has it, and on from that edge."""
_BY_PLACE = {
    ".": _NEXT,
    "-": _NEXT.converse,
    "..": _NEXT.repeated(),
    "--": _NEXT.repeated().converse,
    "$+": _SISTER,
    "$-": _SISTER.converse,
    "$++": _LATER_SISTER,
    "$--": _LATER_SISTER.converse,
    "==": SAME,
}
_OPERATOR = "|".join(map(re.escape, sorted([*_BY_EDGE, *_BY_PLACE], key=len, reverse=True)))

_COLUMNS = {"word": "form", "pos": "xpos", "tag": "xpos", "cpos": "upos", "idx": "id", "id": "id"}
_COLUMNS |= {name: name for name in ("form", "lemma", "upos", "xpos", "deprel", "feats", "misc")}
_COLUMNS |= {"morphofeatures": "feats"}


class Semgrex(Reader):
    language, relation_start = "Semgrex", "(?:[<>$.0-9-]|==)"

    def relation(self) -> Pattern:
        if found := self.take(r"([0-9]{1,3}),([0-9]{1,3})(>>|<<)"):
            step, last = (_DOWN, ">") if found[3] == ">>" else (_UP, "<")
            before = step.repeated(int(found[1]) - 1, int(found[2]) - 1)
            paths = [(before.then(to_edge), onward) for to_edge, onward in _BY_EDGE[last]]
        else:
            typed = self.expect(_OPERATOR, "a relation, such as >obj or <nsubj")[0]
            if typed in _BY_PLACE:
                return Related(_BY_PLACE[typed], self.node())
            paths = _BY_EDGE[typed]
        edge, target = self._edge(), self.node()
        return either([Related(to, All(edge, Related(onward, target))) for to, onward in paths])

    def _edge(self) -> Pattern:
        edge = Pattern()
        if self.take(r'(?=[\w/"])'):
            test = self._value(r"\w[\w:.'-]*(?:\|\w[\w:.'-]*)*", "|")
            edge = Test(lambda g: passing(test, g.labels[len(g.words) :], len(g.words)))
        if self.take("~"):
            name = "~" + self.expect(r"\w+", "a name")[0]
            edge = All(edge, Name(name, lambda graph, node: graph.labels[node]))
        return self.named(edge)

    def description(self) -> Pattern:
        if self.take("!"):
            return All(Test(_words), self.negated(self.description))
        if self.take(r"\["):
            return self.nested(lambda: either(self.series(self._all_of, r"\|")), "]")
        self.expect(r"\{", "a word in braces, such as {} or {upos:VERB}")
        return Test(_words) if self.take(r"\}") else self._attributes(self._attribute)

    def _all_of(self) -> Pattern:
        return every(self.series(self.chain, "&"))

    def _attributes(self, read: Callable[[], Pattern]) -> Pattern:
        tests = self.series(read, ";")
        self.expect(r"\}", "';' or '}'")
        return All(Test(_words), *tests)

    def _attribute(self) -> Pattern:
        if self.take(r"\$"):
            return Test(lambda graph: graph.roots)
        key = self.expect(r"\w+", "a key, such as lemma or upos")[0]
        if key not in _COLUMNS:
            self.fail(unknown("key", key, _COLUMNS))
        column = _COLUMNS[key]
        if column in ("feats", "misc") and self.take(r":\s*\{"):
            return self._attributes(lambda: self._feature(column))
        return self._test(column, str)

    def _feature(self, column: str) -> Pattern:
        prefix = self.expect(r"[\w\[\]]+", "a feature, such as Tense")[0] + "="

        def value(typed: str) -> str | None:
            pairs = (pair for pair in typed.split("|") if pair.startswith(prefix))
            return next((pair.removeprefix(prefix) for pair in pairs), None)

        return self._test(column, value)

    def _test(self, column: str, value_of: Callable[[str], str | None]) -> Pattern:
        is_negated = self.expect("!?:", "':' and a value")[0] == "!:"
        fits, cell = self._value(r"[^\s;{}]+"), operator.attrgetter(column)
        test = remembering(lambda typed: (value := value_of(typed)) is not None and fits(value))
        pattern = Test(lambda graph: passing(test, map(cell, graph.words)))
        return Not(pattern) if is_negated else pattern

    def _value(self, token: str, separator: str | None = None) -> Predicate:
        if expression := self.expression(whole=True):
            return remembering(expression)
        if quoted := self.quoted():
            return quoted.__eq__
        return set(self.expect(token, "a value or a /regex/")[0].split(separator)).__contains__
