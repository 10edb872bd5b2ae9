"""Compiling plain Python functions with numba. All use of numba goes through this package."""

from treeshift.native.kernels import entry, inline_kernel, kernel

__all__ = ["entry", "inline_kernel", "kernel"]
