"""Several arrays as one run of bytes, so that kernels with different data share a signature."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from treeshift.native import Bytes
from treeshift.native.instructions import retyped
from treeshift.native.kernels import pasted_kernel

ALIGNMENT = 64


def aligned_zeros(size: int) -> Bytes:
    """Make bytes that begin where a line of the processor's cache does."""
    spare = np.zeros(size + ALIGNMENT, np.uint8)
    start = -spare.ctypes.data % ALIGNMENT
    return spare[start : start + size]


def pack(arrays: Sequence[NDArray[Any] | int]) -> Bytes:
    """A header of each array's start and end, followed by the arrays, flattened.

    A number stands for so many bytes of zeros, which take no time to copy.
    """
    bounds = np.zeros((len(arrays), 2), np.int64)
    end = bounds.nbytes
    for index, array in enumerate(arrays):
        start = end + -end % ALIGNMENT
        end = start + (array if isinstance(array, int) else array.nbytes)
        bounds[index] = start, end
    packed = np.zeros(end + -end % ALIGNMENT, np.uint8)
    packed[: bounds.nbytes] = bounds.reshape(-1).view(np.uint8)
    for (start, end), array in zip(bounds, arrays, strict=True):
        if not isinstance(array, int):
            packed[start:end] = np.ascontiguousarray(array).reshape(-1).view(np.uint8)
    return packed


def unpack(packed: Bytes, index: int, dtype: Any) -> NDArray[Any]:
    """One packed array, as numbers of this type."""
    bounds = retyped(packed[16 * index : 16 * index + 16], np.int64)
    return retyped(packed[bounds[0] : bounds[1]], dtype)


section = pasted_kernel(unpack)
"""`unpack`, for kernels."""
