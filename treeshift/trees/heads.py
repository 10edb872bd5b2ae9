"""Head rules: which child gives a phrase its head word. `docs/trees.md` has the file format."""

import itertools
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from treeshift.errors import InputError, unknown
from treeshift.trees.constituent import Constituent
from treeshift.trees.head_induction import Census
from treeshift.trees.preparation import base_label, is_empty

TREES_TO_CHOOSE_RULES = 1000
"""Where trees are streamed, so many are shown to `choose_rules`."""
_DIRECTIONS = ("left", "right")
_WILDCARD = "*"
_REMEMBERED = 50_000
_REMEMBERED_CHILDREN = 12
_AUTOMATIC_TABLES = ("collins", "bikel-chinese")
_KNOWN_SHARE = 2 / 3
"""A table fits a treebank if it names the labels of this share of the nodes."""


class _Labels:
    """A set of labels, some of them given by their beginning."""

    def __init__(self, patterns: Sequence[str]) -> None:
        self.whole = frozenset(patterns)
        self.prefixes = tuple(pattern[:-1] for pattern in patterns if pattern.endswith(_WILDCARD))

    def __contains__(self, label: str) -> bool:
        whole = self.whole
        return label in whole or base_label(label) in whole or label.startswith(self.prefixes)


_Rule = list[tuple[str, list[_Labels]]]
"""The lines for one parent: each has a direction, and labels in order of priority."""


@dataclass
class HeadRules:
    """A table of head rules. `text` is what it was read from, and what a model stores."""

    text: str = field(repr=False)
    _rules: dict[str, _Rule] = field(repr=False, compare=False)
    _punctuation: _Labels = field(repr=False, compare=False)
    _conjunctions: _Labels = field(repr=False, compare=False)
    _answers: dict[tuple[str, ...], int] = field(default_factory=dict, repr=False, compare=False)

    @classmethod
    def parse(cls, text: str, source: str | None = None) -> Self:
        rules: dict[str, _Rule] = {}
        lists: dict[str, list[str]] = {"punctuation:": [], "conjunctions:": []}
        for number, line in enumerate(text.split("\n"), 1):
            first, *rest = line.split() or ["#"]
            if first in lists:
                lists[first] += rest
            elif not first.startswith("#"):
                if problem := _fault(first, rest, lists):
                    raise InputError(problem, source, number)
                search = rest[0], [_Labels(item.split("|")) for item in rest[1:]]
                for parent in first.split("|"):
                    rules.setdefault(parent, []).append(search)
        if not rules:
            raise InputError("there are no head rules here", source)
        rules.setdefault(_WILDCARD, [("left", [])])
        punctuation, conjunctions = map(_Labels, lists.values())
        return cls(text, rules, punctuation, conjunctions)

    def head_child(self, parent: str, children: Sequence[str]) -> int:
        """The index of the head among the labels of a phrase's children."""
        production = (parent, *children)
        answer = self._answers.get(production)
        if answer is None:
            answer = self._first_conjunct(children, self._search(parent, children))
            if len(self._answers) < _REMEMBERED and len(children) <= _REMEMBERED_CHILDREN:
                self._answers[production] = answer
        return answer

    def mark(self, tree: Constituent) -> None:
        """Set `head_child` and `head` on every phrase that covers a word, in place."""
        for node in tree.bottom_up():
            if node.children and not is_empty(node):
                node.head_child = self.head_of(node)
                node.head = node.children[node.head_child].head

    def head_of(self, phrase: Constituent) -> int:
        """The index of a phrase's head child, which is never an empty element."""
        children = phrase.children
        if len(children) == 1:
            return 0
        overt = [index for index, child in enumerate(children) if not is_empty(child)]
        return overt[self.head_child(phrase.label, [children[index].label for index in overt])]

    def _search(self, parent: str, children: Sequence[str]) -> int:
        for direction, priorities in self._rules.get(base_label(parent), self._rules[_WILDCARD]):
            order = range(len(children))[:: 1 if direction == "left" else -1]
            for wanted, index in itertools.product(priorities, order):
                if children[index] in wanted:
                    return index
        return next((i for i in order if children[i] not in self._punctuation), order[0])

    def _first_conjunct(self, children: Sequence[str], head: int) -> int:
        """Collins's exception: a head that follows a conjunction yields to what precedes it."""
        if head > 1 and children[head - 1] in self._conjunctions:
            earlier = range(head - 2, -1, -1)
            return next((i for i in earlier if children[i] not in self._punctuation), head)
        return head

    def _count_known(self, labels: Counter[str]) -> int:
        known = {*self._rules, *self._punctuation.whole, *self._conjunctions.whole}
        for _, priorities in itertools.chain(*self._rules.values()):
            known.update(*(wanted.whole for wanted in priorities))
        return sum(count for label, count in labels.items() if label in known)


def _fault(parents: str, rest: list[str], keywords: Iterable[str]) -> str | None:
    """What is wrong with a rule's line, if anything."""
    if not rest:
        return f"{parents!r} must be followed by left or right"
    if rest[0] not in _DIRECTIONS:
        if parents.endswith(":"):
            return unknown("list", parents, keywords)
        return unknown("direction", rest[0], _DIRECTIONS)
    for item in (parents, *rest[1:]):
        if "" in item.split("|"):
            return f"{item!r} needs a label on each side of every '|'"
    if any(parent.endswith(_WILDCARD) and parent != _WILDCARD for parent in parents.split("|")):
        return f"{parents!r} must name whole labels, or be {_WILDCARD!r} alone"
    return None


def packaged_rules() -> dict[str, Path]:
    """The files of the tables that come with treeshift, by name."""
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("head_rules/*.txt"))}


def choose_rules(trees: Iterable[Constituent]) -> tuple[HeadRules, str | None]:
    """The packaged table that fits the trees' labels, or else rules made for them, with a note."""
    census, files = Census(trees), packaged_rules()
    tables = [HeadRules.parse(files[name].read_text("utf-8"), name) for name in _AUTOMATIC_TABLES]
    best = max(tables, key=lambda table: table._count_known(census.labels))
    if best._count_known(census.labels) >= _KNOWN_SHARE * census.labels.total():
        return best, None
    note = (
        "no packaged head rules know this treebank's labels, so rules were induced from its "
        "trees; --head-rules FILE gives your own"
    )
    return HeadRules.parse(census.induce_rules(), "induced head rules"), note
