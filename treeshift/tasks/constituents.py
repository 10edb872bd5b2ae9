"""Phrase-structure trees. A move records a phrase as its label, first, last and head word."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from treeshift.batches.phrases import NESTED, Phrases
from treeshift.decoding.decoder import FACT, STEP_WIDTH, Derivations
from treeshift.errors import ExtensionError, InputError
from treeshift.native import IntRows, Ints
from treeshift.stored import require_cells, stored_value
from treeshift.tasks.contract import Preparation, Steps, TreeTask
from treeshift.transitions.constituency import FAILED
from treeshift.transitions.contract import TransitionSystem
from treeshift.trees import TOP, Constituent, Sentence, preparation
from treeshift.trees.heads import HeadRules, choose_rules


@dataclass(frozen=True)
class Constituents(TreeTask):
    """A parse that is given up becomes one flat phrase, labelled `failure_label`."""

    name = "constituents"
    format = "brackets"

    head_rules: HeadRules
    failure_label: str

    @classmethod
    def prepare_all(
        cls, sentences: list[Sentence], system: TransitionSystem, rules: HeadRules | None
    ) -> Preparation:
        prepared = [_stripped(sentence) for sentence in sentences]
        trees = [sentence.tree for sentence in prepared if sentence.tree is not None]
        rules, note = (rules, None) if rules else choose_rules(trees)
        for tree in trees:
            rules.mark(tree)
        tops = Counter(child.label for tree in trees for child in tree.children if child.children)
        task = cls(rules, tops.most_common(1)[0][0] if tops else "X")
        return Preparation(task, system, prepared, [note] if note else [])

    def prepare(self, sentence: Sentence, system: TransitionSystem) -> Sentence:
        prepared = _stripped(sentence)
        assert prepared.tree is not None
        self.head_rules.mark(prepared.tree)
        return prepared

    def build(self, sentence: Sentence, steps: Steps, labels: Sequence[str]) -> None:
        rows = np.array(steps, np.int32).reshape(-1, STEP_WIDTH)
        found = Derivations(rows, np.array([0, len(rows)], np.int32), np.zeros(1))
        self.phrases(np.array([0, len(sentence)], np.int32), found, labels).give_to([sentence])

    def phrases(self, starts: Ints, found: Derivations, labels: Sequence[str]) -> Phrases:
        """Read the phrases that each sentence's derivation recorded. `starts` are its batch's."""
        wrapper = labels.index(TOP) if TOP in labels else 0
        made = np.flatnonzero((found.steps[:, FACT] != 0) & (found.steps[:, FACT] != wrapper))
        rows, owners = found.steps.take(made, axis=0)[:, FACT:], found.owners[made]
        label, first, last, head = rows.T
        failed, length = label == FAILED, np.diff(starts)[owners]
        is_valid = (label > 0) & (label < len(labels)) & (first > 0) & (first <= last)
        if not (failed | (is_valid & (last <= length))).all():
            raise ExtensionError(NESTED)
        label[failed], first[failed], last[failed], head[failed] = len(labels), 1, length[failed], 0
        rows[:, 1:] += starts[owners, None] - 1
        tops = np.full((len(starts) - 1, 4), -1, np.int32)
        tops[:, 0], tops[:, 1], tops[:, 2] = len(labels) + 1, starts[:-1], starts[1:] - 1
        names = [*labels, self.failure_label, TOP]
        return Phrases(np.concatenate([rows, tops]), names, self.head_rules)

    def count_failures(self, steps: IntRows) -> int:
        return int((steps[:, FACT] == FAILED).sum())

    def parts(self, sentence: Sentence) -> list[Hashable]:
        return [(phrase.label, phrase.span) for phrase in _phrases_of(sentence)]

    def note_confidence(self, sentence: Sentence, probabilities: Sequence[float | None]) -> None:
        for phrase, probability in zip(_phrases_of(sentence), probabilities, strict=True):
            phrase.confidence = probability

    def record(self) -> dict[str, Any]:
        return {"head_rules": self.head_rules.text, "failure_label": self.failure_label}

    @classmethod
    def restore(cls, record: object) -> Self:
        rules = HeadRules.parse(stored_value(record, "head_rules", str), "its head rules")
        failure_label = stored_value(record, "failure_label", str)
        require_cells([failure_label], "the label for failed parses")
        return cls(rules, failure_label)


def _stripped(sentence: Sentence) -> Sentence:
    if sentence.tree is None:
        raise sentence.error("this sentence has no phrase-structure tree")
    tree = preparation.prepare(sentence.tree)
    for node in tree.walk():
        if node.children and node.label.endswith("*"):
            problem = f"the label {node.label!r} ends in '*', which marks binarised trees"
            raise InputError(problem, sentence.source, sentence.line)
    return replace(sentence, tree=tree)


def _phrases_of(sentence: Sentence) -> list[Constituent]:
    return [node for node in sentence.tree.walk() if node.children] if sentence.tree else []
