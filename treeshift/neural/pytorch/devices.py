"""Where PyTorch trains, and in what precision."""

import contextlib
from typing import Any

import torch

from treeshift.errors import UsageError


def usable_device(name: str | None) -> torch.device:
    try:
        device = torch.device(name or ("cuda" if torch.cuda.is_available() else "cpu"))
        torch.zeros(1, device=device).cpu()
    except Exception as error:  # Each backend fails in a way of its own.
        reason = str(error).strip().partition("\n")[0]
        raise UsageError(f"cannot train on the device {name!r}; try cpu. {reason}") from None
    return device


def sum_rows(table: torch.Tensor, rows: torch.Tensor) -> torch.Tensor:
    """Add up the rows of a table that each row of `rows` names."""
    if table.device.type in ("cpu", "cuda"):
        return torch.nn.functional.embedding_bag(rows, table, mode="sum")
    return torch.nn.functional.embedding(rows, table).sum(1)  # Apple's GPUs may lack the other.


def mixed_precision(device: torch.device) -> contextlib.AbstractContextManager[Any]:
    """Matrices are multiplied in 16 bits where the hardware does that, which is much faster."""
    if device.type == "cuda":
        is_native = torch.cuda.is_bf16_supported(including_emulation=False)
    else:
        # PyTorch has no public test for this, so a version that lacks this one trains in 32 bits.
        has_bfloat16 = getattr(torch.cpu, "_is_avx512_bf16_supported", lambda: False)
        is_native = device.type == "cpu" and has_bfloat16()
    return torch.autocast(device.type, torch.bfloat16) if is_native else contextlib.nullcontext()
