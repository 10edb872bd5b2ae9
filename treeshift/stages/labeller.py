"""One label for each word of a batch. Tagging, lemmatising and splitting are all this."""

import functools
import logging
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import chain, compress, pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from treeshift.batches.batch import Batch, Mask, WorkingColumns
from treeshift.classifiers.contract import OnlineClassifier
from treeshift.decoding import decoder
from treeshift.decoding.predictor import Constraints, Predictor
from treeshift.features.lexicon import word_rows
from treeshift.learning.examples import Paths
from treeshift.learning.trainer import PredictorSpec, Trainer
from treeshift.learning.training_set import SENTENCES_AT_ONCE, Silver, TrainingSet
from treeshift.native import IntRows, Ints, kernel
from treeshift.options import configure
from treeshift.stored import Arrays, stored_value
from treeshift.transitions.arena import BUFFER, KIND, LABEL, WORD, Arena
from treeshift.transitions.labelling import Labelling
from treeshift.transitions.moves import Moves

LabelConstraints = tuple[NDArray[np.bool_], NDArray[np.integer]]
"""Patterns of the labels that a word may take, a row each, and the pattern of each word."""


@dataclass(frozen=True)
class Labeller:
    predictor: Predictor

    @classmethod
    def learn(
        cls,
        spec: PredictorSpec,
        batch: Batch,
        labels: Sequence[str],
        groups: Sequence[str],
        silver: Silver | None = None,
    ) -> Self:
        """A word whose label is empty is left out."""
        if not all(labels):
            batch = batch.select_words(np.array(list(map(bool, labels))))
            labels, groups = (list(compress(each, labels)) for each in (labels, groups))
        examples = replace(cls.training_set(batch, labels, groups, spec), silver=silver)
        return cls(Trainer(spec, examples).train())

    @staticmethod
    def training_set(
        batch: Batch, labels: Sequence[str], groups: Sequence[str], spec: PredictorSpec
    ) -> TrainingSet:
        """`groups` gives each word's label a group, which is then chosen before the label."""
        numbers, count = dict[str, int](), 0
        if spec.start:
            earlier = spec.start.architecture.moves
            kinds = dict(zip(earlier.labels, _groups_of(earlier).tolist(), strict=True))
            count = len(earlier.kinds)
            pairs = zip(labels, groups, strict=True)
            numbers = {group: kinds[label] for label, group in pairs if label in kinds}
        new = sorted(set(groups) - numbers.keys())
        numbers |= {group: number for number, group in enumerate(new, count)}
        steps = list(zip(map(numbers.__getitem__, groups), labels, strict=True))
        derivations = [steps[start:end] for start, end in pairwise(batch.starts)]

        def gold(moves: Moves) -> IntRows:
            return _gold_rows(batch, moves, np.array([moves.label_numbers[x] for x in labels]))

        system = Labelling(count + len(new)).reading(spec.working_columns)
        return TrainingSet(system, batch, derivations, _cost, gold)

    @staticmethod
    def silver(batch: Batch, labels_of: Callable[[Batch], Sequence[str]]) -> Silver:
        @functools.cache
        def chosen(moves: Moves) -> Ints:
            """-1, which is never legal, for a label that gold lacks."""
            labels = chain.from_iterable(map(labels_of, batch.parts(SENTENCES_AT_ONCE)))
            return np.fromiter((moves.label_numbers.get(each, -1) for each in labels), np.int32)

        def paths(moves: Moves) -> Paths:
            steps = np.column_stack([_groups_of(moves)[chosen(moves)], chosen(moves)])
            return Paths(steps, batch.starts)

        return Silver(batch, paths, lambda moves: _gold_rows(batch, moves, chosen(moves)))

    @classmethod
    def jackknife(
        cls,
        spec: PredictorSpec,
        batch: Batch,
        labels: Sequence[str],
        groups: Sequence[str],
        folds: int,
        jobs: int,
        silver: Silver | None = None,
    ) -> tuple[Self, Ints]:
        """Also label each fold of the batch by a labeller that has not seen it.

        Later stages learn from those labels, and so from the kind of mistakes that they will meet.
        The labellers of the folds do without silver, which would take far longer.
        """
        fold_of = np.arange(len(batch.lengths)) * folds // len(batch.lengths)
        teaching = np.repeat(fold_of, batch.lengths)[list(map(bool, labels))]
        held_out = [fold_of == fold for fold in np.unique(fold_of)] if np.ptp(teaching) else []

        def learn_without(fold: Mask | None) -> Any:
            if fold is None:
                return cls.learn(spec, batch, labels, groups, silver)
            kept = np.repeat(~fold, batch.lengths).tolist()
            its_labels, its_groups = (list(compress(each, kept)) for each in (labels, groups))
            quiet = replace(spec, log_level=logging.DEBUG)
            labeller = cls.learn(quiet, batch.select(~fold), its_labels, its_groups)
            return [labeller.labels[label] for label in labeller.label(batch.select(fold)).tolist()]

        # Kernels release the interpreter's lock. Other solvers may share a random generator.
        threads = jobs if isinstance(spec.classifier, OnlineClassifier) else 1
        whole, *predicted = _on_threads(learn_without, [None, *held_out], threads)
        numbers = whole.predictor.architecture.moves.label_numbers
        chosen = [numbers[label] for label in chain.from_iterable(predicted)]
        return whole, np.array(chosen, np.int32) if chosen else whole.label(batch)

    @property
    def labels(self) -> list[str]:
        return self.predictor.architecture.moves.labels

    def label(
        self, batch: Batch, allowed: LabelConstraints | None = None, settled: Mask | None = None
    ) -> Ints:
        """The number of each word's label. A `settled` word gets the first, which takes no time."""
        moves = self.predictor.architecture.moves
        given = Constraints(_cost, _constraint_rows(batch, moves, allowed)) if allowed else None
        return self.predictor.decode(batch, given, settled=settled).steps[:, decoder.STEP_LABEL]

    def record(self) -> dict[str, Any]:
        return {"groups": len(self.predictor.architecture.system.kinds), **self.predictor.record()}

    def arrays(self) -> Arrays:
        return self.predictor.arrays()

    @classmethod
    def restore(cls, record: object, arrays: Arrays, working: WorkingColumns | None = None) -> Self:
        system = configure(Labelling, {"groups": stored_value(record, "groups", int)}, "labeller")
        return cls(Predictor.restore(record, arrays, system.reading(working or {})))


def _on_threads(work: Callable[[Any], Any], items: Sequence[Any], threads: int) -> list[Any]:
    if threads == 1:
        return list(map(work, items))
    pool = ThreadPoolExecutor(threads)
    try:
        results = list(pool.map(work, items))
    except BaseException:  # Ctrl-C does not wait for the folds that have begun.
        pool.shutdown(wait=False, cancel_futures=True)
        raise
    pool.shutdown()
    return results


def _groups_of(moves: Moves) -> Ints:
    """The group of each label."""
    groups = np.zeros(len(moves.labels), np.int32)
    for group, labels in enumerate(moves.label_sets):
        groups[labels] = group
    return groups


def _gold_rows(batch: Batch, moves: Moves, chosen: Ints) -> IntRows:
    return _constraint_rows(batch, moves, (np.eye(len(moves.labels), dtype=bool), chosen))


def _constraint_rows(batch: Batch, moves: Moves, constraints: LabelConstraints) -> IntRows:
    """A set of bits for each word: even ones for the groups it may take, odd ones for labels."""
    patterns, chosen = constraints
    width = -(-max(len(moves.labels), len(moves.kinds)) // 16)
    bits = np.zeros((len(patterns), 16 * width, 2), bool)
    bits[:, : len(moves.labels), 1] = patterns
    for group, labels in enumerate(moves.label_sets):
        bits[:, group, 0] = patterns[:, labels].any(axis=1)
    packed = np.packbits(bits.reshape(len(patterns), -1), axis=1, bitorder="little").view("<i4")
    rows = np.zeros((len(batch.cells) + len(batch.lengths), width), np.int32)
    rows[word_rows(batch)] = packed[chosen]
    return rows


@kernel
def _cost(arena: Arena, before: int, after: int, gold: IntRows) -> int:
    label = arena[after, LABEL]
    bit = 2 * label + 1 if label else 2 * arena[after, KIND]
    return 1 - (gold[arena[arena[before, BUFFER], WORD], bit >> 5] >> (bit & 31) & 1)
