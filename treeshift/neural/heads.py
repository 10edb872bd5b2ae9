"""The neural classifiers of one predictor in PyTorch, as they learn. `scorer.py` is their twin."""

import copy

import numpy as np
import torch
from torch.nn import functional

from treeshift.classifiers.contract import Arrays, Classifier, Question
from treeshift.classifiers.onehot import Features
from treeshift.decoding.predictor import LOGIT_SPREAD, Predictor
from treeshift.learning.exploration import ILLEGAL_CHOICE, RIGHT
from treeshift.learning.trainer import Trainer
from treeshift.native.dictionary import dictionary, look_up_rows
from treeshift.native.types import LongRows, Longs
from treeshift.neural.scorer import NO_SLOT, NeuralScorer, quantised, slots_of


class Scorer(torch.nn.Module):
    """For one question. `seen` has the keys of the oracle's decisions, whose values it embeds."""

    def __init__(
        self,
        question: Question,
        seen: LongRows,
        width: int,
        hidden: int,
        inherited: tuple[Classifier, list[int]] | None = None,
    ) -> None:
        super().__init__()
        self.question, self._is_slot = question, slots_of(question) != NO_SLOT
        values = [
            np.unique(keys[: 0 if is_slot else None])
            for keys, is_slot in zip(seen.T, self._is_slot, strict=True)
        ]
        if inherited:
            earlier = Features.restored(inherited[0].arrays(), len(values))
            values = [
                np.union1d(new, earlier.keys[earlier.columns == at])
                for at, new in enumerate(values)
            ]
        self._features = Features.listed(values)
        self._dictionary = dictionary(*self._features)
        units = int(self._is_slot.sum()) * hidden
        self.projection = torch.nn.Parameter(
            torch.randn(units, width) * (3 * width * max(units // hidden, 1)) ** -0.5
        )
        self.missing = torch.nn.Parameter(torch.zeros(1, units))
        self.embeddings = torch.nn.Parameter(torch.zeros(len(self._features.keys), hidden))
        self.hidden_bias = torch.nn.Parameter(torch.zeros(hidden))
        self.output = torch.nn.Linear(hidden, question.choices)
        if inherited:
            self._inherit(inherited[0].arrays(), earlier, inherited[1])

    def _inherit(self, arrays: Arrays, features: Features, places: list[int]) -> None:
        """The inverse of `compiled`. A new choice begins as unlikely as any old one."""
        old = {name: torch.tensor(array) for name, array in arrays.items()}
        rows = {each: row for row, each in enumerate(zip(*self._features, strict=True))}
        with torch.no_grad():
            self.projection[:] = old["projection"] * old["scales"][:, None]
            self.missing[:], self.hidden_bias[:] = old["missing"], old["hidden_bias"]
            self.embeddings[[rows[each] for each in zip(*features, strict=True)]] = old[
                "embeddings"
            ]
            self.output.bias[:] = old["output_bias"].min()
            self.output.weight[places], self.output.bias[places] = (
                old["output"].T,
                old["output_bias"],
            )

    def forward(
        self, vectors: torch.Tensor, keys: LongRows, row_of: Longs, dropout: float
    ) -> torch.Tensor:
        """`row_of` leads from a slot's key to its row of `vectors`, counted from 1."""
        hidden, slots = len(self.hidden_bias), int(self._is_slot.sum())
        projected = torch.cat([self.missing, vectors @ self.projection.T]).view(-1, hidden)
        rows = torch.cat([projected, torch.zeros_like(self.hidden_bias)[None], self.embeddings])
        chosen = look_up_rows(self._dictionary, keys).astype(np.int64) + len(projected) + 1
        chosen[:, self._is_slot] = row_of[keys[:, self._is_slot]] * slots + np.arange(slots)
        sums = functional.embedding_bag(
            torch.as_tensor(chosen, device=rows.device), rows, mode="sum"
        )
        return self.output(functional.dropout(torch.relu(sums + self.hidden_bias), dropout))

    def compiled(self, blank: NeuralScorer) -> NeuralScorer:
        weights = {
            name: each.detach().cpu().numpy().copy() for name, each in self.named_parameters()
        }
        whole, scales = quantised(weights.pop("projection"), 127)
        weights["output"] = np.ascontiguousarray(weights.pop("output.weight").T)
        weights["output_bias"] = weights.pop("output.bias")
        weights |= {
            "projection": whole.astype(np.int8),
            "scales": scales,
            **self._features.arrays(),
        }
        scorer = copy.deepcopy(blank)
        scorer.restore(self.question, weights)
        return scorer


class Head(torch.nn.Module):
    """All that one predictor adds to the encoder."""

    def __init__(self, trainer: Trainer, width: int) -> None:
        super().__init__()
        assert isinstance(trainer.spec.classifier, NeuralScorer)
        self.trainer, self._blank = trainer, trainer.spec.classifier
        self.scorers = torch.nn.ModuleList(
            Scorer(
                question,
                trainer.decisions(number, trainer.gold_sentences).keys,
                width,
                self._blank.hidden,
                inherited,
            )
            for number, (question, inherited) in enumerate(
                zip(trainer.architecture.questions, trainer.inheritance(), strict=True)
            )
        )

    def loss(
        self, vectors: torch.Tensor, sentences: Longs, row_of: Longs, seed: int
    ) -> torch.Tensor:
        """Minus the log of the probability of each decision's right choices, taken together."""
        dropout, total = self.trainer.spec.settings.dropout, vectors.new_zeros(())
        vectors = functional.dropout(vectors, dropout)
        for scorer, (keys, marks) in zip(
            self.scorers, self.trainer.explore(sentences, seed), strict=True
        ):
            if len(keys):
                scores = scorer(vectors, keys, row_of, dropout).float()
                verdicts = torch.as_tensor(marks, device=scores.device)
                legal = scores.masked_fill(verdicts == ILLEGAL_CHOICE, -torch.inf).logsumexp(1)
                right = scores.masked_fill(verdicts != RIGHT, -torch.inf).logsumexp(1)
                total = total + (legal - right).sum()
        return total

    def predictor(self) -> Predictor:
        scorers = [each.compiled(self._blank) for each in self.scorers if isinstance(each, Scorer)]
        beam = self.trainer.spec.settings.beam
        return Predictor(self.trainer.architecture, scorers, beam, True, LOGIT_SPREAD)
