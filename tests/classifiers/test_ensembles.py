import json
from dataclasses import dataclass

import numpy as np
import pytest

from treeshift.classifiers.contract import CLASSIFIERS, Classifier, Question
from treeshift.classifiers.ensembles import Meta, Stacking, Voting
from treeshift.errors import UsageError
from treeshift.options import configure, options_of

QUESTION = Question(("a", "b", "c", "position"), 3)


@pytest.fixture
def echoes(monkeypatch):
    """Members `a`, `b` and `c` answer with that key. Gives the positions that each has seen."""
    monkeypatch.setattr(CLASSIFIERS, "_defined", dict(CLASSIFIERS._defined))
    log = []

    @dataclass
    class Echo(Classifier):
        def fit(self, question, keys, answers, seed):
            self.seen, self.asked = set(keys[:, 3]), set()
            log.append(self)

        def scores(self, keys):
            self.asked |= set(keys[:, 3])
            return np.eye(3, dtype=np.float32)[keys[:, "abc".index(self.name)]]

    for name in "abc":
        type(name, (Echo,), {"name": name})
    defined = CLASSIFIERS._defined
    yield log
    # Built-in classifiers register themselves only once, when they are first imported.
    monkeypatch.undo()
    CLASSIFIERS._defined |= {name: defined[name] for name in defined.keys() - set("abc")}


def decisions():
    return np.column_stack([np.random.default_rng(0).integers(3, size=(200, 3)), np.arange(200)])


def test_the_majority_wins_and_the_first_member_breaks_ties(echoes):
    voting = Voting(("a", "b", "c"))
    keys = np.array([[0, 1, 1, 0], [2, 0, 1, 1], [1, 2, 1, 2]])
    voting.fit(QUESTION, keys, np.zeros(3, np.int32), 0)
    assert voting.scores(keys).argmax(axis=1).tolist() == [1, 2, 1]


def test_the_meta_classifier_learns_whom_to_trust(echoes):
    meta, keys = Meta(("a", "b")), decisions()
    answers = np.where(keys[:, 0] == 0, 0, keys[:, 1]).astype(np.int32)
    meta.fit(QUESTION, keys, answers, 0)
    assert (meta.scores(keys).argmax(axis=1) == answers).all()


@pytest.mark.parametrize(("kind", "asked"), [(Stacking, range(200)), (Meta, range(150, 200))])
def test_the_combiner_learns_from_held_out_answers(echoes, kind, asked):
    keys = decisions()
    kind(("a",)).fit(QUESTION, keys, keys[:, 0].astype(np.int32), 0)
    assert not any(member.seen & member.asked for member in echoes)
    assert set().union(*(member.asked for member in echoes)) == set(asked)
    assert len(echoes[-1].seen) == 200


def test_a_wrong_split_is_refused_before_any_member_trains(echoes):
    with pytest.raises(UsageError, match="split_by"):
        Stacking(("a",), combiner={"split_by": "d"}).fit(QUESTION, decisions(), np.zeros(200), 0)
    assert not echoes


def test_options_reach_the_members_and_survive_json(task):
    values = {"members": ["memory"], "options": {"memory": {"k": 1, "metric": "overlap"}}}
    voting = configure(Voting, values, "voting")
    assert json.loads(json.dumps(options_of(voting))) == values
    alone = configure(CLASSIFIERS.find("memory"), values["options"]["memory"], "memory")
    ours, expected = (task.fit(each).scores(task.fresh).argmax(axis=1) for each in (voting, alone))
    assert (ours == expected).all()


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"members": []}, "must list"),
        ({"members": [{}]}, "must list"),
        ({"members": ["tree", "tree"]}, "twice"),
        ({"members": ["tre"]}, "did you mean 'tree'"),
        ({"members": ["voting"]}, "ensemble itself"),
        ({"options": {"svm": {}}}, "unknown member"),
        ({"options": {"tree": 3}}, "must be a table"),
        ({"options": {"memory": {"k": 0}}}, "at least 1"),
        ({"combiner": {"gama": 1}}, "did you mean 'gamma'"),
    ],
)
def test_mistakes_are_refused_at_once(values, message):
    with pytest.raises(UsageError, match=message):
        configure(Stacking, values, "stacking")
