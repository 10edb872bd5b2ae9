"""Any scikit-learn classifier or pipeline, given one-hot features."""

from typing import Any

import numpy as np

from treeshift.classifiers.contract import UNSEEN, Classifier, Question
from treeshift.classifiers.linear import LinearClassifier, planes_of
from treeshift.classifiers.linear_svm import LinearSvm
from treeshift.classifiers.onehot import Features, number_features, one_hot, quiet_solver
from treeshift.classifiers.tree import Tree
from treeshift.errors import ExtensionError, ModelError, UsageError
from treeshift.native import FloatRows, IntRows, Ints, LongRows
from treeshift.native.dictionary import dictionary, look_up_rows
from treeshift.stored import Arrays, nested, within

DENSE_BYTES = 4 * 2**30
CHECKED_ROWS = 500
"""So many training decisions show whether a model is as linear as it looks."""

LEAST_PROBABILITY = 1e-30


class Estimator(Classifier):
    """A linear model or a single tree becomes data, which is scored without scikit-learn.

    Any other estimator stays an object: it parses, but cannot be saved.
    """

    name = "scikit-learn"

    def __init__(self, estimator: Any = None) -> None:
        """Wrap an estimator. With none, it can only be restored."""
        if estimator is not None:
            from sklearn.base import is_classifier

            usable = not isinstance(estimator, type) and hasattr(estimator, "__sklearn_tags__")
            if not (usable and is_classifier(estimator)):
                raise UsageError(f"{estimator!r} is not an instance of a scikit-learn classifier")
        self.estimator = estimator
        self._data: LinearClassifier | Tree | None = None

    def fit(self, question: Question, keys: LongRows, answers: Ints, seed: int) -> None:
        if self.estimator is None:
            raise UsageError(f"for {self.name!r}, pass the estimator itself to treeshift.train")
        self._choices, self._data = question.choices, None
        features, numbers = number_features(keys)
        if len(np.unique(answers)) < 2:  # Most estimators refuse this, and none is needed.
            self._data = LinearSvm()
            self._data.fit(question, keys, answers, seed)
            return
        self._slots, self._width = dictionary(*features), len(features.keys)
        try:
            self._train(numbers, answers, seed)
            sample = keys[:: len(keys) // CHECKED_ROWS + 1]
            scores = self.scores(sample)
        except (TypeError, ValueError) as error:
            problem = f"{type(self.estimator).__name__} cannot learn from {len(keys)} decisions"
            raise ExtensionError(f"{problem}: {error}") from error
        self._data = self._as_data(question, features, sample, scores)

    def _train(self, numbers: IntRows, answers: Ints, seed: int) -> None:
        from sklearn.base import clone

        # Some estimators insist on classes from 0 up, with no gaps.
        self._classes, classes = np.unique(answers, return_inverse=True)
        self._model = clone(self.estimator)
        for name, value in self._model.get_params().items():
            if name.split("__")[-1] == "random_state" and value is None:
                self._model.set_params(**{name: seed % 2**32})
            elif name.split("__")[-1] == "decision_function_shape":
                self._model.set_params(**{name: "ovr"})
        with quiet_solver():
            try:
                self._dense = False
                self._model.fit(self._matrix(numbers), classes)
            except (TypeError, ValueError) as error:
                if "sparse" not in str(error).lower():
                    raise
                self._dense = True
                self._model.fit(self._matrix(numbers), classes)

    def _matrix(self, numbers: IntRows) -> Any:
        matrix = one_hot(numbers, self._width)
        size = len(numbers) * self._width * 8
        if self._dense and size > DENSE_BYTES:
            raise UsageError(
                f"{type(self.estimator).__name__} needs dense input, which would take "
                f"{size / 2**30:.0f} GB; use fewer sentences or templates, or another estimator"
            )
        return matrix.toarray() if self._dense else matrix

    def _as_data(
        self, question: Question, features: Features, sample: LongRows, scores: FloatRows
    ) -> LinearClassifier | Tree | None:
        from sklearn.pipeline import Pipeline
        from sklearn.tree import DecisionTreeClassifier

        model = self._model
        if isinstance(model, Pipeline) and len(model) == 1:
            model = model[0]
        if isinstance(model, DecisionTreeClassifier):
            # An even prior leaves ties as scikit-learn breaks them.
            prior = np.full(question.choices, 1 / question.choices)
            tree = Tree(confidence=1.0)
            tree.adopt(question, features, model, self._classes, prior)
            return tree if (tree.scores(sample).argmax(1) == scores.argmax(1)).all() else None
        planes = len(self._classes) if len(self._classes) > 2 else 1
        shape = getattr(getattr(model, "coef_", ()), "shape", ())
        if not hasattr(model, "intercept_") or (1, *shape)[-2:] != (planes, self._width):
            return None
        linear = LinearSvm()
        linear.adopt(question, features, planes_of(model, self._classes, self._width), 0)
        return linear if np.allclose(linear.scores(sample), scores, 1e-4, 1e-4) else None

    def scores(self, keys: LongRows) -> FloatRows:
        if self._data is not None:
            return self._data.scores(keys)
        scores = np.full((len(keys), self._choices), UNSEEN, np.float32)
        if len(keys):
            explanation = _explanation(self._model, self._matrix(look_up_rows(self._slots, keys)))
            explanation = np.nan_to_num(explanation, nan=UNSEEN, posinf=-UNSEEN, neginf=UNSEEN)
            scores[:, self._classes] = explanation
        return scores

    def arrays(self) -> Arrays:
        if self._data is None:
            problem = f"{type(self.estimator).__name__} cannot be stored as data"
            raise ModelError(f"{problem}: only a linear model or a single decision tree can")
        return nested("tree" if isinstance(self._data, Tree) else "linear", self._data.arrays())

    def restore(self, question: Question, arrays: Arrays) -> None:
        tree = within("tree", arrays)
        self._data = Tree() if tree else LinearSvm()
        self._data.restore(question, tree or within("linear", arrays))


def _explanation(model: Any, matrix: Any) -> Any:
    """A score for each class, by the most telling method that the model has."""
    if hasattr(model, "decision_function"):
        margins = model.decision_function(matrix)
        return margins if margins.ndim == 2 else np.column_stack([-margins, margins]) / 2
    if hasattr(model, "predict_proba"):
        return np.log(np.maximum(model.predict_proba(matrix), LEAST_PROBABILITY))
    return np.where(model.predict(matrix)[:, None] == model.classes_, 0.0, -1.0)
