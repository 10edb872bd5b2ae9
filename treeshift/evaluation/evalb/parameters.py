"""EVALB's parameter files."""

import os
from dataclasses import dataclass, field

from treeshift.errors import InputError, unknown, warn
from treeshift.formats.source import read_text

# The field of `Parameters` that each key sets, or adds to.
_NUMBERS = {"CUTOFF_LEN": "cutoff", "DEBUG": "", "LABELED": "labelled", "MAX_ERROR": "max_errors"}
_PAIRS = {"EQ_LABEL": "equal_labels", "EQ_WORD": "equal_words"}
_SETS = {"DELETE_LABEL": "deleted", "DELETE_LABEL_FOR_LENGTH": "deleted_for_length"}
_SETS |= {"QUOTE_LABEL": "quote_labels", **_PAIRS}
_MOST_DIGITS = 18


class Equivalence(dict[str, set[str]]):
    """Pairs that count as equal. As in EVALB, A = B and B = C do not make A = C."""

    def add(self, first: str, second: str) -> None:
        self.setdefault(first, {first}).add(second)
        self.setdefault(second, {second}).add(first)

    def of(self, text: str) -> set[str]:
        return self.get(text) or {text}

    def holds(self, first: str, second: str) -> bool:
        return first == second or second in self.of(first)


@dataclass
class Parameters:
    source: str
    max_errors: int = 10
    cutoff: int = 40
    labelled: int = 1
    deleted: set[str] = field(default_factory=set)
    deleted_for_length: set[str] = field(default_factory=set)
    quote_labels: set[str] = field(default_factory=set)
    equal_labels: Equivalence = field(default_factory=Equivalence)
    equal_words: Equivalence = field(default_factory=Equivalence)

    @property
    def convention(self) -> str:
        return f"EVALB with {self.source}"


def read_parameters(path: str | os.PathLike[str]) -> Parameters:
    parameters = Parameters(source := os.fspath(path))
    for line, text in enumerate(read_text(path).split("\n"), 1):
        key, *values = text.split() or ["#"]
        if key.startswith("#"):
            continue
        if problem := _fault(key, values):
            raise InputError(problem, source, line)
        if key in _SETS:
            getattr(parameters, _SETS[key]).add(*values)
        elif key != "DEBUG":
            setattr(parameters, _NUMBERS[key], int(values[0]))
        elif int(values[0]):
            warn("DEBUG has no effect: the report lists no single brackets", source, line)
    return parameters


def _fault(key: str, values: list[str]) -> str | None:
    """What is wrong with a line, if anything."""
    if key not in (keys := _NUMBERS | _SETS):
        return unknown("parameter", key, keys)
    if len(values) != (2 if key in _PAIRS else 1):
        return f"{key} takes {'two values' if key in _PAIRS else 'one value'}, not {len(values)}"
    if key in _NUMBERS and not (values[0].isdecimal() and len(values[0]) <= _MOST_DIGITS):
        return f"{key} takes a whole number, not {values[0]!r}"
    if key == "LABELED" and int(values[0]) > 1:
        return f"LABELED takes 0 or 1, not {values[0]}"
    return None
