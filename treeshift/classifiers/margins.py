"""Support vector machines, one choice against all, solved by scikit-learn's LIBLINEAR.

Only the decisions on or inside the margin shape the solution, and for a rare choice they are
few. So the solver is given a sample, then also the decisions that its solution left near or
inside the margin, and so on (chunking; Vapnik 1982). That saves most of its time and memory.
"""

import contextlib
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from treeshift.classifiers.linear import Plane
from treeshift.classifiers.onehot import UNKNOWN, one_hot
from treeshift.native import entry
from treeshift.native.types import Doubles, IntRows, Ints

SAMPLE = 2000
"""The least that the first round takes from each side."""

NEAR = 1.2
ROUNDS = 6
STRAYS = 0.01
"""The rounds end when so few are inside the margin unseen, as a share of those seen."""


@contextlib.contextmanager
def quiet_solver() -> Iterator[None]:
    """The limit on iterations is an option, so reaching it is no news; nor are rare classes."""
    from sklearn.exceptions import ConvergenceWarning

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        warnings.filterwarnings("ignore", "The number of unique classes")
        yield


@dataclass
class MarginProblem:
    """Hinge loss over rows of feature numbers below `width`, with a scale for each column."""

    numbers: IntRows
    width: int
    scales: Doubles
    bias_scale: float
    cost: float
    tolerance: float
    iterations: int

    def one_against_all(self, answers: Ints, seed: int) -> Iterator[Plane]:
        random = np.random.default_rng(seed)
        for choice in np.unique(answers):
            wanted = answers == choice
            if wanted.all():
                yield choice, np.zeros(self.width), 1.0
            else:
                yield choice, *self._separate(wanted, random)

    def _separate(
        self, wanted: NDArray[np.bool_], random: np.random.Generator
    ) -> tuple[Doubles, float]:
        sides = np.where(wanted, wanted.sum(), (~wanted).sum())
        seen = random.random(len(wanted)) * sides < max(SAMPLE, sides.min() / 4)
        margins = np.empty(len(wanted))
        for round_ in range(ROUNDS):
            weights, bias = self._solve(self.numbers[seen], wanted[seen], random)
            _add_weights(self.numbers, self.scales, weights, margins)
            margins = np.where(wanted, margins + bias, -margins - bias)
            if (margins[~seen] < 1 - self.tolerance).sum() <= STRAYS * seen.sum():
                break
            near = margins < NEAR
            # Most of the sample is far from the margin, and need not be kept.
            forget = round_ == 0 and 0 < wanted[near].sum() < near.sum()
            seen = near if forget else seen | near
        return weights, bias

    def _solve(
        self, numbers: IntRows, wanted: NDArray[np.bool_], random: np.random.Generator
    ) -> tuple[Doubles, float]:
        from sklearn import config_context
        from sklearn.svm import LinearSVC

        model: Any = LinearSVC(
            loss="hinge",
            dual=True,
            C=self.cost,
            tol=self.tolerance,
            max_iter=self.iterations,
            intercept_scaling=self.bias_scale,
            random_state=int(random.integers(2**31)),
        )
        with quiet_solver(), config_context(assume_finite=True):
            model.fit(one_hot(numbers, self.width, scales=self.scales), wanted)
        return np.ascontiguousarray(model.coef_[0, : self.width]), float(model.intercept_[0])


@entry
def _add_weights(numbers: IntRows, scales: Doubles, weights: Doubles, sums: Doubles) -> None:
    for row in range(len(numbers)):
        total = 0.0
        for column in range(len(scales)):
            if numbers[row, column] != UNKNOWN:
                total += scales[column] * weights[np.uint32(numbers[row, column])]
        sums[row] = total
