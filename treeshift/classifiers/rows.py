"""Sparse rows of weights: for each feature, the few choices that it speaks for or against."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from treeshift.native import Bytes, Floats, Ints, inline_kernel
from treeshift.native.packing import section
from treeshift.stored import Arrays, require, require_indices, stored_array


class Rows(NamedTuple):
    """How many weights each row has, then the choice and the value of every weight."""

    lengths: Ints
    choices: Ints
    weights: Floats

    def sections(self) -> list[NDArray[Any]]:
        """Two sections of a table, for `add_row`. A weight lies beside its choice."""
        starts = np.concatenate([[0], np.cumsum(self.lengths)])
        return [starts, np.column_stack([self.choices, self.weights.view(np.int32)])]

    def arrays(self) -> Arrays:
        return self._asdict()

    @classmethod
    def restored(cls, arrays: Arrays, rows: int, choices: int) -> "Rows":
        lengths = stored_array(arrays, "lengths", np.int32, rows)
        require_indices(lengths, choices + 1, "lengths")
        chosen = stored_array(arrays, "choices", np.int32, int(lengths.sum()))
        require_indices(chosen, choices, "choices")
        return cls(lengths, chosen, stored_weights(arrays, "weights", len(chosen)))


def stored_weights(arrays: Arrays, name: str, *shape: int | None) -> Floats:
    """Weights small enough that their sums stay finite."""
    weights = stored_array(arrays, name, np.float32, *shape)
    require(np.abs(weights).max(initial=0) < 1e20, f"{name!r} is out of range")
    return weights


@inline_kernel
def add_row(table: Bytes, first_section: int, row: Any, scores: Floats) -> None:
    starts = section(table, first_section).view(np.int64)
    choices = section(table, first_section + 1).view(np.uint32)
    weights = section(table, first_section + 1).view(np.float32)
    for place in range(starts[row], starts[row + 1]):
        scores[choices[np.uint64(2 * place)]] += weights[np.uint64(2 * place + 1)]
