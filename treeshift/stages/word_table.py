"""A number for each of many words, stored by hash, so that a whole batch is looked up at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from treeshift.batches.batch import FORM, Batch
from treeshift.features.attributes import Attribute, measure
from treeshift.native import Ints, Longs
from treeshift.native.dictionary import dictionary, look_up_rows
from treeshift.stored import Arrays, require_indices, stored_array


def hashes_of(words: Sequence[str]) -> Longs:
    return measure(Batch.of_forms(words), Attribute(FORM))


@dataclass(frozen=True)
class WordTable:
    hashes: Longs
    numbers: Ints

    @classmethod
    def of(cls, numbers: Mapping[str, int]) -> Self:
        return cls(hashes_of(list(numbers)), np.array(list(numbers.values()), np.int32))

    @cached_property
    def _slots(self) -> Longs:
        return dictionary(np.zeros(len(self.hashes), np.int32), self.hashes, self.numbers)

    def look_up(self, hashes: Longs) -> Ints:
        """The number of each, or `ABSENT`."""
        return look_up_rows(self._slots, hashes[:, None])[:, 0]

    def updated(self, hashes: Longs, numbers: Ints) -> Self:
        stays = ~np.isin(self.hashes, hashes)
        hashes = np.append(self.hashes[stays], hashes)
        return type(self)(hashes, np.append(self.numbers[stays], numbers))

    def arrays(self) -> Arrays:
        order = np.argsort(self.hashes, kind="stable")  # So they pack smaller.
        return {"hashes": self.hashes[order], "numbers": self.numbers[order]} if len(order) else {}

    @classmethod
    def restore(cls, arrays: Arrays, limit: int) -> "WordTable":
        if not arrays:
            return EMPTY
        hashes = stored_array(arrays, "hashes", np.int64, None)
        numbers = stored_array(arrays, "numbers", np.int32, len(hashes))
        require_indices(numbers, limit, "numbers")
        return cls(hashes, numbers)


EMPTY = WordTable(np.zeros(0, np.int64), np.zeros(0, np.int32))
