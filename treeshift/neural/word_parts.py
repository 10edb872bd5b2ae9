"""What the compact encoder sees of a word: its form, its shape, its ends and its runs of letters.

Case is left to the shape, digits count as one, and Korean syllables are taken as their letters.
"""

from typing import Any

import numpy as np

from treeshift.batches import characters as utf8
from treeshift.batches.batch import FORM, Batch
from treeshift.batches.characters import CHARACTERS, DIGIT, class_of, lower_case
from treeshift.batches.joining import as_array
from treeshift.batches.scanning import END, START
from treeshift.features.attributes import Attribute, View, measure
from treeshift.native import Bytes, IntPairRows, Ints, LongRows, Longs, entry, inline_kernel

PARTS = 24
WHOLE, _SHAPE, _PREFIX, _SUFFIX, _RUN = range(5)
NO_PART = 0

_LONGEST_PREFIX, _LONGEST_SUFFIX, _RUN_LENGTH = 3, 5, 4
_FIRST_CHARACTERS, _LAST_CHARACTERS = 8, 16
"""A longer word, such as an address, is known by its two ends."""

_FIRST_SYLLABLE, _SYLLABLES = 0xAC00, 11172
_FIRST_IDEOGRAPH = 0x2E80
"""From here on a character means something by itself, and so is a run of its own."""

_HASH_FACTOR, _ZERO = np.int64(0x100000001B3), ord("0")


def parts_of(batch: Batch) -> tuple[LongRows, Longs]:
    """Hash the parts of each distinct form, a row each, and give the row of each word."""
    _, first, rows = np.unique(measure(batch, Attribute(FORM)), True, True)
    forms = Batch(batch.data, batch.cells[first], batch.starts[:0], b"", batch.is_composed)
    keys = np.zeros((len(first), PARTS), np.int64)
    keys[:, _SHAPE] = measure(forms, Attribute(FORM, View.SHAPE))
    letters = np.empty(3 * (_FIRST_CHARACTERS + _LAST_CHARACTERS), np.int32)
    _hash_parts(as_array(batch.data), forms.cells, CHARACTERS, letters, keys)
    return keys, rows


@inline_kernel
def _spell(data: Bytes, place: int, end: int, characters: Ints, letters: Ints) -> int:
    """Write out the letters of a word, and count them."""
    middle = utf8.skip_characters(data, place, _FIRST_CHARACTERS, end)
    after_middle, count = utf8.skip_characters(data, end, -_LAST_CHARACTERS, middle), 0
    while place < end:
        code, place = utf8.read_character(data, place)
        place = after_middle if place == middle else place
        syllable = code - _FIRST_SYLLABLE
        if 0 <= syllable < _SYLLABLES:  # Unicode's decomposition, into two or three letters.
            letters[count] = 0x1100 + syllable // 588
            letters[count + 1] = 0x1161 + syllable % 588 // 28
            letters[count + 2] = 0x11A7 + syllable % 28
            count += 3 if syllable % 28 else 2
        else:
            is_digit = class_of(characters, code) == DIGIT
            letters[count] = _ZERO if is_digit else lower_case(characters, code)
            count += 1
    return count


@inline_kernel
def _hash(kind: int, letters: Ints) -> Any:
    value = (kind + 1) * _HASH_FACTOR
    for letter in letters:
        value = (value ^ letter) * _HASH_FACTOR
    return value


@entry
def _hash_parts(
    data: Bytes, cells: IntPairRows, characters: Ints, letters: Ints, keys: LongRows
) -> None:
    for word in range(len(cells)):
        count = _spell(data, cells[word, FORM, START], cells[word, FORM, END], characters, letters)
        keys[word, WHOLE], part = _hash(WHOLE, letters[:count]), _PREFIX
        for size in range(1, min(_LONGEST_PREFIX, count) + 1):
            keys[word, part] = _hash(_PREFIX, letters[:size])
            part += 1
        for size in range(1, min(_LONGEST_SUFFIX, count) + 1):
            keys[word, part] = _hash(_SUFFIX, letters[count - size : count])
            part += 1
        for start in range(count):
            end = start + (1 if letters[start] >= _FIRST_IDEOGRAPH else _RUN_LENGTH)
            if end <= count and part < PARTS:
                keys[word, part] = _hash(_RUN, letters[start:end])
                part += 1
