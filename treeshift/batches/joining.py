"""Putting pieces of text together."""

import functools
import itertools
from collections.abc import Sequence

import numpy as np

from treeshift.batches.scanning import END, START, TAB
from treeshift.native import Bytes, IntPairRows, IntRows, entry, inline_kernel


class Strings:
    """Some strings as one run of UTF-8, with the start and end of each."""

    def __init__(self, strings: Sequence[str]) -> None:
        encoded = [string.encode() for string in strings]
        self.data = b"".join(encoded)
        edges = np.fromiter(itertools.accumulate(map(len, encoded), initial=0), np.int32)
        self.spans: IntRows = edges.repeat(2)[1:-1].reshape(-1, 2)


def numerals(largest: int) -> Strings:
    """The numbers from 0 to at least `largest`."""
    return _numerals_below(2 ** largest.bit_length())


@functools.cache
def _numerals_below(limit: int) -> Strings:
    return Strings(list(map(str, range(limit))))


def as_array(data: bytes) -> Bytes:
    return np.frombuffer(data, np.uint8)


def join(data: bytes, spans: IntRows) -> bytes:
    """The pieces of `data`, one after another."""
    return join_cells(data, np.ascontiguousarray(spans, np.int32).reshape(-1, 1, 2))


def join_cells(data: bytes, cells: IntPairRows) -> bytes:
    """The same for rows of pieces, with a tab between the pieces of a row."""
    joined = np.empty(_joined_size(cells), np.uint8)
    _join(as_array(data), cells, joined)
    return joined.tobytes()


@inline_kernel
def copy_bytes(data: Bytes, start: int, end: int, joined: Bytes, at: int) -> int:
    for offset in range(end - start):
        joined[np.uint64(at + offset)] = data[np.uint64(start + offset)]
    return at + end - start


@entry
def _joined_size(cells: IntPairRows) -> int:
    size = len(cells) * (cells.shape[1] - 1)
    for row in range(len(cells)):
        for column in range(cells.shape[1]):
            size += cells[row, column, END] - cells[row, column, START]
    return size


@entry
def _join(data: Bytes, cells: IntPairRows, joined: Bytes) -> None:
    at = 0
    for row in range(len(cells)):
        # Cells that still lie side by side are copied as one run.
        start, end = cells[row, 0, START], cells[row, 0, END]
        for column in range(1, cells.shape[1]):
            if cells[row, column, START] != end + 1 or data[end] != TAB:
                at = copy_bytes(data, start, end, joined, at)
                joined[at] = TAB
                at += 1
                start = cells[row, column, START]
            end = cells[row, column, END]
        at = copy_bytes(data, start, end, joined, at)
