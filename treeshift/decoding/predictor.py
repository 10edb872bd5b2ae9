"""A predictor: a system with its moves, features and classifiers, ready to decode."""

import itertools
import math
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from treeshift import limits
from treeshift.batches.batch import Batch, Mask
from treeshift.classifiers.bridge import as_kernel
from treeshift.classifiers.contract import (
    CLASSIFIERS,
    Classifier,
    Question,
    Score,
    VectorClassifier,
)
from treeshift.decoding.decoder import Derivations, decode, prepare
from treeshift.decoding.machine import EncodedBatch, Machine, no_cost, no_scores
from treeshift.decoding.search import Search
from treeshift.features.feature_set import FeatureSet
from treeshift.features.lexicon import IS_SETTLED, word_rows
from treeshift.native import Bytes, FloatRows, IntRows, LongRows
from treeshift.native.packing import aligned_zeros
from treeshift.options import configure, options_of
from treeshift.stored import Arrays, nested, require, stored_strings, stored_value, within
from treeshift.transitions.contract import TransitionSystem
from treeshift.transitions.labelling import Labelling
from treeshift.transitions.moves import Moves
from treeshift.transitions.oracle import Cost

NO_GOLD: IntRows = np.zeros((0, 1), np.int32)

# In units of a predictor's spread.
_TEMPERATURE = 0.15
_NOISE = 0.12
SMALLEST_SPREAD = 1e-3
LOGIT_SPREAD = 1 / _TEMPERATURE
"""The spread that gives a temperature of 1, for scores that are logits."""

_LOGIT_NOISE = 1.3
"""A network is surer than it should be, so it gets more noise than would just sample from it."""

_WORDS_AT_ONCE = 256
"""A word's projections take several kilobytes, so few words have them at a time."""


class Constraints(NamedTuple):
    """Part of the result, known beforehand, and the kernel that says which moves would lose it."""

    cost: Cost
    rows: IntRows
    charges_labels_only: bool = False


@dataclass(frozen=True)
class Architecture:
    """All of a predictor but what its classifiers learn."""

    system: TransitionSystem
    moves: Moves
    features: FeatureSet

    @property
    def questions(self) -> list[Question]:
        return [
            Question(
                tuple(template.text for template in self.features.templates(question)),
                self.moves.choice_count(question),
            )
            for question in range(self.moves.questions)
        ]

    def encode(self, batch: Batch, gold: IntRows = NO_GOLD) -> EncodedBatch:
        starts = (batch.starts + np.arange(len(batch.starts))).astype(np.int32)
        return EncodedBatch(self.features.lexicon.encode(batch), gold, starts)

    def machine(self, score: Score, tables: Sequence[Bytes]) -> Machine:
        return Machine(
            legal=self.system.legal,
            apply=self.system.apply,
            cost=no_cost,
            score=score,
            options=self.system.option_row(),
            kinds=len(self.system.kinds),
            choices=self.moves.choices,
            questions=self.question_bounds(tables),
            program=self.features.program(self.moves.questions),
            table=np.concatenate(tables),
        )

    def question_bounds(self, tables: Sequence[Bytes]) -> LongRows:
        choices = itertools.pairwise(self.moves.bounds)
        places = itertools.pairwise(np.cumsum([0, *map(len, tables)]))
        return np.array([a + b for a, b in zip(choices, places, strict=True)], np.int64)

    def unscored_machine(self) -> Machine:
        """For following an oracle."""
        return self.machine(no_scores, [np.zeros(0, np.uint8)] * self.moves.questions)


@dataclass(frozen=True)
class Predictor:
    """`is_local` if it learnt decision by decision, rather than from whole derivations.

    `spread` is the usual lead of the best choice over the next, which gives scores their scale.
    `threshold` is in that unit. It suits only the search for one result with the usual beam.
    """

    architecture: Architecture
    classifiers: Sequence[Classifier]
    beam: int
    is_local: bool
    spread: float
    threshold: float = 0.0

    @cached_property
    def _machine(self) -> Machine:
        machine = self.architecture.machine(*as_kernel(self.classifiers))
        return machine._replace(legal_only=self.classifiers[0].legal_only)

    @cached_property
    def _of_thread(self) -> threading.local:
        return threading.local()

    def __getstate__(self) -> dict[str, Any]:
        """What it has cached points into this process, so another makes its own."""
        return {name: value for name, value in vars(self).copy().items() if name[0] != "_"}

    def decode(
        self,
        batch: Batch,
        given: Constraints | None = None,
        beam: int | None = None,
        best: int = 1,
        settled: Mask | None = None,
    ) -> Derivations:
        """The best derivations of each sentence, among those that keep most of what is `given`."""
        width = beam or self.beam
        # A tree's score is shown, and that of a neural parser is its log-probability.
        shows_score = self.reads_vectors and self.architecture.system.task != Labelling.task
        is_normalised = self.is_local and (width > 1 or shows_score)
        is_pruned = self.threshold and (width, best) == (self.beam, 1)
        temperature = self.spread * _TEMPERATURE if is_normalised else 0.0
        threshold = self.spread * self.threshold if is_pruned else math.inf
        how = Search(width, temperature=temperature, threshold=threshold)
        how = how._replace(has_settled=settled is not None)
        parts = self._parts(batch, given, settled)
        return Derivations.joined([decode(*part, how, best) for part in parts])

    def sample(
        self, batch: Batch, count: int, given: Constraints | None = None
    ) -> list[Derivations]:
        """Decode again and again with noise in the scores. Doubtful choices come out both ways."""
        noise = _LOGIT_NOISE if self.reads_vectors else self.spread * _NOISE
        how = Search(1 if self.is_local else min(self.beam, 4), noise=noise)
        parts = self._parts(batch, given)
        found = [[decode(*part, how, seed=seed) for seed in range(count)] for part in parts]
        return list(map(Derivations.joined, zip(*found, strict=True)))

    @property
    def reads_vectors(self) -> bool:
        return isinstance(self.classifiers[0], VectorClassifier)

    def classifiers_for(self, batch: Batch) -> Sequence[Classifier]:
        """Make its classifiers ready to score decisions about the words of a batch."""
        if not (self.reads_vectors and len(batch.cells)):
            return self.classifiers
        return [each.reading(_vectors_of(batch)) for each in self._readers]

    @property
    def _readers(self) -> list[VectorClassifier]:
        return [each for each in self.classifiers if isinstance(each, VectorClassifier)]

    def _parts(
        self, batch: Batch, given: Constraints | None, settled: Mask | None = None
    ) -> Iterator[tuple[Machine, EncodedBatch]]:
        """Yield some sentences at a time, with a machine that serves until the next ones."""
        cost, gold, labels_only = given or Constraints(no_cost, NO_GOLD)
        sentences = self.architecture.encode(batch, gold)
        if settled is not None:
            sentences.words[word_rows(batch), IS_SETTLED] = settled
        if not (self.reads_vectors and len(batch.cells)):
            yield self._machine._replace(cost=cost, charges_labels_only=labels_only), sentences
            return
        vectors, runs = _vectors_of(batch), batch.runs(_WORDS_AT_ONCE)
        machine, tables = self._with_room_for(_WORDS_AT_ONCE + int(batch.lengths.max()))
        machine = machine._replace(cost=cost, charges_labels_only=labels_only)
        for first, end in itertools.pairwise(runs.tolist()):
            for reader, table in zip(self._readers, tables, strict=True):
                reader.read(
                    table, vectors[batch.starts[first] : batch.starts[end]], batch.starts[first]
                )
            starts = sentences.starts[first : end + 1]
            rows = slice(starts[0], starts[-1])
            yield machine, EncodedBatch(sentences.words[rows], gold[rows], starts - starts[0])

    def _with_room_for(self, words: int) -> tuple[Machine, list[Bytes]]:
        """Filling the tables would take much of a short call, so each thread keeps its last."""
        kept, words = self._of_thread, max(words, 2 * _WORDS_AT_ONCE)
        if getattr(kept, "words", 0) != words:
            ends = [0, *itertools.accumulate(each.table_size(words) for each in self._readers)]
            memory = aligned_zeros(ends[-1])
            tables = [memory[start:end] for start, end in itertools.pairwise(ends)]
            for reader, table in zip(self._readers, tables, strict=True):
                reader.fill(table)
            bounds = self.architecture.question_bounds(tables)
            kept.machine = self._machine._replace(questions=bounds, table=memory)
            kept.tables, kept.words = tables, words
        return kept.machine, kept.tables

    def record(self) -> dict[str, Any]:
        moves, classifier = self.architecture.moves, self.classifiers[0]
        return {
            "labels": moves.labels,
            "label_sets": moves.label_sets,
            "two_stage": moves.two_stage,
            "features": self.architecture.features.record(),
            "classifier": getattr(classifier, "name", type(classifier).__name__),
            "classifier_options": options_of(classifier),
            "beam": self.beam,
            "is_local": self.is_local,
            "spread": self.spread,
            "threshold": self.threshold,
        }

    def arrays(self) -> Arrays:
        arrays = nested("lexicon", self.architecture.features.lexicon.arrays)
        for question, classifier in enumerate(self.classifiers):
            arrays |= nested(f"question{question}", classifier.arrays())
        return arrays

    @classmethod
    def restore(cls, record: object, arrays: Arrays, system: TransitionSystem) -> "Predictor":
        prepare()
        features = stored_value(record, "features", dict)
        fitted = FeatureSet.restore(features, within("lexicon", arrays), system)
        architecture = Architecture(system, _restore_moves(record, system), fitted)
        name = stored_value(record, "classifier", str)
        options = stored_value(record, "classifier_options", dict)
        kind, classifiers = CLASSIFIERS.find_for_model(name), []
        for number, question in enumerate(architecture.questions):
            classifiers.append(configure(kind, options, name))
            classifiers[-1].restore(question, within(f"question{number}", arrays))
        beam, spread = stored_value(record, "beam", int), stored_value(record, "spread", float)
        require(1 <= beam <= limits.BEAM, "the beam is out of range")
        require(SMALLEST_SPREAD <= spread < 1e30, "the scale of its scores is out of range")
        is_local = stored_value(record, "is_local", bool)
        threshold = stored_value(record, "threshold", float)
        require(0 <= threshold < math.inf, "the beam's threshold is out of range")
        return cls(architecture, classifiers, beam, is_local, spread, threshold)


def _vectors_of(batch: Batch) -> FloatRows:
    require(batch.vectors is not None, "it has a neural classifier, but no encoder")
    assert batch.vectors is not None
    return batch.vectors


def _restore_moves(record: object, system: TransitionSystem) -> Moves:
    labels, label_sets = stored_strings(record, "labels"), stored_value(record, "label_sets", list)
    require(len(label_sets) == len(system.kinds), "its moves are not its system's")
    require(labels[:1] == [""] and len(set(labels)) == len(labels), "its labels are not valid")
    for kind, label_set in zip(system.kinds, label_sets, strict=True):
        is_set = isinstance(label_set, list) and bool(label_set) == kind.labelled
        is_valid = is_set and all(type(n) is int and 0 < n < len(labels) for n in label_set)
        require(is_valid, f"the labels of {kind.name} are not valid")
    return Moves(system, labels, label_sets, stored_value(record, "two_stage", bool))
