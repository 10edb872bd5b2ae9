"""The encoder. It gives each word a vector, which the neural classifiers of later stages read."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from treeshift.batches.batch import Batch, Mask
from treeshift.decoding.predictor import Predictor
from treeshift.learning.trainer import Trainer
from treeshift.native import Longs
from treeshift.neural.contract import Network, Reader
from treeshift.neural.recurrent import Recurrent
from treeshift.neural.transformer import Transformer
from treeshift.stages.contract import Stage, Training
from treeshift.stages.document import Document
from treeshift.stored import Arrays, require, stored_value

NETWORKS: dict[str, type[Network]] = {kind.kind: kind for kind in (Transformer, Recurrent)}


class Lesson(NamedTuple):
    """A predictor that learns along with the encoder, from the sentences of one task.

    Where it is no parser, `stage_of` makes its stage, so that dev scores can use that.
    """

    trainer: Trainer
    task: str
    stage_of: Callable[[Predictor], Stage] | None = None


class ReadsVectors(Stage):
    """A stage whose classifier may be neural. Its predictor is then in `Training.taught`."""

    @property
    @abstractmethod
    def is_neural(self) -> bool: ...

    @classmethod
    @abstractmethod
    def lesson(cls, training: Training, batch: Batch, is_of: Mapping[str, Mask]) -> Lesson | None:
        """Say what it learns from `batch`, in which `is_of` marks the sentences of each task."""


@dataclass(frozen=True)
class Encoder(Stage):
    """`network` is a `Network`, but for the dev scores of one that is still learning."""

    name = "encoder"
    needs = ("words",)
    provides = ("vectors",)
    tables = ("encoder",)

    network: Reader

    @classmethod
    def learn(cls, training: Training) -> Encoder | None:
        """Learn along with every neural classifier. Of a saved encoder, only those learn more."""
        batch = Batch.joined([training.words(task) for task in training.prepared])
        sizes = [len(prepared.sentences) for prepared in training.prepared.values()]
        task_of = np.repeat(list(training.prepared), sizes)
        is_of = {task: task_of == task for task in training.prepared}
        lessons = {}
        for kind in training.spec.neural_kinds:
            if lesson := kind.lesson(training, batch, is_of):
                lessons[kind] = lesson
        if not (lessons and training.joint):
            return None
        taught, passes = list(lessons.values()), _passes(training, list(lessons.values()), is_of)
        if training.silver:
            batch = Batch.joined([batch.composed, training.silver.batch])

        def score_dev(network: Reader, predictors: list[Predictor]) -> tuple[float, str]:
            stages, results = [*training.word_stages, cls(network)], []
            for lesson, predictor in zip(taught, predictors, strict=True):
                if lesson.stage_of:
                    stages.append(lesson.stage_of(predictor))
                elif dev := training.dev.get(lesson.task):
                    dev.annotate(stages)
                    results.append(dev.score(predictor))
            return sum(score for score, _ in results), ", ".join(words for _, words in results)

        has_dev = any(each.task in training.dev and not each.stage_of for each in taught)
        trainers = [each.trainer for each in taught]
        scorer = score_dev if has_dev else None
        network, predictors = training.joint.train(batch, trainers, passes, scorer)
        training.taught.update(zip(lessons, predictors, strict=True))
        return cls(network)

    def resume(self, training: Training) -> Encoder:
        return self.learn(training) or self

    def annotate(self, document: Document) -> None:
        if len(document.batch.cells):
            document.batch = replace(document.batch, vectors=self.network.encode(document.batch))

    def record(self) -> dict[str, Any]:
        assert isinstance(self.network, Network)
        return {"kind": self.network.kind, **self.network.record()}

    def arrays(self) -> Arrays:
        assert isinstance(self.network, Network)
        return self.network.arrays()

    @classmethod
    def restore(cls, record: dict[str, Any], arrays: Arrays) -> Encoder:
        kind = stored_value(record, "kind", str)
        require(kind in NETWORKS, "its encoder is of no known kind")
        return cls(NETWORKS[kind].restore(record, arrays))


def _passes(training: Training, lessons: list[Lesson], is_of: Mapping[str, Mask]) -> Longs:
    """Count how often each gold and silver sentence is learnt from. A parser decides its own."""
    settings = {lesson.task: lesson.trainer.spec.settings for lesson in lessons}
    gold = np.max([is_of[task] * each.epochs for task, each in settings.items()], axis=0)
    if not training.silver:
        return gold
    teaches = training.silver.teaches
    silver = [teaches[task] * min(s.silver_passes, s.epochs) for task, s in settings.items()]
    return np.append(gold, np.max(silver, axis=0))
