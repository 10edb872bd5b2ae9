"""Working memory for a `score` kernel, which may neither write to its table nor make arrays.

numba's own allocator would do, but code that uses it cannot run without numba. These functions
are for a debugger. Kernels use the C library instead, as `compiler/scratch.py` arranges.
"""

import numpy as np

from treeshift.native.types import Longs


def borrow(count: int) -> Longs:
    """An array that holds anything at first. `give_back` must follow."""
    return np.empty(count, np.int64)


def give_back(borrowed: Longs) -> None:
    """Free an array. Nothing may use it, or a view of it, after this."""
