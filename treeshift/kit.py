"""All that an extension needs: a system, an oracle, a classifier or a stage of your own.

`docs/extending.md` explains each name.
"""

from treeshift.checks.classifier import check_classifier
from treeshift.checks.system import check_system
from treeshift.classifiers.contract import Classifier, Question
from treeshift.stages.contract import Stage
from treeshift.transitions.arena import (
    BUFFER,
    DEPTH,
    NEXT,
    NOTHING,
    STACK,
    WORD,
    copy_row,
    pop,
    push,
    put_back,
    read_option,
    sentence_length,
    take,
)
from treeshift.transitions.constituency import ConstituencySystem, record_phrase, shift_leaf
from treeshift.transitions.contract import Kind, only
from treeshift.transitions.dependency import (
    DependencySystem,
    attach,
    may_attach,
    may_be_root,
    pop_root,
)
from treeshift.transitions.gold_arcs import HEAD as GOLD_HEAD
from treeshift.transitions.gold_arcs import drew_gold_arc
from treeshift.transitions.oracle import Oracle

__all__ = [
    "BUFFER",
    "DEPTH",
    "GOLD_HEAD",
    "NEXT",
    "NOTHING",
    "STACK",
    "WORD",
    "Classifier",
    "ConstituencySystem",
    "DependencySystem",
    "Kind",
    "Oracle",
    "Question",
    "Stage",
    "attach",
    "check_classifier",
    "check_system",
    "copy_row",
    "drew_gold_arc",
    "may_attach",
    "may_be_root",
    "only",
    "pop",
    "pop_root",
    "push",
    "put_back",
    "read_option",
    "record_phrase",
    "sentence_length",
    "shift_leaf",
    "take",
]
