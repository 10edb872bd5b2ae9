"""The compact encoder: embeddings of a word's parts, under bidirectional LSTMs, in 8-bit integers.

`pytorch/recurrent.py` is its twin.
"""

import itertools
from typing import Any, NamedTuple, Self

import numpy as np

from treeshift.batches.batch import Batch
from treeshift.batches.joining import copy_bytes
from treeshift.classifiers.linear import stored_weights
from treeshift.native import (
    Bytes,
    FloatRows,
    Floats,
    Ints,
    LongRows,
    Longs,
    compile_ahead,
    entry,
    inline_kernel,
    kernel,
)
from treeshift.native.dictionary import ABSENT, dictionary, look_up
from treeshift.native.instructions import retyped
from treeshift.neural.contract import Network
from treeshift.neural.matrix import SUMS, Matrix, Rows, multiply, quantise, quantised_rows
from treeshift.neural.settings import MOST_LAYERS, MOST_UNITS
from treeshift.neural.word_parts import NO_PART, parts_of
from treeshift.stored import Arrays, require, stored_array, stored_value, within

DIRECTIONS = ("forwards", "backwards")
GATES = 4
"""In PyTorch's order: input, forget, new content, output."""

_WORDS_AT_ONCE = 320
"""About so many go through all the layers together, and so stay in the processor's cache."""

_ABREAST = 8
"""So many sentences take each step together, so that a weight that is loaded serves them all."""

_AHEAD = 32
"""The inputs of so many words are multiplied at once, before the steps that need them."""

_HALF, _ONE = np.float32(0.5), np.float32(1)


class Cell(NamedTuple):
    """One direction of one layer. Its logistic gates are halved, so that all four need `tanh`."""

    of_input: Matrix
    of_state: Matrix
    bias: Floats

    @classmethod
    def stored(cls, arrays: Arrays, width: int, units: int) -> Self:
        factors = np.repeat(np.array([_HALF, _HALF, _ONE, _HALF]), units)
        of_input = Matrix.stored(arrays, "input", GATES * units, width)
        of_state = Matrix.stored(arrays, "state", GATES * units, units)
        return cls(
            of_input._replace(scales=of_input.scales * factors),
            of_state._replace(scales=of_state.scales * factors),
            stored_weights(arrays, "bias", GATES * units) * factors,
        )


class _Work(NamedTuple):
    """The first three are for the words ahead, and the next four for the sentences abreast."""

    words: Ints
    inputs: Rows
    from_inputs: Floats
    gates: Floats
    memories: Floats
    states: Floats
    quantised: Rows
    sums: Ints

    @classmethod
    def of(cls, width: int, units: int) -> Self:
        return cls(
            np.empty(_AHEAD, np.int32),
            Rows.blank(_AHEAD, width),
            np.empty(_AHEAD * GATES * units, np.float32),
            np.empty(_ABREAST * GATES * units, np.float32),
            np.empty(_ABREAST * units, np.float32),
            np.empty(_ABREAST * units, np.float32),
            Rows.blank(_ABREAST, units),
            np.empty(SUMS, np.int32),
        )


class Recurrent(Network):
    kind = "compact"

    def __init__(self, layers: int, units: int, arrays: Arrays) -> None:
        require(1 <= layers <= MOST_LAYERS and 1 <= units <= MOST_UNITS, "its encoder is too large")
        self._units, self._arrays = units, arrays
        keys = stored_array(arrays, "keys", np.int64, None)
        self._slots = dictionary(np.zeros(len(keys), np.int32), keys)
        self._embeddings = stored_array(arrays, "embeddings", np.int8, len(keys), None)
        self._scales = stored_weights(arrays, "embeddings scales", len(keys))
        widths = [self._embeddings.shape[1]] + [2 * units] * (layers - 1)
        require(1 <= widths[0] <= MOST_UNITS, "its embeddings are too long or empty")
        self._layers = [
            [Cell.stored(within(f"{n}/{way}", arrays), width, units) for way in DIRECTIONS]
            for n, width in enumerate(widths)
        ]

    def encode(self, batch: Batch) -> FloatRows:
        keys, form_of = parts_of(batch.composed)
        forms = np.empty((len(keys), self._embeddings.shape[1]), np.float32)
        _embed(keys, self._slots, self._embeddings.reshape(-1).view(np.uint8), self._scales, forms)
        values, scales = quantised_rows(forms)
        values = values.reshape(len(keys), -1)
        vectors = np.empty((len(form_of), 2 * self._units), np.float32)
        work = _Work.of(max(forms.shape[1], 2 * self._units), self._units)
        order = np.argsort(-batch.lengths, kind="stable")
        words, lengths = batch.words_of(order), batch.lengths[order]
        starts = np.cumsum(np.append(0, lengths), dtype=np.int32)
        for first, end in itertools.pairwise(_runs(starts)):
            own = words[starts[first] : starts[end]]
            inputs = Rows(values[form_of[own]].reshape(-1), scales[form_of[own]])
            own_starts = starts[first : end + 1] - starts[first]
            vectors[own] = self._through_layers(inputs, own_starts, work)
        return vectors

    def _through_layers(self, inputs: Rows, starts: Ints, work: _Work) -> FloatRows:
        outputs = np.zeros((starts[-1], 2 * self._units), np.float32)
        lengths, lasts = starts[1:] - starts[:-1], starts[1:] - 1
        for number, (forwards, backwards) in enumerate(self._layers):
            inputs = quantised_rows(outputs) if number else inputs
            _add_states(forwards, 1, inputs, starts, lengths, work, outputs)
            _add_states(backwards, -1, inputs, lasts, lengths, work, outputs)
        return outputs

    def record(self) -> dict[str, Any]:
        return {"layers": len(self._layers), "units": self._units}

    def arrays(self) -> Arrays:
        return self._arrays

    @classmethod
    def restore(cls, record: dict[str, Any], arrays: Arrays) -> Self:
        compile_ahead(_add_states)
        return cls(stored_value(record, "layers", int), stored_value(record, "units", int), arrays)


def _runs(starts: Ints) -> list[int]:
    """Find the bounds of runs of sentences, each a multiple of `_ABREAST` but for the last."""
    _, firsts = np.unique(starts[:-1:_ABREAST] // _WORDS_AT_ONCE, return_index=True)
    return [*(firsts * _ABREAST).tolist(), len(starts) - 1]


@entry
def _embed(keys: LongRows, slots: Longs, table: Bytes, scales: Floats, forms: FloatRows) -> None:
    """Sum the embeddings of each form's parts, and scale the sum to a mean square of 1."""
    embeddings, width = retyped(table, np.int8), forms.shape[1]
    for form in range(len(keys)):
        sums = forms[form]
        for index in range(width):
            sums[index] = 0
        for key in keys[form]:
            row = ABSENT if key == NO_PART else look_up(slots, 0, key)
            if row != ABSENT:
                embedding = embeddings[row * width :]
                for index in range(width):
                    sums[index] += np.float32(embedding[index]) * scales[row]
        squares = 0.0
        for index in range(width):
            squares += float(sums[index]) ** 2
        factor = np.float32(1 / np.sqrt(squares / width + 1e-6))
        for index in range(width):
            sums[index] *= factor


@inline_kernel
def _tanh(value: Any) -> Any:
    """Lambert's continued fraction, which errs by under 0.0001 and can be vectorised."""
    x = min(max(value, np.float32(-4.97)), np.float32(4.97))
    square = x * x
    above = np.float32(135135) + square * (np.float32(17325) + square * (np.float32(378) + square))
    inner = np.float32(3150) + square * np.float32(28)
    return x * above / (np.float32(135135) + square * (np.float32(62370) + square * inner))


@inline_kernel
def _remember(gates: Floats, from_input: Floats, bias: Floats, memory: Floats) -> None:
    """Open one sentence's gates, which come with what its state adds, and change its memory."""
    for index in range(len(bias)):
        gates[index] = _tanh(gates[index] + from_input[index] + bias[index])
    units = len(bias) // GATES
    admit, keep, content = gates, gates[units:], gates[2 * units :]
    for unit in range(units):
        kept = (_ONE + keep[unit]) * memory[unit]
        memory[unit] = _HALF * (kept + (_ONE + admit[unit]) * content[unit])


@kernel
def _step(cell: Cell, abreast: int, row: int, half: int, work: _Work, outputs: FloatRows) -> None:
    """Take a step in each sentence abreast, whose words lie ahead from `row` on."""
    size, units, quantised = len(cell.bias), len(cell.bias) // GATES, work.quantised
    multiply(cell.of_state, quantised.values, quantised.scales[:abreast], work.sums, work.gates)
    for sentence in range(abreast):
        gates, memory = work.gates[sentence * size :], work.memories[sentence * units :]
        _remember(gates, work.from_inputs[(row + sentence) * size :], cell.bias, memory)
    for index in range(abreast * units):
        work.states[index] = _tanh(work.memories[index])
    for sentence in range(abreast):
        state = work.states[sentence * units : (sentence + 1) * units]
        show = work.gates[(sentence + 1) * size - units :]
        output = outputs[work.words[row + sentence]][half * units :]
        for unit in range(units):
            state[unit] *= _HALF * (_ONE + show[unit])
            output[unit] += state[unit]
        values = quantised.values[sentence * cell.of_state.depth :]
        quantised.scales[sentence] = quantise(state, work.sums, values)


@inline_kernel
def _count_longer(lengths: Ints, length: int) -> int:
    count = 0
    while count < len(lengths) and lengths[count] > length:
        count += 1
    return count


@inline_kernel
def _look_ahead(
    cell: Cell, way: int, inputs: Rows, firsts: Ints, lengths: Ints, step: int, work: _Work
) -> None:
    """Multiply the inputs of the next steps, as many as there is room for."""
    count, depth, ahead = 0, cell.of_input.depth, work.inputs
    while step < lengths[0] and count + _count_longer(lengths, step) <= _AHEAD:
        for sentence in range(_count_longer(lengths, step)):
            word = work.words[count] = firsts[sentence] + way * step
            copy_bytes(inputs.values, word * depth, (word + 1) * depth, ahead.values, count * depth)
            ahead.scales[count] = inputs.scales[word]
            count += 1
        step += 1
    multiply(cell.of_input, ahead.values, ahead.scales[:count], work.sums, work.from_inputs)


@entry
def _add_states(
    cell: Cell, way: int, inputs: Rows, starts: Ints, lengths: Ints, work: _Work, outputs: FloatRows
) -> None:
    """Go through each sentence from its start, and add each state to its half of `outputs`.

    `way` is 1 or -1, and the sentences come longest first.
    """
    for first in range(0, len(lengths), _ABREAST):
        firsts, own_lengths, row = starts[first:], lengths[first : first + _ABREAST], _AHEAD
        for sentence in range(_ABREAST):
            work.quantised.scales[sentence] = 0
        for index in range(len(work.memories)):
            work.memories[index] = 0
        for step in range(own_lengths[0]):
            abreast = _count_longer(own_lengths, step)
            if row + abreast > _AHEAD:
                _look_ahead(cell, way, inputs, firsts, own_lengths, step, work)
                row = 0
            _step(cell, abreast, row, int(way < 0), work, outputs)
            row += abreast
