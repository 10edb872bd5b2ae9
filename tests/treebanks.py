"""Real treebanks and reference outputs, for the tests that skip without them."""

import os
from pathlib import Path

import pytest

FIXTURES = Path(__file__).parent / "fixtures"
SHARED = Path(os.environ.get("TREESHIFT_DATA", Path(__file__).parents[2] / "shared"))


def shared(name):
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"{name} is absent; TREESHIFT_DATA names the folder that holds it")
    return path
