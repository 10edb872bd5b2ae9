"""A linear support vector machine, one choice against all, solved by scikit-learn's LIBLINEAR.

Only the decisions on or inside the margin shape the solution, and for a rare choice they are
few. So the solver is given a sample, then also the decisions that its solution left inside the
margin or nearest to it, and so on (chunking). That saves most of its time and memory.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from treeshift.classifiers.contract import Question
from treeshift.classifiers.linear import LinearClassifier, Plane
from treeshift.classifiers.onehot import number_features, one_hot, quiet_solver
from treeshift.native import Doubles, Ints, LongRows
from treeshift.options import option

SAMPLE = 2000
"""The least that the first round takes from each side."""

ROUNDS = 6
STRAYS = 0.02
"""The rounds end when so few are inside the margin unseen, as a share of those seen."""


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
    iterations: int = option(50, least=1, most=10**9)

    def fit(self, question: Question, keys: LongRows, answers: Ints, seed: int) -> None:
        features, numbers = number_features(keys, self.min_count)
        width = len(features.keys)
        matrix, random = one_hot(numbers, width), np.random.default_rng(seed)

        def plane(choice: int) -> Plane:
            if (answers == choice).all():
                return choice, np.zeros(0), 1.0
            weights, bias = self._separate(matrix, answers == choice, random)
            return choice, weights[:width], bias

        self.adopt(question, features, map(plane, np.unique(answers)), self.smallest_weight)

    def _separate(
        self, matrix: Any, wanted: NDArray[np.bool_], random: np.random.Generator
    ) -> tuple[Doubles, float]:
        from sklearn.svm import LinearSVC

        model = LinearSVC(
            loss="hinge",
            dual=True,
            C=self.cost,
            tol=self.tolerance,
            max_iter=self.iterations,
            random_state=int(random.integers(2**31)),
        )
        sides = np.where(wanted, wanted.sum(), (~wanted).sum())
        seen = random.random(len(wanted)) * sides < max(SAMPLE, sides.min() / 4)
        for _ in range(ROUNDS):
            with quiet_solver():
                model.fit(matrix[seen], wanted[seen])
            weights, bias = model.coef_[0], float(model.intercept_[0])
            margins = np.where(wanted, 1, -1) * (matrix @ weights + bias)
            unseen = np.flatnonzero(~seen)
            strays = (margins[unseen] < 1 - self.tolerance).sum()
            if strays <= STRAYS * seen.sum():
                break
            seen[unseen[np.argsort(margins[unseen], kind="stable")[: 2 * strays + SAMPLE]]] = True
        return weights, bias
