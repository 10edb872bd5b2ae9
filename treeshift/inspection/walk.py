"""What the states of one hand-stepped sentence share: its machine, its words and its arena."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from treeshift.batches.batch import Batch
from treeshift.errors import ExtensionError
from treeshift.features.feature_set import FeatureSet
from treeshift.features.files import find_set, read_set, split_lines
from treeshift.oracles.contract import Oracle, derivation
from treeshift.parsing import stepping
from treeshift.parsing.machine import Machine, no_cost, workspace
from treeshift.parsing.predictor import NO_GOLD, Design, Predictor
from treeshift.parsing.trainer import unscored_machine
from treeshift.tasks.dependencies import Dependencies
from treeshift.tasks.tree_parser import prepare_treebank
from treeshift.tasks.tree_task import TreeTask
from treeshift.transitions.arena import FREE, HEADER, ROWS_PER_MOVE
from treeshift.transitions.contract import TransitionSystem
from treeshift.transitions.moves import Moves, Step
from treeshift.trees.constituent import TOP, Constituent
from treeshift.trees.heads import HeadRules
from treeshift.trees.sentence import Sentence


@dataclass
class Walk:
    """`gold` is the sentence as the oracle sees it, if it has a tree of this task."""

    sentence: Sentence
    task: TreeTask
    design: Design
    oracle: Oracle
    gold: Sentence | None
    seen: Batch
    predictor: Predictor | None = None

    def __post_init__(self) -> None:
        moves, predictor = self.design.moves, self.predictor
        self.labels = list(moves.labels)
        self.path: list[Step] = (
            derivation(self.oracle, self.gold, self.design.system) if self.gold else []
        )
        self.is_dynamic = self.gold is not None and self.oracle.cost is not None
        machine = predictor.decoder.machine if predictor else unscored_machine(self.design)
        self.machine: Machine = machine._replace(cost=self.oracle.cost or no_cost)
        self.words = self.design.encode(self.seen).words
        self.work = workspace(self.machine, len(moves.choices) + len(self.words))
        self._gold_rows = NO_GOLD
        if self.gold is not None and self.is_dynamic:
            self._gold_rows = self.task.gold([self.gold], moves)

    @classmethod
    def without_model(
        cls,
        sentence: Sentence,
        system: TransitionSystem,
        oracle: Oracle,
        features: str | None,
        rules: HeadRules | None = None,
    ) -> Walk:
        has_tree = has_gold(sentence, system.task)
        if system.task == Dependencies.name and not has_tree:
            task: TreeTask = Dependencies()
            gold = None
        else:
            prepared = prepare_treebank([sentence if has_tree else _flat(sentence)], system, rules)
            task, system = prepared.task, prepared.system
            gold = prepared.sentences[0] if has_tree else None
        batch = task.as_seen(Batch.of([sentence]))
        lines = split_lines("b0.form", "no features")
        if features is not None:
            lines = read_set(find_set(features, system.features), system.features)
        moves = Moves.learn(system, derivation(oracle, gold, system) if gold else [], True)
        design = Design(system, moves, FeatureSet.learn(lines, system, batch))
        return cls(sentence, task, design, oracle, gold, batch)

    def do(self, action: int, state: int = 0, choice: int = 0, label: int = 0) -> int:
        arena = self.work.arena
        if action != stepping.START and arena[HEADER, FREE] + ROWS_PER_MOVE > len(arena):
            self.work = self.work._replace(arena=np.concatenate([arena, arena]))
        try:
            arguments = self.machine, self.work, self.words, self._gold_rows
            return int(stepping.step(action, *arguments, state, choice, label))
        except IndexError as error:
            raise ExtensionError(
                f"the rule is broken that kernels stay in bounds: {error}"
            ) from None

    def number_of(self, label: str | None) -> int:
        """Any label can be tried by hand, even one that the moves lack."""
        if label and label not in self.labels:
            self.labels.append(label)
        return self.labels.index(label or "")


def has_gold(sentence: Sentence, task: str) -> bool:
    if task == Dependencies.name:
        return any(word.head is not None for word in sentence.words)
    return sentence.tree is not None


def _flat(sentence: Sentence) -> Sentence:
    leaves = [Constituent(w.tag, (i, i + 1), [], w) for i, w in enumerate(sentence.words)]
    return Sentence(sentence.words, tree=Constituent(TOP, (0, len(leaves)), leaves))
