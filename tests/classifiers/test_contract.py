import os
import subprocess
import sys
from dataclasses import dataclass

import numpy as np
import pytest

from treeshift.checks.classifier import check_classifier
from treeshift.classifiers.contract import CLASSIFIERS, UNSEEN, Classifier
from treeshift.classifiers.tree import Tree
from treeshift.errors import ExtensionError, ModelError, UsageError

LEARNERS = ["linear-svm", "maxent", "memory", "svm", "tree"]
ENSEMBLES = ["meta", "stacking", "voting"]


def new(name):
    return CLASSIFIERS.find(name)()


@pytest.mark.parametrize("name", ["perceptron", *LEARNERS, *ENSEMBLES])
def test_built_in_classifiers_conform(name):
    check_classifier(new(name))


@pytest.mark.parametrize("name", LEARNERS + ENSEMBLES)
def test_a_choice_that_training_never_showed_comes_last(name, task):
    scores = task.fit(new(name)).scores(task.fresh)
    assert (scores[:, 2] == UNSEEN).all()
    assert (np.delete(scores, 2, axis=1) > UNSEEN).all()


@pytest.mark.parametrize("name", LEARNERS + ENSEMBLES)
@pytest.mark.parametrize("size", [1, 2, 3])
def test_a_few_decisions_are_enough(name, size, task):
    classifier = new(name)
    classifier.fit(task.question, task.keys[:size], np.arange(size, dtype=np.int32), 0)
    assert classifier.scores(task.fresh).argmax(axis=1).max() < size


@pytest.mark.parametrize("name", LEARNERS)
def test_fitting_again_forgets(name, task):
    classifier = task.fit(new(name))
    classifier.scores(task.fresh)
    classifier.fit(task.question, task.keys, np.full_like(task.answers, 2), 0)
    assert (classifier.scores(task.fresh).argmax(axis=1) == 2).all()


def test_rows_of_the_wrong_length_are_refused(task):
    with pytest.raises(UsageError, match="5 keys"):
        task.fit(Tree()).scores(task.fresh[:, :3])


def damaged_copies(array, random):
    yield array[:-1]
    yield array.astype(np.int8)
    extremes = [np.nan, 3e38, -1] if array.dtype.kind == "f" else [-1, 0, 1, 2**31 - 1]
    for value in extremes * 3 * bool(array.size):
        copy = array.copy()
        copy.flat[random.integers(array.size)] = value
        yield copy


@pytest.mark.parametrize("name", LEARNERS)
def test_damaged_arrays_are_refused_or_harmless(name, task):
    arrays, random, refused = task.fit(new(name)).arrays(), np.random.default_rng(0), 0
    for key, array in arrays.items():
        with pytest.raises(ModelError, match="lacks"):
            new(name).restore(task.question, {k: v for k, v in arrays.items() if k != key})
        for copy in damaged_copies(array, random):
            classifier = new(name)
            try:
                classifier.restore(task.question, {**arrays, key: copy})
            except ModelError:
                refused += 1
            else:
                assert np.isfinite(classifier.scores(task.fresh[:5])).all()
    assert refused > 2 * len(arrays)


def test_a_new_process_scores_alike_without_the_solvers(task, tmp_path):
    names = ["linear-svm", "voting"]
    expected = []
    for name in names:
        classifier = task.fit(new(name))
        np.savez(tmp_path / name, **classifier.arrays())
        expected.append(classifier.scores(task.fresh))
    np.save(tmp_path / "keys", task.fresh)
    script = f"""
import sys
import numba  # It imports the top of SciPy, to check its version.
import numpy as np
before = set(sys.modules)
from treeshift.classifiers.contract import CLASSIFIERS, Question
for name in {names}:
    classifier = CLASSIFIERS.find(name)()
    classifier.restore({task.question}, dict(np.load(name + ".npz")))
    np.save(name, classifier.scores(np.load("keys.npy")))
heavy = [name for name in set(sys.modules) - before if name.startswith(("sklearn", "scipy"))]
assert not heavy, heavy
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    for name, scores in zip(names, expected, strict=True):
        assert np.array_equal(np.load(tmp_path / f"{name}.npy"), scores)


@dataclass
class Faulty(Classifier):
    fault: str

    def fit(self, question, keys, answers, seed):
        if self.fault == "no data":
            answers.max()
        if self.fault == "one class" and len(set(answers)) == 1:
            raise ValueError
        self.inner = Tree()
        self.inner.fit(question, keys, answers, seed)
        self.shift = int.from_bytes(os.urandom(3)) / 2**16 if self.fault == "same seed" else 0

    def scores(self, keys):
        scores = self.inner.scores(keys) + self.shift
        if self.fault == "unseen keys" and 12345 in keys:
            raise KeyError(12345)
        faults = {"shape": scores[:, 1:], "finite": scores - np.inf, "trivial": -scores}
        return faults.get(self.fault, scores)

    def arrays(self):
        return self.inner.arrays() if self.fault == "inverse" else super().arrays()


@pytest.mark.parametrize(
    "fault",
    ["shape", "finite", "trivial", "unseen keys", "no data", "one class", "same seed", "inverse"],
)
def test_the_check_names_the_broken_rule(fault):
    with pytest.raises(ExtensionError, match=fault):
        check_classifier(Faulty(fault))


def test_a_classifier_need_not_be_storable():
    check_classifier(Faulty("none"))
