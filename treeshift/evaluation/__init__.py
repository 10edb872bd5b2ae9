"""Scoring parses against a treebank, and testing whether two parsers differ."""

from treeshift.evaluation.bracket_scores import BracketScores
from treeshift.evaluation.breakdowns import BREAKDOWNS
from treeshift.evaluation.comparison import Comparison, compare
from treeshift.evaluation.dependency_scores import DependencyScores
from treeshift.evaluation.scoring import evaluate

__all__ = ["BREAKDOWNS", "BracketScores", "Comparison", "DependencyScores", "compare", "evaluate"]
