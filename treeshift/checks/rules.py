"""How a check fails: by naming a rule, even when the code under test raises or never returns."""

import contextlib
import dis
import functools
import inspect
import sys
import traceback
from collections.abc import Callable, Iterator
from types import CodeType, FrameType
from typing import Any

from treeshift.errors import BROKEN, ExtensionError, TreeshiftError
from treeshift.transitions import arena

LABELS = ("a", "b")
"""Those of the sample trees."""

_LINES_PER_CALL = 100_000
_PACKAGE = arena.__file__.rpartition("transitions")[0]


def require(condition: object, rule: str, evidence: str = "") -> None:
    if not condition:
        raise ExtensionError(BROKEN + (f"{rule}: {evidence}" if evidence else rule))


@contextlib.contextmanager
def reworded(before: str = "", after: Callable[[], str] = str) -> Iterator[None]:
    """Say more of a rule that is broken: whose it is, or what led to it."""
    try:
        yield
    except TreeshiftError as error:
        problem = before + str(error).removeprefix(BROKEN) + after()
        raise ExtensionError(problem) from error.__cause__


class _OutOfSteps(BaseException):
    """Not an `Exception`, which the endless code might catch."""


@contextlib.contextmanager
def supervised(method: str) -> Iterator[None]:
    """Run an extension's Python code, stopping any call that runs too many lines."""
    earlier = sys.gettrace()
    sys.settrace(_watch)
    try:
        yield
    except _OutOfSteps as error:
        raise ExtensionError(f"`{method}` returns: it loops at {_place(error)}") from None
    except IndexError as error:
        rule = f"`{method}` stays within its arrays"
        raise ExtensionError(f"{rule}: {error}, at {_place(error)}") from error
    except TreeshiftError:
        raise
    except Exception as error:
        raise ExtensionError(f"`{method}` raises nothing: {error!r} at {_place(error)}") from error
    finally:
        sys.settrace(earlier)


def _watch(frame: FrameType, event: str, argument: Any) -> Callable[..., Any] | None:
    if frame.f_code.co_filename == arena.__file__:  # Most lines run here, and it always returns.
        return None
    if frame.f_code.co_flags & inspect.CO_GENERATOR and frame.f_trace:
        return frame.f_trace
    frame.f_trace_opcodes = _jumps_to_itself(frame.f_code)
    lines = 0

    def count(frame: FrameType, event: str, argument: Any) -> Callable[..., Any]:
        nonlocal lines
        lines += 1
        if lines > _LINES_PER_CALL:
            raise _OutOfSteps
        return count

    return count


@functools.lru_cache(maxsize=256)
def _jumps_to_itself(code: CodeType) -> bool:
    """`while True: pass` on one line never reaches a new line."""
    return any("JUMP" in each.opname and each.argval == each.offset for each in dis.Bytecode(code))


def _place(error: BaseException) -> str:
    """The innermost line of the extension's own code."""
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename != __file__]
    own = [frame for frame in frames if not frame.filename.startswith((_PACKAGE, "<frozen"))]
    last = (own or frames)[-1]
    return f"{last.filename}:{last.lineno}"
