"""How a text is written: whether it marks the ends of its sentences, and opens them with capitals.

Edited prose does both, so that a break with no mark is unlikely there. Web text often does neither.
Nothing here looks beyond a paragraph, so it does not matter how the input was cut into blocks.
"""

import numpy as np

from treeshift.batches.batch import FORM, Batch, Mask
from treeshift.batches.characters import DIGIT, LOWER, OTHER
from treeshift.batches.joining import Strings, as_array, numerals
from treeshift.batches.scanning import END, START
from treeshift.features.attributes import Attribute, View, hash_text, measure
from treeshift.native import Ints
from treeshift.stages.tokenizer.columns import CLOSER, SPACE_AFTER, STOP, STRETCH, STYLE
from treeshift.stages.tokenizer.runs import runs

_STOPS = Strings("-.?!")
_STOP_NUMBERS = np.array([b".?!".find(byte) + 1 for byte in range(256)], np.int32)
_IS_PAUSE = np.array([byte in b",;:" for byte in range(256)])
_CLASSES = np.array([[hash_text(chr(kind))] for kind in (LOWER, DIGIT, OTHER)])

_NEAR = 20
"""How many stretches on each side show the style."""

_LENGTHS, _AMOUNTS = np.array([2, 8, 20, 45]), np.array([1, 3])
_UNTIDY_SHARES = np.array([0, 0.1, 0.3, 0.6])
_STYLES = Strings([share + amount for share in ("t0", "t1", "u2", "u3", "u4") for amount in "123"])
"""Mostly tidy or untidy; the share of untidy stretches; how many stretches there are to judge."""


def with_style(tokens: Batch) -> Batch:
    """Describe the writing round each token. The batch's "sentences" are paragraphs.

    The closing marks and citations that trail a stop are read as that stop, so that whatever is
    learnt of a stop holds after them too. A *stretch* runs from one stop to the next. It is *tidy*
    if it opens with a capital, and ends with a single stop that touches the word before it.
    """
    is_lower, is_digit, is_mark = measure(tokens, Attribute(FORM, View.CLASSES, cut=1)) == _CLASSES
    spans, spaces = tokens.cells[:, FORM], tokens.cells[:, SPACE_AFTER]
    has_space = spaces[:, START] < spaces[:, END]
    last_bytes = as_array(tokens.data)[spans[:, END] - 1]
    follows_space, is_first = np.roll(has_space, 1), tokens.positions == 1
    own_stops = _STOP_NUMBERS[last_bytes] * is_mark
    may_trail = (is_mark | is_digit) & ~(_IS_PAUSE[last_bytes] & has_space)
    leaders = _latest(~may_trail | follows_space | is_first | (own_stops > 0))
    stops = own_stops[leaders]

    bounds = runs(is_first | (np.roll(stops > 0, 1) & (stops == 0)), len(stops))
    first, last = bounds[:-1], bounds[1:] - 1
    words = np.append(~is_mark, True).nonzero()[0]
    lacks_capital = is_lower[np.minimum(words[words.searchsorted(first)], last)]
    lacks_stop = stops[last] == 0
    is_odd_stop = (own_stops > 0) & (follows_space | (spans[:, END] - spans[:, START] > 1))
    is_untidy = lacks_capital | lacks_stop | np.logical_or.reduceat(is_odd_stop, first)

    lengths = last + 1 - first
    near, untidy = _count_near(is_untidy, is_first[first])
    styles = 3 * _UNTIDY_SHARES.searchsorted(untidy / near) + _AMOUNTS.searchsorted(near)
    stretches = 4 * _LENGTHS.searchsorted(lengths) + 2 * lacks_capital + lacks_stop
    tokens = tokens.with_column(STOP, _STOPS, stops)
    tokens = tokens.with_column(STYLE, _STYLES, styles.repeat(lengths))
    tokens = tokens.with_column(STRETCH, numerals(20), stretches.repeat(lengths))
    trailing = (stops > own_stops).nonzero()[0]
    tokens.cells[trailing, CLOSER] = spans[trailing]
    tokens.cells[trailing, FORM] = spans[leaders[trailing]]
    return tokens


def _latest(is_marked: Mask) -> Ints:
    """For each place, the last marked one up to it."""
    return np.maximum.accumulate(np.arange(len(is_marked), dtype=np.int32) * is_marked)


def _count_near(is_counted: Mask, begins_paragraph: Mask) -> tuple[Ints, Ints]:
    """For each stretch, how many are near it in its paragraph, and how many of those count."""
    bounds, places = runs(begins_paragraph, len(is_counted)), np.arange(len(is_counted))
    paragraphs = begins_paragraph.cumsum() - 1
    first = np.maximum(places - _NEAR, bounds[paragraphs])
    after = np.minimum(places + _NEAR + 1, bounds[paragraphs + 1])
    totals = np.append(0, is_counted.cumsum())
    return after - first, totals[after] - totals[first]
