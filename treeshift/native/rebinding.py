"""Copying a function along with all the helpers that it calls, so as to treat them all alike.

An extension's helpers may be plain functions or kernels, reached by name, through a closure,
or as an attribute of a module or a class.
"""

import contextlib
import enum
import types
from collections.abc import Callable
from typing import Any

from treeshift.native.fingerprint import is_from_library, names_in
from treeshift.native.kernels import source_of


def unbound_copy(function: Any) -> Any:
    """The same code, but with no names to refer to until `bind` gives it some."""
    names = {"__name__": function.__module__}
    cells = tuple(types.CellType() for _ in function.__closure__ or ())
    copy: Any = types.FunctionType(function.__code__, names, None, function.__defaults__, cells)
    copy.__annotations__, copy.original = function.__annotations__, function
    return copy


def with_global_replaced(function: Any, old: Any, new: Any) -> Any:
    names = [name for name in function.__code__.co_names if function.__globals__.get(name) is old]
    known = function.__globals__ | dict.fromkeys(names, new)
    return types.FunctionType(function.__code__, known) if names else function


def bind(copy: Any, wrap: Callable[[Any], Any], helpers: dict[Any, Any]) -> None:
    """`wrap` is applied to the copy of each helper, and `helpers` keeps those made so far."""

    def rebound(value: Any, names: list[str]) -> Any:
        source = source_of(value)
        if isinstance(source, types.FunctionType) and not is_from_library(source.__module__):
            if source not in helpers:
                helper = unbound_copy(source)
                helpers[source] = wrap(helper)
                bind(helper, wrap, helpers)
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


def _is_namespace(value: Any) -> bool:
    if isinstance(value, types.ModuleType):
        return not is_from_library(value.__name__)
    is_class = isinstance(value, type) and not issubclass(value, enum.Enum | tuple | Exception)
    return is_class and not is_from_library(value.__module__)
