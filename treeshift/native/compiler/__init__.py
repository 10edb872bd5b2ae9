"""Compiling with numba. This package is imported only when the cache lacks some code."""

import functools
import re
from typing import Any

import numba

from treeshift.native.cache import ObjectCode
from treeshift.native.compiler import lanes, scratch  # noqa: F401  # They register themselves.
from treeshift.native.compiler.gate import define_gate
from treeshift.native.compiler.signatures import numba_signature
from treeshift.native.kernels import Kernel, python_block
from treeshift.native.linking import Compiled
from treeshift.native.rebinding import with_global_replaced
from treeshift.native.types import Signature

# Counting references to arrays costs more than the work of a small kernel, so `_nrt` is off.
_OPTIONS = {"error_model": "numpy", "_nrt": False}
_OPTIONS |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}

_NEEDS_NUMBA = re.compile(r'^declare .*@"?(numba_|NRT_|__svml)|\.numba\.unresolved', re.MULTILINE)

_DISPATCHERS: list[Any] = []
"""numba's types hold them only weakly."""


def compile_kernel(kernel: Kernel, signature: Signature) -> Compiled:
    _DISPATCHERS.append(dispatcher := _dispatcher(kernel))
    try:
        dispatcher.compile(numba_signature(signature))
    except Exception as error:  # numba raises many kinds.
        raise kernel.explained(error) from None
    (result,) = dispatcher.overloads.values()
    return _finished(result.library, result.fndesc.llvm_func_name)


def compile_gate(signature: Signature, name: str) -> Compiled:
    context = numba.core.registry.cpu_target.target_context
    with numba.core.compiler_lock.global_compiler_lock:
        context.refresh()
        library = context.codegen().create_library(name)
        library.enable_object_caching()
        define_gate(context, module := library.create_ir_module(name), signature, name)
        library.add_ir_module(module)
        return _finished(library, name)


def callee_type(kernel: Kernel) -> Any:
    """What numba sees where one kernel names another."""
    _DISPATCHERS.append(dispatcher := _dispatcher(kernel))
    dispatcher.compile = functools.partial(_compile_widened, dispatcher.compile, kernel)
    return numba.typeof(dispatcher)


def _dispatcher(kernel: Kernel) -> Any:
    function = with_global_replaced(kernel.py_func, python_block, numba.objmode)
    return numba.njit(**_OPTIONS | kernel.targetoptions)(function)


def _compile_widened(compile: Any, kernel: Kernel, arguments: tuple[Any, ...]) -> Any:
    """Take integers as 64 bits. numba would compile anew for each width and each constant."""
    names, hints = kernel.function.__code__.co_varnames, kernel.function.__annotations__

    def widened(name: str, given: Any) -> Any:
        is_any = kernel.widens_every_integer and isinstance(given, numba.types.Integer)
        return numba.int64 if is_any or hints.get(name) in (int, "int") else given

    return compile(tuple(map(widened, names, arguments)))


def _finished(library: Any, symbol: str) -> Compiled:
    address = library.get_pointer_to_function(symbol)
    if library.has_dynamic_globals or _NEEDS_NUMBA.search(library.get_llvm_str()):
        return address, None
    return address, ObjectCode(symbol, library._get_compiled_object())
