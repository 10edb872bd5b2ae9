"""The ensembles of Wang, Sagae and Mitamura (2006): voting, stacking and a meta-classifier."""

import copy
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from treeshift.classifiers.contract import CLASSIFIERS, UNSEEN, Classifier, Question
from treeshift.classifiers.maxent import Maxent
from treeshift.classifiers.svm import Svm
from treeshift.errors import UsageError, unknown
from treeshift.native import FloatRows, Ints, LongRows, Longs
from treeshift.options import configure, option
from treeshift.stored import Arrays, nested, within

BATCH = 10_000
"""Rows scored at a time in training, so that the scores of a whole treebank are never held."""

PROBABILITY_STEPS = 10


@dataclass
class Ensemble(Classifier):
    combines_features = True

    members: tuple[str, ...] = option(("svm", "maxent", "tree", "memory"))
    options: dict[str, Any] = field(default_factory=dict)
    """A table of options for any of the members, under its name."""

    def __post_init__(self) -> None:
        if not self.members or not all(isinstance(name, str) for name in self.members):
            raise UsageError(f"{self.name} option 'members' must list the names of classifiers")
        if len(set(self.members)) < len(self.members):
            raise UsageError(f"{self.name} option 'members' names a classifier twice")
        for name, values in self.options.items():
            if name not in self.members:
                raise UsageError(unknown(f"member of {self.name}", name, self.members))
            if not isinstance(values, Mapping):
                raise UsageError(f"the options of the member {name!r} must be a table")
        self._members = self._new_members()

    def _new_members(self) -> list[Classifier]:
        kinds = {name: CLASSIFIERS.find(name) for name in self.members}
        if any(issubclass(kind, Ensemble) for kind in kinds.values()):
            raise UsageError(f"a member of {self.name} cannot be an ensemble itself")
        return [configure(kind, self.options.get(name, {}), name) for name, kind in kinds.items()]

    def fit(self, question: Question, keys: LongRows, answers: Ints, seed: int) -> None:
        self._members = self._new_members()
        for member in self._members:
            member.fit(question, keys, answers, seed)

    def _opinions(self, keys: LongRows) -> list[FloatRows]:
        return [member.scores(keys) for member in self._members]

    def arrays(self) -> Arrays:
        arrays: dict[str, Any] = {}
        for index, member in enumerate(self._members):
            arrays |= nested(f"member{index}", member.arrays())
        return arrays

    def restore(self, question: Question, arrays: Arrays) -> None:
        for index, member in enumerate(self._members):
            member.restore(question, within(f"member{index}", arrays))


@dataclass
class Voting(Ensemble):
    """Each member has one vote. The first member's scores break ties."""

    name = "voting"

    def scores(self, keys: LongRows) -> FloatRows:
        opinions = self._opinions(keys)
        lead = opinions[0] - opinions[0].max(axis=1, keepdims=True)
        # The first member's preferences are worth half a vote at most.
        votes = 0.5 / (1 - lead)
        rows = np.arange(len(keys))
        for opinion in opinions:
            votes[rows, opinion.argmax(axis=1)] += 1
        scores = np.log(votes / (len(opinions) + 0.5))
        scores[opinions[0] <= UNSEEN] = UNSEEN
        return scores


@dataclass
class Combined(Ensemble):
    """An ensemble in which an SVM learns from what the members say of data that they never saw."""

    combiner: dict[str, Any] = field(default_factory=dict)
    """The options of that SVM."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._combiner = configure(Svm, self.combiner, f"{self.name} combiner")

    @abstractmethod
    def _combiner_question(self, question: Question) -> Question: ...

    @abstractmethod
    def _combiner_keys(self, keys: LongRows, opinions: list[FloatRows]) -> LongRows: ...

    def _check_combiner(self, question: Question) -> None:
        """Have a wrong `split_by` refused before the members are trained."""
        asked = self._combiner_question(question)
        nothing = np.zeros((0, len(asked.templates)), np.int64)
        self._combiner.fit(asked, nothing, np.zeros(0, np.int32), 0)

    def _held_out(
        self, question: Question, keys: LongRows, answers: Ints, seed: int, block: Longs
    ) -> LongRows:
        """The combiner's keys for a block of decisions, by members trained on all the others."""
        trial = copy.copy(self)
        Ensemble.fit(trial, question, np.delete(keys, block, 0), np.delete(answers, block), seed)
        batches = (keys[rows] for rows in np.array_split(block, len(block) // BATCH + 1))
        return np.concatenate([self._combiner_keys(b, trial._opinions(b)) for b in batches])

    def arrays(self) -> Arrays:
        return {**super().arrays(), **nested("combiner", self._combiner.arrays())}

    def restore(self, question: Question, arrays: Arrays) -> None:
        super().restore(question, arrays)
        self._combiner.restore(self._combiner_question(question), within("combiner", arrays))


@dataclass
class Stacking(Combined):
    """An SVM over the usual keys and the members' answers."""

    name = "stacking"

    members: tuple[str, ...] = option(("maxent", "tree", "memory"))
    folds: int = option(2, least=2, most=100)
    """Each of so many blocks is answered by members that were trained on the rest."""

    def fit(self, question: Question, keys: LongRows, answers: Ints, seed: int) -> None:
        self._check_combiner(question)
        # Blocks are contiguous because the decisions of one sentence resemble each other.
        blocks = np.array_split(np.arange(len(keys)), self.folds)
        said = [self._held_out(question, keys, answers, seed, block) for block in blocks]
        self._combiner.fit(self._combiner_question(question), np.concatenate(said), answers, seed)
        super().fit(question, keys, answers, seed)

    def scores(self, keys: LongRows) -> FloatRows:
        return self._combiner.scores(self._combiner_keys(keys, self._opinions(keys)))

    def _combiner_question(self, question: Question) -> Question:
        return Question((*question.templates, *self.members), question.choices)

    def _combiner_keys(self, keys: LongRows, opinions: list[FloatRows]) -> LongRows:
        return np.column_stack([keys, *(opinion.argmax(axis=1) for opinion in opinions)])


@dataclass
class Meta(Combined):
    """An SVM picks the member to trust, from their answers and maxent's probability."""

    name = "meta"

    combiner: dict[str, Any] = field(default_factory=lambda: {"iterations": 1000})
    """Its few features conflict so often that the solver needs many sweeps, which are cheap."""

    held_out: float = option(0.25, least=0.01, most=0.99)
    """The share of the decisions, taken from the end, on which the SVM learns."""

    def fit(self, question: Question, keys: LongRows, answers: Ints, seed: int) -> None:
        self._check_combiner(question)
        block = np.arange(len(keys) - int(len(keys) * self.held_out), len(keys))
        said = self._held_out(question, keys, answers, seed, block)
        # The member to trust is the first that is right, or else simply the first.
        trusted = (said[:, : len(self.members)] == answers[block, None]).argmax(axis=1)
        self._combiner.fit(self._combiner_question(question), said, trusted.astype(np.int32), seed)
        super().fit(question, keys, answers, seed)

    def scores(self, keys: LongRows) -> FloatRows:
        opinions = self._opinions(keys)
        trust = self._combiner.scores(self._combiner_keys(keys, opinions))
        return np.array(opinions)[trust.argmax(axis=1), np.arange(len(keys))]

    def _combiner_question(self, question: Question) -> Question:
        probability = ["probability"] if Maxent.name in self.members else []
        return Question((*self.members, *probability), len(self.members))

    def _combiner_keys(self, keys: LongRows, opinions: list[FloatRows]) -> LongRows:
        columns = [opinion.argmax(axis=1) for opinion in opinions]
        if Maxent.name in self.members:
            probability = np.exp(opinions[self.members.index(Maxent.name)].max(axis=1))
            columns.append((probability * PROBABILITY_STEPS).astype(np.int64))
        return np.column_stack(columns)
