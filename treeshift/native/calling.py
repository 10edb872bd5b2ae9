"""Calling a kernel from Python, through a *gate*: machine code that unpacks its arguments."""

import contextlib
import ctypes
import functools
import inspect
import os
import pickle
from collections.abc import Callable
from typing import Any, NoReturn, cast

import numpy as np

from treeshift.native.cache import announce_no_cache
from treeshift.native.kernels import INTERPRETED, F, Kernel
from treeshift.native.linking import compile_elsewhere, gate_address, kernel_address
from treeshift.native.types import Layout, Signature, checked_forms, form_of

_Gate = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.py_object)
"""It takes the kernel's address, the tuple of its arguments, and the tuple of `_aids`."""


def entry(function: F) -> F:
    """Compile, on first use, a kernel that Python calls, for the types that it is annotated with.

    An argument annotated as a `Callable` is passed as a pointer to another kernel. That is how
    one cached decoder serves every system and classifier.
    """
    return function if INTERPRETED else cast(F, _Entry(function))


class _Entry(Kernel):
    @functools.cached_property
    def signature(self) -> Signature:
        hints = inspect.get_annotations(self.function, eval_str=True)
        result = form_of(hints.pop("return"))
        return Signature(tuple(map(form_of, hints.values())), result)

    @functools.cached_property
    def loaded(self) -> Callable[..., Any]:
        return _callable(self, self.signature)

    def __call__(self, *arguments: Any) -> Any:
        return self.loaded(*arguments)


def compile_ahead(function: Callable[..., Any]) -> None:
    """Say that a large entry will soon be called, so that another core can begin to compile it."""
    if isinstance(function, _Entry) and not _is_plain():
        with contextlib.suppress(AttributeError, TypeError):  # `_callable` will report it.
            compile_elsewhere(function, function.signature)


@functools.lru_cache(maxsize=64)
def direct(method: F, annotation: Any) -> F:
    """A kernel compiled for a `Callable` annotation, to be called from Python."""
    if not isinstance(method, Kernel):
        return method
    return cast(F, _callable(method, cast(Signature, form_of(annotation))))


def _is_plain() -> bool:
    return os.environ.get("TREESHIFT_PLAIN_NUMBA", "0") not in ("", "0")


def _callable(kernel: Kernel, signature: Signature) -> Callable[..., Any]:
    if _is_plain():
        announce_no_cache("TREESHIFT_PLAIN_NUMBA is set")
    else:
        try:
            return _through_gate(kernel, signature)
        except (AttributeError, TypeError) as error:
            announce_no_cache(f"numba's private interface has changed ({error})")
    from treeshift.native.compiler import plain

    return plain.through_wrapper(kernel, signature)


def _through_gate(kernel: Kernel, signature: Signature) -> Callable[..., Any]:
    gate, address = _Gate(gate_address(signature)), kernel_address(kernel, signature)
    aids = _aids(signature)
    return lambda *arguments: gate(address, arguments, aids)


def _aids(signature: Signature) -> tuple[Any, ...]:
    """The objects that a gate needs, in the order that `compiler/gate.py` expects."""
    for_forms = (
        np.dtype(form.dtype)
        if isinstance(form, Layout)
        else functools.cache(functools.partial(kernel_address, signature=form))
        for form in checked_forms(signature.parameters)
    )
    return _raise, np.ndarray, *for_forms


def _raise(pickled: bytes) -> NoReturn:
    """Raise a kernel's exception, which numba has built into its code as a pickle."""
    kind, arguments, _ = pickle.loads(pickled)
    raise kind(*arguments)
