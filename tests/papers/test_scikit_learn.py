"""scikit-learn's classifiers, passed to `treeshift.train`."""

import pytest
from reading import EXAMPLES
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import Normalizer
from sklearn.svm import SVC, LinearSVC
from sklearn.tree import DecisionTreeClassifier

import treeshift

STORABLE = [LogisticRegression(), LinearSVC(), DecisionTreeClassifier()]
OTHERS = [
    RandomForestClassifier(5),
    SVC(kernel="poly", degree=2, gamma=1, coef0=1),
    GaussianNB(),  # It takes only dense input.
    make_pipeline(Normalizer(), LinearSVC()),
]


def name_of(estimator):
    return type(estimator).__name__


def trained_and_tried(estimator, task):
    suffix = "conllu" if task == "dependencies" else "mrg"
    train, dev = (EXAMPLES / f"owls-{split}.{suffix}" for split in ("train", "dev"))
    parser = treeshift.train(train, gold_tags=True, classifier=estimator, features="basic")
    gold = list(treeshift.read(dev))[:6]
    scores = treeshift.evaluate(gold, parser.parse(gold))
    assert (scores.las if task == "dependencies" else scores.f1) > 40
    return parser, gold


@pytest.mark.parametrize("estimator", STORABLE, ids=name_of)
def test_a_linear_model_or_a_tree_is_saved_as_data(estimator, task, tmp_path):
    parser, gold = trained_and_tried(estimator, task)
    parser.save(tmp_path / "model")
    for name, each in (("before", parser), ("after", treeshift.load(tmp_path / "model"))):
        treeshift.write(each.parse(gold), tmp_path / name)
    assert (tmp_path / "before").read_text() == (tmp_path / "after").read_text()


@pytest.mark.parametrize("estimator", OTHERS, ids=name_of)
def test_any_other_parses_but_says_that_it_cannot_be_saved(estimator, task, tmp_path):
    parser, _ = trained_and_tried(estimator, task)
    with pytest.raises(treeshift.ModelError, match=f"{name_of(estimator)} cannot be stored"):
        parser.save(tmp_path / "model")
    assert not list(tmp_path.iterdir())
