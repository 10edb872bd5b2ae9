"""The template language, parsed into expressions. `docs/features.md` describes it."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from treeshift.batches.batch import COLUMN_NAMES, FEATS, FORM
from treeshift.errors import InputError, unknown
from treeshift.features import lexicon
from treeshift.features.attributes import TAG, Attribute, View
from treeshift.features.files import Line
from treeshift.features.lexicon import Joined
from treeshift.transitions import arena
from treeshift.transitions.contract import TransitionSystem
from treeshift.transitions.fields import Holds

SECTIONS = ("[moves]", "[labels]")
FUNCTIONS = ("distance", "difference", "either")

_COLUMNS = {**COLUMN_NAMES, "word": FORM, "tag": TAG}
_VIEWS = {"lower": View.LOWER, "shape": View.SHAPE, "length": View.LENGTH}
_VIEWS |= {"classes": View.CLASSES, "usual_tags": View.USUAL_TAGS}
_CUTS = {f"prefix{n}": n for n in range(1, 10)} | {f"suffix{n}": -n for n in range(1, 10)}
_SOME_PARTS = [*_VIEWS, "prefix1", "suffix1"]
_TESTS = {"has": View.HAS, "count": View.COUNT, "odd": View.ODD}
_NEIGHBOURS = {"prev": lexicon.PREVIOUS, "next": lexicon.NEXT}
_LONGEST_PATH, _LONGEST_TEMPLATE, _MOST_TEMPLATES = 24, 12, 2000
_LONGEST_LINE, _MOST_JOINED = 100_000, 64


class Node(NamedTuple):
    """One step of an expression: a `field` of a row, an attribute of a `word`, or a function."""

    operation: str
    operands: tuple["Node", ...] = ()
    detail: int | Joined = 0
    is_label: bool = False


STATE = Node("state")
VECTOR: Joined = (Attribute(FORM, View.VECTOR),)


class Template(NamedTuple):
    text: str
    atoms: tuple[Node, ...]

    @property
    def reach(self) -> float:
        """How many words from `b0` it reads. Infinite if it reads a position or earlier moves."""
        are_attributes = all(isinstance(atom.detail, tuple) for atom in self.atoms)
        return max(map(_reach, self.atoms)) if are_attributes else math.inf


class TemplateParser:
    """Reads a feature set for one system, whose fields decide which names are valid."""

    def __init__(self, system: TransitionSystem) -> None:
        self._system = system
        self._columns = {**_COLUMNS, **system.working_columns}
        self._names: dict[str, str] = {}
        self._attributes: dict[str, Joined] = {}

    def parse(self, lines: Iterable[Line]) -> dict[str, list[Template]]:
        """The templates of each section, without repeats."""
        sections: dict[str, dict[frozenset[Node], Template]] = {name: {} for name in SECTIONS}
        templates = sections[SECTIONS[0]]
        for line in lines:
            try:
                if len(line.text) > _LONGEST_LINE:
                    raise InputError(f"a line has at most {_LONGEST_LINE:,} characters")
                keyword = line.text.split()[0]
                text = line.text if keyword == "attribute" else line.text.split("#")[0].strip()
                if keyword.startswith("["):
                    if text not in sections:
                        raise InputError(unknown("section", text, SECTIONS))
                    templates = sections[text]
                elif keyword in ("let", "attribute"):
                    self._define(text)
                else:
                    template = self._template(text)
                    templates.setdefault(frozenset(template.atoms), template)
                    if len(templates) > _MOST_TEMPLATES:
                        raise InputError(f"a section has at most {_MOST_TEMPLATES} templates")
            except InputError as error:
                raise InputError(error.problem, line.source, line.number) from None
        return {name: list(templates.values()) for name, templates in sections.items()}

    def _define(self, text: str) -> None:
        match = re.fullmatch(r"(\w+)\s+(\w+)\s*=\s*(.+)", text)
        if not match:
            raise InputError(f"expected `{text.split()[0]} NAME = ...`")
        keyword, name, body = match.groups()
        if keyword == "let":
            self._names[name] = self._expanded(body)
            if len(self._names[name]) > 20 * _LONGEST_PATH:
                raise InputError(f"{name!r} stands for too long an expression")
            check = self._atom if "(" in self._names[name] else self._operand
            check(body)
        elif ":" in body:
            test, _, members = body.partition(":")
            *path, test = test.strip().split(".")
            if test not in _TESTS:
                raise InputError(unknown("test", test, _TESTS))
            tested = self._attribute(path or ["form"])[0]
            self._attributes[name] = (tested._replace(view=_TESTS[test], argument=members.strip()),)
        else:
            parts = [self._attribute(part.strip().split(".")) for part in body.split("+")]
            self._attributes[name] = tuple(dict.fromkeys(a for part in parts for a in part))
            if len(self._attributes[name]) > _MOST_JOINED:
                raise InputError(f"an attribute joins at most {_MOST_JOINED} others")

    def _expanded(self, text: str) -> str:
        """Replace the names that `let` defined. A name can only begin a path."""
        return re.sub(r"(?<![.\w])\w+", lambda name: self._names.get(name[0], name[0]), text)

    def _template(self, text: str) -> Template:
        parts = [part.strip() for part in text.split("+")]
        if len(parts) > _LONGEST_TEMPLATE:
            raise InputError(f"a template joins at most {_LONGEST_TEMPLATE} values")
        atoms = tuple(map(self._atom, parts))
        if any(node.detail == VECTOR for atom in atoms for node in (atom, *atom.operands)):
            if len(atoms) > 1 or atoms[0].detail != VECTOR:
                raise InputError("a vector is a template by itself, as in s0.vector")
            return Template(self._expanded(text), atoms)
        return Template(" + ".join(parts), atoms)

    def _atom(self, text: str) -> Node:
        call = re.fullmatch(r"(\w+)\s*\((.*)\)", self._expanded(text))
        if not call:
            return self._value(text, *self._operand(text))
        name, arguments = call[1], [argument.strip() for argument in call[2].split(",")]
        if name not in FUNCTIONS:
            raise InputError(unknown("function", name, FUNCTIONS))
        if len(arguments) != 2:
            raise InputError(f"{name} takes two paths, as in distance(s0, b0)")
        operands = []
        for argument in arguments:
            node, holds = self._path(argument)
            if name != "distance":
                operands.append(self._value(argument, node, holds))
            elif holds in (Holds.ITEM, Holds.WORD):
                operands.append(_word_of(node, holds))
            else:
                raise InputError(f"distance needs items or words, but {argument!r} is a value")
        return Node(name, tuple(operands))

    def _operand(self, text: str) -> tuple[Node, Holds]:
        return self._path(self._expanded(text))

    @staticmethod
    def _value(text: str, node: Node, holds: Holds) -> Node:
        if holds in (Holds.ITEM, Holds.WORD):
            raise InputError(f"{text!r} is {holds.value}; name a value of it, such as {text}.tag")
        return node

    def _path(self, text: str) -> tuple[Node, Holds]:
        start, *steps = text.split(".")
        if len(steps) > _LONGEST_PATH:
            raise InputError(f"a path has at most {_LONGEST_PATH} steps")
        node, holds = self._start(start, steps)
        while steps:
            step = steps[0]
            if holds in (Holds.LABEL, Holds.NUMBER):
                raise InputError(f"nothing can follow {holds.value}, but {step!r} does")
            if holds is Holds.ITEM and step in self._system.item_fields:
                column, holds = self._system.item_fields[step]
                node = Node("field", (node,), column, holds is Holds.LABEL)
            elif step in _NEIGHBOURS:
                node, holds = Node("word", (_word_of(node, holds),), _NEIGHBOURS[step]), Holds.WORD
            elif steps == ["position"]:
                node, holds = _word_of(node, holds), Holds.NUMBER
            else:
                fields = self._system.item_fields if holds is Holds.ITEM else {}
                others = [*fields, *_NEIGHBOURS, "position", "vector"]
                is_vector = steps == ["vector"] and "vector" not in self._attributes
                joined = VECTOR if is_vector else self._attribute(steps, others)
                return Node("word", (_word_of(node, holds),), joined), Holds.NUMBER
            del steps[0]
        return node, holds

    def _start(self, start: str, steps: list[str]) -> tuple[Node, Holds]:
        """`s0` is the top of the stack, `b0` the front of the buffer, and `state` has fields."""
        if start == "state":
            name, fields = steps.pop(0) if steps else "", self._system.state_fields
            if name not in fields:
                raise InputError(unknown("field of the state", name, fields))
            column, holds = fields[name]
            return Node("field", (STATE,), column, holds is Holds.LABEL), holds
        if not re.fullmatch("[sb][0-9]", start):
            choices = ["state", "s0", "s1", "s2", "s3", "b0", "b1", "b2", "b3", *self._names]
            raise InputError(unknown("name", start, choices))
        node = Node("field", (STATE,), arena.STACK if start[0] == "s" else arena.BUFFER)
        for _ in range(int(start[1])):
            node = Node("field", (node,), arena.NEXT)
        return node, Holds.ITEM

    def _attribute(self, steps: list[str], also_valid: Iterable[str] = ()) -> Joined:
        first, *rest = steps
        if first in self._attributes and not rest:
            return self._attributes[first]
        if first == "feats" and len(rest) == 1:
            return (Attribute(FEATS, View.FEATURE, argument=rest[0]),)
        if first not in (*self._columns, *_VIEWS, *_CUTS):
            choices = [*self._columns, *_SOME_PARTS, *self._attributes, *also_valid]
            raise InputError(unknown("attribute", first, choices))
        attribute = Attribute(self._columns.get(first, FORM))
        for step in rest if first in self._columns else steps:
            if step in _VIEWS:
                attribute = attribute._replace(view=_VIEWS[step])
            elif step in _CUTS:
                attribute = attribute._replace(cut=_CUTS[step])
            else:
                raise InputError(unknown("part of a word", step, _SOME_PARTS))
        return (attribute,)


def _word_of(node: Node, holds: Holds) -> Node:
    return Node("field", (node,), arena.WORD) if holds is Holds.ITEM else node


def _reach(node: Node) -> float:
    if node.operands == (STATE,):
        return 0 if node.detail == arena.BUFFER else math.inf
    if isinstance(node.detail, tuple):
        is_cumulative = any(part.view in lexicon.COUNTED for part in node.detail)
        step = math.inf if is_cumulative else 0
    elif node.operation == "word":
        step = 1
    else:
        step = {arena.WORD: 0, arena.NEXT: 1}.get(node.detail, math.inf)
    return step + _reach(node.operands[0])
