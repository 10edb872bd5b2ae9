from typing import NamedTuple

import numpy as np
import pytest

from treeshift.classifiers.contract import Question


class Task(NamedTuple):
    """Choice 2 is never the answer. The others depend on a pair of keys, with some noise."""

    question: Question
    keys: np.ndarray
    answers: np.ndarray
    fresh: np.ndarray

    def fit(self, classifier, seed=0):
        classifier.fit(self.question, self.keys, self.answers, seed)
        return classifier

    def dense(self):
        """The keys and the fresh keys, one-hot, by scikit-learn's own encoder."""
        from sklearn.preprocessing import OneHotEncoder

        encoder = OneHotEncoder(handle_unknown="ignore", sparse_output=False).fit(self.keys)
        return encoder.transform(self.keys), encoder.transform(self.fresh)


@pytest.fixture(scope="session")
def task():
    random = np.random.default_rng(7)
    picks = random.integers([3, 4, 5, 2, 90], size=(400, 5))
    answers = np.array([0, 1, 3, 4], np.int32)[(picks[:, 0] * picks[:, 1] + picks[:, 3]) % 4]
    answers[::17] = 0
    keys = picks * -(2**55 + 3)
    question = Question(("s0.tag", "b0.tag", "b1.tag", "s0.label", "b0.form"), 5)
    return Task(question, keys[:300], answers[:300], keys[300:])
