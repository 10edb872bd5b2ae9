"""Attributes of a word, such as its tag or its last three letters, computed from its bytes."""

import enum
import functools
from typing import Any, NamedTuple

import numpy as np

from treeshift.batches import characters
from treeshift.batches.batch import Batch
from treeshift.batches.characters import CHARACTERS, DIGIT, OTHER, UPPER, class_of, lower_case
from treeshift.batches.joining import as_array
from treeshift.batches.scanning import END, START
from treeshift.native import Bytes, IntPairRows, Ints, Longs, entry, inline_kernel

TAG = -1
"""Not a column of its own: XPOS where the treebank has it, and otherwise UPOS."""

_BAR, _EQUALS = b"|="
_HASH_START, _HASH_FACTOR = np.int64(0x243F6A8885A308D3), np.int64(0x100000001B3)
LONGEST_SHAPE = 6


class View(enum.IntEnum):
    """What is kept of a piece of text."""

    EXACT, LOWER, SHAPE, LENGTH, FEATURE, HAS = range(6)
    COUNT, ODD, USUAL_TAGS, CLASSES, VECTOR, LETTERS = range(6, 12)


class Attribute(NamedTuple):
    """`cut` keeps so many characters from the start, or from the end if it is negative."""

    column: int
    view: View = View.EXACT
    cut: int = 0
    argument: str = ""


class Text(NamedTuple):
    """A batch as kernels read it, with the `table` that describes each character."""

    data: Bytes
    cells: IntPairRows
    table: Ints = CHARACTERS


def measure(batch: Batch, attribute: Attribute) -> Longs:
    """A number for each word, equal where the attribute is: a hash of text, or else a count."""
    column, view, _, argument = attribute
    if view == View.VECTOR:
        return np.arange(1, len(batch.cells) + 1)
    if view in (View.COUNT, View.ODD):
        members = [hash_text(word) for word in argument.split()]
        totals = np.cumsum(np.isin(measure(batch, Attribute(column)), members))
        counts = totals - np.repeat(np.append(0, totals)[batch.starts[:-1]], batch.lengths)
        return counts % 2 if view == View.ODD else counts
    values = np.empty(len(batch.cells), np.int64)
    _measure(Text(as_array(batch.data), batch.cells), *coded(attribute), values)
    return values


@functools.lru_cache(maxsize=1024)
def coded(attribute: Attribute) -> tuple[int, int, int, Ints]:
    """An attribute as the arguments that `measure_word` takes."""
    column, view, cut, argument = attribute
    codes = list(map(ord, argument) if view == View.HAS else argument.encode())
    view = View.LOWER if view == View.USUAL_TAGS else view
    return column, int(view), cut, np.array(codes, np.int32)


def hash_text(text: str) -> np.int64:
    value = _HASH_START
    with np.errstate(over="ignore"):
        for character in text:
            value = (value ^ ord(character)) * _HASH_FACTOR
    return value


@inline_kernel
def _feature_value(data: Bytes, start: int, end: int, name: Ints) -> tuple[int, int]:
    """Where the value of one feature lies in `Name=Value|...`. It is empty if there is none."""
    while start < end:
        stop = start
        while stop < end and data[np.uint64(stop)] != _BAR:
            stop += 1
        value = start + len(name) + 1
        is_match = value <= stop and data[value - 1] == _EQUALS
        if is_match:
            for offset in range(len(name)):
                is_match &= data[start + offset] == name[offset]
        if is_match:
            return value, stop
        start = stop + 1
    return end, end


@inline_kernel
def measure_word(text: Text, word: int, column: int, view: int, cut: int, argument: Ints) -> Any:
    data, cells, table = text
    place, end = int(cells[word, column, START]), int(cells[word, column, END])
    if view == View.FEATURE:
        place, end = _feature_value(data, place, end, argument)
    elif cut > 0:
        end = characters.skip_characters(data, place, cut, end)
    elif cut < 0:
        place = characters.skip_characters(data, end, cut, place)
    value, count, last = _HASH_START, 0, -1
    while place < end:
        code, place = characters.read_character(data, place)
        if view == View.LOWER:
            code = lower_case(table, code)
        elif view == View.SHAPE or view == View.CLASSES:
            # A run of letters or digits of one class counts as one symbol.
            kind = class_of(table, code)
            code = code if kind == OTHER and view == View.SHAPE else kind
            if code == last or count == LONGEST_SHAPE:
                continue
            last = code
        elif view == View.LETTERS and not UPPER <= class_of(table, code) <= DIGIT:
            continue
        elif view == View.HAS:
            for member in argument:
                last = 1 if member == code else last
        value = (value ^ code) * _HASH_FACTOR
        count += 1
    is_count = view == View.LENGTH or view == View.LETTERS
    return count if is_count else (last if view == View.HAS else value)


@entry
def _measure(text: Text, column: int, view: int, cut: int, argument: Ints, values: Longs) -> None:
    for word in range(len(text.cells)):
        values[word] = measure_word(text, word, column, view, cut, argument)
