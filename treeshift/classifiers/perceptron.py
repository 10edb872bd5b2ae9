"""The averaged perceptron (Collins 2002), with hashed weights.

A feature hashes to a place in one array, and the weights of all choices lie side by side from
there. No keys are stored or compared, and rows overlap. Most weights are zero, so the few
collisions act as slight noise, which training adapts to.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from treeshift.classifiers.contract import DROPPED, OnlineClassifier, Question
from treeshift.native import Bytes, Floats, Ints, LongRows, Longs, entry, inline_kernel, kernel
from treeshift.native.instructions import add_row, store_lanes, zero_lanes
from treeshift.native.packing import pack, section, unpack
from treeshift.options import option
from treeshift.stored import Arrays, require, stored_array

HEADER, WEIGHTS, TIMED_UPDATES = range(3)
PLACES, UNIT = range(2)

NARROW, WIDE = 8, 32
"""How many choices one vector instruction scores."""

LARGEST = 127
"""Weights are single bytes, since the time goes on fetching them. They stop at this bound."""

RESOLUTION = 2
"""Averaged weights are rounded to this many steps to an update, and stop at LARGEST steps."""

FEWEST_PLACES, MOST_PLACES = 2**14, 2**25
LONGEST_GAP = 255
EPOCHS_ALONE = 10

_TEMPLATE_STEP = np.uint64(0xD6E8FEB86659FD93)
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_HALF = np.uint64(32)


@inline_kernel
def _place(key: Any, template: int, places: Any) -> Any:
    mixed = (np.uint64(key) ^ np.uint64(template + 1) * _TEMPLATE_STEP) * _MIXER
    return ((mixed >> _HALF) * np.uint64(places)) >> _HALF


@kernel
def _score(table: Bytes, keys: Longs, scores: Floats) -> None:
    header = section(table, HEADER, np.int64)
    weights = section(table, WEIGHTS, np.int8)
    places, step = header[PLACES], np.float32(1 / header[UNIT])
    if len(scores) <= NARROW:
        few = zero_lanes(NARROW)
        for template in range(len(keys)):
            few = add_row(few, weights, _place(keys[template], template, places))
        store_lanes(few, step, scores)
        return
    for first in range(0, len(scores), WIDE):
        many = zero_lanes(WIDE)
        for template in range(len(keys)):
            start = _place(keys[template], template, places) + np.uint64(first)
            many = add_row(many, weights, start)
        store_lanes(many, step, scores[first:])


@kernel
def _update(table: Bytes, keys: Longs, choice: int, amount: int, time: int) -> None:
    places = section(table, HEADER, np.int64)[PLACES]
    weights = section(table, WEIGHTS, np.int8)
    timed_updates = section(table, TIMED_UPDATES, np.int64)
    for template in range(len(keys)):
        place = _place(keys[template], template, places) + np.uint64(choice)
        if keys[template] != DROPPED and abs(np.int64(weights[place]) + amount) <= LARGEST:
            weights[place] += amount
            timed_updates[place] += amount * time


@dataclass
class Perceptron(OnlineClassifier):
    name = "perceptron"
    score, update = staticmethod(_score), staticmethod(_update)

    room: float = option(0.5, least=0.001, most=100)
    """Places in the array for each feature occurrence in training. More means fewer collisions."""
    least_weight: float = option(0.0, least=0, most=LARGEST)
    """Smaller weights are dropped in the end, which makes the model's file smaller."""

    def blank_table(self, question: Question, decisions: int) -> Bytes:
        wanted = int(self.room * decisions * len(question.templates))
        places = min(max(wanted, FEWEST_PLACES), MOST_PLACES)
        size = _size(places, question)
        header = np.array([places, 1], np.int64)
        return pack([header, np.zeros(size, np.int8), np.zeros(size, np.int64)])

    def resumed_table(self, question: Question) -> Bytes:
        size = _size(self._places, question)
        return self._filled_table(size, np.zeros(size, np.int64))

    def restart(self, table: Bytes, time: int) -> None:
        # One update takes every weight to zero, so the mean over time spans all the runs.
        weights = unpack(table, WEIGHTS, np.int8)
        touched = np.flatnonzero(weights)
        timed_updates = unpack(table, TIMED_UPDATES, np.int64)
        timed_updates[touched] -= weights[touched].astype(np.int64) * (time + 1)
        weights[touched] = 0

    def settle(self, question: Question, table: Bytes, time: int) -> None:
        # The mean of a weight over time is its last value, less each update's share of the
        # time before it was made (Daumé 2006).
        weights = unpack(table, WEIGHTS, np.int8)
        timed_updates = unpack(table, TIMED_UPDATES, np.int64)
        touched = np.flatnonzero((weights != 0) | (timed_updates != 0))  # Either may cancel out.
        places, unit = unpack(table, HEADER, np.int64).tolist()[: UNIT + 1]
        means = (weights[touched] - timed_updates[touched] / max(time, 1)) / unit
        means[np.abs(means) < self.least_weight] = 0
        means = np.rint(means * RESOLUTION).clip(-LARGEST, LARGEST)
        averaged = np.zeros(len(weights), np.int8)
        averaged[touched] = means
        is_kept = averaged != 0
        is_kept[::LONGEST_GAP] = True
        self.question, self._places, self._weights = question, places, averaged[is_kept]
        self._gaps = np.diff(np.flatnonzero(is_kept), prepend=0).astype(np.uint8)

    def fit(self, question: Question, keys: LongRows, answers: Ints, seed: int) -> None:
        """Learn from single decisions, as a member of an ensemble does."""
        table = self.blank_table(question, len(keys))
        random = np.random.default_rng(seed)
        order = np.concatenate([random.permutation(len(keys)) for _ in range(EPOCHS_ALONE)])
        scores = np.zeros(question.choices, np.float32)
        _learn(table, keys, answers, order, scores)
        self.settle(question, table, len(order) + 1)

    def table(self) -> Bytes:
        return self._filled_table(_size(self._places, self.question))

    def _filled_table(self, size: int, *more: Longs) -> Bytes:
        table = pack([np.array([self._places, RESOLUTION], np.int64), size, *more])
        _spread(self._gaps, self._weights.view(np.uint8), unpack(table, WEIGHTS, np.uint8))
        return table

    def arrays(self) -> Arrays:
        """The weights that are not zero, each with its distance from the one before."""
        places = np.array([self._places], np.int64)
        return {"places": places, "gaps": self._gaps, "weights": self._weights}

    def restore(self, question: Question, arrays: Arrays) -> None:
        self.question, self._gaps = question, stored_array(arrays, "gaps", np.uint8, None)
        self._places = int(stored_array(arrays, "places", np.int64, 1)[0])
        self._weights = stored_array(arrays, "weights", np.int8, len(self._gaps))
        require(0 < self._places <= MOST_PLACES and len(self._gaps), "the weights have no size")
        spare = _size(self._places, question) - int(self._gaps.sum(dtype=np.int64))
        require(0 < spare <= LONGEST_GAP, "the weights do not fill their array")


def _size(places: int, question: Question) -> int:
    """Count the weights. The last row must fit too, and the rest of the vector that reads it."""
    return places + question.choices + WIDE


@entry
def _spread(gaps: Bytes, weights: Bytes, spread: Bytes) -> None:
    place = np.uint64(0)
    for index in range(len(gaps)):
        place += gaps[index]
        spread[place] = weights[index]


@entry
def _learn(table: Bytes, keys: LongRows, answers: Ints, order: Longs, scores: Floats) -> None:
    for time in range(len(order)):
        row, answer = keys[order[time]], answers[order[time]]
        _score(table, row, scores)
        rival = answer
        for choice in range(len(scores)):
            if choice != answer and scores[choice] >= scores[rival]:
                rival = choice
        if rival != answer:
            _update(table, row, answer, 1, time + 1)
            _update(table, row, rival, -1, time + 1)
