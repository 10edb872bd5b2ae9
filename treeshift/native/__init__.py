"""Compiling plain Python functions with numba. All use of numba goes through this package."""

from treeshift.native.kernels import allocating_kernel, entry, inline_kernel, kernel

__all__ = ["allocating_kernel", "entry", "inline_kernel", "kernel"]
