"""What treeshift raises and warns of."""

import contextlib
import difflib
import re
import warnings
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from typing import Any

_HELD: ContextVar[list[str] | None] = ContextVar("held_warnings", default=None)


class TreeshiftError(Exception):
    """The base of every error that bad input can cause. It reads `name:line: what is wrong`."""

    def __init__(self, problem: str, source: str | None = None, line: int | None = None) -> None:
        super().__init__(problem, source, line)
        self.problem, self.source, self.line = problem, source, line

    def __str__(self) -> str:
        return located(self.problem, self.source, self.line)


class InputError(TreeshiftError):
    """A treebank, text, feature file, rule file or recipe that cannot be used."""

    sentence: Any = None
    """One that a reader refused but read whole, so that its other faults can be found."""


class ModelError(TreeshiftError):
    """A model that cannot be loaded or saved."""


class UsageError(TreeshiftError):
    """An argument that is unknown, out of range, or at odds with another."""


class ExtensionError(TreeshiftError):
    """A transition system, oracle or classifier that breaks its contract."""


class TreeshiftWarning(UserWarning):
    """The work goes on, but the result may not be what was meant."""


BROKEN = "the rule is broken that "
"""Begins an `ExtensionError` that states a rule. `check_system` rewords those."""


def raise_if_out_of_memory(error: Exception) -> None:
    """Raise `MemoryError` for a library's own way of saying so."""
    if re.search("bad.alloc|to allocate|not allocate|Error -4 |to map segment", str(error)):
        raise MemoryError from error


def located(problem: str, source: str | None, line: int | None) -> str:
    place = ":".join(str(part) for part in (source, line) if part is not None)
    return f"{place}: {problem}" if place else problem


def warn(problem: str, source: str | None = None, line: int | None = None) -> None:
    if (held := _HELD.get()) is not None:
        held.append(located(problem, source, line))
    else:
        warnings.warn(located(problem, source, line), TreeshiftWarning, stacklevel=2)


@contextlib.contextmanager
def held_warnings() -> Iterator[list[str]]:
    """Collect this thread's warnings, to be given later. `catch_warnings` would take them all."""
    held: list[str] = []
    token = _HELD.set(held)
    try:
        yield held
    finally:
        _HELD.reset(token)


def unknown(what: str, name: str, choices: Iterable[str]) -> str:
    """Say that `name` is not a known `what`, with the nearest choice and the full list."""
    valid = sorted(choices)
    nearest = difflib.get_close_matches(name, valid, n=1, cutoff=0.4)
    hint = f"; did you mean {nearest[0]!r}?" if nearest else "."
    return f"unknown {what} {name!r}{hint} Choose from: {', '.join(valid) or 'nothing'}"
