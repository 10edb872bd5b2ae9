"""Scoring a parser on held-out sentences while it trains. They are never learnt from."""

from typing import Any

import numpy as np

from treeshift.batches.batch import Batch
from treeshift.evaluation import DependencyScores, evaluate
from treeshift.evaluation.tables import figure
from treeshift.oracles.contract import Oracle, derivation
from treeshift.parsing import replay
from treeshift.parsing.predictor import Predictor
from treeshift.pipeline.tagging import fill_in, untagged
from treeshift.progress import log
from treeshift.tasks.lemmatiser import Lemmatiser
from treeshift.tasks.tagger import Tagger
from treeshift.tasks.tree_parser import TreeParser
from treeshift.tasks.tree_task import Preparation
from treeshift.transitions.moves import KIND
from treeshift.trees.sentence import Sentence


class DevSet:
    def __init__(self, gold: list[Sentence], prepared: Preparation, oracle: Oracle) -> None:
        self._gold, self._task = gold, prepared.task
        trees = (self._task.prepare(sentence, prepared.system) for sentence in gold)
        self._derivations = [derivation(oracle, tree, prepared.system) for tree in trees]
        self._batch = self._task.as_seen(Batch.of(gold))
        self._parsed = [sentence.unparsed() for sentence in gold]
        self._judged: dict[int, dict[str, Any]] = {}

    def tag(self, tagger: Tagger | None, lemmatiser: Lemmatiser | None) -> None:
        """From now on, score the parser on what these predict."""
        self._batch = fill_in(untagged(self._batch, tagger, lemmatiser), tagger, lemmatiser)

    def judge(self, predictor: Predictor) -> tuple[float, str]:
        # An id is reused only once its predictor is gone, and so cannot be the one kept.
        scores = self._judged[id(predictor)] = self._scores(TreeParser(self._task, predictor))
        return next(iter(scores.values())) or 0.0, _report(scores)

    def final_scores(self, kept: Predictor) -> dict[str, Any]:
        """Those of a predictor that was judged, with the accuracy of its single decisions."""
        scores = self._judged[id(kept)] | {"decisions": self._decision_accuracy(kept)}
        log.info("parser: kept, dev %s", _report(scores))
        return scores

    def _scores(self, parser: TreeParser) -> dict[str, Any]:
        """The first is the one that chooses the best epoch."""
        found = parser.predictor.decode(self._batch)
        parser.build(self._parsed, found)
        scores = evaluate(self._gold, self._parsed)
        if isinstance(scores, DependencyScores):
            return {"las": scores.las, "uas": scores.uas}
        brackets = {"f1": scores.f1, "precision": scores.precision, "recall": scores.recall}
        return brackets | {"failed": self._task.count_failures(found)}

    def _decision_accuracy(self, predictor: Predictor) -> float | None:
        """How many of the oracle's moves the classifiers would make, label and all."""
        design = predictor.design
        machine, sentences = design.unscored_machine(), design.encode(self._batch)
        paths = replay.Paths.of(self._derivations, design.moves)
        counts = replay.count_decisions(machine, sentences, paths)
        first = replay.decisions(machine, sentences, paths, counts, 0)
        if not len(first.keys):
            return None
        kinds = design.moves.choices[: design.moves.bounds[1], KIND]
        is_legal = first.legal_kinds[:, None] >> kinds & 1
        scores = np.where(is_legal, predictor.classifiers[0].scores(first.keys), -np.inf)
        is_right = scores.argmax(axis=1) == first.answers
        for question, classifier in enumerate(predictor.classifiers[1:], 1):
            keys, answers, moves, _ = replay.decisions(machine, sentences, paths, counts, question)
            if len(keys):
                is_wrong = classifier.scores(keys).argmax(axis=1) != answers
                is_right[np.searchsorted(first.moves, moves[is_wrong])] = False
        return 100 * float(is_right.mean())


def _report(scores: dict[str, Any]) -> str:
    return ", ".join(
        f"{name.upper() if len(name) <= 3 else name} {figure(value)}"
        for name, value in scores.items()
    )
