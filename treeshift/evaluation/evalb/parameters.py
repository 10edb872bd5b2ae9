"""EVALB's parameter files."""

import os
from dataclasses import dataclass, field, fields

from treeshift.errors import InputError, unknown, warn
from treeshift.formats.source import read_text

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
    """Each field but the first is the key of that name, in capitals."""

    source: str
    cutoff_len: int = 40
    debug: int = 0
    labeled: int = 1
    max_error: int = 10
    delete_label: set[str] = field(default_factory=set)
    delete_label_for_length: set[str] = field(default_factory=set)
    quote_label: set[str] = field(default_factory=set)
    eq_label: Equivalence = field(default_factory=Equivalence)
    eq_word: Equivalence = field(default_factory=Equivalence)


_KEYS = {each.name.upper(): each.type for each in fields(Parameters)[1:]}


def read_parameters(path: str | os.PathLike[str]) -> Parameters:
    parameters = Parameters(source := os.fspath(path))
    for line, text in enumerate(read_text(path).split("\n"), 1):
        key, *values = text.split() or ["#"]
        if key.startswith("#"):
            continue
        if problem := _fault(key, values):
            raise InputError(problem, source, line)
        if _KEYS[key] is int:
            setattr(parameters, key.lower(), int(values[0]))
        else:
            getattr(parameters, key.lower()).add(*values)
        if key == "DEBUG" and parameters.debug:
            warn("DEBUG has no effect: the report lists no single brackets", source, line)
    return parameters


def _fault(key: str, values: list[str]) -> str | None:
    """What is wrong with a line, if anything."""
    if key not in _KEYS:
        return unknown("parameter", key, _KEYS)
    count, wanted = (2, "two values") if _KEYS[key] is Equivalence else (1, "one value")
    if len(values) != count:
        return f"{key} takes {wanted}, not {len(values)}"
    if _KEYS[key] is int and not (values[0].isdecimal() and len(values[0]) <= _MOST_DIGITS):
        return f"{key} takes a whole number, not {values[0]!r}"
    if key == "LABELED" and int(values[0]) > 1:
        return f"LABELED takes 0 or 1, not {values[0]}"
    return None
