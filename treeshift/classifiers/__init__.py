"""Classifiers: the contract, then one file a learner."""

from treeshift.classifiers.contract import Classifier, Question

__all__ = ["Classifier", "Question"]
