"""Teaching an encoder along with all the scorers that read it."""

from collections.abc import Mapping, Sequence

import numpy as np
import torch
from torch.nn import functional

from treeshift.batches.batch import Batch
from treeshift.learning.exploration import ILLEGAL_CHOICE, RIGHT, Verdicts
from treeshift.native import FloatRows, LongRows, Longs
from treeshift.neural.contract import Network
from treeshift.neural.layout import Layout
from treeshift.neural.pytorch.devices import mixed_precision, sum_rows, usable_device
from treeshift.neural.pytorch.muon import Muon
from treeshift.neural.pytorch.recurrent import RecurrentTwin
from treeshift.neural.pytorch.twin import Twin
from treeshift.neural.recurrent import Recurrent
from treeshift.neural.settings import ADAM_DECAYS, EncoderSettings
from treeshift.stored import Arrays, nested, within


class Head(torch.nn.Module):
    def __init__(self, layout: Layout, weights: Arrays) -> None:
        super().__init__()
        self.layout = layout
        tensors = {name: torch.tensor(each) for name, each in weights.items()}
        self.weights = torch.nn.ParameterDict(tensors)

    def forward(self, vectors: torch.Tensor, keys: LongRows) -> torch.Tensor:
        """Score the choices of each decision."""
        weights, dropout = self.weights, self.layout.dropout
        projected = functional.dropout(vectors, dropout, self.training) @ weights["projection"].T
        zeros = torch.zeros_like(weights["hidden_bias"])[None]
        parts = weights["missing"], projected, zeros, weights["embeddings"]
        table = torch.cat([part.view(-1, zeros.shape[1]).to(projected.dtype) for part in parts])
        rows = torch.as_tensor(self.layout.rows(keys, len(vectors)), device=table.device)
        hidden = torch.relu(sum_rows(table, rows) + weights["hidden_bias"])
        hidden = functional.dropout(hidden, dropout, self.training)
        return (hidden @ weights["output"]).float() + weights["output_bias"]

    def loss(self, vectors: torch.Tensor, found: Verdicts) -> torch.Tensor:
        """Sum minus the log of the probability of each decision's right choices, taken together."""
        scores = self(vectors, found.keys)
        marks = torch.as_tensor(found.marks, device=scores.device)
        chances = scores.masked_fill(marks == ILLEGAL_CHOICE, -torch.inf).softmax(1)
        return -((chances * (marks == RIGHT)).sum(1) + 1e-30).log().sum()


class JointLearner:
    """A `Learner`."""

    def __init__(self, settings: EncoderSettings, device: str | None, seed: int, jobs: int) -> None:
        self._settings, self._seed, self._device = settings, seed, usable_device(device)
        if jobs > 1:
            torch.set_num_threads(jobs)
        torch.manual_seed(seed)
        self._encoder = _twin(settings)

    def begin(self, batch: Batch, layouts: Sequence[Layout]) -> Longs:
        torch.manual_seed(self._seed)
        lengths, random = self._encoder.prepare(batch), np.random.default_rng(self._seed)
        width = self._encoder.width
        self._heads = [Head(each, each.first_weights(width, random)) for each in layouts]
        self._network = torch.nn.ModuleList([self._encoder, *self._heads]).to(self._device)
        self._weights = {name: w for name, w in self._network.named_parameters() if w.requires_grad}
        tuned = self._encoder.tuned_weights()
        if not self._encoder.is_pretrained:
            tuned += [head.weights["projection"] for head in self._heads]
        known = set(map(id, tuned))
        rest = [each for each in self._weights.values() if id(each) not in known]
        first = self._adam(tuned) if self._encoder.is_pretrained else Muon(tuned)
        self._optimisers = first, self._adam(rest)
        return lengths

    def _adam(self, weights: list[torch.nn.Parameter]) -> torch.optim.Optimizer:
        is_fused = self._device.type in ("cpu", "cuda")
        return torch.optim.AdamW([{"params": weights}], betas=ADAM_DECAYS, fused=is_fused or None)

    def step(self, batch: Batch, verdicts: Sequence[Verdicts], share: float, seed: int) -> float:
        asked = [pair for pair in zip(self._heads, verdicts, strict=True) if len(pair[1].keys)]
        if not asked:  # Every decision had one legal choice.
            return 0.0
        torch.manual_seed(seed)
        self._network.train()
        with mixed_precision(self._device):
            vectors = self._encoder.word_vectors(batch)
            losses = [head.loss(vectors, found) for head, found in asked]
            loss = torch.stack(losses).sum() / len(vectors)
        torch.autograd.backward(loss)
        torch.nn.utils.clip_grad_norm_(list(self._weights.values()), 5.0)
        rates = self._settings.learning_rate, self._settings.scorer_learning_rate
        for optimiser, rate in zip(self._optimisers, rates, strict=True):
            optimiser.param_groups[0]["lr"] = rate * share
            optimiser.step()
            optimiser.zero_grad()
        return float(loss.detach())

    def encode(self, batch: Batch) -> FloatRows:
        self._network.eval()
        with torch.no_grad(), mixed_precision(self._device):
            return self._encoder.encode(batch)

    def scorers(self) -> list[Arrays]:
        return [_arrays(dict(head.weights)) for head in self._heads]

    def weights(self) -> Arrays:
        return _arrays(self._weights)

    def moments(self) -> Arrays:
        arrays: dict[str, FloatRows] = {}
        for name, weights in self._weights.items():
            for optimiser in self._optimisers:
                arrays |= nested(name, _arrays(optimiser.state.get(weights, {})))
        return arrays

    def load(self, weights: Arrays, moments: Arrays) -> None:
        self._network.load_state_dict(self._tensors(weights), strict=False)
        for optimiser in self._optimisers:
            own = set(map(id, optimiser.param_groups[0]["params"]))
            for name, each in self._weights.items():
                if id(each) in own and (stored := within(name, moments)):
                    optimiser.state[each] = self._tensors(stored)

    def _tensors(self, arrays: Arrays) -> dict[str, torch.Tensor]:
        return {name: torch.tensor(each, device=self._device) for name, each in arrays.items()}

    def network(self) -> Network:
        return self._encoder.finished()


def _twin(settings: EncoderSettings) -> Twin:
    if settings.kind == Recurrent.kind:
        return RecurrentTwin(settings)
    # Importing transformers takes seconds.
    from treeshift.neural.pytorch.pretrained import PretrainedEncoder

    return PretrainedEncoder(settings)


def _arrays(tensors: Mapping[str, torch.Tensor]) -> Arrays:
    return {name: each.detach().cpu().numpy() for name, each in tensors.items()}
