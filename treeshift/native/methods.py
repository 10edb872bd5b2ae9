"""The static methods of systems and oracles, as kernels.

Those from outside the package are compiled with guards. Their helpers are compiled with them,
a bad index raises `IndexError` rather than crashing, and numba's errors are cut short.
"""

import contextlib
import functools
import re
import types
from collections.abc import Iterator
from typing import Any, cast

from treeshift.errors import ExtensionError
from treeshift.native.kernels import INTERPRETED, F, Kernel, kernel, source_of
from treeshift.native.rebinding import bind, unbound_copy


def is_foreign(owner: type) -> bool:
    return not owner.__module__.startswith("treeshift.")


def compile_methods(owner: type, *names: str) -> None:
    """Make kernels of those of the named methods that a class defines itself."""
    for name in filter(vars(owner).__contains__, names):
        method = getattr(owner, name)
        if not is_foreign(owner) and isinstance(method, types.FunctionType):
            setattr(owner, name, staticmethod(kernel(method)))
        elif is_foreign(owner) and isinstance(source := source_of(method), types.FunctionType):
            guarded = source if INTERPRETED else _Guarded(source, boundscheck=True)
            setattr(owner, name, staticmethod(guarded))


@contextlib.contextmanager
def within_bounds() -> Iterator[None]:
    """For calls that may reach a guarded method."""
    try:
        yield
    except IndexError as error:
        raise ExtensionError(f"a kernel stays within its arrays, but: {error}") from error


def interpreted(method: F) -> F:
    """A kernel and all its helpers as plain Python."""
    copy = unbound_copy(source_of(method))
    bind(copy, lambda helper: helper, {})
    return cast(F, copy)


class _Guarded(Kernel):
    @functools.cached_property
    def py_func(self) -> Any:
        """Not before it is needed, since a helper may be defined below the class."""
        copy = unbound_copy(self.function)
        bind(copy, lambda helper: _GuardedHelper(helper, forceinline=True, boundscheck=True), {})
        return copy

    def explained(self, error: Exception) -> Exception:
        return ExtensionError(_summary(self.function, str(error)))


class _GuardedHelper(Kernel):
    widens_every_integer = True  # So that it can mix whole numbers from any source.


def _summary(function: Any, report: str) -> str:
    report = re.sub(r"\x1b\[[0-9;]*m", "", report)
    lines = (line.strip() for line in report.splitlines())
    cause = next((line for line in lines if line and not line.startswith("Failed in")), "")
    if re.search(r"\bNRT\b|reflected list|DictType|unicode_type", report):
        cause = "it makes a list, a string or an array"
    place = re.search(r'File "(.+)", line (\d+)', report)
    code = function.__code__
    file, line = place.groups() if place else (code.co_filename, code.co_firstlineno)
    return (
        f"{file}:{line}: numba cannot compile `{function.__name__}`: {cause[:200].rstrip('.:')}. "
        "Keep to whole numbers, the arrays given, `if`, loops, and functions that do the same"
    )
