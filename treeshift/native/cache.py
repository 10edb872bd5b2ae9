"""The disk cache of compiled kernels: numba's own, with three changes.

It notices a change in the kernels and constants that a kernel uses, wherever they are defined.
It loads without setting up the compiler, which would double the start-up time. And a cache
that cannot be read or written only means compiling again.
"""

import contextlib
import functools
import hashlib
import types
from typing import Any

import numba
from numba.core.caching import FunctionCache, NullCache

from treeshift import __version__
from treeshift.progress import log


def attach_cache(dispatcher: Any) -> None:
    dispatcher._cache = _LazyCache(dispatcher)


class _LazyCache(NullCache):  # type: ignore[misc]
    """Finds the cache folder on first use, since most kernels are unused in any one run."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher

    @functools.cached_property
    def _cache(self) -> Any:
        try:
            return _KernelCache(self._dispatcher.py_func)
        except RuntimeError:  # No folder is writable, or the function has no source file.
            return NullCache()

    def load_overload(self, signature: Any, context: Any) -> Any:
        if self._dispatcher.targetoptions["_nrt"]:
            context.refresh()  # Starts numba's runtime.
        loaded = None
        with contextlib.suppress(Exception):  # Whatever is wrong with the file, compile anew.
            loaded = self._cache._load_overload(signature, context)
        if loaded is None:
            _announce_compiling()
        return loaded

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            self._cache.save_overload(signature, compiled)
        except Exception:  # A full disk, or a damaged index, which the next run replaces.
            with contextlib.suppress(OSError):
                self._cache.flush()


class _KernelCache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: types.FunctionType) -> None:
        super().__init__(function)
        self._function = function

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        key = (str(signature), codegen.magic_tuple(), numba.config.BOUNDSCHECK, __version__)
        key_text = repr((key, _fingerprint(self._function)))
        digest = hashlib.sha256(key_text.encode()).hexdigest()[:16]
        # With a file to each key, two first runs can only overwrite it with the same code.
        self._cache_file._data_name_pattern = (
            f"{self._impl.filename_base}.{digest}.{{number:d}}.nbc"
        )
        return digest


@functools.cache
def _announce_compiling() -> None:
    log.info("compiling for this processor; later runs reuse the result")


@functools.cache
def _fingerprint(function: types.FunctionType) -> str:
    code = function.__code__
    parts = [code.co_code.hex(), *code.co_names]
    parts += [repr(value) for value in code.co_consts if not isinstance(value, types.CodeType)]
    for name in code.co_names:
        value: Any = function.__globals__.get(name)
        if hasattr(value, "py_func") and value.py_func is not function:
            parts.append(_fingerprint(value.py_func))
        elif isinstance(value, int | float | tuple) or type(value).__module__ == "numpy":
            parts.append(repr(value))
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()
