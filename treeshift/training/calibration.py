"""Fitting a parser's confidence to how often it is right, on sentences that it has not learnt."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import scipy.optimize

from treeshift.batches.batch import Batch
from treeshift.classifiers.contract import OnlineClassifier, VectorClassifier
from treeshift.stages.contract import Training
from treeshift.stages.tree_parser import TreeParser
from treeshift.trees import Sentence

Trial = tuple[TreeParser, Batch, list[Sentence]]
"""A parser, and some words that are new to it, with their gold trees."""

_FOLDS = 5
_FEWEST_WORDS, _ENOUGH_WORDS = 500, 4000
_AMPLE_WORDS = 100_000
"""A parser that has learnt from more is nearly right about itself, and slow to train again."""


def calibrated(parser: TreeParser, training: Training) -> TreeParser:
    """Fit a line to the log-odds (Platt 1999). Slow classifiers are spared the many parses."""
    if not isinstance(parser.predictor.classifiers[0], OnlineClassifier | VectorClassifier):
        return parser
    rows: list[tuple[float, bool]] = []
    for model, batch, gold in _trials(parser, training):
        rows += model.odds_and_outcomes(batch, gold)
        if len(rows) >= _ENOUGH_WORDS:
            break
    if len(rows) < _FEWEST_WORDS // 2:
        return parser
    odds, is_right = np.array(rows).T

    def loss(line: np.typing.NDArray[np.float64]) -> float:
        logits, pull = line[0] * odds + line[1], (line[0] - 1) ** 2 + line[1] ** 2
        return (np.logaddexp(0, logits) - is_right * logits).sum() + pull

    slope, intercept = scipy.optimize.minimize(loss, [1.0, 0.0]).x.round(3).tolist()
    return replace(parser, calibration=(slope, intercept))


def _trials(parser: TreeParser, training: Training) -> Iterator[Trial]:
    task = parser.task_name
    if dev := training.dev.get(task):
        is_used = dev.batch.starts[:-1] < 2 * _ENOUGH_WORDS
        yield parser, dev.batch.select(is_used), dev.gold[: is_used.sum()]
        return
    prepared, gold = training.prepared[task], training.sentences(task)
    is_cheap = not (parser.is_neural or training.silver or training.spec.start or prepared.partial)
    if is_cheap and len(gold) >= _FOLDS and _FEWEST_WORDS <= sum(map(len, gold)) < _AMPLE_WORDS:
        words, fold_of = training.words(task), np.arange(len(gold)) * _FOLDS // len(gold)
        for is_held in (fold_of == fold for fold in range(_FOLDS)):
            rest = replace(prepared, sentences=[*itertools.compress(prepared.sentences, ~is_held)])
            predictor = training.parser_trainer(rest, words.select(~is_held), warns=False).train()
            held = list(itertools.compress(gold, is_held))
            yield replace(parser, predictor=predictor), words.select(is_held), held
