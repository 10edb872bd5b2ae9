"""Kernels that read or set one column of a batch's cells, for the words that a mask marks.

numpy would take many calls for each, and a short text spends most of its time on calls.
"""

import numpy as np

from treeshift.batches.joining import copy_bytes
from treeshift.batches.scanning import END, NEWLINE, START, ZERO
from treeshift.native import Bytes, IntPairRows, IntRows, Ints, Mask, entry, inline_kernel, signed

EVERY: Mask = np.zeros(0, bool)
"""An empty mask marks every word."""

NO_HEAD, BAD_HEAD = -1, -2
_BLANK, _LONGEST_HEAD = ord("_"), 9


@inline_kernel
def _marks(words: Mask, word: int) -> bool:
    if 0 < len(words) <= word:
        raise IndexError("the mask is shorter than the batch")
    return len(words) == 0 or words[word]


@entry
def size_of_lines(cells: IntPairRows, column: int, words: Mask) -> int:
    size = 0
    for word in range(len(cells)):
        size += (cells[word, column, END] - cells[word, column, START] + 1) * _marks(words, word)
    return size


@entry
def write_lines(data: Bytes, cells: IntPairRows, column: int, words: Mask, lines: Bytes) -> None:
    at = 0
    for word in range(len(cells)):
        if _marks(words, word):
            at = copy_bytes(data, cells[word, column, START], cells[word, column, END], lines, at)
            lines[at] = NEWLINE
            at += 1


@entry
def point_at_lines(cells: IntPairRows, column: int, words: Mask, lines: Bytes, offset: int) -> bool:
    """The lines are to lie at `offset` in the data. Say whether there was one for each word."""
    at = 0
    for word in range(len(cells)):
        if _marks(words, word):
            cells[word, column, START] = offset + at
            while at < len(lines) and lines[at] != NEWLINE:
                at += 1
            cells[word, column, END] = offset + at
            at += 1
    return at == len(lines)


@entry
def point_at_spans(cells: IntPairRows, column: int, words: Mask, spans: IntRows, at: int) -> None:
    """Give each word its own span, of data that is to lie `at` this offset."""
    if len(spans) != len(cells):
        raise IndexError("there is not one span for each word")
    for word in range(len(cells)):
        if _marks(words, word):
            cells[word, column, START] = at + spans[word, START]
            cells[word, column, END] = at + spans[word, END]


@entry
def find_blank(data: Bytes, cells: IntPairRows, column: int, found: Mask) -> None:
    for word in range(len(cells)):
        start = cells[word, column, START]
        found[word] = cells[word, column, END] == start + 1 and data[start] == _BLANK


@entry
def read_heads(data: Bytes, cells: IntPairRows, column: int, heads: Ints) -> None:
    for word in range(len(cells)):
        start, end = cells[word, column, START], cells[word, column, END]
        head = 0 if end - start <= _LONGEST_HEAD else BAD_HEAD
        for place in range(start, end):
            digit = signed(data[place]) - ZERO
            head = 10 * head + digit if 0 <= digit <= 9 and head != BAD_HEAD else BAD_HEAD
        heads[word] = NO_HEAD if end == start + 1 and data[start] == _BLANK else head


@entry
def find_holding(data: Bytes, cells: IntPairRows, column: int, wanted: Mask, found: Mask) -> None:
    """Mark the cells that hold a byte whose value is `wanted`."""
    for word in range(len(cells)):
        holds = False
        for place in range(cells[word, column, START], cells[word, column, END]):
            holds |= wanted[data[np.uint64(place)]]
        found[word] = holds
