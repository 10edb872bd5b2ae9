"""The perceptron's averaging, beside one that adds up its weights after every example."""

import os
import subprocess
import sys

import numpy as np
import pytest

from treeshift.classifiers.contract import Question, Update
from treeshift.classifiers.perceptron import Perceptron
from treeshift.native.calling import direct

QUESTION = Question(("only",), 3)
KEYS = np.arange(1, 21).reshape(-1, 1) * 1009


def averaged(updates, examples):
    perceptron = Perceptron()
    table = perceptron.blank_table(QUESTION, 10**6)
    for time, key, choice, amount in updates:
        direct(perceptron.update, Update)(table, KEYS[key], choice, amount, time)
    perceptron.settle(QUESTION, table, examples + 1)
    return perceptron.scores(KEYS)


def naive(updates, examples):
    weights, total = np.zeros((2, len(KEYS), QUESTION.choices))
    for now in range(examples + 1):
        for time, key, choice, amount in updates:
            weights[key, choice] += amount * (time == now)
        total += weights
    return total / (examples + 1)


def test_a_weight_whose_timed_updates_cancel_is_kept():
    updates = [(2, 0, 1, 1), (3, 0, 1, 1), (5, 0, 1, -1)]
    assert averaged(updates, 100)[0].tolist() == naive(updates, 100)[0].tolist() == [0, 1, 0]


@pytest.mark.parametrize("seed", range(10))
def test_the_average_is_the_naive_one_to_half_an_update(seed):
    random = np.random.default_rng(seed)
    times, amounts = np.sort(random.integers(1, 9, 300)), random.choice([-1, 1], 300)
    places = random.integers(len(KEYS), size=300), random.integers(3, size=300)
    updates = np.column_stack([times, *places, amounts]).tolist()
    assert averaged(updates, 12) == pytest.approx(naive(updates, 12), abs=0.25)


@pytest.mark.parametrize("seed", range(5))
def test_a_restart_gives_the_mean_of_two_runs(seed):
    random, perceptron = np.random.default_rng(seed), Perceptron()
    table, update = perceptron.blank_table(QUESTION, 10**6), direct(perceptron.update, Update)
    total = 0
    for start in (0, 10):
        if start:
            perceptron.restart(table, start)
        places = random.integers(len(KEYS), size=300), random.integers(3, size=300)
        run = np.column_stack([random.integers(1, 11, 300), *places, random.choice([-1, 1], 300)])
        for time, key, choice, amount in run.tolist():
            update(table, KEYS[key], choice, amount, start + time)
        total += 11 * naive(run.tolist(), 10)
    perceptron.settle(QUESTION, table, 21)
    assert perceptron.scores(KEYS) == pytest.approx(total / 21, abs=0.25)


def test_a_weight_stops_at_its_bound():
    updates = [(1, 0, choice, amount) for choice, amount in [(0, 1), (2, -1)] * 200]
    assert averaged(updates, 1000)[0].tolist() == [63.5, 0, -63.5]


def test_nor_does_it_wrap_uncompiled():
    code = f"import runpy; runpy.run_path({__file__!r})['test_a_weight_stops_at_its_bound']()"
    subprocess.run(
        [sys.executable, "-c", code], env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, check=True
    )
