"""Training each stage of a model in turn, on what the stages before it predict."""

import dataclasses
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from treeshift.batches.batch import FORM, LEMMA, UPOS, XPOS, Batch, Mask
from treeshift.checks.system import validate
from treeshift.classifiers.contract import OnlineClassifier
from treeshift.decoding.predictor import Predictor
from treeshift.learning.trainer import Trainer
from treeshift.learning.training_set import Silver
from treeshift.pipeline.model import STAGES, Model
from treeshift.progress import log
from treeshift.stages.contract import Stage, retagged
from treeshift.stages.encoder import Encoder
from treeshift.stages.labeller import Labeller
from treeshift.stages.lemmatiser import Lemmatiser
from treeshift.stages.normaliser import Normaliser
from treeshift.stages.spelling import Spelling
from treeshift.stages.tag_map import TagMap
from treeshift.stages.tagger import Tagger, needs_factoring
from treeshift.stages.tokenizer.tokenizer import Tokenizer
from treeshift.stages.tree_parser import TreeParser, parser_trainer
from treeshift.tasks import prepare_treebank
from treeshift.tasks.contract import Preparation
from treeshift.training.dev_scores import DevSet
from treeshift.training.gaps import gaps_in
from treeshift.training.language import Language
from treeshift.training.silver import SilverTreebank
from treeshift.training.specs import ModelSpec
from treeshift.trees.sentence import Sentence

if TYPE_CHECKING:
    from treeshift.neural.fit import JointTrainer

_TABLES_OF = {
    Tokenizer: ["language", "tokens", "sentences"],
    Encoder: ["encoder"],
    Tagger: ["tagger"],
    Lemmatiser: ["lemmas"],
}


class ModelTrainer:
    """Of two treebanks, the first alone teaches words, tags and lemmas.

    Silver teaches the tagger and the parsers. Its words and lemmas came from stages like ours.
    """

    def __init__(
        self,
        spec: ModelSpec,
        treebanks: dict[str, list[Sentence]],
        held_out: dict[str, list[Sentence]],
        silver: SilverTreebank | None,
        jobs: int,
    ) -> None:
        self._spec, self._treebanks, self._silver, self._jobs = spec, treebanks, silver, jobs
        batches = {task: Batch.of(sentences) for task, sentences in treebanks.items()}
        self._first, self._stages = next(iter(treebanks)), self._first_stages([*batches.values()])
        normalisers = (stage for stage in self._stages if isinstance(stage, Normaliser))
        normaliser = next(normalisers, Normaliser(Spelling({})))
        self._spelling = normaliser.spelling
        self._prepared, self._batches, self._dev = {}, {}, {}
        for task, sentences in treebanks.items():
            self._prepared[task] = prepared = self._prepare(task, sentences)
            self._batches[task] = batch = normaliser.respell_lemmas_too(batches[task])
            log.info("read %s sentences, %s words", f"{len(sentences):,}", f"{len(batch.cells):,}")
            for note in prepared.notes:
                log.warning("%s", note)
            if task in held_out:
                self._dev[task] = DevSet(held_out[task], prepared, spec.parsers[task].oracle)
        self._tag_maps = {task: TagMap.learn(batch) for task, batch in self._batches.items()}
        if silver:
            silver.liken(self._batches[self._first], normaliser)

    def train(self, gold_tags: bool, joint: "JointTrainer | None") -> Model:
        with_tagger, is_neural = (
            not gold_tags and self._teaches_tags,
            self._spec.tagger[0].is_neural,
        )
        if not gold_tags:
            self._train_word_stages(with_tagger and not is_neural)
        predictors = self._train_jointly(joint, with_tagger and is_neural) if joint else {}
        has_tagger = not gold_tags and any(isinstance(stage, Tagger) for stage in self._stages)
        if self._silver and has_tagger and self._spec.parsers.keys() - predictors:
            log.info("tagging the silver words")
            self._silver.retag(self._stages, self._batches[self._first])
        for task in self._spec.parsers:
            dev, batch = self._dev.get(task), self._batches[task]
            if dev:
                dev.annotate(self._stages)
            if task not in predictors:
                batch = retagged(batch, self._stages) if has_tagger and is_neural else batch
                log.info("training the parser")
                predictors[task] = self._parser_trainer(task, batch).train(
                    dev.score if dev else None
                )
        return self._model(predictors)

    def _first_stages(self, batches: Sequence[Batch]) -> list[Stage]:
        return [Normaliser(Spelling.learn("".join(batch.column_text(FORM) for batch in batches)))]

    def _prepare(self, task: str, sentences: list[Sentence]) -> Preparation:
        parser, lowers_arcs = (
            self._spec.parsers[task],
            self._spec.recipe.tables[task].pseudo_projective,
        )
        prepared = prepare_treebank(sentences, parser.system, parser.head_rules, lowers_arcs)
        validate(prepared.system, parser.oracle)  # The treebank may have changed its options.
        return prepared

    @cached_property
    def _teaches_tags(self) -> bool:
        batch = self._batches[self._first]
        return not (batch.is_blank(UPOS) & batch.is_blank(XPOS)).all()

    def _train_word_stages(self, with_tagger: bool) -> None:
        for gap in gaps_in(self._batches[self._first]):
            log.warning("%s", gap)
        language = Language.read(self._spec.recipe.tables["language"], self._spelling)
        self._train_tokenizer(language)
        self._train_labellers(with_tagger, language)

    def _parser_trainer(self, task: str, batch: Batch, is_own: Mask | None = None) -> Trainer:
        parser, prepared, silver = self._spec.parsers[task], self._prepared[task], None
        if self._silver and parser.predictor.settings.silver_passes:
            silver = self._silver.for_parser(prepared, parser.oracle)
        return parser_trainer(parser.predictor, prepared, parser.oracle, batch, silver, is_own)

    @property
    def _silver_tags(self) -> Silver | None:
        is_wanted = self._silver and self._spec.tagger[0].settings.silver_passes
        return Tagger.silver(self._silver.batch) if self._silver and is_wanted else None

    def _model(self, predictors: dict[str, Predictor]) -> Model:
        parsers = [
            TreeParser(prepared.task, predictors[task], self._tag_maps[task])
            for task, prepared in self._prepared.items()
        ]
        return Model(self._about(predictors), [*self._stages, *parsers])

    def _add(self, stage: Stage) -> None:
        self._stages = _with(self._stages, stage)

    def _train_tokenizer(self, language: Language) -> None:
        log.info("training the tokenizer")
        specs = self._spec.tokens, self._spec.sentences, self._spec.expansions
        treebank = self._treebanks[self._first]
        usage = language.counts.usage()
        self._add(Tokenizer.learn(specs, treebank, self._spelling, language.abbreviations, usage))

    def _train_labellers(self, with_tagger: bool, language: Language) -> None:
        """Leave the batches with tags and lemmas like those that the parsers will be given."""
        spec, batch = self._spec, self._batches[self._first]
        is_neural = spec.tagger[0].is_neural
        folds = 1 if is_neural else spec.recipe.tables["tagger"].folds
        if with_tagger:
            log.info("training the tagger, and tagging the treebank in %d folds", folds)
            gold, is_factored = batch, needs_factoring(batch)
            if is_factored:  # The later stages then do without XPOS.
                batch = batch.without(XPOS)
                if self._silver:
                    self._silver.batch = self._silver.batch.without(XPOS)
            tagger, batch = Tagger.learn(spec.tagger, batch, folds, self._map, self._silver_tags)
            self._add(tagger.with_xpos(spec.xpos, gold) if is_factored else tagger)
        if not batch.is_blank(LEMMA).all():
            log.info("training the lemmatiser")
            gold, lists = (
                self._batches[self._first],
                (language.inflections, language.counts.usual_cases()),
            )
            lemmatiser, batch = Lemmatiser.learn(spec.lemmas, gold, batch, folds, self._map, *lists)
            self._add(lemmatiser)
        for task, other in self._batches.items():
            if task == self._first:
                self._batches[task] = batch
            elif not is_neural:
                self._batches[task] = retagged(other, self._stages)

    def _train_jointly(self, joint: "JointTrainer", with_tagger: bool) -> dict[str, Predictor]:
        """Add the encoder, and the tagger if it is neural. Return the neural parsers."""
        spec, batch = self._spec, Batch.joined(list(self._batches.values()))
        tasks = [task for task, parser in spec.parsers.items() if parser.predictor.is_neural]
        task_of = np.repeat(list(self._treebanks), list(map(len, self._treebanks.values())))
        trainers = [self._parser_trainer(task, batch, task_of == task) for task in tasks]
        learners = {self._first: spec.tagger[0]} if with_tagger else {}
        learners |= {task: spec.parsers[task].predictor for task in tasks}
        passes = np.zeros(len(task_of), np.int64)
        for task, learner in learners.items():
            passes[task_of == task] = learner.settings.epochs
        if with_tagger:
            tags = Tagger.training_set(self._batches[self._first], spec.tagger[0])
            tags = dataclasses.replace(tags, silver=self._silver_tags)
            trainers.append(Trainer(spec.tagger[0], tags.within(batch, task_of == self._first)))
        if self._silver:
            counts = [
                self._silver.teaches[task] * min(each.settings.silver_passes, each.settings.epochs)
                for task, each in learners.items()
            ]
            batch, passes = (
                Batch.joined([batch, self._silver.batch]),
                np.append(passes, np.max(counts, axis=0)),
            )

        def stages_with(run: Any, predictors: list[Predictor]) -> list[Stage]:
            taggers = [Tagger([Labeller(each)]) for each in predictors[len(tasks) :]]
            return _with(self._stages, Encoder(joint.encoder.vocabulary, run), *taggers)

        def score_dev(predictors: list[Predictor]) -> tuple[float, str]:
            results = []
            for task, predictor in zip(tasks, predictors, strict=False):
                if dev := self._dev.get(task):
                    dev.annotate(stages_with(joint.encoder.run, predictors))
                    results.append(dev.score(predictor))
            return sum(score for score, _ in results), ", ".join(words for _, words in results)

        has_dev = any(task in self._dev for task in tasks)
        graph, predictors = joint.train(batch, trainers, passes, score_dev if has_dev else None)
        self._stages = stages_with(graph, predictors)
        return dict(zip(tasks, predictors, strict=False))

    def _map(self, work: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
        # Kernels release the interpreter's lock. Other solvers may share a random generator.
        learners = (each.classifier for each in (*self._spec.tagger, *self._spec.lemmas))
        if self._jobs == 1 or not all(isinstance(each, OnlineClassifier) for each in learners):
            return list(map(work, items))
        pool = ThreadPoolExecutor(self._jobs)
        try:
            results = list(pool.map(work, items))
        except BaseException:  # Ctrl-C does not wait for the folds that have begun.
            pool.shutdown(wait=False, cancel_futures=True)
            raise
        pool.shutdown()
        return results

    def _about(self, predictors: dict[str, Predictor]) -> dict[str, Any]:
        recipe, scores = self._spec.recipe, dict[str, Any]()
        tables = [*self._treebanks]
        tables += [table for stage in self._stages for table in _TABLES_OF.get(type(stage), ())]
        for task, dev in self._dev.items():
            scores = dev.final_scores(predictors[task]) | scores
        return {
            "recipe": recipe.name,
            "settings": {table: dataclasses.asdict(recipe.tables[table]) for table in tables},
            "seed": self._spec.tokens.seed,
            "sentences": sum(map(len, self._treebanks.values())),
            "words": sum(len(batch.cells) for batch in self._batches.values()),
            **({"silver words": len(self._silver.batch.cells)} if self._silver else {}),
            "dev": scores,
        }


def _with(stages: list[Stage], *new: Stage) -> list[Stage]:
    """In order. A new stage replaces an old one of its kind."""
    by_kind = {type(stage): stage for stage in (*stages, *new)}
    return [by_kind[kind] for kind in STAGES if kind in by_kind]
