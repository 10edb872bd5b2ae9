"""Tregex, the language of patterns for phrase structure (Levy and Andrew 2006)."""

import re
from collections.abc import Callable, Sequence
from functools import partial

from treeshift.errors import UsageError
from treeshift.formats.output import visible
from treeshift.searching.graphs import Graph, Nodes, PhraseGraph, Predicate
from treeshift.searching.matcher import All, Label, Name, Not, Pattern, Reference, Related, Test
from treeshift.searching.relations import SAME, Links, Relation, Selection, among, linked
from treeshift.searching.syntax import Reader, remembering
from treeshift.trees.preparation import base_label


def _words(graph: PhraseGraph) -> Nodes:
    return set(range(len(graph.constituents), len(graph.labels)))


def _sisters(step: int, graph: PhraseGraph, nodes: Nodes) -> Nodes:
    parents, end = graph.parents, len(graph.constituents) - max(step, 0)
    return {n + step for n in nodes if 0 < n < end and parents[n + step] == parents[n]}


def _some_child(pick: Callable[[PhraseGraph, int], Sequence[int]]) -> Relation:
    """The relation of a node to those of its children that `pick` gives."""
    return Relation(
        lambda graph, nodes: {child for node in nodes for child in pick(graph, node)},
        lambda g, nodes: {g.parents[n] for n in nodes if n and n in pick(g, g.parents[n])},
    )


def _nth(number: int) -> slice:
    """The slice of one item, counted from 1 or from -1. It is empty where there are too few."""
    return slice(number - 1, number) if number > 0 else slice(number, number + 1 or None)


def _child(number: int) -> Relation:
    place = _nth(number)
    return _some_child(lambda graph, node: graph.children(node)[place])


def _only_child(graph: PhraseGraph, node: int) -> Sequence[int]:
    return children if len(children := graph.children(node)) == 1 else ()


def _word(number: int) -> Relation:
    def links(graph: PhraseGraph) -> Links:
        outermost: dict[int, list[int]] = {}
        for node in reversed(range(len(graph.constituents))):
            words = [word for n in graph.children(node) for word in outermost.get(n, [n])]
            outermost[node] = words[:number] if number > 0 else words[number:]
        return {node: word for node, words in outermost.items() for word in words[_nth(number)]}

    return linked(links)


_CHILD = _some_child(PhraseGraph.children)._replace(
    backward=lambda graph, nodes: {graph.parents[node] for node in nodes if node}
)
_FIRST, _LAST, _ONLY = _child(1), _child(-1), _some_child(_only_child)
_HEAD = _some_child(PhraseGraph.head_child)
_SISTER = Relation(partial(_sisters, 1), partial(_sisters, -1))
_BELOW, _LATER_SISTER = _CHILD.repeated(), _SISTER.repeated()
_NEXT = _LAST.repeated(0).converse.then(_SISTER).then(_FIRST.repeated(0))
_BACK = _FIRST.repeated(0).converse.then(_SISTER.converse).then(_FIRST.repeated(0))
"""A step of `,+(C)`. To give Stanford's counts, it enters the phrase before at its left edge."""
_WITH_CONVERSES = {
    ("<", ">"): _CHILD,
    ("<<", ">>"): _BELOW,
    ("<,", ">,"): _FIRST,
    ("<-", ">-"): _LAST,
    ("<`", ">`"): _LAST,
    ("<:", ">:"): _ONLY,
    ("<#", ">#"): _HEAD,
    ("<<,", ">>,"): _FIRST.repeated(),
    ("<<-", ">>-"): _LAST.repeated(),
    ("<<`", ">>`"): _LAST.repeated(),
    ("<<:", ">>:"): _ONLY.repeated(),
    ("<<#", ">>#"): _HEAD.repeated(),
    ("$+", "$-"): _SISTER,
    ("$.", "$,"): _SISTER,
    ("$++", "$--"): _LATER_SISTER,
    ("$..", "$,,"): _LATER_SISTER,
    (".", ","): _NEXT,
    ("..", ",,"): _CHILD.repeated(0).converse.then(_LATER_SISTER).then(_CHILD.repeated(0)),
}
_RELATIONS = {
    **{operator: relation for (operator, _), relation in _WITH_CONVERSES.items()},
    **{operator: relation.converse for (_, operator), relation in _WITH_CONVERSES.items()},
    "$": _LATER_SISTER | _LATER_SISTER.converse,
    "<<<": _BELOW.then(among(_words)),
    "<=": SAME | _CHILD,
    "==": SAME,
}
_OPERATOR = "|".join(map(re.escape, sorted(_RELATIONS, key=len, reverse=True)))
_LABEL = r'[^\s()\[\]{}/|@!#%&=?<>~.,$:;"]+(?:\$(?=[\s|)\]=;}]|\Z))?'
_NAMES_OF_TOP = {"_ROOT_", "ROOT", "TOP"}


class Tregex(Reader):
    language, relation_start, conjunction = "Tregex", "(?:[<>$.,]|==)", "&"

    def relation(self) -> Pattern:
        if self.take(r"<\.\.\."):
            return self._all_children()
        if found := self.take(r"([<>.,])\+\s*\("):
            step = _BACK if found[1] == "," else _RELATIONS[found[1]]
            relation = step.then(among(self._passable()).then(step).repeated(0))
        elif found := self.take(r"(<<<|<|>)(-?[0-9]{1,9})"):
            number = int(found[2]) or self.fail("children and words are counted from 1, or from -1")
            relation = _word(number) if found[1] == "<<<" else _child(number)
            relation = relation.converse if found[1] == ">" else relation
        else:
            relation = _RELATIONS[self.expect(_OPERATOR, "a relation, such as < or $")[0]]
        return Related(relation, self.node())

    def _all_children(self) -> Pattern:
        self.expect(r"\{", "'{' and a list of children")
        children = self.series(lambda: self.nested(self.chain), ";")
        self.expect(r"\}", "';' or '}'")
        no_more = Not(Related(_child(len(children) + 1), Pattern()))
        return All(no_more, *(Related(_child(n), child) for n, child in enumerate(children, 1)))

    def _passable(self) -> Selection:
        is_negated = self.take("!")
        selection = self._labels()[0].selection
        self.expect(r"\)", "')'")
        return (lambda graph: graph.all_nodes() - selection(graph)) if is_negated else selection

    def description(self) -> Pattern:
        if self.take("!"):
            return self.negated(self.description)
        if sign := self.take("~|=(?!=)"):
            name = self.expect(r"\w+", "a name")[0]
            if name not in self.names:
                self.fail(f"no node before this has the name {name!r}")
            return Reference(name, by_label=sign[0] == "~")
        start, groups = self.start, []
        labels, expression = self._labels()
        test = self.tests.setdefault(self.text[start : self.place], labels)
        while expression and (group := self.take(r"#([0-9]{1,3})(%\w+)")):
            self.count_part()
            groups.append(Name(group[2], partial(_group, expression, int(group[1]))))
        return All(test, *groups) if groups else test

    def _labels(self) -> tuple[Test, Predicate | None]:
        """Alternatives such as `@NP|/^V/`, and the regex if there is nothing else."""
        is_basic, literals, expressions = self.take("@"), set(), []
        while True:
            if expression := self.expression(whole=False):
                expressions.append(expression)
            else:
                what = 'a node: a label, /regex/, "quoted label", __ or ('
                literals.add(self.quoted() or self.expect(_LABEL, what)[0])
            if not self.text.startswith("|", self.place) or not self.take(r"\|(?![\s(!?\[<>$.,])"):
                break
        if "__" in literals:
            return Test(Graph.all_nodes), None
        if literals & _NAMES_OF_TOP:
            literals.add("")

        @remembering
        def fits(label: str) -> object:
            label = base_label(label) if is_basic else label
            found = (expression(label) for expression in expressions)
            return label in literals or (label and next(filter(None, found), None))

        is_one_regex = len(expressions) == 1 and not literals
        test = Label(fits if is_basic or expressions else literals.__contains__)
        return test, fits if is_one_regex else None


def _group(expression: Predicate, number: int, graph: Graph, node: int) -> str:
    found = expression(graph.labels[node])
    if number > len(found.groups()):
        raise UsageError(f"the regex /{visible(found.re.pattern)}/ has no group {number}")
    return found[number] or ""
