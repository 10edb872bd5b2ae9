"""The course of one training: each stage learns in turn, from what those before it predict."""

import dataclasses
import itertools
from collections.abc import Iterable, Sequence
from functools import cached_property, partial
from typing import Any

from treeshift.batches.batch import COLUMN_NAMES, FORM, Batch, Mask
from treeshift.checks.system import validate
from treeshift.decoding.predictor import Predictor
from treeshift.errors import located
from treeshift.learning.trainer import Trainer
from treeshift.learning.training_set import SENTENCES_AT_ONCE, TrainingSet
from treeshift.neural.fit import JointTrainer
from treeshift.pipeline.model import Model
from treeshift.progress import log
from treeshift.stages.contract import Stage, columns_of, retagged
from treeshift.stages.normaliser import Normaliser
from treeshift.stages.spelling import Spelling
from treeshift.stages.tagger import Tagger
from treeshift.stages.tree_parser import TreeParser
from treeshift.tasks import prepare_treebank
from treeshift.tasks.contract import Preparation
from treeshift.training.calibration import calibrated
from treeshift.training.dev_scores import DevSet
from treeshift.training.gaps import gaps_in
from treeshift.training.language import Language
from treeshift.training.resuming import continued_about
from treeshift.training.silver import SilverTreebank
from treeshift.training.specs import ModelSpec
from treeshift.transitions.oracle import derivation
from treeshift.trees import Sentence


class Training:
    """What a stage learns from. One of your own needs only `sentences`, `annotated` and `seed`.

    Of two treebanks, the first alone teaches words, tags and lemmas. Silver teaches the tagger and
    the parsers, since its words and lemmas came from stages like ours.
    """

    def __init__(
        self,
        spec: ModelSpec,
        treebanks: dict[str, list[Sentence]],
        held_out: dict[str, list[Sentence]],
        silver: SilverTreebank | None,
        joint: JointTrainer | None,
        jobs: int,
    ) -> None:
        self.spec, self.seed = spec, spec.seed
        self.silver, self.joint, self.jobs = silver, joint, jobs
        self.first_task, self._treebanks = next(iter(treebanks)), treebanks
        self.stages: list[Stage] = []
        self.taught: dict[type[Stage], Predictor] = {}
        """The predictors that have learnt along with the encoder."""
        typed = {task: Batch.of(sentences) for task, sentences in treebanks.items()}
        normaliser = self._normaliser(typed.values())
        self.spelling = normaliser.spelling
        self._gold = {task: normaliser.respell_lemmas_too(batch) for task, batch in typed.items()}
        self.prepared: dict[str, Preparation] = {}
        self.dev: dict[str, DevSet] = {}
        for task, sentences in treebanks.items():
            self.prepared[task] = prepared = self._prepare(task, sentences)
            sizes = f"{len(sentences):,}", f"{len(typed[task].cells):,}"
            log.info("read %s sentences, %s words", *sizes)
            for note in prepared.notes:
                log.warning("%s", note)
            if task in held_out:
                self.dev[task] = DevSet(held_out[task], prepared, spec.parsers[task].oracle)
        self._words = {task: (batch, 0) for task, batch in self._gold.items()}
        """Each treebank's words, and how many of the stages have annotated them."""
        self._is_silver_retagged = False
        if silver:
            silver.liken(self.gold(), normaliser)

    def run(self) -> Model:
        """Have each stage learn, or go on from its saved self."""
        if not (self.spec.gold_tags or self.spec.start):
            for gap in gaps_in(self.gold()):
                log.warning("%s", gap)
        for kind in self.spec.kinds:
            stage = self.spec.saved(kind)
            if not self.spec.is_given(kind):
                stage = stage.resume(self) if stage else kind.learn(self)
            if isinstance(stage, TreeParser) and stage.task_name in self.prepared:
                stage = calibrated(stage, self)
            if stage is not None:
                self.stages.append(stage)
        return Model(self._about(), self.stages)

    def sentences(self, task: str | None = None) -> list[Sentence]:
        """List the gold sentences of `dependencies` or of `constituents`, or else of the first."""
        return self._treebanks.get(task or self.first_task, [])

    def annotated(self, sentences: Iterable[Sentence]) -> list[Sentence]:
        """Make copies of sentences as the stages that have learnt so far would annotate them."""
        stages, given = [stage for stage in self.stages if not stage.option], list(sentences)
        return retagged(Batch.of(given), stages, given).sentences()

    def gold(self, task: str | None = None) -> Batch:
        """A treebank as it was given, but respelt as the normaliser would."""
        return self._gold[task or self.first_task]

    def words(self, task: str | None = None) -> Batch:
        """A treebank with tags and lemmas like those that the next stage will be given."""
        task = task or self.first_task
        batch, done = self._words[task]
        batch = self._retagged(batch, self.stages[done:])
        self._words[task] = batch, len(self.stages)
        return batch

    def hand_on(self, batch: Batch) -> None:
        """Set the first treebank's `words` to what this stage has found by cross-validation."""
        self._words[self.first_task] = batch, len(self.stages) + 1

    def versions_of_words(self, task: str) -> list[Batch]:
        """List the ways in which a parser should see a treebank's words tagged.

        A saved tagger has not seen these sentences, so it makes true-to-life mistakes. Once it has
        learnt from them it will get some such words right, so the parser sees them both ways.
        """
        if not self.spec.start:
            return [self.words(task)]
        before = self._retagged(self.gold(task), self.spec.start.stages)
        saved = self.spec.saved(Tagger)
        is_same = saved is None or any(stage is saved for stage in self.stages)
        return [before] if is_same else [before, self.words(task)]

    @property
    def word_stages(self) -> list[Stage]:
        return [stage for stage in self.stages if stage.is_about_words()]

    @cached_property
    def language(self) -> Language:
        return Language(self.spec.recipe.tables["language"], self.spelling)

    def retag_silver(self) -> None:
        """Give silver our own tags, once, since a parser will not be given its teacher's."""
        has_tagger = any(isinstance(stage, Tagger) for stage in self.stages)
        if self.silver and has_tagger and not (self.spec.gold_tags or self._is_silver_retagged):
            log.info("tagging the silver words")
            self.silver.retag(self.word_stages, self.words())
            self._is_silver_retagged = True

    def parser_trainer(
        self, prepared: Preparation, batch: Batch, is_own: Mask | None = None, warns: bool = True
    ) -> Trainer:
        """Make a parser's trainer. If the batch has other sentences too, `is_own` marks its own."""
        system, sentences = prepared.system, prepared.sentences
        parser, silver = self.spec.parsers[prepared.task.name], None
        if self.silver and parser.predictor.settings.silver_passes:
            silver = self.silver.for_parser(prepared, parser.oracle)
        derivations = [derivation(parser.oracle, sentence, system) for sentence in sentences]
        gold = partial(prepared.task.gold, prepared.partial or sentences)
        examples = TrainingSet(system, batch, derivations, parser.oracle.cost, gold, silver)
        examples = examples if is_own is None else examples.within(batch, is_own)
        trainer = Trainer(parser.predictor, examples)
        is_derivable = trainer.is_derivable[: trainer.gold_sentences]
        is_derivable = is_derivable if is_own is None else is_derivable[is_own]
        if warns and (left_out := list(itertools.compress(sentences, ~is_derivable))):
            share = f"{len(left_out):,} of {len(sentences):,} trees are left out"
            problem = f"{system.name} cannot build this tree within its limits; {share}"
            log.warning("%s", located(problem, left_out[0].source, left_out[0].line))
        return trainer

    def _retagged(self, batch: Batch, stages: Sequence[Stage]) -> Batch:
        """It goes in parts, since the vectors of a whole treebank would take much memory."""
        stages = [stage for stage in stages if stage.is_about_words()]
        if self.spec.gold_tags or columns_of(stages).isdisjoint(COLUMN_NAMES.values()):
            return batch
        return Batch.joined([retagged(p, stages).batch for p in batch.parts(SENTENCES_AT_ONCE)])

    def _normaliser(self, batches: Iterable[Batch]) -> Normaliser:
        if self.spec.start:
            return self.spec.saved(Normaliser) or Normaliser(Spelling({}))
        return Normaliser(Spelling.learn("".join(batch.column_text(FORM) for batch in batches)))

    def _prepare(self, task: str, sentences: list[Sentence]) -> Preparation:
        if self.spec.start:
            saved = self.spec.start.parsers[task]
            trees = [saved.task.prepare(sentence, saved.system) for sentence in sentences]
            return Preparation(saved.task, saved.system, trees)
        parser = self.spec.parsers[task]
        lowers_arcs = self.spec.recipe.tables[task].pseudo_projective
        prepared = prepare_treebank(sentences, parser.system, parser.head_rules, lowers_arcs)
        validate(prepared.system, parser.oracle)  # The treebank may have changed its options.
        return prepared

    def _about(self) -> dict[str, Any]:
        recipe, scores = self.spec.recipe, dict[str, Any]()
        tables = [*self._treebanks, *(table for stage in self.stages for table in stage.tables)]
        parsers = Model({}, self.stages).parsers
        for task, dev in self.dev.items():
            scores = dev.final_scores(parsers[task].predictor) | scores
        about = {
            "recipe": recipe.name,
            "settings": {table: dataclasses.asdict(recipe.tables[table]) for table in tables},
            "seed": self.seed,
            "sentences": sum(map(len, self._treebanks.values())),
            "words": sum(len(batch.cells) for batch in self._gold.values()),
            **({"silver words": len(self.silver.batch.cells)} if self.silver else {}),
            "dev": scores,
        }
        start = self.spec.start
        return continued_about(start.about, about, self.spec) if start else about
