# The public names. Type checkers read this list, and so does `__init__.py`.

from typing import TYPE_CHECKING

if TYPE_CHECKING:  # This has mypy take these imports last, which breaks the cycles through them.
    from treeshift.drawing import draw as draw
    from treeshift.errors import ExtensionError as ExtensionError
    from treeshift.errors import InputError as InputError
    from treeshift.errors import ModelError as ModelError
    from treeshift.errors import TreeshiftError as TreeshiftError
    from treeshift.errors import TreeshiftWarning as TreeshiftWarning
    from treeshift.errors import UsageError as UsageError
    from treeshift.errors import held_warnings as held_warnings
    from treeshift.evaluation import compare as compare
    from treeshift.evaluation import evaluate as evaluate
    from treeshift.formats import convert as convert
    from treeshift.formats import read as read
    from treeshift.formats import write as write
    from treeshift.inspection.checking import check as check
    from treeshift.inspection.information import info as info
    from treeshift.inspection.state import State as State
    from treeshift.inspection.tracing import trace as trace
    from treeshift.pipeline.parse_files import parse as parse
    from treeshift.pipeline.parser import Parser as Parser
    from treeshift.pipeline.parser import load as load
    from treeshift.searching.query import Match as Match
    from treeshift.searching.search import search as search
    from treeshift.serving import serve as serve
    from treeshift.training.experiment import experiment as experiment
    from treeshift.training.get import get as get
    from treeshift.training.train import train as train
    from treeshift.trees.constituent import Constituent as Constituent
    from treeshift.trees.sentence import Sentence as Sentence
    from treeshift.trees.spans import Span as Span
    from treeshift.trees.word import Word as Word

__version__: str
