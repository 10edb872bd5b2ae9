"""Calling a kernel through numba's own wrapper, with no gate, linker or cache."""

import functools
import operator
from typing import Any

import numba
import numpy as np

from treeshift.native.compiler import compiled
from treeshift.native.compiler.signatures import numba_signature
from treeshift.native.kernels import Kernel
from treeshift.native.types import Form, Layout, Members, Signature


def through_wrapper(kernel: Kernel, signature: Signature) -> Any:
    _, wrapper = _compiled(kernel, signature)
    return lambda *arguments: wrapper(*_checked(Members(tuple, signature.parameters), arguments))


@functools.cache
def _compiled(kernel: Kernel, signature: Signature) -> tuple[Any, Any]:
    types = numba_signature(signature, numba.types.FunctionType)
    return compiled(kernel, types, nogil=not kernel.calls_python)


def _checked(form: Form, given: Any) -> Any:
    """Give a value as the wrapper takes it. The wrapper would misread an array of another kind."""
    if isinstance(form, Members):
        return tuple([_checked(member, given[index]) for index, member in enumerate(form.forms)])
    if isinstance(form, Signature):
        return _compiled(given, form)[0]
    if isinstance(form, Layout):
        is_array = isinstance(given, np.ndarray) and given.flags.c_contiguous
        if not is_array or (given.dtype, given.ndim) != form:
            raise TypeError(form.demand)
    return operator.index(given) if form is int else given
