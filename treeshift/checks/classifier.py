"""A check for authors of classifiers, in the manner of scikit-learn's `check_estimator`."""

import contextlib
import copy
from collections.abc import Iterator

import numpy as np

from treeshift.checks.rules import require
from treeshift.classifiers.contract import Classifier, Question
from treeshift.errors import BROKEN, ExtensionError, ModelError
from treeshift.native import FloatRows, Ints, LongRows

_QUESTION = Question(("s0.tag", "b0.tag", "b0.form"), 5)
_KEYS = np.array([0, 7, -(2**63), 2**63 - 1], np.int64)
_ANSWERS = np.array([4, 0, 3, 1], np.int32)
_DECISIONS = 200


def check_classifier(classifier: Classifier) -> None:
    """Raise `ExtensionError`, naming the rule, if copies of an unfitted classifier break one.

    The templates that it is asked about are `s0.tag`, `b0.tag` and `b0.form`.
    """
    picks = np.random.default_rng(0).integers(len(_KEYS), size=(_DECISIONS, 3))
    keys, answers = _KEYS[picks], _ANSWERS[picks[:, 1]]
    with _rule(classifier, "it learns a trivial task"):
        fitted = _fitted(classifier, keys, answers)
        scores = _scores(fitted, keys)
        require((scores.argmax(axis=1) == answers).mean() > 0.95, "one key gives the answer away")
    with _rule(classifier, "a row's scores depend on that row alone"):
        alone = np.concatenate([_scores(fitted, keys[row : row + 1]) for row in range(10)])
        require(np.allclose(alone, scores[:10], 1e-4, 1e-4), "they differ when it is scored alone")
    with _rule(classifier, "it scores unseen keys"):
        _scores(fitted, keys ^ 12345)
    with _rule(classifier, "the same seed gives the same model"):
        again = _scores(_fitted(classifier, keys, answers), keys)
        require(np.array_equal(again, scores), "two fits differ")
    with _rule(classifier, "it can be fitted on no data"):
        blank = _fitted(classifier, keys[:0], answers[:0])
        _scores(blank, keys)
    with _rule(classifier, "it can be fitted on one class"):
        biased = _fitted(classifier, keys, np.full_like(answers, 3))
        require((_scores(biased, keys).argmax(axis=1) == 3).all(), "it prefers another")
    with _rule(classifier, "it takes a question with one choice"):
        single = Question(_QUESTION.templates, 1)
        _scores(_fitted(classifier, keys, np.zeros_like(answers), single), keys, single)
    with _rule(classifier, "`restore` is the inverse of `arrays`"):
        for model in (fitted, blank, biased):
            _round_trip(classifier, model, keys)


@contextlib.contextmanager
def _rule(classifier: Classifier, rule: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        name = getattr(classifier, "name", type(classifier).__name__)
        cause = error.problem if isinstance(error, ExtensionError) else repr(error)
        problem = f"the classifier {name!r} fails the check '{rule}': {cause.removeprefix(BROKEN)}"
        raise ExtensionError(problem) from error


def _fitted(
    classifier: Classifier, keys: LongRows, answers: Ints, question: Question = _QUESTION
) -> Classifier:
    fitted, own_keys, own_answers = copy.deepcopy(classifier), keys.copy(), answers.copy()
    fitted.fit(question, own_keys, own_answers, 1)
    unchanged = np.array_equal(own_keys, keys) and np.array_equal(own_answers, answers)
    require(unchanged, "`fit` must leave its input unchanged")
    return fitted


def _scores(classifier: Classifier, keys: LongRows, question: Question = _QUESTION) -> FloatRows:
    scores, shape = classifier.scores(keys), (len(keys), question.choices)
    is_real = isinstance(scores, np.ndarray) and scores.dtype.kind == "f"
    require(is_real and scores.shape == shape, f"scores must be reals in an array of shape {shape}")
    require(np.isfinite(scores).all(), "scores must be finite")
    return scores


def _round_trip(classifier: Classifier, fitted: Classifier, keys: LongRows) -> None:
    try:
        arrays = fitted.arrays()
    except ModelError:  # A classifier need not be storable.
        return
    numeric = (isinstance(a, np.ndarray) and a.dtype.kind in "biuf" for a in arrays.values())
    require(all(numeric), "only arrays of numbers can be stored")
    restored = copy.deepcopy(classifier)
    restored.restore(_QUESTION, {name: array.copy() for name, array in arrays.items()})
    require(np.array_equal(_scores(restored, keys), _scores(fitted, keys)), "the scores change")
