"""Transition-based parsing, for dependencies and constituents.

The names in `__all__`, with those of `treeshift.kit`, are the whole public library. Each is
imported when first used, so that scoring a file does not wait for the compiler to load.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from treeshift.drawing import draw as draw
    from treeshift.errors import ExtensionError as ExtensionError
    from treeshift.errors import InputError as InputError
    from treeshift.errors import ModelError as ModelError
    from treeshift.errors import TreeshiftError as TreeshiftError
    from treeshift.errors import TreeshiftWarning as TreeshiftWarning
    from treeshift.errors import UsageError as UsageError
    from treeshift.evaluation import compare as compare
    from treeshift.evaluation import evaluate as evaluate
    from treeshift.formats import convert as convert
    from treeshift.formats import read as read
    from treeshift.formats import write as write
    from treeshift.inspection.information import info as info
    from treeshift.inspection.state import State as State
    from treeshift.inspection.tracing import trace as trace
    from treeshift.pipeline.parse_files import parse as parse
    from treeshift.pipeline.parser import Parser as Parser
    from treeshift.pipeline.parser import load as load
    from treeshift.searching.query import Match as Match
    from treeshift.searching.search import search as search
    from treeshift.training.get import get as get
    from treeshift.training.train import train as train
    from treeshift.trees.constituent import Constituent as Constituent
    from treeshift.trees.sentence import Sentence as Sentence
    from treeshift.trees.spans import Span as Span
    from treeshift.trees.word import Word as Word

__version__ = "0.2.0"

_EXPORTS = {
    "drawing": "draw",
    "errors": "ExtensionError InputError ModelError TreeshiftError TreeshiftWarning UsageError",
    "evaluation": "compare evaluate",
    "formats": "convert read write",
    "inspection.information": "info",
    "inspection.state": "State",
    "inspection.tracing": "trace",
    "pipeline.parse_files": "parse",
    "pipeline.parser": "Parser load",
    "searching.query": "Match",
    "searching.search": "search",
    "training.get": "get",
    "training.train": "train",
    "trees.constituent": "Constituent",
    "trees.sentence": "Sentence",
    "trees.spans": "Span",
    "trees.word": "Word",
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names.split()}

if not TYPE_CHECKING:  # A type checker cannot read a computed list, and goes by the imports.
    __all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'treeshift' has no attribute {name!r}")
    return getattr(importlib.import_module(f"treeshift.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(_HOMES)
