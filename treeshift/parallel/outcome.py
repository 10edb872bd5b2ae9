"""A worker's answer: the result of one item, with whatever went wrong on the way."""

import pickle
import traceback
from collections.abc import Callable
from typing import Any, NamedTuple

from treeshift.errors import TreeshiftError, held_warnings

Work = Callable[[Any], Any]


class Outcome(NamedTuple):
    warnings: list[str]
    result: Any
    error: Exception | None


def attempt(work: Work, item: Any) -> Outcome:
    with held_warnings() as warnings:
        try:
            return Outcome(warnings, work(item), None)
        except Exception as error:
            return Outcome(warnings, None, error)


def portable(made: Outcome) -> Outcome:
    """Make it fit for another process. Pickling loses a traceback, and breaks some exceptions."""
    error = made.error
    if error is None or isinstance(error, TreeshiftError):
        return made
    where = "In a worker:\n" + "".join(traceback.format_exception(error))
    try:
        copy: Exception = pickle.loads(pickle.dumps(error))
    except Exception:
        copy = RuntimeError(repr(error))
    copy.add_note(where)
    return made._replace(error=copy)
