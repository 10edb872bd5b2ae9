"""Corrections for the splitters of releases 0.1.0 and 0.2.0. Later ones learn these things."""

import re

import numpy as np

from treeshift.batches.batch import Mask
from treeshift.batches.joining import as_array
from treeshift.batches.scanning import END, START
from treeshift.native import Ints
from treeshift.stages.tokenizer.runs import is_glued
from treeshift.stages.tokenizer.usage import MOSTLY, SELDOM
from treeshift.stages.tokenizer.words import Tokenised

_TRAILING = re.compile(
    rf"(?:[\"')\]*]|\[[^\[\]\n]{{1,20}}\]|{'|'.join('⁰¹²³⁴⁵⁶⁷⁸⁹')})++(?=\s)".encode()
)
"""Closing marks, and citations such as `[7]`."""

_IS_CLOSING = np.array([byte in b"\"')" for byte in range(256)])


def heed_stops(text: Tokenised, opens: Ints, begins: Mask) -> None:
    """A stop ends a sentence before a word whose capital nearly always means that one begins.

    Not after a sentence's first token, which may be the number of a list.
    """
    data, (starts, ends) = as_array(text.data), text.spans.T
    follows_stop = (data[starts[1:-1]] == ord(".")) & (opens[2:] >= MOSTLY) & ~begins[2:]
    tokens = [
        token
        for token in (follows_stop.nonzero()[0] + 2).tolist()
        if starts[token - 1] + 1 == ends[token - 1] < starts[token]
        and not (begins[token - 2] or text.line_ends[token - 2] >= 2)
    ]
    for token in tokens:
        begins[token] = text.data[starts[token] : ends[token]].decode()[0].isupper()


def keep_trailing_marks(text: Tokenised, begins: Mask) -> None:
    starts = np.ascontiguousarray(text.spans[:, START])
    for token in (begins & is_glued(text.spans)).nonzero()[0].tolist():
        if marks := _TRAILING.match(text.data, starts[token]):
            after = starts.searchsorted(np.int32(marks.end()))
            begins[token:after], begins[after : after + 1] = False, True


def keep_reporting_clauses(text: Tokenised, opens: Ints, begins: Mask) -> None:
    """As in `"Why?" she asked`, `"Stop!" Maria shouted` and `(555) 1234`."""
    last_bytes = as_array(text.data)[text.spans[:-1, END] - 1]
    for token in ((begins[2:] & _IS_CLOSING[last_bytes[1:]]).nonzero()[0] + 2).tolist():
        first = text.data[slice(*text.spans[token])].decode()[0]
        is_name = first.isupper() and 0 < opens[token] <= SELDOM and last_bytes[token - 2] in b"?!"
        if last_bytes[token - 2] != ord(".") and (first.islower() or first.isdigit() or is_name):
            begins[token] = False
