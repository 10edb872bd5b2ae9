"""Products of 8-bit integers, summed in 32 bits, which is what neural networks spend their time on.

The function here says what is meant, and runs under a debugger. Kernels use the vector
instructions in `compiler/products.py` instead. Inputs are below 128, so that every processor's
instruction gives the same sums: some take them as signed, and some add pairs in 16 bits.
"""

import numpy as np

from treeshift.native.types import Bytes, Ints

COLUMNS, GROUP = 64, 4
"""A tile has the weights of so many columns. They take turns, with so many weights each."""


def multiply_tile(rows: int, inputs: Bytes, tile: Bytes, sums: Ints) -> None:
    """Set the first `rows` runs of `COLUMNS` sums. `rows` must be a constant, and 4 at most."""
    weights = tile.view(np.int8).reshape(-1, COLUMNS, GROUP).astype(np.int32)
    groups = inputs[: rows * len(weights) * GROUP].reshape(rows, -1, GROUP)
    sums[: rows * COLUMNS] = np.einsum("rgi,gci->rc", groups, weights).ravel()
