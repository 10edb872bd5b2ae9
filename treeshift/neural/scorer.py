"""The neural classifier: one hidden layer over the vectors of a few words.

A template such as `s0.vector` is a slot. Each word's vector is projected for each slot once a
sentence, so a decision only adds rows, as in Chen and Manning (2014). Any other template adds
the embedding of its value.
"""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from treeshift.classifiers.contract import Question, VectorClassifier
from treeshift.classifiers.linear import stored_weights
from treeshift.classifiers.onehot import Features
from treeshift.errors import UsageError
from treeshift.native import Bytes, FloatRows, Floats, Ints, LongRows, Longs, inline_kernel, kernel
from treeshift.native.dictionary import ABSENT, dictionary, look_up
from treeshift.native.instructions import GROUP, borrow, give_back, retyped
from treeshift.native.packing import ALIGNMENT, pack, section, unpack
from treeshift.neural.matrix import SUMS, Matrix, multiply, quantise, quantised
from treeshift.options import option
from treeshift.stored import Arrays, require, stored_array

SLOT_OF_TEMPLATE, DICTIONARY, EMBEDDINGS, HIDDEN_BIAS, OUTPUT, OUTPUT_BIAS, PLACES = range(7)
OUTPUT_SCALES, OUTPUT_OFFSETS = range(7, 9)
NO_SLOT = -1

_EXACT_SUMS = 2**24
"""Whole numbers below this are exact as 32-bit reals."""


def slots_of(question: Question) -> Ints:
    """The slot of each template, or `NO_SLOT`."""
    is_slot = np.array([text.endswith(".vector") for text in question.templates])
    return np.where(is_slot, np.cumsum(is_slot) - 1, NO_SLOT).astype(np.int32)


@inline_kernel
def _add(sums: Floats, rows: Floats, row: int) -> None:
    values = rows[row * len(sums) :]
    for index in range(len(sums)):
        sums[index] += values[index]


@inline_kernel
def _outputs(table: Bytes, hidden: Floats, spare: Longs, scores: Floats) -> None:
    """Score each choice from the hidden layer, in bytes unless the table holds reals."""
    weights, bias = section(table, OUTPUT, np.uint8), section(table, OUTPUT_BIAS, np.float32)
    scales = section(table, OUTPUT_SCALES, np.float32)
    offsets = section(table, OUTPUT_OFFSETS, np.int32)
    if len(scales):
        sums, scale = retyped(spare, np.int32), retyped(spare[SUMS:], np.float32)[:1]
        values = retyped(spare[SUMS + 1 :], np.uint8)
        scale[0] = quantise(hidden, sums, values)
        matrix = Matrix(weights, scales, offsets, len(hidden) + -len(hidden) % GROUP)
        multiply(matrix, values, scale, sums, scores)
        _add(scores, bias, 0)
        return
    for choice in range(len(scores)):
        scores[choice] = bias[choice]
    for unit in range(len(hidden)):
        if hidden[unit] > 0:
            row = retyped(weights, np.float32)[unit * len(scores) :]
            for choice in range(len(scores)):
                scores[choice] += hidden[unit] * row[choice]


@dataclass
class NeuralScorer(VectorClassifier):
    name = "neural"
    suited_settings: ClassVar[dict[str, Any]] = {
        "features": "neural",
        "epochs": 6,
        "dropout": 0.15,
        "exploration": 0.05,
    }

    hidden: int = option(192, least=1, most=4096)
    in_bytes: bool = True
    """Whether it multiplies in 8-bit integers, which is much faster. Older models do not."""

    @staticmethod
    @kernel
    def score(table: Bytes, keys: Longs, scores: Floats) -> None:
        slots = section(table, SLOT_OF_TEMPLATE, np.int32)
        values = section(table, DICTIONARY, np.int64)
        embeddings = section(table, EMBEDDINGS, np.float32)
        bias = section(table, HIDDEN_BIAS, np.float32)
        places = section(table, PLACES, np.int64)
        projected, first_word = retyped(table[places[0] :], np.float32), places[1]
        units, slot_count = len(bias), 0
        for slot in slots:
            slot_count += slot != NO_SLOT
        words = len(projected) // max(slot_count * units, 1)
        memory = borrow(2 * units + SUMS + 2)
        hidden = retyped(memory, np.float32)[:units]
        for unit in range(units):
            hidden[unit] = bias[unit]
        for template in range(len(keys)):
            key = keys[template]
            if slots[template] != NO_SLOT:
                word = key - first_word if first_word < key < first_word + words else 0
                _add(hidden, projected, word * slot_count + slots[template])
                continue
            feature = look_up(values, template, key)
            if feature != ABSENT:
                _add(hidden, embeddings, feature)
        for unit in range(units):
            hidden[unit] = max(hidden[unit], np.float32(0))
        _outputs(table, hidden, memory[units:], scores)
        give_back(memory)

    def fit(self, question: Question, keys: LongRows, answers: Ints, seed: int) -> None:
        raise UsageError("the neural classifier learns along with its encoder, not by itself")

    def restore(self, question: Question, arrays: Arrays) -> None:
        self.question, self._arrays, self._slots = question, arrays, slots_of(question)
        units = (int(self._slots.max()) + 1) * self.hidden
        features = Features.restored(arrays, len(question.templates))
        self._projection = stored_array(arrays, "projection", np.int8, units, None)
        self._matrix = Matrix.of(self._projection, stored_weights(arrays, "scales", units))
        self._missing = stored_weights(arrays, "missing", 1, units)[0]
        output: NDArray[Any] = stored_weights(arrays, "output", self.hidden, question.choices)
        scales, offsets = np.zeros(0, np.float32), np.zeros(0, np.int32)
        if self.in_bytes:
            whole, scales = quantised(output.T, 127)
            output, scales, offsets, _ = Matrix.of(whole.astype(np.int8, order="C"), scales)
        self._weights = pack(
            [
                self._slots,
                dictionary(*features),
                stored_weights(arrays, "embeddings", len(features.keys), self.hidden),
                stored_weights(arrays, "hidden_bias", self.hidden),
                output,
                stored_weights(arrays, "output_bias", question.choices),
                np.zeros(2, np.int64),
                scales,
                offsets,
            ]
        )

    def arrays(self) -> Arrays:
        return self._arrays

    def table_size(self, words: int) -> int:
        size = (1 + words) * self._missing.nbytes
        return len(self._weights) + size + -size % ALIGNMENT

    def fill(self, table: Bytes) -> None:
        table[: len(self._weights)] = self._weights
        table[len(self._weights) :].view(np.float32)[: len(self._missing)] = self._missing
        unpack(table, PLACES, np.int64)[0] = len(self._weights)

    def read(self, table: Bytes, vectors: FloatRows, first_word: int) -> None:
        fits = vectors.shape[1] == self._projection.shape[1]
        require(fits, "its scorer does not fit its encoder")
        unpack(table, PLACES, np.int64)[1] = first_word
        rows = table[len(self._weights) :].view(np.float32)[len(self._missing) :]
        rows = rows[: len(vectors) * len(self._missing)]
        if self.in_bytes:
            self._matrix.times(vectors, rows)
            return
        whole, scales = quantised(vectors, max(_EXACT_SUMS // (127 * vectors.shape[1]), 1))
        products = whole @ self._projection.T.astype(np.float32)
        rows[:] = (products * self._matrix.scales * scales[:, None]).ravel()
