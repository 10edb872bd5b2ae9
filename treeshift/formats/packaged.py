"""The tables that come with treeshift."""

from pathlib import Path


def packaged_table(name: str) -> list[list[str]]:
    """The rows of a TSV file in the package, without its comments."""
    lines = (Path(__file__).parents[1] / name).read_text("utf-8").splitlines()
    return [line.split("\t") for line in lines if not line.startswith("#")]
