"""The trainer: from an oracle's derivations to a predictor, for any system and classifier."""

import copy
import hashlib
import itertools
import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from treeshift.batches.batch import FORM, Batch
from treeshift.classifiers.contract import Classifier, OnlineClassifier, VectorClassifier
from treeshift.decoding.decoder import check_size, run_in_parts
from treeshift.decoding.machine import TABLE_END, TABLE_START
from treeshift.decoding.predictor import SMALLEST_SPREAD, Architecture, Predictor
from treeshift.decoding.search import Search
from treeshift.errors import InputError, UsageError
from treeshift.features.attributes import Attribute, measure
from treeshift.features.feature_set import FeatureSet
from treeshift.features.files import Line
from treeshift.features.lexicon import UNKNOWN, word_rows
from treeshift.learning.examples import Examples, Replay
from treeshift.learning.exploration import Verdicts, explore
from treeshift.learning.online import Epoch, learn_by_exploring, learn_derivations
from treeshift.learning.settings import Settings
from treeshift.learning.training_set import TrainingSet, due_in
from treeshift.native import Bytes, Floats, Longs
from treeshift.progress import log, track
from treeshift.transitions.moves import Moves

DevScorer = Callable[[Predictor], tuple[float, str]]
"""Scores a predictor on held-out data: a number to maximise, and words for the log."""

_SPREAD_SENTENCES, _SPREAD_DECISIONS = 200, 3000
_AMPLE_WORDS = 200_000


@dataclass(frozen=True)
class PredictorSpec:
    """Settings with their names looked up. Each question gets a copy of `classifier`.

    With `start`, training goes on from that predictor, whose features and classifiers it keeps.
    """

    name: str
    settings: Settings
    classifier: Classifier
    features: Sequence[Line]
    seed: int = 0
    log_level: int = logging.INFO
    start: Predictor | None = None
    working_columns: Mapping[str, int] = field(default_factory=dict)

    @property
    def is_neural(self) -> bool:
        return isinstance(self.classifier, VectorClassifier)


class Trainer:
    def __init__(self, spec: PredictorSpec, training_set: TrainingSet) -> None:
        self.spec, self._training_set = spec, training_set
        self.gold_sentences, batch = len(training_set.derivations), training_set.all_words()
        self.architecture = _architecture(spec, training_set, batch)
        self._chance_unknown = _chance_unknown(batch, spec.settings.word_dropout)
        replay = Replay(self.architecture, batch, training_set.all_paths(self.architecture.moves))
        self._examples, self._counts = replay.examples, replay.counts
        self.decisions = replay.decisions
        self.is_derivable = replay.is_legal
        """For each sentence, whether the system allows its derivation. Others are left out."""
        if not self.is_derivable[: self.gold_sentences].any():
            raise InputError("the transition system can derive none of the training sentences")

    def explore(self, sentences: Longs, seed: int) -> list[Verdicts]:
        """The decisions of one walk through some sentences, for a learner that takes batches."""
        sentences = sentences[sentences < len(self.is_derivable)]  # It may not take the silver.
        order, chance = sentences[self.is_derivable[sentences]], self.spec.settings.exploration
        return explore(self._with_costs, order, chance, seed)

    @cached_property
    def _with_costs(self) -> Examples:
        """The examples with a dynamic oracle's costs and gold rows, if there are any."""
        training_set = self._training_set
        machine, sentences, paths = self._examples
        if training_set.cost and training_set.gold:
            sentences = sentences._replace(gold=training_set.all_gold(self.architecture.moves))
        return Examples(machine._replace(cost=training_set.cost or machine.cost), sentences, paths)

    def inheritance(self) -> list[tuple[Classifier, list[int]] | None]:
        """For each question, the classifier that it goes on from, and where its choices now lie."""
        start, moves = self.spec.start, self.architecture.moves
        if start is None:
            return [None] * moves.questions
        origins = moves.origins(start.architecture.moves)
        return [each and (start.classifiers[each[0]], each[1]) for each in origins]

    def identity(self) -> str:
        """A text that is equal where the settings, the templates and the derivations are."""
        settings = vars(self.spec.settings) | {"beam": None, "threshold": None}
        settings["features"] = self.architecture.features.text
        paths = hashlib.sha256(self._examples.paths.steps.data).hexdigest()
        return repr((settings, self.architecture.moves.labels, paths))

    def train(self, score_dev: DevScorer | None = None) -> Predictor:
        """The predictor of the last epoch, or of the one that scores highest."""
        settings, classifier = self.spec.settings, self.spec.classifier
        online = classifier if isinstance(classifier, OnlineClassifier) else None
        epochs = [self._fit] if online is None else self._epochs(online)
        if score_dev is None:
            return list(epochs)[-1]()
        best, best_score = None, -np.inf
        for number, finish in enumerate(epochs, 1):
            predictor = finish()
            score, report = score_dev(predictor)
            epoch = "" if online is None else f"epoch {number}/{settings.epochs}, "
            log.log(self.spec.log_level, "%s: %sdev %s", self.spec.name, epoch, report)
            if best is None or score >= best_score:
                best, best_score = predictor, score
        assert best is not None
        return best

    def _fit(self) -> Predictor:
        """Train each classifier on the decisions that the oracle makes."""
        classifiers = []
        for number, question in enumerate(track(self.architecture.questions, self.spec.name)):
            keys, answers, *_ = self.decisions(number)
            message = "%s: learning from %s decisions among %d choices"
            count = f"{len(keys):,}"
            log.log(self.spec.log_level, message, self.spec.name, count, question.choices)
            classifiers.append(copy.deepcopy(self.spec.classifier))
            classifiers[-1].fit(question, keys, answers, self.spec.seed)
        return self._predictor(classifiers, is_local=True)

    def _predictor(self, classifiers: Sequence[Classifier], is_local: bool) -> Predictor:
        keys = self.decisions(0, _SPREAD_SENTENCES).keys[:_SPREAD_DECISIONS]
        scores = np.sort(classifiers[0].scores(keys), axis=1) if len(keys) else np.zeros((1, 1))
        lead = float(np.median(scores[:, -1] - scores[:, -2:][:, 0]))
        settings, spread = self.spec.settings, max(lead, SMALLEST_SPREAD)
        threshold = 0.0 if is_local else settings.threshold * self._caution()
        return Predictor(self.architecture, classifiers, settings.beam, is_local, spread, threshold)

    def _caution(self) -> float:
        """A factor for the threshold: after few words, a model is often sure and wrong."""
        words = len(self._examples.sentences.words) - len(self.is_derivable)
        return 1.0 if self.spec.start else max(_AMPLE_WORDS / words, 1.0) ** 0.5

    def _epochs(self, classifier: OnlineClassifier) -> Iterator[Callable[[], Predictor]]:
        """Run each epoch, and yield a way to get the predictor as it then stands."""
        settings, training_set = self.spec.settings, self._training_set
        questions = self.architecture.questions
        tables = self._first_tables(classifier)
        machine = self.architecture.machine(classifier.score, tables)
        tables = [machine.table[row[TABLE_START] : row[TABLE_END]] for row in machine.questions]
        learn, taught = learn_derivations, self._examples
        how = Search(settings.training_beam or settings.beam, settings.margin)
        if how.width == 1 and settings.exploration and training_set.cost and training_set.gold:
            learn, taught = learn_by_exploring, self._with_costs
            machine = machine._replace(cost=training_set.cost)
        taught, sentences = taught._replace(machine=machine), taught.sentences
        check_size(sentences, how.width)
        random = np.random.default_rng(self.spec.seed)
        all_rows, time = machine.program.rows.copy(), 0
        lexical = self.architecture.features.lexicon.lexical_columns()
        phases = random.integers(settings.epochs, size=len(self.is_derivable) - self.gold_sentences)
        period = 0 if self.spec.start else settings.restart_every  # It would forget the start.
        restarts = range(period, settings.epochs, period) if period else ()

        def settled() -> Predictor:
            classifiers = [copy.deepcopy(classifier) for _ in questions]
            for each, question, table in zip(classifiers, questions, tables, strict=True):
                each.settle(question, table, time + 1)
            return self._predictor(classifiers, is_local=learn is learn_by_exploring)

        for number in track(range(settings.epochs), self.spec.name):
            if number in restarts:
                for table in tables:
                    classifier.restart(table, time)
            rows = np.flatnonzero(random.random(len(sentences.words)) < self._chance_unknown)
            forgotten = sentences.words[rows]
            sentences.words[rows[:, None], lexical] = UNKNOWN
            is_due, silver = self.is_derivable.copy(), slice(self.gold_sentences, None)
            is_due[silver] &= due_in(number, settings.epochs, settings.silver_passes, phases)
            order = random.permutation(np.flatnonzero(is_due))
            seed = int(random.integers(2**40))
            dropout, exploration = settings.dropout, settings.exploration if time else 0.0
            epoch = Epoch(classifier.update, how, order, time, seed, dropout, exploration, all_rows)
            run_in_parts(machine, len(order), partial(learn, taught, epoch))
            sentences.words[rows], time = forgotten, time + len(order)
            yield settled

    def _first_tables(self, classifier: OnlineClassifier) -> list[Bytes]:
        """Make the tables. Their size follows gold alone, so that silver does not slow a parser."""
        decisions, tables = self._counts[: self.gold_sentences].sum(axis=0).tolist(), []
        questions, inheritance = self.architecture.questions, self.inheritance()
        for question, count, inherited in zip(questions, decisions, inheritance, strict=True):
            if inherited is None:
                tables.append(classifier.blank_table(question, count))
                continue
            earlier, places = inherited
            if places != list(range(len(places))):
                raise UsageError(
                    f"the treebank has new labels, and the saved {self.spec.name} cannot take "
                    "them in, since it was trained with --one-stage"
                )
            assert isinstance(earlier, OnlineClassifier)
            tables.append(earlier.resumed_table(question))
        return tables


def _architecture(spec: PredictorSpec, training_set: TrainingSet, batch: Batch) -> Architecture:
    system, steps = training_set.system, itertools.chain.from_iterable(training_set.derivations)
    if spec.start:
        earlier = spec.start.architecture
        moves = earlier.moves.extended(system, steps)
        return Architecture(system, moves, earlier.features.extended(training_set.batch))
    silver_words = len(batch.cells) - len(training_set.batch.cells)
    moves = Moves.learn(system, steps, spec.settings.two_stage)
    return Architecture(system, moves, FeatureSet.learn(spec.features, system, batch, silver_words))


def _chance_unknown(batch: Batch, weight: float) -> Floats:
    """The chance of hiding each word, to teach about new ones (Kiperwasser and Goldberg 2016)."""
    forms = measure(batch.composed, Attribute(FORM))
    _, kinds, counts = np.unique(forms, return_inverse=True, return_counts=True)
    chance = np.zeros(len(batch.cells) + len(batch.lengths), np.float32)
    chance[word_rows(batch)] = weight / (weight + counts[kinds])
    return chance
