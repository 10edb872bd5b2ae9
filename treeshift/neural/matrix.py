"""Multiplying rows by a matrix in 8-bit integers.

Each row has a scale of its own, and whole numbers add up the same in any order. So a row's result
depends neither on the other rows nor on the processor.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from treeshift.classifiers.linear import stored_weights
from treeshift.native import Bytes, FloatRows, Floats, Ints, entry, inline_kernel, kernel
from treeshift.native.instructions import COLUMNS, GROUP, multiply_tile, retyped
from treeshift.native.packing import aligned_zeros
from treeshift.stored import Arrays, require, stored_array

_ROWS = 4
"""Are multiplied at once, so that each weight that is loaded serves them all."""

SUMS = _ROWS * COLUMNS
"""The length of the array that `multiply` and `quantise` work in."""

_ZERO = 64
"""What stands for zero in a row, whose numbers run from 1 to 127."""

_DEEPEST = 2**16
"""Sums of more products could overflow."""


def quantised(rows: NDArray[Any], largest: int) -> tuple[NDArray[Any], Floats]:
    """Make each row whole numbers up to `largest`, and give the scale that restores it."""
    scales = (np.maximum(np.abs(rows).max(axis=1, initial=0), 1e-12) / largest).astype(np.float32)
    return np.rint(rows / scales[:, None]), scales


class Matrix(NamedTuple):
    """For rows of `depth` bytes. Each column has a scale, and an offset that cancels `_ZERO`."""

    tiles: Bytes
    scales: Floats
    offsets: Ints
    depth: int

    @classmethod
    def of(cls, whole: NDArray[np.int8], scales: Floats) -> "Matrix":
        """`whole` has a row for each column of the result."""
        columns, width = whole.shape
        require(width <= _DEEPEST, "a matrix is too large")
        padded = np.pad(whole, ((0, -columns % COLUMNS), (0, -width % GROUP)))
        groups = padded.view(np.int32).reshape(-1, COLUMNS, padded.shape[1] // GROUP)
        tiles = aligned_zeros(padded.size)
        tiles.view(np.int32)[:] = groups.transpose(0, 2, 1).ravel()
        return cls(tiles, scales, -_ZERO * whole.sum(axis=1, dtype=np.int32), padded.shape[1])

    @classmethod
    def stored(cls, arrays: Arrays, name: str, columns: int, width: int) -> "Matrix":
        whole = stored_array(arrays, name, np.int8, columns, width)
        return cls.of(whole, stored_weights(arrays, f"{name} scales", columns))

    def times(self, rows: FloatRows, out: Floats) -> None:
        """Fill `out` with the product of each row, one after another."""
        assert self.depth - GROUP < rows.shape[1] <= self.depth
        assert len(out) == len(rows) * len(self.scales)
        multiply_rows(self, quantised_rows(rows), np.empty(SUMS, np.int32), out)


class Rows(NamedTuple):
    """Quantised rows, one after another, and the scale of each."""

    values: Bytes
    scales: Floats

    @classmethod
    def blank(cls, count: int, width: int) -> "Rows":
        depth = width + -width % GROUP
        return cls(np.zeros(count * depth, np.uint8), np.zeros(count, np.float32))


def quantised_rows(rows: FloatRows) -> Rows:
    result = Rows.blank(*rows.shape)
    _quantise_rows(rows, np.empty(SUMS, np.int32), result)
    return result


@kernel
def quantise(row: Floats, work: Ints, values: Bytes) -> Any:
    """Write a row to `values`, and return its scale."""
    # The bits of a real grow with its size, and a loop over integers is vectorised.
    bits, largest = retyped(row, np.int32), np.int32(1 << 23)
    for index in range(len(bits)):
        largest = max(largest, np.int32(bits[index] & 0x7FFFFFFF))
    work[0] = largest
    size = retyped(work, np.float32)[0]
    factor = np.float32(_ZERO - 1) / max(size, np.float32(1e-12))
    for index in range(len(row)):
        values[index] = np.int32(row[index] * factor + np.float32(_ZERO + 0.5))
    return np.float32(1) / factor


@inline_kernel
def _restore(sums: Ints, offsets: Ints, scales: Floats, scale: Any, out: Floats) -> None:
    for column in range(len(scales)):
        out[column] = np.float32(np.int32(sums[column] + offsets[column])) * scales[column] * scale


@kernel
def multiply(matrix: Matrix, values: Bytes, scales: Floats, sums: Ints, out: Floats) -> None:
    """Write the product of each quantised row to `out`, one after another."""
    width, depth = len(matrix.scales), matrix.depth
    for first in range(0, width, COLUMNS):
        tile, row = matrix.tiles[first * depth : (first + COLUMNS) * depth], 0
        offsets, own_scales = matrix.offsets[first:], matrix.scales[first : first + COLUMNS]
        while row < len(scales):
            if row + _ROWS <= len(scales):
                multiply_tile(_ROWS, values[row * depth :], tile, sums)
                end = row + _ROWS
            else:
                multiply_tile(1, values[row * depth :], tile, sums)
                end = row + 1
            for done in range(row, end):
                own = sums[(done - row) * COLUMNS :]
                _restore(own, offsets, own_scales, scales[done], out[done * width + first :])
            row = end


@entry
def multiply_rows(matrix: Matrix, rows: Rows, sums: Ints, out: Floats) -> None:
    multiply(matrix, rows.values, rows.scales, sums, out)


@entry
def _quantise_rows(rows: FloatRows, work: Ints, result: Rows) -> None:
    depth = len(result.values) // max(len(rows), 1)
    for row in range(len(rows)):
        result.scales[row] = quantise(rows[row], work, result.values[row * depth :])
