"""Transition-based parsing, for dependencies and constituents.

The names in `__all__`, with those of `treeshift.kit`, are the whole public library. Each is
imported when first used, so that scoring a file does not wait for the compiler to load.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from treeshift.drawing import draw
    from treeshift.errors import (
        ExtensionError,
        InputError,
        ModelError,
        TreeshiftError,
        TreeshiftWarning,
        UsageError,
    )
    from treeshift.evaluation import compare, evaluate
    from treeshift.formats import read, write
    from treeshift.formats.conversion import convert
    from treeshift.inspection.information import info
    from treeshift.inspection.state import State
    from treeshift.inspection.tracing import trace
    from treeshift.pipeline.parse_files import parse
    from treeshift.pipeline.parser import Parser, load
    from treeshift.searching.query import Match
    from treeshift.searching.search import search
    from treeshift.training.get import get
    from treeshift.training.train import train
    from treeshift.trees.constituent import Constituent
    from treeshift.trees.sentence import Sentence
    from treeshift.trees.spans import Span
    from treeshift.trees.word import Word

__version__ = "0.2.0"

__all__ = [
    "Constituent",
    "ExtensionError",
    "InputError",
    "Match",
    "ModelError",
    "Parser",
    "Sentence",
    "Span",
    "State",
    "TreeshiftError",
    "TreeshiftWarning",
    "UsageError",
    "Word",
    "compare",
    "convert",
    "draw",
    "evaluate",
    "get",
    "info",
    "load",
    "parse",
    "read",
    "search",
    "trace",
    "train",
    "write",
]

_HOMES = {
    "Constituent": "trees.constituent",
    "Match": "searching.query",
    "Parser": "pipeline.parser",
    "Sentence": "trees.sentence",
    "Span": "trees.spans",
    "State": "inspection.state",
    "Word": "trees.word",
    "compare": "evaluation",
    "convert": "formats.conversion",
    "draw": "drawing",
    "evaluate": "evaluation",
    "get": "training.get",
    "info": "inspection.information",
    "load": "pipeline.parser",
    "parse": "pipeline.parse_files",
    "read": "formats",
    "search": "searching.search",
    "trace": "inspection.tracing",
    "train": "training.train",
    "write": "formats",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'treeshift' has no attribute {name!r}")
    return getattr(importlib.import_module(f"treeshift.{_HOMES.get(name, 'errors')}"), name)


def __dir__() -> list[str]:
    return __all__
