"""Putting machine code into this process: from the cache if it is there, or else by compiling."""

import functools
import hashlib
import os
import sys
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any, cast

import llvmlite
import numpy as np

from treeshift.native import cache
from treeshift.native.cache import ObjectCode
from treeshift.native.fingerprint import fingerprint
from treeshift.native.kernels import Kernel
from treeshift.native.types import Signature

Compiled = tuple[int, ObjectCode | None]
"""Where new code lies, and its object file unless only this process could run it."""

_ENGINES: list[Any] = []
"""They own the code that was linked."""


@functools.cache
def kernel_address(kernel: Kernel, signature: Signature) -> int:
    place = cache.Place(
        kernel.function.__code__.co_filename,
        f"{kernel.function.__name__}-{fingerprint(kernel, signature, _toolchain())}",
    )
    return _address(place, lambda compiler: compiler.compile_kernel(kernel, signature))


@functools.cache
def gate_address(signature: Signature) -> int:
    place = cache.Place(__file__, f"gate-{fingerprint(signature, _toolchain())}")
    return _address(place, lambda compiler: compiler.compile_gate(signature, place.name))


def _address(place: cache.Place, compile: Callable[[ModuleType], Compiled]) -> int:
    if cached := cache.read(place):
        return _link(cached)
    from treeshift.native import compiler

    address, code = compile(compiler)
    if code:
        cache.write(place, code)
    return address


def _link(code: ObjectCode) -> int:
    """Each object gets its own engine, since two that were compiled apart may share a name."""
    llvm = _llvm()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    _ENGINES.append(engine := llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine))
    engine.add_object_file(llvm.ObjectFileRef.from_data(code.data))
    engine.finalize_object()
    return int(engine.get_function_address(code.symbol))


@functools.cache
def _llvm() -> Any:
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    return binding


@functools.cache
def _toolchain() -> str:
    """All that shapes machine code, other than the kernel: the processor, the compiler and this."""
    llvm, numba = _llvm(), Path(cast(Any, find_spec("numba")).origin)
    settings = {k: v for k, v in os.environ.items() if k.startswith("NUMBA_")}
    settings.pop(cache.VARIABLE, None)
    processor = llvm.get_process_triple(), llvm.get_host_cpu_name(), llvm.get_host_cpu_features()
    facts = processor, sorted(settings.items()), sys.version, np.__version__, llvmlite.__version__
    digest = hashlib.sha256(repr(facts).encode())
    ours = sorted(Path(__file__).with_name("compiler").glob("*.py"))
    for path in (numba.with_name("_version.py"), *ours):
        digest.update(path.read_bytes())
    return digest.hexdigest()
