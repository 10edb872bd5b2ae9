"""What the solvers share: numbered features. A feature is a template with one of its keys."""

import contextlib
import warnings
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from treeshift.native import IntRows, Ints, LongRows, Longs
from treeshift.native.dictionary import ABSENT
from treeshift.stored import Arrays, require, require_indices, stored_array


class Features(NamedTuple):
    """The template and the key of each feature, by its number."""

    columns: Ints
    keys: Longs

    @classmethod
    def listed(cls, by_column: list[Longs]) -> "Features":
        sizes = [len(keys) for keys in by_column]
        columns = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
        return cls(columns, np.concatenate(by_column))

    def take(self, numbers: Any) -> "Features":
        return Features(self.columns[numbers], self.keys[numbers])

    def arrays(self) -> Arrays:
        return {"columns": self.columns, "keys": self.keys}

    @classmethod
    def restored(cls, arrays: Arrays, templates: int) -> "Features":
        columns = stored_array(arrays, "columns", np.int32, None)
        keys = stored_array(arrays, "keys", np.int64, len(columns))
        require_indices(columns, templates, "columns")
        rising = (columns[1:] == columns[:-1]) & (keys[1:] > keys[:-1])
        require((rising | (columns[1:] > columns[:-1])).all(), "the features are out of order")
        return cls(columns, keys)


def number_features(keys: LongRows, min_count: int = 1) -> tuple[Features, IntRows]:
    """The features seen at least `min_count` times, in order, and each key's number or ABSENT."""
    return number_columns(((slice(None), column) for column in keys.T), keys.shape, min_count)


def number_columns(
    columns: Iterable[tuple[Any, Longs]], shape: tuple[int, ...], min_count: int
) -> tuple[Features, IntRows]:
    """Number features a column at a time, each given as the rows that have a key, and the keys."""
    numbers = np.full(shape, ABSENT, np.int32)
    features, total = [], 0
    for column, (rows, keys) in enumerate(columns):
        values, places, counts = np.unique(keys, return_inverse=True, return_counts=True)
        common = counts >= min_count
        numbers[rows, column] = np.where(common, total + np.cumsum(common) - 1, ABSENT)[places]
        features.append(values[common])
        total += len(features[-1])
    return Features.listed(features), numbers


def one_hot(numbers: IntRows, width: int, dtype: Any = np.float64) -> Any:
    """A sparse matrix of ones, with the 32-bit indices that scikit-learn's solvers need."""
    from scipy.sparse import csr_matrix

    known = numbers != ABSENT
    starts = np.concatenate([[0], np.cumsum(known.sum(axis=1))])
    ones = np.ones(starts[-1], dtype)
    # scikit-learn refuses a matrix with no columns.
    return csr_matrix((ones, numbers[known], starts), (len(numbers), max(width, 1)))


@contextlib.contextmanager
def quiet_solver() -> Iterator[None]:
    """Hide warnings that are no news: of rare classes, and of the limit that an option sets."""
    from sklearn.exceptions import ConvergenceWarning

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        warnings.filterwarnings("ignore", "The number of unique classes")
        yield
