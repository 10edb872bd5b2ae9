"""The compact encoder as it learns. It begins from nothing, so there is nothing to download."""

import numpy as np
import torch
from torch.nn import functional

from treeshift.batches.batch import Batch
from treeshift.native import FloatRows, LongRows, Longs
from treeshift.native.dictionary import dictionary, look_up_rows
from treeshift.neural.matrix import quantised
from treeshift.neural.pytorch.devices import sum_rows
from treeshift.neural.pytorch.twin import Twin
from treeshift.neural.recurrent import DIRECTIONS, Recurrent
from treeshift.neural.settings import EncoderSettings
from treeshift.neural.word_parts import NO_PART, WHOLE, parts_of
from treeshift.stored import Arrays, nested

_LARGEST_EMBEDDING = 7
"""Four bits do as well as eight, and the embeddings are most of the file."""

_SENTENCES_AT_ONCE = 64


class RecurrentTwin(Twin):
    is_pretrained = False

    def __init__(self, settings: EncoderSettings) -> None:
        super().__init__()
        self._settings, self.width = settings, 2 * settings.units
        widths = [settings.embedding_width] + [self.width] * ((settings.layers or 2) - 1)
        # Each direction runs by itself, so that padding always comes after a sentence.
        cells = (torch.nn.LSTM(width, settings.units) for width in widths for _ in DIRECTIONS)
        self.cells = torch.nn.ModuleList(cells)

    def prepare(self, batch: Batch) -> Longs:
        """Choose the parts that get embeddings: common forms, and what many forms share."""
        parts, form_of = parts_of(batch)
        uses, is_part = np.bincount(form_of), parts != NO_PART
        worth = np.ones(parts.shape)
        worth[:, WHOLE] = uses
        keys, key_of = np.unique(parts[is_part], return_inverse=True)
        best = np.argsort(-np.bincount(key_of, worth[is_part]), kind="stable")
        best = best[: self._settings.embeddings]
        self._keys = keys[best]
        self._slots = dictionary(np.zeros(len(best), np.int32), self._keys)
        counts = np.bincount(key_of, (uses[:, None] * is_part)[is_part])[best]
        self._chance_hidden = torch.tensor(1 / (1 + np.append(0, counts)), dtype=torch.float32)
        # Row 0 stands for a part that is absent or hidden.
        table = torch.randn(1 + len(best), self._settings.embedding_width)
        self.embeddings = torch.nn.Parameter(table * 0.1)
        return batch.lengths.astype(np.int64)

    def word_vectors(self, batch: Batch) -> torch.Tensor:
        rows = torch.as_tensor(self._rows(batch))
        if self.training:  # Hiding rare parts teaches what to do with new ones.
            rows = rows * (torch.rand(rows.shape) >= self._chance_hidden[rows])
        rows = rows.to(self.embeddings.device)
        # Only the rows in use are touched. The first stands for an absent part, and is zeros.
        rows = torch.cat([rows.new_zeros(1, rows.shape[1]), rows])
        used, rows = torch.unique(rows, return_inverse=True)
        table = self.embeddings.index_select(0, used) * (used > 0)[:, None]
        sums = sum_rows(table, rows[1:])
        vectors = functional.rms_norm(sums, sums.shape[1:], eps=1e-6)

        steps = np.arange(batch.lengths.max())[:, None]
        is_word = steps < batch.lengths
        orders = (batch.starts[:-1] + steps) * is_word, (batch.starts[1:] - 1 - steps) * is_word
        sentence_of = np.repeat(np.arange(len(batch.lengths)), batch.lengths)
        for layer in range(0, len(self.cells), len(DIRECTIONS)):
            # The same numbers are dropped all along a sentence (Gal and Ghahramani 2016).
            kept = vectors.new_ones(len(batch.lengths), vectors.shape[1])
            kept = functional.dropout(kept, self._settings.dropout_rate, self.training)
            inputs, halves = vectors * _gather(kept, sentence_of), []
            for number, order in enumerate(orders, layer):
                states, _ = self.cells[number](_gather(inputs, order))
                places = np.flatnonzero(is_word)[np.argsort(order[is_word])]
                halves.append(_gather(states.flatten(0, 1), places))
            vectors = torch.cat(halves, 1) + vectors if layer else torch.cat(halves, 1)
        return vectors

    def _rows(self, batch: Batch) -> LongRows:
        parts, form_of = parts_of(batch)
        rows = look_up_rows(self._slots, parts.reshape(-1, 1)).reshape(parts.shape)
        return rows[form_of].astype(np.int64) + 1

    def encode(self, batch: Batch) -> FloatRows:
        """Sentences of like length go together, to spare padding."""
        batch, order = batch.composed, np.argsort(batch.lengths, kind="stable")
        vectors = np.empty((len(batch.cells), self.width), np.float32)
        for some in np.array_split(order, len(order) // _SENTENCES_AT_ONCE + 1):
            found = self.word_vectors(batch.take(some))
            vectors[batch.words_of(some)] = found.float().cpu().numpy()
        return vectors

    def tuned_weights(self) -> list[torch.nn.Parameter]:
        return [each for each in self.cells.parameters() if each.ndim == 2]

    def finished(self) -> Recurrent:
        embeddings = _in_bytes("embeddings", self.embeddings[1:], _LARGEST_EMBEDDING)
        arrays = {"keys": self._keys, **embeddings}
        for number, cell in enumerate(self.cells):
            of_input, of_state, *biases = cell.parameters()
            own = {**_in_bytes("input", of_input, 127), **_in_bytes("state", of_state, 127)}
            own["bias"] = (biases[0] + biases[1]).detach().cpu().numpy()
            layer, direction = divmod(number, len(DIRECTIONS))
            arrays |= nested(f"{layer}/{DIRECTIONS[direction]}", own)
        return Recurrent(len(self.cells) // len(DIRECTIONS), self._settings.units, arrays)


def _gather(rows: torch.Tensor, places: np.typing.NDArray[np.integer]) -> torch.Tensor:
    chosen = torch.as_tensor(places.ravel(), device=rows.device)
    return rows.index_select(0, chosen).view(*places.shape, -1)


def _in_bytes(name: str, weights: torch.Tensor, largest: int) -> Arrays:
    whole, scales = quantised(weights.detach().cpu().numpy(), largest)
    return {name: whole.astype(np.int8), f"{name} scales": scales}
