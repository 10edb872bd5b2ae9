"""The neural classifier: one hidden layer over the vectors of a few words.

A template such as `s0.vector` is a slot. Each word's vector is projected for each slot once a
sentence, so a decision only adds rows, as in Chen and Manning (2014). Any other template adds
the embedding of its value.
"""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from treeshift.classifiers.contract import Arrays, Question, VectorClassifier
from treeshift.classifiers.onehot import Features
from treeshift.classifiers.rows import stored_weights
from treeshift.errors import UsageError
from treeshift.native import inline_kernel, kernel
from treeshift.native.dictionary import ABSENT, dictionary, look_up
from treeshift.native.packing import ALIGNMENT, pack, section, unpack
from treeshift.native.scratch import borrow, give_back
from treeshift.native.types import Bytes, FloatRows, Floats, Ints, LongRows, Longs
from treeshift.neural.matrix import Matrix, quantised
from treeshift.options import option
from treeshift.stored import require, stored_array

SLOT_OF_TEMPLATE, DICTIONARY, EMBEDDINGS, HIDDEN_BIAS, OUTPUT, OUTPUT_BIAS, PLACES = range(7)
NO_SLOT = -1

_CHOICES_AT_ONCE = 32
"""Choices are padded to a multiple of this, so that loops over them are all vectors."""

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
def _add_outputs(hidden: Floats, output: Floats, active: Ints, totals: Floats) -> None:
    """Add the output weights of each unit that is above zero, times that unit."""
    count, size = 0, len(totals)
    for unit in range(len(hidden)):  # A branch here could not be predicted.
        active[count] = unit
        count += hidden[unit] > 0
    for at in range(0, count - 3, 4):  # Four at a time, to load and store the totals less often.
        a, b, c, d = active[at], active[at + 1], active[at + 2], active[at + 3]
        of_a, of_b, of_c, of_d = (
            output[a * size :],
            output[b * size :],
            output[c * size :],
            output[d * size :],
        )
        by_a, by_b, by_c, by_d = hidden[a], hidden[b], hidden[c], hidden[d]
        for index in range(size):
            total = totals[index] + by_a * of_a[index] + by_b * of_b[index]
            totals[index] = total + by_c * of_c[index] + by_d * of_d[index]
    for unit in active[count - count % 4 : count]:
        weights, factor = output[unit * size :], hidden[unit]
        for index in range(size):
            totals[index] += factor * weights[index]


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
    """Whether vectors are rounded to a byte, which is much faster. Older models round them less."""

    @staticmethod
    @kernel
    def score(table: Bytes, keys: Longs, scores: Floats) -> None:
        slots = section(table, SLOT_OF_TEMPLATE).view(np.int32)
        values = section(table, DICTIONARY).view(np.int64)
        embeddings = section(table, EMBEDDINGS).view(np.float32)
        bias = section(table, HIDDEN_BIAS).view(np.float32)
        output = section(table, OUTPUT).view(np.float32)
        output_bias = section(table, OUTPUT_BIAS).view(np.float32)
        places = section(table, PLACES).view(np.int64)
        projected, first_word = table[places[0] :].view(np.float32), places[1]
        units, slot_count = len(bias), 0
        for slot in slots:
            slot_count += slot != NO_SLOT
        words = len(projected) // max(slot_count * units, 1)
        memory = borrow(units + len(output_bias))
        reals = memory.view(np.float32)
        hidden, totals = reals[:units], reals[2 * units : 2 * units + len(output_bias)]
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
        for choice in range(len(totals)):
            totals[choice] = output_bias[choice]
        _add_outputs(hidden, output, memory.view(np.int32)[units:], totals)
        for choice in range(len(scores)):
            scores[choice] = totals[choice]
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
        output = stored_weights(arrays, "output", self.hidden, question.choices)
        padding = 0, -question.choices % _CHOICES_AT_ONCE
        self._weights = pack(
            [
                self._slots,
                dictionary(*features),
                stored_weights(arrays, "embeddings", len(features.keys), self.hidden),
                stored_weights(arrays, "hidden_bias", self.hidden),
                np.pad(output, ((0, 0), padding)),
                np.pad(stored_weights(arrays, "output_bias", question.choices), padding),
                np.zeros(2, np.int64),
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
        unpack(table, PLACES).view(np.int64)[0] = len(self._weights)

    def read(self, table: Bytes, vectors: FloatRows, first_word: int) -> None:
        require(
            vectors.shape[1] == self._projection.shape[1], "its scorer does not fit its encoder"
        )
        unpack(table, PLACES).view(np.int64)[1] = first_word
        rows = table[len(self._weights) :].view(np.float32)[len(self._missing) :]
        rows = rows[: len(vectors) * len(self._missing)]
        if self.in_bytes:
            self._matrix.times(vectors, rows)
            return
        whole, scales = quantised(vectors, max(_EXACT_SUMS // (127 * vectors.shape[1]), 1))
        products = whole @ self._projection.T.astype(np.float32)
        rows[:] = (products * self._matrix.scales * scales[:, None]).ravel()
