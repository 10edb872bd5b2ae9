"""A digest of all that numba builds into a kernel's machine code, whichever file it is in."""

import contextlib
import enum
import functools
import hashlib
import inspect
import sys
import types
from collections.abc import Iterator
from typing import Any

import numpy as np

from treeshift.native.kernels import Kernel

_LIBRARIES = {*sys.stdlib_module_names, "llvmlite", "numba", "numpy"} - {"__main__"}
_LITERALS = (bool, int, float, complex, str, bytes, slice, range, np.dtype, type(None))


def fingerprint(*values: Any) -> str:
    """A digest that holds in every process, until a helper, constant or layout in reach changes."""
    text, reached = _describe(values)
    parts, queue = [text], list(reached)
    places: dict[Any, int] = {}
    for function in queue:
        if function not in places:
            places[function] = len(places)
            text, reached = _study(function)
            parts.append(text)
            queue += reached
    return _digest(repr((parts, [places[function] for function in queue])).encode())


def is_from_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _LIBRARIES


def names_in(code: types.CodeType) -> list[str]:
    """The globals and attributes that a function reads, with those of the functions inside it."""
    inner = (names_in(each) for each in code.co_consts if isinstance(each, types.CodeType))
    return sorted(set(code.co_names).union(*inner))


@functools.cache
def _study(subject: Any) -> tuple[str, list[Any]]:
    """The digest of one kernel or plain function, and those that it refers to."""
    function = getattr(subject, "py_func", subject)
    names, known = names_in(function.__code__), function.__globals__
    parts = [function.__code__, function.__defaults__, *(function.__kwdefaults__ or {}).items()]
    parts += [known[name] for name in names if name in known]
    for cell in function.__closure__ or ():
        with contextlib.suppress(ValueError):  # The variable has no value yet.
            parts.append(cell.cell_contents)
    if isinstance(subject, Kernel):
        widened = [name for name, hint in function.__annotations__.items() if hint in (int, "int")]
        parts.append(repr((type(subject), sorted(subject.targetoptions.items()), widened)))
    text, reached = _describe(tuple(parts), frozenset(names))
    return _digest(text.encode()), reached


def _describe(whole: Any, attributes: frozenset[str] = frozenset()) -> tuple[str, list[Any]]:
    reached = []

    def text(value: Any, names: frozenset[str]) -> str:
        if type(value) in _LITERALS:
            return repr(value)
        if isinstance(value, types.ModuleType) and not is_from_library(value.__name__):
            read = sorted(names & vars(value).keys())
            return str([(name, text(vars(value)[name], names - {name})) for name in read])
        is_ours = inspect.isfunction(value) and not is_from_library(value.__module__)
        if is_ours or isinstance(value, Kernel):
            reached.append(value)
            return "function"
        return f"({','.join([text(part, names) for part in _parts(value)])})"

    return text(whole, attributes), reached


def _parts(value: Any) -> Iterator[Any]:
    """Take a value apart, with no `repr` that could hold an address or leave something out."""
    if isinstance(value, tuple):
        yield from value if type(value) is tuple else (type(value), *value)
    elif isinstance(value, types.CodeType):
        yield from (value.co_code, value.co_exceptiontable, value.co_consts)
        yield repr((value.co_names, value.co_varnames, value.co_freevars, value.co_argcount))
    elif isinstance(value, np.ndarray | np.generic):
        yield from (repr((type(value), value.dtype, value.shape)), _digest(value.tobytes()))
    elif isinstance(value, enum.Enum):
        yield from (type(value), value.name)
    elif isinstance(value, frozenset):
        yield from sorted(value, key=repr)
    elif isinstance(value, _LITERALS) or type(value).__module__.startswith("numba.core.types"):
        yield repr(value)
    elif isinstance(value, type):
        yield from (value.__module__, value.__qualname__, getattr(value, "_fields", None))
        if issubclass(value, enum.Enum):
            yield from ((name, member.value) for name, member in value.__members__.items())
    else:
        yield from (type(value), getattr(value, "__module__", 0), getattr(value, "__name__", 0))
        yield getattr(value, "__wrapped__", None)  # The definition of an intrinsic.


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]
