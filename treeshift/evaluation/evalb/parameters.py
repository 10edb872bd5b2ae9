"""EVALB's parameter files."""

import os
from dataclasses import dataclass, field

from treeshift.errors import InputError, unknown, warn
from treeshift.formats.settings import read_text

_NUMBERS = ("CUTOFF_LEN", "DEBUG", "LABELED", "MAX_ERROR")
_LISTS = ("DELETE_LABEL", "DELETE_LABEL_FOR_LENGTH", "QUOTE_LABEL")
_PAIRS = ("EQ_LABEL", "EQ_WORD")
_MOST_DIGITS = 18


@dataclass
class Equivalence:
    """Pairs that count as equal. As in EVALB, A = B and B = C do not make A = C."""

    _equals: dict[str, set[str]] = field(default_factory=dict)

    def add(self, first: str, second: str) -> None:
        self._equals.setdefault(first, {first}).add(second)
        self._equals.setdefault(second, {second}).add(first)

    def of(self, text: str) -> set[str]:
        return self._equals.get(text) or {text}

    def holds(self, first: str, second: str) -> bool:
        return first == second or second in self.of(first)


@dataclass(frozen=True)
class Parameters:
    source: str
    max_errors: int
    cutoff: int
    labelled: bool
    deleted: frozenset[str]
    deleted_for_length: frozenset[str]
    quote_labels: frozenset[str]
    equal_labels: Equivalence
    equal_words: Equivalence

    @property
    def convention(self) -> str:
        return f"EVALB with {self.source}"


def read_parameters(path: str | os.PathLike[str]) -> Parameters:
    source = os.fspath(path)
    numbers = {"CUTOFF_LEN": 40, "LABELED": 1, "MAX_ERROR": 10}
    lists: dict[str, set[str]] = {key: set() for key in _LISTS}
    pairs = {key: Equivalence() for key in _PAIRS}
    for line, text in enumerate(read_text(path).split("\n"), 1):
        key, *values = text.split() or ["#"]
        if key.startswith("#"):
            continue
        if problem := _fault(key, values):
            raise InputError(problem, source, line)
        if key in pairs:
            pairs[key].add(*values)
        elif key in lists:
            lists[key].add(values[0])
        else:
            numbers[key] = int(values[0])
            if key == "DEBUG" and numbers[key]:
                warn("DEBUG has no effect: the report lists no single brackets", source, line)
    return Parameters(
        source,
        max_errors=numbers["MAX_ERROR"],
        cutoff=numbers["CUTOFF_LEN"],
        labelled=bool(numbers["LABELED"]),
        deleted=frozenset(lists["DELETE_LABEL"]),
        deleted_for_length=frozenset(lists["DELETE_LABEL_FOR_LENGTH"]),
        quote_labels=frozenset(lists["QUOTE_LABEL"]),
        equal_labels=pairs["EQ_LABEL"],
        equal_words=pairs["EQ_WORD"],
    )


def _fault(key: str, values: list[str]) -> str | None:
    """What is wrong with a line, if anything."""
    if key not in (keys := _NUMBERS + _LISTS + _PAIRS):
        return unknown("parameter", key, keys)
    if len(values) != (2 if key in _PAIRS else 1):
        return f"{key} takes {'two values' if key in _PAIRS else 'one value'}, not {len(values)}"
    if key in _NUMBERS and not (values[0].isdecimal() and len(values[0]) <= _MOST_DIGITS):
        return f"{key} takes a whole number, not {values[0]!r}"
    if key == "LABELED" and int(values[0]) > 1:
        return f"LABELED takes 0 or 1, not {values[0]}"
    return None
