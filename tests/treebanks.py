"""Real treebanks and reference outputs, for the tests that skip without them."""

import os
from pathlib import Path

import pytest

from treeshift.training.recipes import packaged_recipes

FIXTURES = Path(__file__).parent / "fixtures"
SHARED = Path(os.environ.get("TREESHIFT_DATA", Path(__file__).parents[2] / "shared"))
OFFLINE_RECIPES = [
    name for name in packaged_recipes() if not name.startswith(("neural", "compact"))
]
"""The others need PyTorch, and `tests/neural` trains small versions of them."""


def shared(name):
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"{name} is absent; TREESHIFT_DATA names the folder that holds it")
    return path
