"""Sums held in a vector register. numba does not vectorise short rows by itself.

These functions say what each operation means, and run under a debugger. Kernels use the vector
instructions in `compiler/lanes.py` instead.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Lanes = NDArray[np.int32]


def zero_lanes(count: int) -> Lanes:
    """Make `count` sums of zero. `count` must be a constant."""
    return np.zeros(count, np.int32)


def add_row(sums: Lanes, weights: NDArray[np.int8], start: Any) -> Lanes:
    return sums + weights[int(start) : int(start) + len(sums)]


def store_lanes(sums: Lanes, factor: Any, out: NDArray[np.float32]) -> None:
    """Fill `out`, as far as there are lanes, with the sums times a 32-bit `factor`."""
    out[: len(sums)] = sums[: len(out)].astype(np.float32) * factor
