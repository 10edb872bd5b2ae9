"""Putting machine code into this process: from the cache if it is there, or else by compiling."""

import contextlib
import functools
import hashlib
import importlib
import os
import sys
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any, cast

import llvmlite
import numpy as np

from treeshift import __version__
from treeshift.native import ahead, cache
from treeshift.native.cache import ObjectCode
from treeshift.native.fingerprint import fingerprint
from treeshift.native.kernels import Kernel
from treeshift.native.symbols import ALLOWED, needed_symbols
from treeshift.native.types import Signature
from treeshift.progress import log

Compiled = tuple[int, ObjectCode | None]
"""Where new code lies, and its object file unless only this process could run it."""

_SETTINGS = ("BOUNDSCHECK", "CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "OPT", "DEBUGINFO")
"""Those of numba's variables that change its code."""

_ENGINES: list[Any] = []
"""They own the linked code. Each object has its own, since two may share a name."""


@functools.cache
def kernel_address(kernel: Kernel, signature: Signature) -> int:
    if kernel.calls_python:
        return int(_compiler().compile_kernel(kernel, signature)[0])
    place = _place_of(kernel, signature)
    ahead.wait_for(place.name)
    return _address(place, lambda: _compiler().compile_kernel(kernel, signature))


def compile_elsewhere(kernel: Kernel, signature: Signature) -> None:
    place = _place_of(kernel, signature)
    if not cache.read(place) and cache.writable_folder(place):
        ahead.start(kernel.function, place.name)


@functools.cache
def _place_of(kernel: Kernel, signature: Signature) -> cache.Place:
    name = f"{kernel.function.__name__}-{fingerprint(kernel, signature, _toolchain())}"
    return cache.Place(kernel.function.__code__.co_filename, name)


@functools.cache
def gate_address(signature: Signature) -> int:
    place = cache.Place(__file__, f"gate-{fingerprint(signature, _toolchain())}")
    return _address(place, lambda: _compiler().compile_gate(signature, place.name))


def _address(place: cache.Place, compile: Callable[[], Compiled]) -> int:
    if (cached := cache.read(place)) and (address := _link(cached)):
        return address
    address, code = compile()
    if code and _link(code):
        cache.write(place, code)
    return address


def _compiler() -> Any:
    return importlib.import_module("treeshift.native.compiler")


def _link(code: ObjectCode) -> int:
    """Load an object file, and give its function's address, or 0 if it cannot be linked."""
    llvm = _llvm()
    try:
        machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
        _ENGINES.append(engine := llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine))
        for name in needed_symbols(code.data):
            if name not in ALLOWED or not llvm.address_of_symbol(name):
                raise LookupError(f"it needs {name}")
        engine.add_object_file(llvm.ObjectFileRef.from_data(code.data))
        engine.finalize_object()
        return int(engine.get_function_address(code.symbol))
    except Exception as error:  # Whatever it is, numba can compile the code instead.
        log.debug("%s cannot be cached: %s", code.symbol, error)
        return 0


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
    settings = {name: os.environ.get(f"NUMBA_{name}") for name in _SETTINGS}
    name, features = settings["CPU_NAME"], settings["CPU_FEATURES"]
    is_chosen = name == "generic" or (name and features is not None)
    processor = () if is_chosen else (llvm.get_host_cpu_name(), llvm.get_host_cpu_features())
    versions = __version__, sys.version, np.__version__, llvmlite.__version__
    facts = llvm.get_process_triple(), processor, settings, versions
    digest = hashlib.sha256(repr(facts).encode())
    for path in (numba.with_name("_version.py"), *sorted(Path(__file__).parent.rglob("*.py"))):
        with contextlib.suppress(OSError):  # A frozen program has no sources.
            digest.update(path.read_bytes())
    return digest.hexdigest()
