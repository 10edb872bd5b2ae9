"""A linear support vector machine, one choice against all."""

from dataclasses import dataclass

import numpy as np

from treeshift.classifiers.contract import Question
from treeshift.classifiers.linear import LinearClassifier
from treeshift.classifiers.margins import MarginProblem
from treeshift.classifiers.onehot import number_features
from treeshift.native.types import Ints, LongRows
from treeshift.options import option


@dataclass
class LinearSvm(LinearClassifier):
    name = "linear-svm"

    cost: float = option(0.1, least=1e-6, most=1e6)
    """C: the price of a decision inside the margin."""
    min_count: int = option(2, least=1)
    """Features seen less often are ignored."""
    smallest_weight: float = option(0.01, least=0, most=1)
    """Weights up to this size are dropped. The margin is 1."""
    tolerance: float = option(0.1, least=1e-9, most=1)
    iterations: int = option(200, least=1, most=10**9)

    def fit(self, question: Question, keys: LongRows, answers: Ints, seed: int) -> None:
        features, numbers = number_features(keys, self.min_count)
        scales = np.ones(keys.shape[1])
        problem = MarginProblem(
            numbers, len(features.keys), scales, 1.0, self.cost, self.tolerance, self.iterations
        )
        self.adopt(question, features, problem.one_against_all(answers, seed), self.smallest_weight)
