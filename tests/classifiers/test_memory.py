from collections import Counter

import numpy as np
import pytest
from scipy.stats import entropy
from sklearn.metrics import mutual_info_score
from treebanks import shared

from treeshift.classifiers.contract import Question
from treeshift.classifiers.memory import Memory, Neighbour
from treeshift.errors import ModelError, UsageError


def weight(memory, column, answers):
    gain = mutual_info_score(column, answers) / np.log(2)
    ratio = gain / entropy(list(Counter(column).values()), base=2)
    return {"none": 1, "information-gain": gain, "gain-ratio": ratio}[memory.weighting]


def differences(memory, column, answers, key):
    """From one key to each in a column, straight from the definition."""
    counts = {value: np.bincount(answers[column == value], minlength=5) for value in {*column, key}}

    def difference(other):
        one, two = counts[key], counts[other]
        if memory.metric == "overlap" or min(one.sum(), two.sum()) < memory.threshold:
            return float(key != other)
        return np.abs(one / one.sum() - two / two.sum()).sum() / 2

    known = {value: difference(value) for value in counts}
    return np.array([known[value] for value in column])


@pytest.mark.parametrize("metric", ["mvdm", "overlap"])
@pytest.mark.parametrize("weighting", ["none", "information-gain", "gain-ratio"])
def test_the_search_finds_what_a_full_scan_does(task, metric, weighting):
    memory = task.fit(Memory(k=3, metric=metric, weighting=weighting))
    check_against_scan(
        memory, task.keys, task.answers, [*task.fresh[:12], task.keys[0], np.arange(5)]
    )


@pytest.mark.parametrize("metric", ["mvdm", "overlap"])
def test_the_search_is_exact_with_a_deep_trie_and_rare_words(metric):
    chance = np.random.default_rng(0)
    tags, words = chance.integers(4, size=(8000, 5)), chance.zipf(1.2, (8000, 2)) % 3000
    keys = np.column_stack([tags, words])
    answers = ((tags.sum(axis=1) // 3 + (words[:, 0] == 1)) % 5).astype(np.int32)
    memory = Memory(k=3, metric=metric)
    memory.fit(Question(tuple("abcdefg"), 5), keys[20:], answers[20:], 0)
    check_against_scan(memory, keys[20:], answers[20:], keys[14:26])


def check_against_scan(memory, keys, answers, rows):
    weights = [weight(memory, column, answers) for column in keys.T]
    for row in rows:
        distances = sum(
            scale * differences(memory, column, answers, key)
            for scale, column, key in zip(weights, keys.T, row, strict=True)
        )
        limit = np.unique(distances.round(9))[:3][-1] + 1e-9
        found = [(i, near.distance) for near in memory.neighbours(row) for i in near.decisions]
        assert len(found) == len(dict(found))
        assert dict(found) == pytest.approx({i: d for i, d in enumerate(distances) if d <= limit})


def remember(instances, **options):
    memory = Memory(metric="overlap", **options)
    keys = np.array([row[:-1] for row in instances])
    answers = np.array([row[-1] for row in instances], np.int32)
    memory.fit(Question(("a", "b", "c"), 4), keys, answers, 0)
    return memory


def ranking(memory, *keys):
    return np.argsort(-memory.scores(np.array([keys]))[0], kind="stable").tolist()


def test_neighbours_are_the_stored_instances():
    memory = remember([(1, 1, 2, 0), (9, 9, 9, 3), (1, 1, 2, 1), (1, 1, 1, 2), (1, 1, 2, 1)], k=2)
    assert memory.neighbours([1, 1, 1]) == [
        Neighbour((1, 1, 1), {2: 1}, 0, (3,)),
        Neighbour((1, 1, 2), {0: 1, 1: 2}, 1, (0, 2, 4)),
    ]
    with pytest.raises(UsageError, match="3 keys"):
        memory.neighbours([1, 1])


def test_near_instances_count_for_more_unless_by_majority():
    instances = [(1, 1, 2, 0), (7, 7, 7, 1), (8, 8, 8, 1)]
    assert ranking(remember(instances), 1, 1, 1)[0] == 0
    assert ranking(remember(instances, votes="majority"), 1, 1, 1)[0] == 1


def test_a_tie_goes_to_the_next_distance_then_the_commonest_then_the_earliest():
    tied = [(1, 1, 2, 2), (1, 1, 3, 1)]
    assert ranking(remember([*tied, (1, 5, 5, 1), *[(9, 9, 9, 2)] * 3], k=1), 1, 1, 1)[0] == 1
    both = [*tied, (1, 5, 5, 1), (1, 6, 6, 2)]
    assert ranking(remember([*both, (9, 9, 9, 1)], k=1), 1, 1, 1)[0] == 1
    assert ranking(remember(both, k=1), 1, 1, 1)[0] == 2


def test_choices_with_no_vote_are_ranked_by_frequency():
    memory = remember([(1, 1, 1, 1), (8, 8, 8, 2), (9, 9, 9, 3), (9, 9, 9, 3)], k=1)
    assert ranking(memory, 1, 1, 1) == [1, 3, 2, 0]


@pytest.mark.parametrize(("weighting", "name"), [("none", "unweighted"), ("gain-ratio",) * 2])
def test_the_answers_are_timbls(weighting, name):
    folder = shared("formats/timbl")
    rows = [
        line.split()
        for part in ("train.txt", "test.txt")
        for line in (folder / part).read_text("utf-8").splitlines()
    ]
    expected = (folder / f"expected-{name}.txt").read_text("utf-8").split()
    keys = np.unique([row[:-1] for row in rows], return_inverse=True)[1].reshape(len(rows), -1)
    labels, answers = np.unique([row[-1] for row in rows], return_inverse=True)
    memory, cut = Memory(weighting=weighting), -len(expected)
    question = Question(("",) * keys.shape[1], len(labels))
    memory.fit(question, keys[:cut], answers[:cut].astype(np.int32), 0)
    assert labels[memory.scores(keys[cut:]).argmax(axis=1)].tolist() == expected


def test_saved_instances_that_are_out_of_order_are_refused(task):
    memory = task.fit(Memory())
    arrays = memory.arrays()
    Memory().restore(memory.question, arrays)
    arrays["instances"] = arrays["instances"][:, ::-1]
    with pytest.raises(ModelError, match="out of order"):
        Memory().restore(memory.question, arrays)


def test_the_heaviest_template_outweighs_all_the_others():
    question = Question(("a", "b", "c"), 2)
    keys, answers = np.array([[1, 1, 1], [2, 2, 2]]), np.array([0, 1], np.int32)
    for heaviest, answer in (("", 0), ("c", 1)):
        memory = Memory(k=1, metric="overlap", heaviest=heaviest)
        memory.fit(question, keys, answers, 0)
        assert memory.scores(np.array([[1, 1, 2]])).argmax() == answer
    with pytest.raises(UsageError, match="unknown heaviest template 'd'"):
        Memory(heaviest="d").fit(question, keys, answers, 0)


def test_the_heaviest_of_many_templates_can_be_restored():
    question = Question(tuple(map(str, range(80))), 2)
    keys, answers = np.array([[1] * 80, [2] * 80]), np.array([0, 1], np.int32)
    memory, restored = Memory(heaviest="7"), Memory(heaviest="7")
    memory.fit(question, keys, answers, 0)
    restored.restore(question, memory.arrays())
    assert (restored.scores(keys) == memory.scores(keys)).all()


@pytest.mark.parametrize("seed", range(5))
def test_with_legal_only_it_answers_as_if_it_had_no_other_instances(seed):
    chance = np.random.default_rng(seed)
    rows = np.column_stack([chance.integers(5, size=(60, 3)), chance.integers(4, size=60)])
    is_legal = np.array([True, False, True, False])
    options = {"k": 2, "votes": "majority"}
    memory = remember(rows, legal_only=True, **options)
    reference = remember(rows[is_legal[rows[:, -1]]], **options)
    keys = chance.integers(6, size=(40, 3))
    scores = memory.scores_among(keys, np.tile(is_legal, (40, 1)))
    assert np.isinf(scores[:, ~is_legal]).all()
    assert scores.argmax(axis=1).tolist() == reference.scores(keys).argmax(axis=1).tolist()
