"""The static methods of systems and oracles, as kernels.

Those from outside the package are compiled with guards. Their helpers are compiled with them,
a bad index raises `IndexError` rather than crashing, and numba's errors are cut short. A helper may
be a plain function or a kernel, reached by name, through a closure, or from a module or a class.
"""

import contextlib
import enum
import functools
import re
import types
from collections.abc import Callable, Iterator
from typing import Any, cast

from treeshift.errors import ExtensionError
from treeshift.native.fingerprint import is_from_library, names_in
from treeshift.native.kernels import INTERPRETED, F, Kernel, kernel, source_of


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
    """Report a bad index, in calls that may reach a guarded method."""
    try:
        yield
    except IndexError as error:
        raise ExtensionError(f"a kernel stays within its arrays, but: {error}") from error


def interpreted(method: F) -> F:
    """A kernel and all its helpers as plain Python."""
    return cast(F, _bind(_unbound_copy(source_of(method)), lambda helper: helper, {}))


class _Guarded(Kernel):
    @functools.cached_property
    def py_func(self) -> Any:
        """Guard its helpers, no sooner than needed, since one may be defined below the class."""
        guard = functools.partial(_GuardedHelper, forceinline=True, boundscheck=True)
        return _bind(_unbound_copy(self.function), guard, {})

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


def _unbound_copy(function: Any) -> Any:
    """The same code, but with no names to refer to until `_bind` gives it some."""
    names = {"__name__": function.__module__}
    cells = tuple(types.CellType() for _ in function.__closure__ or ())
    copy: Any = types.FunctionType(function.__code__, names, None, function.__defaults__, cells)
    copy.__annotations__, copy.original = function.__annotations__, function
    return copy


def _bind(copy: Any, wrap: Callable[[Any], Any], helpers: dict[Any, Any]) -> Any:
    """Give a copy its names, with a copy of each helper in `wrap`. `helpers` has those so far."""

    def rebound(value: Any, names: list[str]) -> Any:
        source = source_of(value)
        if isinstance(source, types.FunctionType) and not is_from_library(source.__module__):
            if source not in helpers:
                helper = _unbound_copy(source)
                helpers[source] = wrap(helper)
                _bind(helper, wrap, helpers)
            return helpers[source]
        if _is_namespace(value):
            stand_in = types.ModuleType(value.__name__)
            for name in (name for name in names if hasattr(value, name)):
                others = [other for other in names if other != name]
                setattr(stand_in, name, rebound(getattr(value, name), others))
            return stand_in
        return value

    original = copy.original
    names = names_in(original.__code__)
    for name in filter(original.__globals__.__contains__, names):
        copy.__globals__[name] = rebound(original.__globals__[name], names)
    for ours, theirs in zip(copy.__closure__ or (), original.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # The variable has no value yet.
            ours.cell_contents = rebound(theirs.cell_contents, names)
    return copy


def _is_namespace(value: Any) -> bool:
    if isinstance(value, types.ModuleType):
        return not is_from_library(value.__name__)
    is_class = isinstance(value, type) and not issubclass(value, enum.Enum | tuple | Exception)
    return is_class and not is_from_library(value.__module__)
