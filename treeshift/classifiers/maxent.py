"""Maximum entropy with a Gaussian prior, which is multinomial logistic regression."""

from dataclasses import dataclass

import numpy as np

from treeshift.classifiers.contract import Question
from treeshift.classifiers.linear import LinearClassifier, add_up, normalise, planes_of
from treeshift.classifiers.onehot import number_features, one_hot, quiet_solver
from treeshift.errors import warn
from treeshift.native import Bytes, Floats, Ints, LongRows, Longs, kernel
from treeshift.options import option


@dataclass
class Maxent(LinearClassifier):
    name = "maxent"

    variance: float = option(2.0, least=1e-6, most=1e6)
    """Of the Gaussian prior on each weight."""
    iterations: int = option(300, least=1, most=10**9)
    tolerance: float = option(1e-5, least=0, most=1)
    min_count: int = option(1, least=1)
    """Features seen less often are ignored."""
    most_weights: int = option(8_000_000, least=1)
    """The solver needs about 300 bytes a weight. `min_count` rises until no more are needed."""
    smallest_weight: float = option(0.01, least=0, most=1)
    """Weights up to this size are dropped."""

    @staticmethod
    @kernel
    def score(table: Bytes, keys: Longs, scores: Floats) -> None:
        add_up(table, keys, scores)
        normalise(scores)

    def fit(self, question: Question, keys: LongRows, answers: Ints, seed: int) -> None:
        from sklearn.linear_model import LogisticRegression
        from threadpoolctl import threadpool_limits

        seen = np.unique(answers)
        features, numbers = number_features(keys, self._affordable_count(keys, len(seen)))
        width = len(features.keys)
        if len(seen) < 2:
            self.adopt(question, features, [(choice, np.zeros(0), 0.0) for choice in seen], 0)
            return
        # For two classes the solver fits the difference of their weights, of twice the variance.
        cost = self.variance * (2 if len(seen) == 2 else 1)
        model = LogisticRegression(max_iter=self.iterations, tol=self.tolerance)
        # From scikit-learn 1.10, `alpha` takes the place of its inverse, `C`.
        model.set_params(**{"alpha": 1 / cost} if "alpha" in model.get_params() else {"C": cost})
        # The solver's threads wait on each other, which is very slow on a busy machine.
        with quiet_solver(), threadpool_limits(1, "blas"):
            model.fit(one_hot(numbers, width, np.float32), answers)
        self.adopt(question, features, planes_of(model, seen, width), self.smallest_weight)

    def _affordable_count(self, keys: LongRows, classes: int) -> int:
        counts = np.concatenate([np.unique(column, return_counts=True)[1] for column in keys.T])
        room = self.most_weights // (classes if classes > 2 else 1)
        if classes < 2 or (counts >= self.min_count).sum() <= room:
            return self.min_count
        needed = int(np.sort(counts)[-room - 1]) + 1
        warn(
            f"to save memory, maxent ignores features seen fewer than {needed} times; "
            "its option 'most_weights' sets the limit"
        )
        return needed
