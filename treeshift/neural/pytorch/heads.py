"""The neural classifier of one question, as it learns. `scorer.py` is its twin."""

import torch
from torch.nn import functional

from treeshift.learning.exploration import ILLEGAL_CHOICE, RIGHT, Verdicts
from treeshift.native.types import LongRows
from treeshift.neural.layout import Layout
from treeshift.neural.pytorch.devices import sum_rows
from treeshift.stored import Arrays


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
