"""Finding the words of a batch that are spelt alike, so that each spelling is studied once."""

from typing import Any

import numpy as np

from treeshift.batches.scanning import END, START
from treeshift.native import Bytes, IntPairRows, Ints, Longs, inline_kernel
from treeshift.native.instructions import retyped

STRIDE = 8
"""The text must be followed by so many spare bytes."""

_MIXER = np.uint64(0x9E3779B97F4A7C15)
_HALF = np.uint64(32)


@inline_kernel
def _mixed(value: Any, more: Any) -> Any:
    value = (value ^ more) * _MIXER
    return value ^ value >> _HALF


@inline_kernel
def _hash_cells(data: Bytes, cells: IntPairRows, columns: Ints, hashes: Longs) -> None:
    """Eight bytes at a time, since a loop over letters mispredicts where each word ends."""
    for word in range(len(cells)):
        value = _MIXER
        for column in columns:
            start, end = cells[word, column, START], cells[word, column, END]
            value = _mixed(value, np.uint64(end - start))
            for place in range(start, end, STRIDE):
                piece = retyped(data[place : place + STRIDE], np.uint64)[0]
                value = _mixed(value, piece << np.uint64(8 * max(place + STRIDE - end, 0)))
        hashes[word] = np.int64(value)


@inline_kernel
def find_repeats(
    data: Bytes,
    cells: IntPairRows,
    columns: Ints,
    hashes: Longs,
    seen: Ints,
    firsts: Ints,
    alike: Ints,
) -> int:
    """List fewer words in `firsts`, and for each word the one of them that has its `columns`.

    A slot of `seen` keeps only its latest word. A repeat that is missed costs just time.
    """
    _hash_cells(data, cells, columns, hashes)
    for place in range(len(seen)):
        seen[place] = 0
    count = 0
    for word in range(len(hashes)):
        slot = ((np.uint64(hashes[word]) >> _HALF) * np.uint64(len(seen))) >> _HALF
        if count == 0 or hashes[firsts[seen[slot]]] != hashes[word]:
            firsts[count], seen[slot] = word, count
            count += 1
        alike[word] = seen[slot]
    return count
