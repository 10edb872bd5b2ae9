"""Compiling with numba. This package is imported only when the cache lacks some code."""

import functools
from types import FunctionType
from typing import Any

import numba

from treeshift.native.cache import ObjectCode, announce_no_cache
from treeshift.native.compiler import instructions  # noqa: F401  # They register.
from treeshift.native.compiler.gate import define_gate
from treeshift.native.compiler.libraries import HelperCompiler, Unoptimised
from treeshift.native.compiler.signatures import numba_signature
from treeshift.native.kernels import Kernel, python_block
from treeshift.native.linking import Compiled
from treeshift.native.types import Signature

# Counting references to arrays costs more than the work of a small kernel, so `_nrt` is off.
_OPTIONS = {"error_model": "numpy", "_nrt": False}
_NO_WRAPPERS = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_LOST_OPTIONS = {"_nrt", *_NO_WRAPPERS} - set(dir(getattr(numba.core.cpu, "CPUTargetOptions", 0)))
"""These are private and only save time, so they are left out if numba lacks them."""

_DISPATCHERS: list[Any] = []
"""numba's types hold them only weakly."""


def compiled(kernel: Kernel, signature: Any, **options: bool) -> tuple[Any, Any]:
    """Compile for a signature of numba's, and give the dispatcher and its wrapper for Python."""
    dispatcher = _dispatcher(kernel, options)
    try:
        return dispatcher, dispatcher.compile(signature)
    except Exception as error:  # numba raises many kinds.
        raise kernel.explained(error) from None


def compile_kernel(kernel: Kernel, signature: Signature) -> Compiled:
    dispatcher, _ = compiled(kernel, numba_signature(signature), **_NO_WRAPPERS)
    (result,) = dispatcher.overloads.values()
    return _finished(result.library, result.fndesc.llvm_func_name)


def compile_gate(signature: Signature, name: str) -> Compiled:
    context = numba.core.registry.cpu_target.target_context
    with numba.core.compiler_lock.global_compiler_lock:
        context.refresh()
        library = Unoptimised(context.codegen(), name)
        library.enable_object_caching()
        define_gate(context, module := library.create_ir_module(name), signature, name)
        library.add_ir_module(module)
        return _finished(library, name)


def callee_type(kernel: Kernel) -> Any:
    """What numba sees where one kernel names another."""
    dispatcher = _dispatcher(kernel, _NO_WRAPPERS | {"pipeline_class": HelperCompiler})
    dispatcher.compile = functools.partial(_compile_widened, dispatcher.compile, kernel)
    return numba.typeof(dispatcher)


def _dispatcher(kernel: Kernel, more_options: dict[str, Any]) -> Any:
    wanted = _OPTIONS | more_options | kernel.targetoptions
    options = {name: wanted[name] for name in wanted.keys() - _LOST_OPTIONS}
    function, known = kernel.py_func, kernel.py_func.__globals__
    if blocks := [name for name in function.__code__.co_names if known.get(name) is python_block]:
        function = FunctionType(function.__code__, known | dict.fromkeys(blocks, numba.objmode))
    _DISPATCHERS.append(dispatcher := numba.njit(**options)(function))
    return dispatcher


def _compile_widened(compile: Any, kernel: Kernel, arguments: tuple[Any, ...]) -> Any:
    """Take integers as 64 bits. numba would compile anew for each width and each constant."""
    names, hints = kernel.function.__code__.co_varnames, kernel.function.__annotations__

    def widened(name: str, given: Any) -> Any:
        is_any = kernel.widens_every_integer and isinstance(given, numba.types.Integer)
        return numba.int64 if is_any or hints.get(name) in (int, "int") else given

    return compile(tuple(map(widened, names, arguments)))


def _finished(library: Any, symbol: str) -> Compiled:
    address = library.get_pointer_to_function(symbol)
    try:
        if not library.has_dynamic_globals:
            return address, ObjectCode(symbol, library._get_compiled_object())
    except Exception as error:  # The code still runs in this process.
        announce_no_cache(f"numba cannot export its code ({type(error).__name__})")
    return address, None
