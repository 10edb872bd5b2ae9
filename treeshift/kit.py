"""All that an extension needs: a system, an oracle, a classifier or a stage of your own.

`docs/extending.md` explains each name.
"""

import typing as _typing

from treeshift.checks.classifier import check_classifier as check_classifier
from treeshift.checks.system import check_system as check_system
from treeshift.classifiers.contract import Classifier as Classifier
from treeshift.classifiers.contract import Question as Question
from treeshift.stages.contract import Stage as Stage
from treeshift.transitions import gold_arcs as _gold_arcs
from treeshift.transitions.arena import BUFFER as BUFFER
from treeshift.transitions.arena import DEPTH as DEPTH
from treeshift.transitions.arena import NEXT as NEXT
from treeshift.transitions.arena import NOTHING as NOTHING
from treeshift.transitions.arena import STACK as STACK
from treeshift.transitions.arena import WORD as WORD
from treeshift.transitions.arena import copy_row as copy_row
from treeshift.transitions.arena import pop as pop
from treeshift.transitions.arena import push as push
from treeshift.transitions.arena import put_back as put_back
from treeshift.transitions.arena import read_option as read_option
from treeshift.transitions.arena import sentence_length as sentence_length
from treeshift.transitions.arena import take as take
from treeshift.transitions.constituency import ConstituencySystem as ConstituencySystem
from treeshift.transitions.constituency import record_phrase as record_phrase
from treeshift.transitions.constituency import shift_leaf as shift_leaf
from treeshift.transitions.contract import Kind as Kind
from treeshift.transitions.contract import only as only
from treeshift.transitions.dependency import DependencySystem as DependencySystem
from treeshift.transitions.dependency import attach as attach
from treeshift.transitions.dependency import may_attach as may_attach
from treeshift.transitions.dependency import may_be_root as may_be_root
from treeshift.transitions.dependency import pop_root as pop_root
from treeshift.transitions.gold_arcs import drew_gold_arc as drew_gold_arc
from treeshift.transitions.oracle import Oracle as Oracle

GOLD_HEAD = _gold_arcs.HEAD

if not _typing.TYPE_CHECKING:  # Type checkers go by each `as`, and cannot read a computed list.
    __all__ = [name for name in dir() if not name.startswith("_")]
