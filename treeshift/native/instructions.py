"""What numba does not give kernels: sums in a register, products of bytes, and working memory.

These functions say what each operation means, and run under a debugger. Kernels use the machine
code in `compiler/instructions.py` instead. numba does not vectorise short rows by itself, and code
that uses its allocator cannot run without it.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from treeshift.native import Bytes, Ints, Longs

Lanes = NDArray[np.int32]

COLUMNS, GROUP = 64, 4
"""A tile has the weights of so many columns. They take turns, with so many weights each."""


def zero_lanes(count: int) -> Lanes:
    """Make `count` sums of zero. `count` must be a constant."""
    return np.zeros(count, np.int32)


def add_row(sums: Lanes, weights: NDArray[np.int8], start: Any) -> Lanes:
    return sums + weights[int(start) : int(start) + len(sums)]


def store_lanes(sums: Lanes, factor: Any, out: NDArray[np.float32]) -> None:
    """Fill `out`, as far as there are lanes, with the sums times a 32-bit `factor`."""
    out[: len(sums)] = sums[: len(out)].astype(np.float32) * factor


def multiply_tile(rows: int, inputs: Bytes, tile: Bytes, sums: Ints) -> None:
    """Set the first `rows` runs of `COLUMNS` sums. `rows` must be a constant, and 4 at most.

    Inputs are below 128, so that every processor's instruction gives the same sums: some take them
    as signed, and some add pairs in 16 bits.
    """
    weights = tile.view(np.int8).reshape(-1, COLUMNS, GROUP).astype(np.int32)
    groups = inputs[: rows * len(weights) * GROUP].reshape(rows, -1, GROUP)
    sums[: rows * COLUMNS] = np.einsum("rgi,gci->rc", groups, weights).ravel()


def retyped(array: NDArray[Any], dtype: Any) -> NDArray[Any]:
    """The bytes of a contiguous row as numbers of another type. `view` is slow to compile."""
    return array.view(dtype)


def borrow(count: int) -> Longs:
    """An array that holds anything at first. `give_back` must follow."""
    return np.empty(count, np.int64)


def give_back(borrowed: Longs) -> None:
    """Free an array. Nothing may use it, or a view of it, after this."""
