"""Decorators that mark a function as a kernel: one that other kernels may call as machine code.

With `NUMBA_DISABLE_JIT=1` they return the function itself, to run under a debugger.
"""

import contextlib
import functools
import os
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

F = TypeVar("F", bound=Callable[..., Any])

INTERPRETED = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
if INTERPRETED:
    np.seterr(over="ignore")  # Hashes wrap around on purpose.


class Kernel:
    """A function with numba's options for it. Called from Python, it runs as Python.

    numba looks for the names `py_func`, `targetoptions` and `_numba_type_`.
    """

    widens_every_integer = False
    """Otherwise only the arguments annotated as `int` are taken as 64 bits."""

    def __init__(self, function: Any, **options: Any) -> None:
        functools.update_wrapper(self, function, updated=())
        self.function, self.targetoptions = function, options

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self.function(*arguments, **named)

    def __reduce__(self) -> Any:
        """A class that is sent to a cluster by value takes its kernels, but no machine code."""
        if self.__module__.startswith("treeshift."):
            return self.function.__qualname__
        return functools.partial(type(self), **self.targetoptions), (self.function,)

    @property
    def py_func(self) -> Any:
        """What is compiled."""
        return self.function

    @functools.cached_property
    def _numba_type_(self) -> Any:
        from treeshift.native.compiler import callee_type

        return callee_type(self)

    @property
    def calls_python(self) -> bool:
        return bool(self.targetoptions.get("_nrt"))

    def explained(self, error: Exception) -> Exception:
        """What to raise when it cannot be compiled."""
        return error


def _marked(function: F, **options: Any) -> F:
    return function if INTERPRETED else cast(F, Kernel(function, **options))


def kernel(function: F) -> F:
    """A function that makes no arrays of its own."""
    return _marked(function)


def inline_kernel(function: F) -> F:
    """A helper that is compiled into each kernel that calls it."""
    return _marked(function, forceinline=True)


def pasted_kernel(function: F) -> F:
    """A helper that is pasted into its callers before they compile, so it can return a slice."""
    return _marked(function, inline="always")


def python_kernel(function: F) -> F:
    """A function that calls back into Python, in a `with python_block()`. It is never cached."""
    return _marked(function, _nrt=True)


python_block: Any = contextlib.nullcontext
"""The compiler puts `numba.objmode` in its place."""


def source_of(function: F) -> F:
    """The plain Python function behind a kernel, whether ours or numba's."""
    if isinstance(function, Kernel):
        function = function.function
    source = getattr(function, "py_func", function)
    return cast(F, getattr(source, "original", source))
