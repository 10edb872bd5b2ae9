"""The instance base of a memory-based learner, laid out for the search in `nearest.py`.

A leaf is a run of equal instances, and a level is a template. A trie covers the first levels, and
each level is also a column with the feature of every leaf.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from treeshift.classifiers.onehot import Features
from treeshift.native import Doubles, IntRows, Ints, Longs
from treeshift.native.dictionary import dictionary

SLOTS, ORDER, WEIGHTS, NODES, COLUMNS, LEAVES, STARTS, CHOICES, SHARES = range(9)
HOLDER_STARTS, HOLDERS, PRIOR, DEPTH, EASES, ANSWERS, SECTIONS = range(9, 16)

# The columns of a node. Its span is of nodes or, on the trie's last level, of leaves.
VALUE, FIRST, END, NODE_WIDTH = range(4)

_LEAVES_A_NODE = 4
"""The trie ends before a level whose nodes would have fewer."""

_MOST_CACHED, _EASE_OF_LARGE = 1000, 0.1
"""A level with more features than this, as words have, is slow to read, and so is read late."""

_MOST_HOLDERS = 256
"""A feature that no other resembles is rare if no more leaves than this have it."""


class Profiles(NamedTuple):
    """How often each feature went with each choice, in order of feature and then of choice."""

    features: Longs
    choices: Longs
    counts: Longs

    @classmethod
    def counted(cls, numbers: IntRows, answers: Ints, choices: int) -> "Profiles":
        found = [
            np.unique(column * np.int64(choices) + answers, return_counts=True)
            for column in numbers.T
        ]
        pairs, counts = map(np.concatenate, zip(*found, strict=True))
        return cls(pairs // choices, pairs % choices, counts)

    def totals(self, features: int) -> Doubles:
        return np.bincount(self.features, self.counts, features).astype(np.float64)


def sections(
    features: Features,
    numbers: IntRows,
    order: Longs,
    weights: Doubles,
    profiles: Profiles,
    threshold: float,
    prior: Doubles,
) -> list[NDArray[Any]]:
    """The first sections of a table. `numbers` must be sorted by the templates in `order`.

    A feature seen less often than `threshold` gets no profile, and so is at distance 1 from
    every other.
    """
    totals = profiles.totals(len(features.keys))[profiles.features]
    kept = totals >= threshold
    starts = np.searchsorted(profiles.features[kept], np.arange(len(features.keys) + 1))
    rows = np.flatnonzero(np.diff(numbers, axis=0, prepend=-1).any(axis=1))
    columns = numbers[rows].T[order]
    is_large = np.bincount(features.columns, minlength=len(order))[order] > _MOST_CACHED
    nodes, depth = _trie(columns[: np.append(is_large, True).argmax()])
    return [
        dictionary(*features),
        order,
        weights[order],
        nodes,
        columns,
        np.append(rows, len(numbers)),
        starts,
        profiles.choices[kept].astype(np.uint32),
        (profiles.counts / totals)[kept],
        *_holders(columns, np.diff(starts) == 0),
        prior,
        np.array([depth], np.int64),
        np.where(is_large, _EASE_OF_LARGE, 1.0),
    ]


def are_sorted(numbers: IntRows, order: Longs) -> bool:
    """The search has room only for the trie of sorted instances."""
    steps = np.diff(numbers[:, order], axis=0)
    return bool((np.take_along_axis(steps, (steps != 0).argmax(axis=1)[:, None], 1) >= 0).all())


def _trie(columns: IntRows) -> tuple[NDArray[np.uint32], int]:
    """Its nodes, numbered level by level from the root, and its depth."""
    size = columns.shape[1]
    levels, count, is_first = [np.array([[0, 0, size]])], 1, np.arange(size) == 0
    for column in columns:
        is_first[1:] |= column[1:] != column[:-1]
        starts = np.flatnonzero(is_first)
        if len(starts) * _LEAVES_A_NODE >= size:
            break
        levels[-1][:, FIRST:] = count + np.searchsorted(starts, levels[-1][:, FIRST:])
        levels.append(np.column_stack([column[starts], starts, np.append(starts[1:], size)]))
        count += len(starts)
    return np.concatenate(levels).astype(np.uint32), len(levels) - 1


def _holders(columns: IntRows, lacks_profile: NDArray[np.bool_]) -> tuple[Longs, Longs]:
    """The leaves that have each rare feature, and where those of each begin."""
    counts = np.bincount(columns.ravel(), minlength=len(lacks_profile))
    counts *= lacks_profile & (counts <= _MOST_HOLDERS)
    levels, leaves = np.nonzero((counts > 0)[columns])
    order = np.argsort(columns[levels, leaves], kind="stable")
    return np.append(0, np.cumsum(counts)), leaves[order]
