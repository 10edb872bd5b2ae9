"""Sentences, their trees, and transformations of trees."""

from treeshift.trees.constituent import TOP, Constituent
from treeshift.trees.heads import HeadRules
from treeshift.trees.sentence import Sentence
from treeshift.trees.word import BLANK, Word

__all__ = ["BLANK", "TOP", "Constituent", "HeadRules", "Sentence", "Word"]
