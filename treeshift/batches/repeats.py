"""Finding the words of a batch that are spelt alike, so that each spelling is studied once."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from treeshift.batches.batch import Batch
from treeshift.batches.joining import as_array
from treeshift.batches.scanning import END, START
from treeshift.native import entry, inline_kernel
from treeshift.native.types import Bytes, IntPairRows, Ints, Longs

_STRIDE = 8
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_HALF = np.uint64(32)


def without_repeats(batch: Batch, columns: Iterable[int]) -> tuple[Batch, Ints]:
    """Fewer words, as one sentence, and for each word the one of them that has its `columns`."""
    firsts, alike = np.empty((2, len(batch.cells)), np.int32)
    seen = np.zeros(2 * len(batch.cells), np.int32)
    hashes = np.empty(len(batch.cells), np.int64)
    data, wanted = as_array(batch.data + bytes(_STRIDE)), np.array(list(columns), np.int32)
    _hash_cells(data, batch.cells, wanted, hashes)
    count = _find_repeats(hashes, seen, firsts, alike)
    cells = batch.cells.take(firsts[:count], axis=0)
    return replace(batch, cells=cells, starts=np.array([0, count], np.int32)), alike


@inline_kernel
def _mixed(value: Any, more: Any) -> Any:
    value = (value ^ more) * _MIXER
    return value ^ value >> _HALF


@entry
def _hash_cells(data: Bytes, cells: IntPairRows, columns: Ints, hashes: Longs) -> None:
    """Eight bytes at a time, since a loop over letters mispredicts where each word ends."""
    for word in range(len(cells)):
        value = _MIXER
        for column in columns:
            start, end = cells[word, column, START], cells[word, column, END]
            value = _mixed(value, np.uint64(end - start))
            for place in range(start, end, _STRIDE):
                piece = data[place : place + _STRIDE].view(np.uint64)[0]
                value = _mixed(value, piece << np.uint64(8 * max(place + _STRIDE - end, 0)))
        hashes[word] = np.int64(value)


@entry
def _find_repeats(hashes: Longs, seen: Ints, firsts: Ints, alike: Ints) -> int:
    """A slot of `seen` keeps only its latest word. A repeat that is missed costs just time."""
    count = 0
    for word in range(len(hashes)):
        slot = ((np.uint64(hashes[word]) >> _HALF) * np.uint64(len(seen))) >> _HALF
        if count == 0 or hashes[firsts[seen[slot]]] != hashes[word]:
            firsts[count], seen[slot] = word, count
            count += 1
        alike[word] = seen[slot]
    return count
