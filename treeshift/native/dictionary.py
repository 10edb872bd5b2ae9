"""An exact hash table for kernels, from a column and a key to a number.

A slot is two words: the key, and the column packed with the number. The table is built when a model
is loaded and is never more than half full, so every search ends.
"""

from typing import Any

import numpy as np

from treeshift.native import IntRows, Ints, LongRows, Longs, entry, inline_kernel
from treeshift.stored import require

ABSENT = -1

_EMPTY = -1
_LONGEST_SEARCH = 1000
"""Far beyond chance. Keys that were made to collide would take quadratic time."""

_COLUMN_STEP = np.uint64(0xC2B2AE3D27D4EB4F)
_MIXER = np.uint64(0xFF51AFD7ED558CCD)
_HALF = np.uint64(32)


def dictionary(columns: Ints, keys: Longs, numbers: Ints | None = None) -> Longs:
    """Make a table. A pair's number is its place, unless `numbers` are given, all from 0 up."""
    slots = np.full(2 * (2 * len(keys) + 1), _EMPTY, np.int64)
    found = np.arange(len(keys), dtype=np.int32) if numbers is None else numbers
    require(_fill(slots, columns, keys, found), "its keys collide")
    return slots


def look_up_rows(slots: Longs, keys: LongRows) -> IntRows:
    places = np.empty(keys.shape, np.int32)
    _look_up_rows(slots, np.ascontiguousarray(keys), places)
    return places


@inline_kernel
def look_up(slots: Longs, column: Any, key: Any) -> int:
    """The number, or `ABSENT`."""
    word = slots[_slot(slots, column, key) + 1]
    return ABSENT if word == _EMPTY else word & 0xFFFFFFFF


@inline_kernel
def _home(slots: Longs, column: Any, key: Any) -> Any:
    mixed = (np.uint64(key) + np.uint64(column) * _COLUMN_STEP) * _MIXER
    mixed = (mixed ^ (mixed >> _HALF)) * _MIXER
    return 2 * np.int64(((mixed >> _HALF) * np.uint64(len(slots) // 2)) >> _HALF)


@inline_kernel
def _slot(slots: Longs, column: Any, key: Any) -> Any:
    """Where the pair is, or else the empty slot where it belongs."""
    slot = _home(slots, column, key)
    while slots[slot + 1] != _EMPTY and (slots[slot] != key or slots[slot + 1] >> 32 != column):
        slot = slot + 2 if slot + 2 < len(slots) else np.int64(0)
    return slot


@entry
def _fill(slots: Longs, columns: Ints, keys: Longs, numbers: Ints) -> bool:
    for place in range(len(keys)):
        slot = _slot(slots, columns[place], keys[place])
        if (slot - _home(slots, columns[place], keys[place])) % len(slots) > 2 * _LONGEST_SEARCH:
            return False
        slots[slot] = keys[place]
        slots[slot + 1] = np.int64(columns[place]) << 32 | np.int64(numbers[place]) & 0xFFFFFFFF
    return True


@entry
def _look_up_rows(slots: Longs, keys: LongRows, places: IntRows) -> None:
    for row in range(len(keys)):
        for column in range(keys.shape[1]):
            places[row, column] = look_up(slots, column, keys[row, column])
