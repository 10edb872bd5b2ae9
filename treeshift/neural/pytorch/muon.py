"""Muon (Jordan and others 2024), which teaches matrices from nothing in far fewer steps than Adam.

PyTorch's own always works in 16 bits, which is very slow on a processor that lacks them.
"""

from collections.abc import Iterable
from typing import Any

import torch

from treeshift.neural.pytorch.devices import mixed_precision

_MOMENTUM, _WEIGHT_DECAY = 0.95, 0.05
_POLYNOMIAL = 3.4445, -4.7750, 2.0315
"""Five rounds of it take every singular value to about 1."""


class Muon(torch.optim.Optimizer):
    def __init__(self, matrices: Iterable[torch.nn.Parameter]) -> None:
        super().__init__(matrices, {"lr": 0.0})

    @torch.no_grad()
    def step(self, closure: Any = None) -> Any:
        (group,) = self.param_groups
        for matrix in group["params"]:
            if matrix.grad is not None and matrix.numel():
                mean = self.state[matrix].setdefault("mean", torch.zeros_like(matrix))
                mean.lerp_(matrix.grad, 1 - _MOMENTUM)
                direction = _orthogonal(matrix.grad.lerp(mean, _MOMENTUM))
                size = 0.2 * max(matrix.shape) ** 0.5  # That of Adam's steps (Liu and others 2025).
                matrix.mul_(1 - group["lr"] * _WEIGHT_DECAY)
                matrix.sub_(direction, alpha=group["lr"] * size)


def _orthogonal(matrix: torch.Tensor) -> torch.Tensor:
    is_tall, (linear, cubic, quintic) = matrix.shape[0] > matrix.shape[1], _POLYNOMIAL
    wide = (matrix.T if is_tall else matrix) / (matrix.norm() + 1e-7)
    with mixed_precision(matrix.device):
        for _ in range(5):
            square = wide @ wide.T
            factor = torch.addmm(square, square, square, beta=cubic, alpha=quintic)
            wide = torch.addmm(wide, factor, wide, beta=linear)
    return wide.T if is_tall else wide
