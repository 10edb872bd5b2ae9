"""Runs of atoms or tokens, given by a mask of those that begin one."""

import numpy as np

from treeshift import limits
from treeshift.batches.scanning import END, START
from treeshift.native import IntRows, Ints, Mask, entry


def runs(begins: Mask, longest: int = limits.SENTENCE_WORDS) -> Ints:
    """Where each run starts, and where the last ends. Long runs are cut to bound memory."""
    starts = np.empty(len(begins) + 1, np.int32)
    return starts[: _find_runs(begins, longest, starts)]


def merged(pieces: IntRows, begins: Mask) -> IntRows:
    """The span of each run of pieces."""
    spans = np.empty((len(pieces), 2), np.int32)
    return spans[: _merge(pieces, begins, spans)]


def is_glued(pieces: IntRows) -> Mask:
    """Whether each piece follows the one before with no space between."""
    glued = np.zeros(len(pieces), bool)
    glued[1:] = pieces[1:, START] == pieces[:-1, END]
    return glued


@entry
def _find_runs(begins: Mask, longest: int, starts: Ints) -> int:
    count = 0
    for place in range(len(begins)):
        if count == 0 or begins[place] or place - starts[count - 1] == longest:
            starts[count] = place
            count += 1
    starts[count] = len(begins)
    return count + 1


@entry
def _merge(pieces: IntRows, begins: Mask, spans: IntRows) -> int:
    count = 0
    for piece in range(len(pieces)):
        if count == 0 or begins[piece]:
            spans[count, START] = pieces[piece, START]
            count += 1
        spans[count - 1, END] = pieces[piece, END]
    return count
