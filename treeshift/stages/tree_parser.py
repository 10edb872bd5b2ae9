"""The stage that finds trees: a task and its predictor."""

import itertools
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from treeshift import limits
from treeshift.batches.batch import COLUMN_NAMES, DEPS, FEATS, FORM, UPOS, XPOS, Batch, Mask
from treeshift.checks.system import validate
from treeshift.decoding.decoder import Derivations
from treeshift.decoding.predictor import Constraints, Predictor
from treeshift.decoding.search import COST_WEIGHT
from treeshift.errors import warn
from treeshift.learning.trainer import PredictorSpec
from treeshift.options import configure, options_of
from treeshift.progress import log
from treeshift.stages.alternatives import SAMPLES, Line, TreeBuilder, log_odds, name_apart
from treeshift.stages.contract import WORD_LAYERS, ModelSpec, Training
from treeshift.stages.document import Document, ParseOptions
from treeshift.stages.encoder import Lesson, ReadsVectors
from treeshift.stages.tag_map import TagMap
from treeshift.stored import Arrays, require, require_cells, stored_value
from treeshift.tasks import TASKS
from treeshift.tasks.constituents import Constituents
from treeshift.tasks.contract import Steps, TreeTask
from treeshift.tasks.dependencies import Dependencies, warn_of_stale_deps
from treeshift.tasks.exclusions import Exclusions
from treeshift.transitions.contract import SYSTEMS, TransitionSystem
from treeshift.transitions.gold_arcs import evident_cost
from treeshift.transitions.oracle import default_oracle
from treeshift.trees import Sentence
from treeshift.trees.projectivity import SEPARATOR

_BEAM_FOR_GIVEN_ARCS = 4


@dataclass(frozen=True)
class TreeParser(ReadsVectors):
    """Each kind of tree has a subclass. Both are stored under one name."""

    name = "parser"
    needs = WORD_LAYERS
    task_name: ClassVar[str]

    task: TreeTask
    predictor: Predictor
    tag_map: TagMap
    calibration: Line = (1.0, 0.0)

    @classmethod
    def specs(cls, model: ModelSpec) -> list[PredictorSpec]:
        parser = model.parsers.get(cls.task_name)
        return [parser.predictor] if parser else []

    @classmethod
    def learn(cls, training: Training) -> Self | None:
        if cls.task_name not in training.prepared:
            return None
        tag_map = TagMap.learn(training.gold(cls.task_name))
        return cls(training.prepared[cls.task_name].task, cls._trained(training), tag_map)

    def resume(self, training: Training) -> Self:
        if self.task_name not in training.prepared:
            return self
        return replace(self, predictor=self._trained(training))

    @classmethod
    def lesson(cls, training: Training, batch: Batch, is_of: Mapping[str, Mask]) -> Lesson:
        prepared = training.prepared[cls.task_name]
        return Lesson(training.parser_trainer(prepared, batch, is_of[cls.task_name]), cls.task_name)

    @classmethod
    def _trained(cls, training: Training) -> Predictor:
        dev, prepared = training.dev.get(cls.task_name), training.prepared[cls.task_name]
        if dev:
            dev.annotate(training.word_stages)
        if cls in training.taught:
            return training.taught[cls]
        versions = training.versions_of_words(cls.task_name)
        prepared = replace(prepared, sentences=prepared.sentences * len(versions))
        training.retag_silver()
        log.info("training the parser")
        batch = versions[0] if len(versions) == 1 else Batch.joined(versions)
        return training.parser_trainer(prepared, batch).train(dev.score if dev else None)

    @property
    def is_neural(self) -> bool:
        return self.predictor.reads_vectors

    @property
    def system(self) -> TransitionSystem:
        return self.predictor.architecture.system

    @property
    def labels(self) -> list[str]:
        return self.predictor.architecture.moves.labels

    @cached_property
    def columns_read(self) -> dict[int, str]:
        """The columns that it learnt from, FORM aside, with their names."""
        features = self.predictor.architecture.features
        read = features.lexicon.columns_read() - {FORM}
        names = [name for name in COLUMN_NAMES if name not in features.blank_columns]
        return {COLUMN_NAMES[name]: name.upper() for name in names if COLUMN_NAMES[name] in read}

    def annotate(self, document: Document) -> None:
        options, batch = document.options, self.input_of(document)
        if not len(batch.cells):
            return
        is_first = not document.scores  # Only the first kind of tree is ranked and scored.
        best = (options.best or 1) if is_first else 1
        if options.confidence or (is_first and (options.best or options.keep_arcs)):
            self._add_alternatives(document, batch, best)
        else:
            found = self.decode(batch, options.beam)
            document.failed_parses += self.task.count_failures(found.steps)
            document.scores = document.scores or found.scores.tolist()
            self._add_trees(document, found)

    @abstractmethod
    def _add_trees(self, document: Document, found: Derivations) -> None:
        """Put each sentence's one derivation into the document."""

    def _add_alternatives(self, document: Document, batch: Batch, best: int) -> None:
        options, sentences = document.options, document.sentences()
        keeps_arcs = options.keep_arcs and isinstance(self.task, Dependencies)
        given = self._given_arcs(sentences) if keeps_arcs else None
        derivations = self._ranked(document, batch, given, best)
        builder = TreeBuilder(self.task, self.system, self.labels, keeps_arcs)
        pairs = zip(sentences, derivations, strict=True)
        trees = [builder.best_trees(*pair, best) for pair in pairs]
        if options.confidence:
            votes = builder.votes(sentences, self.predictor.sample(batch, SAMPLES, given))
            for sentence, its_trees, its_votes in zip(sentences, trees, votes, strict=True):
                for tree in its_trees:
                    builder.add_confidence(tree, sentence, its_votes, self.calibration)
        if scores := document.scores:
            document.update(each[0] for each in trees)
            document.scores = scores
            return
        if options.best:
            for each in trees:
                name_apart(each)
        document.update_ranked(trees)

    def odds_and_outcomes(self, batch: Batch, gold: list[Sentence]) -> Iterator[tuple[float, bool]]:
        """For each part of each parse, the log-odds of its votes, and whether it is right."""
        builder = TreeBuilder(self.task, self.system, self.labels, keeps_arcs=False)
        votes = builder.votes(gold, self.predictor.sample(batch, SAMPLES))
        for truth, steps, counts in zip(gold, self.decode(batch).split(), votes, strict=True):
            self.task.build(tree := truth.unparsed(), steps, self.labels)
            right = self.task.parts(self.task.prepare(truth, self.system) if tree.tree else truth)
            yield from ((log_odds(counts[part]), part in right) for part in self.task.parts(tree))

    def beam_for(self, options: ParseOptions) -> int:
        """Several derivations may give one tree, so more are kept than trees are wanted."""
        best = options.best or 1
        least = _BEAM_FOR_GIVEN_ARCS if options.keep_arcs else 1 if best == 1 else 4 * best
        return min(max(options.beam or max(self.predictor.beam, least), best), limits.BEAM)

    def _ranked(
        self, document: Document, batch: Batch, given: Constraints | None, best: int
    ) -> list[list[tuple[Steps, float]]]:
        """Find each sentence's derivations with their scores, best first."""
        beam = self.beam_for(replace(document.options, best=best, keep_arcs=given is not None))
        ranks = 1 if best == 1 else beam
        if given:
            found = self.predictor.decode(batch, given, beam, ranks)
        else:
            found = self.decode(batch, beam, ranks)
        document.failed_parses += self.task.count_failures(found.steps[found.owners % ranks == 0])
        is_kept = found.scores > -COST_WEIGHT / 2  # The others have labels that clash.
        is_kept[::ranks] = True
        scored = list[tuple[Steps, float]](zip(found.split(), found.scores.tolist(), strict=True))
        sentences = (slice(at, at + ranks) for at in range(0, len(scored), ranks))
        return [list(itertools.compress(scored[each], is_kept[each])) for each in sentences]

    @cached_property
    def exclusions(self) -> Exclusions:
        return Exclusions(getattr(self.task, "exclusive", ()), self.labels)

    def decode(self, batch: Batch, beam: int | None = None, ranks: int = 1) -> Derivations:
        """The best derivations that give no head two labels that exclude each other."""
        return self.predictor.decode(batch, self.exclusions.constraints(batch), beam, ranks)

    def input_of(self, document: Document) -> Batch:
        """Warn of the columns that it reads and the words lack, and make do where one can."""
        batch, needed = document.batch, self.columns_read.keys() - set(document.predicted)
        if not len(batch.cells):
            return batch
        for column in sorted(needed):
            is_blank = batch.is_blank(column).all()
            if is_blank and (column != FEATS or self.tag_map.expects_features(batch)):
                problem = f"the input lacks {self.columns_read[column]}, which the model relies on"
                warn(f"{problem}; expect more errors", document.source)
        batch = self.tag_map.complete(batch) if needed & {UPOS, XPOS} else batch
        return self.tag_map.add_features(batch) if FEATS in needed else batch

    def _given_arcs(self, sentences: list[Sentence]) -> Constraints:
        gold = self.task.gold(sentences, self.predictor.architecture.moves)
        return Constraints(getattr(default_oracle(self.system), "cost", None) or evident_cost, gold)

    def record(self) -> dict[str, Any]:
        return {
            "task": self.task.name,
            "system": self.system.name,
            "system_options": options_of(self.system),
            "tag_map": self.tag_map.record(),
            "calibration": self.calibration,
            **self.task.record(),
            **self.predictor.record(),
        }

    def arrays(self) -> Arrays:
        return self.predictor.arrays()

    @classmethod
    def restore(cls, record: dict[str, Any], arrays: Arrays) -> "TreeParser":
        name = stored_value(record, "system", str)
        kind = SYSTEMS.find_for_model(name)
        system = configure(kind, stored_value(record, "system_options", dict), name)
        require(stored_value(record, "task", str) == system.task, "its task is not its system's")
        task = TASKS[system.task].restore(record)
        tag_map = TagMap.restore(stored_value(record, "tag_map", dict))
        slope, intercept = map(float, record.get("calibration", cls.calibration))
        require(abs(slope) + abs(intercept) < 1e6, "its calibration is out of range")
        predictor = Predictor.restore(record, arrays, system)
        parser = PARSERS[task.name](task, predictor, tag_map, (slope, intercept))
        require_cells((label.partition(SEPARATOR)[0] for label in parser.labels[1:]), "a label")
        validate(system, None)
        return parser


class DependencyParser(TreeParser):
    provides = ("head", "deprel")
    task_name = Dependencies.name
    task: Dependencies

    def annotate(self, document: Document) -> None:
        super().annotate(document)
        if DEPS not in document.predicted:
            is_best = np.array(document.ranks) == 1
            parsed = document.batch if is_best.all() else document.batch.select(is_best)
            warn_of_stale_deps(parsed, document.given, document.source)

    def _add_trees(self, document: Document, found: Derivations) -> None:
        if self.task.root_label:  # Its roots are still to be found.
            sentences = document.sentences()
            for sentence, steps in zip(sentences, found.split(), strict=True):
                self.task.build(sentence, steps, self.labels)
            document.update(sentences)
        else:
            document.batch = self.task.with_arcs(document.batch, found, self.labels)


class ConstituencyParser(TreeParser):
    provides = ("tree",)
    task_name = Constituents.name
    task: Constituents

    def _add_trees(self, document: Document, found: Derivations) -> None:
        document.phrases = self.task.phrases(document.batch.starts, found, self.labels)


PARSERS = {kind.task_name: kind for kind in (DependencyParser, ConstituencyParser)}
