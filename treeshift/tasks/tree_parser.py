"""The stage that builds trees: a task and its predictor."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from treeshift.batches.batch import Batch
from treeshift.classifiers.contract import Arrays
from treeshift.errors import located
from treeshift.options import configure, options_of
from treeshift.oracles.contract import Oracle, derivation
from treeshift.parsing.decoder import Derivations
from treeshift.parsing.predictor import Predictor
from treeshift.parsing.trainer import Judge, Lesson, Plan, Trainer
from treeshift.progress import log
from treeshift.stored import require, require_cells, stored_value
from treeshift.tasks.constituents import Constituents
from treeshift.tasks.dependencies import Dependencies
from treeshift.tasks.tree_task import Preparation, TreeTask
from treeshift.transitions.contract import SYSTEMS, TransitionSystem
from treeshift.trees.heads import HeadRules
from treeshift.trees.projectivity import SEPARATOR
from treeshift.trees.sentence import Sentence

TASKS: dict[str, type[Dependencies | Constituents]] = {
    task.name: task for task in (Dependencies, Constituents)
}


def task_of(sentence: Sentence) -> str:
    """The kind of tree that a gold sentence teaches. One with both teaches dependencies."""
    has_arcs = any(word.head is not None for word in sentence.words)
    return Dependencies.name if has_arcs or sentence.tree is None else Constituents.name


def prepare_treebank(
    sentences: list[Sentence],
    system: TransitionSystem,
    head_rules: HeadRules | None = None,
    pseudo_projective: bool = False,
) -> Preparation:
    if system.task == Constituents.name:
        return Constituents.prepare_all(sentences, system, head_rules)
    return Dependencies(pseudo_projective).prepare_all(sentences, system)


@dataclass(frozen=True)
class TreeParser:
    task: TreeTask
    predictor: Predictor

    @classmethod
    def learn(
        cls, plan: Plan, prepared: Preparation, oracle: Oracle, batch: Batch, judge: Judge | None
    ) -> TreeParser:
        task, sentences = prepared.task, prepared.sentences
        derivations = [derivation(oracle, sentence, prepared.system) for sentence in sentences]
        gold = partial(task.gold, sentences)
        trainer = Trainer(plan, Lesson(prepared.system, batch, derivations, oracle.cost, gold))
        if left_out := list(itertools.compress(sentences, ~trainer.is_derivable)):
            problem = (
                f"{prepared.system.name} cannot build this tree within its limits; "
                f"{len(left_out):,} of {len(sentences):,} trees are left out"
            )
            log.warning("%s", located(problem, left_out[0].source, left_out[0].line))
        log.info("training the parser")
        return cls(task, trainer.train(judge))

    @property
    def system(self) -> TransitionSystem:
        return self.predictor.design.system

    @property
    def labels(self) -> list[str]:
        return self.predictor.design.moves.labels

    def build(self, sentences: Sequence[Sentence], found: Derivations) -> None:
        """Give each sentence, in place, the tree and the score of its derivation."""
        scores = found.scores.tolist()
        for sentence, steps, score in zip(sentences, found.split(), scores, strict=True):
            self.task.build(sentence, steps, self.labels)
            sentence.score = score

    def record(self) -> dict[str, Any]:
        return {
            "task": self.task.name,
            "system": self.system.name,
            "system_options": options_of(self.system),
            **self.task.record(),
            **self.predictor.record(),
        }

    def arrays(self) -> Arrays:
        return self.predictor.arrays()

    @classmethod
    def restore(cls, record: object, arrays: Arrays) -> TreeParser:
        name = stored_value(record, "system", str)
        kind = SYSTEMS.find_for_model(name)
        system = configure(kind, stored_value(record, "system_options", dict), name)
        require(stored_value(record, "task", str) == system.task, "its task is not its system's")
        parser = cls(TASKS[system.task].restore(record), Predictor.restore(record, arrays, system))
        require_cells((label.partition(SEPARATOR)[0] for label in parser.labels[1:]), "a label")
        return parser
