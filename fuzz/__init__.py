"""Fuzzing. A target has `seeds()`, and `check(data)`, which fails only on a fault of treeshift's.

`make fuzz` runs them under atheris; the tests run them on seeded random changes to their seeds.
"""

from pathlib import Path

EXAMPLES = Path(__file__).parents[1] / "examples" / "data"
TARGETS = ("readers", "settings", "models", "patterns", "http")
