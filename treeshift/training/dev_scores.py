"""Scoring a parser on held-out sentences while it trains. They are never learnt from."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from treeshift.batches.batch import Batch
from treeshift.decoding.predictor import Predictor
from treeshift.evaluation import DependencyScores, evaluate
from treeshift.evaluation.tables import figure
from treeshift.learning.examples import Paths, Replay
from treeshift.progress import log
from treeshift.stages.contract import Stage, retagged
from treeshift.tasks.contract import Preparation
from treeshift.transitions.moves import KIND
from treeshift.transitions.oracle import Oracle, derivation
from treeshift.trees import Sentence


class DevSet:
    def __init__(self, gold: list[Sentence], prepared: Preparation, oracle: Oracle) -> None:
        self.gold, self._task = gold, prepared.task
        trees = (self._task.prepare(sentence, prepared.system) for sentence in gold)
        self._derivations = [derivation(oracle, tree, prepared.system) for tree in trees]
        self._words = self.batch = Batch.of(gold)
        self._parsed = [sentence.unparsed() for sentence in gold]
        self._scored: dict[int, dict[str, Any]] = {}

    def annotate(self, stages: Sequence[Stage]) -> None:
        """From now on, score a parser on what these predict."""
        self.batch, self._scored = retagged(self._words, stages).batch, {}

    def score(self, predictor: Predictor) -> tuple[float, str]:
        # An id is reused only once its predictor is gone, and so cannot be the one kept.
        scores = self._scored[id(predictor)] = self._scores(predictor)
        return next(iter(scores.values())) or 0.0, _report(scores)

    def final_scores(self, kept: Predictor) -> dict[str, Any]:
        """With the accuracy of its single decisions."""
        scores = self._scored.get(id(kept)) or self._scores(kept)
        scores |= {"decisions": self._decision_accuracy(kept)}
        log.info("parser: kept, dev %s", _report(scores))
        return scores

    def _scores(self, predictor: Predictor) -> dict[str, Any]:
        """The first is the one that chooses the best epoch."""
        found = predictor.decode(self.batch)
        for sentence, steps in zip(self._parsed, found.split(), strict=True):
            self._task.build(sentence, steps, predictor.architecture.moves.labels)
        scores = evaluate(self.gold, self._parsed)
        if isinstance(scores, DependencyScores):
            return {"las": scores.las, "uas": scores.uas}
        brackets = {"f1": scores.f1, "precision": scores.precision, "recall": scores.recall}
        return brackets | {"failed": self._task.count_failures(found.steps)}

    def _decision_accuracy(self, predictor: Predictor) -> float | None:
        """How many of the oracle's moves the classifiers would make, label and all."""
        architecture, classifiers = predictor.architecture, predictor.classifiers_for(self.batch)
        replay = Replay(architecture, self.batch, Paths.of(self._derivations, architecture.moves))
        first = replay.decisions(0)
        if not len(first.keys):
            return None
        kinds = architecture.moves.choices[: architecture.moves.bounds[1], KIND]
        is_legal = first.legal_kinds[:, None] >> kinds & 1 > 0
        scores = classifiers[0].scores_among(first.keys, is_legal)
        is_right = scores.argmax(axis=1) == first.answers
        for question, classifier in enumerate(classifiers[1:], 1):
            keys, answers, moves, _ = replay.decisions(question)
            if len(keys):
                is_wrong = classifier.scores(keys).argmax(axis=1) != answers
                is_right[np.searchsorted(first.moves, moves[is_wrong])] = False
        return 100 * float(is_right.mean())


def _report(scores: dict[str, Any]) -> str:
    names = {name: name.upper() if len(name) <= 3 else name for name in scores}
    return ", ".join(f"{names[name]} {figure(value)}" for name, value in scores.items())
