"""Teaching the scorers of a saved model more. Its encoder stays as it is, so numpy is enough."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse
import scipy.special
from numpy.random import Generator, default_rng
from numpy.typing import NDArray

from treeshift.batches.batch import Batch
from treeshift.learning.exploration import ILLEGAL_CHOICE, RIGHT, Verdicts
from treeshift.native import FloatRows, Longs
from treeshift.neural.contract import Network
from treeshift.neural.layout import Layout
from treeshift.neural.settings import ADAM_DECAYS, EncoderSettings
from treeshift.stored import Arrays, nested, within


class Adapter:
    """A `Learner`. It uses Adam (Kingma and Ba 2015)."""

    def __init__(self, network: Network, settings: EncoderSettings, seed: int) -> None:
        self._network, self._rate, self._seed = network, settings.scorer_learning_rate, seed
        self.encode = network.encode

    def begin(self, batch: Batch, layouts: Sequence[Layout]) -> Longs:
        self._layouts = layouts
        width, random = self.encode(Batch.of_forms(["a"])).shape[1], default_rng(self._seed)
        self._weights: dict[str, FloatRows] = {}
        for number, layout in enumerate(self._layouts):
            self._weights |= nested(str(number), layout.first_weights(width, random))
        self._moments = {name: np.stack([0 * w, 0 * w]) for name, w in self._weights.items()}
        self._moments["steps"] = np.zeros(1, np.float32)
        return batch.lengths.astype(np.int64)

    def step(self, batch: Batch, verdicts: Sequence[Verdicts], share: float, seed: int) -> float:
        vectors, random, total = self.encode(batch), default_rng(seed), 0.0
        self._moments["steps"] += 1
        for number, (layout, found) in enumerate(zip(self._layouts, verdicts, strict=True)):
            if len(found.keys):
                weights = within(str(number), self._weights)
                loss, gradients = loss_and_gradients(layout, weights, vectors, found, random)
                for name, gradient in nested(str(number), gradients).items():
                    self._descend(name, gradient / len(vectors), self._rate * share)
                total += loss
        return total / len(vectors)

    def _descend(self, name: str, gradient: NDArray[Any], rate: float) -> None:
        (mean, square), (first, second) = self._moments[name], ADAM_DECAYS
        mean += (1 - first) * (gradient - mean)
        square += (1 - second) * (gradient * gradient - square)
        steps = int(self._moments["steps"][0])
        rate *= (1 - second**steps) ** 0.5 / (1 - first**steps)
        self._weights[name] -= rate * mean / (np.sqrt(square) + 1e-8)

    def scorers(self) -> list[Arrays]:
        return [within(str(number), self._weights) for number in range(len(self._layouts))]

    def weights(self) -> Arrays:
        return self._weights

    def moments(self) -> Arrays:
        return self._moments

    def load(self, weights: Arrays, moments: Arrays) -> None:
        self._weights |= weights
        self._moments |= moments

    def network(self) -> Network:
        return self._network


def loss_and_gradients(
    layout: Layout, weights: Arrays, vectors: FloatRows, found: Verdicts, random: Generator
) -> tuple[float, Arrays]:
    """Work out what `pytorch.heads.Head.loss` does, and its gradient for each array of weights."""

    def dropout_mask(like: FloatRows) -> NDArray[Any]:
        is_kept = random.random(like.shape, np.float32) >= layout.dropout
        return is_kept / np.float32(1 - layout.dropout)

    width, rows = len(weights["hidden_bias"]), layout.rows(found.keys, len(vectors))
    vectors = vectors * dropout_mask(vectors)
    slots = np.concatenate([weights["missing"], vectors @ weights["projection"].T])
    zeros = np.zeros((1, width), np.float32)
    table = np.concatenate([slots.reshape(-1, width), zeros, weights["embeddings"]])
    bounds = np.arange(0, rows.size + 1, rows.shape[1])
    ones = np.ones(rows.size, np.float32)
    sums = scipy.sparse.csr_array((ones, rows.ravel(), bounds), (len(rows), len(table)))
    hidden = sums @ table + weights["hidden_bias"]
    gate = (hidden > 0) * dropout_mask(hidden)
    hidden *= gate
    scores = hidden @ weights["output"] + weights["output_bias"]
    legal = np.where(found.marks == ILLEGAL_CHOICE, -np.inf, scores)
    right = np.where(found.marks == RIGHT, scores, -np.inf)
    loss = (scipy.special.logsumexp(legal, 1) - scipy.special.logsumexp(right, 1)).sum()

    of_scores = scipy.special.softmax(legal, 1) - scipy.special.softmax(right, 1)
    of_hidden = (of_scores @ weights["output"].T) * gate
    of_table = sums.T @ of_hidden
    of_slots = of_table[: slots.size // width].reshape(slots.shape)
    return float(loss), {
        "projection": of_slots[1:].T @ vectors,
        "missing": of_slots[:1],
        "embeddings": of_table[slots.size // width + 1 :],
        "hidden_bias": of_hidden.sum(axis=0),
        "output": hidden.T @ of_scores,
        "output_bias": of_scores.sum(axis=0),
    }
