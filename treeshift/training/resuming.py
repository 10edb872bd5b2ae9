"""Going on from a saved model, as `train --init` does."""

import dataclasses
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from treeshift.batches.batch import LEMMA, XPOS, Batch, Mask
from treeshift.classifiers.contract import OnlineClassifier, VectorClassifier
from treeshift.decoding.predictor import Predictor
from treeshift.errors import UsageError
from treeshift.learning.settings import Settings
from treeshift.learning.trainer import PredictorSpec, Trainer
from treeshift.oracles.contract import Oracle, oracle_for
from treeshift.pipeline.model import Model
from treeshift.progress import log
from treeshift.stages.contract import Stage, retagged
from treeshift.stages.lemmatiser import Lemmatiser
from treeshift.stages.tagger import COLUMNS, Tagger
from treeshift.stages.tree_parser import TreeParser
from treeshift.tasks.contract import Preparation
from treeshift.training.recipes import Recipe, load_recipe
from treeshift.training.specs import ModelSpec, ParserSpec, model_spec
from treeshift.training.stages import ModelTrainer
from treeshift.trees.sentence import Sentence

_CHANGEABLE = ("beam", "epochs")
_OF_LEARNING = (
    *_CHANGEABLE,
    "threshold",
    "training_beam",
    "margin",
    "dropout",
    "word_dropout",
    "exploration",
    "silver_passes",
)


def resumed_spec(
    model: Model,
    recipe: Recipe | None,
    tasks: Sequence[str],
    overrides: Mapping[str, Any],
    oracle: Oracle | None,
    seed: int,
) -> ModelSpec:
    """The model says what is learnt. A recipe, or else the model's own, says only how."""
    changes = {key: value for key, value in overrides.items() if value is not None}
    for key in changes.keys() - _CHANGEABLE:
        raise UsageError(
            f"{key.replace('_', ' ')} cannot change when training goes on from a model"
        )
    for task in set(tasks) - model.parsers.keys():
        raise UsageError(f"the treebank has {task}, but the model to go on from does not give them")
    recipe, parsers = recipe or _recipe_of(model), {}
    for task in tasks:
        recipe, parser = recipe.changed(task, changes), model.parsers[task]
        spec = _continuing("parser", recipe.tables[task], parser.predictor, seed)
        parsers[task] = ParserSpec(parser.system, oracle_for(parser.system, oracle), None, spec)
    tagger, settings = model.stage(Tagger), recipe.tables["tagger"]
    passes = (
        [_continuing("tagger", settings, p.predictor, seed) for p in tagger.passes]
        if tagger
        else []
    )
    plain = model_spec(load_recipe("default"), [], {}, None, seed)
    return dataclasses.replace(plain, recipe=recipe, parsers=parsers, tagger=passes or plain.tagger)


def _recipe_of(model: Model) -> Recipe:
    is_neural = any(parser.predictor.reads_vectors for parser in model.parsers.values())
    recipe, stored = load_recipe("neural" if is_neural else "default"), model.about.get("settings")
    for table, entries in stored.items() if isinstance(stored, dict) else ():
        if isinstance(recipe.tables.get(table), Settings) and isinstance(entries, dict):
            recipe = recipe.changed(table, {k: entries[k] for k in _OF_LEARNING if k in entries})
    # Classifiers that have learnt already need smaller steps, and no extra epochs.
    recipe = recipe.changed("encoder", {"scorer_learning_rate": 5e-4, "least_updates": 0})
    return dataclasses.replace(recipe, name=str(model.about.get("recipe", recipe.name)))


def _continuing(name: str, settings: Settings, start: Predictor, seed: int) -> PredictorSpec:
    classifier = start.classifiers[0]
    if not isinstance(classifier, OnlineClassifier | VectorClassifier):
        raise UsageError(
            f"the classifier {classifier.name} learns from all its examples at once, and so "
            "cannot go on; train it anew on both treebanks"
        )
    return PredictorSpec(name, settings, classifier, [], seed, start=start)


class ResumedTrainer(ModelTrainer):
    """The tokenizer and the encoder stay as they are, and so does a parser with no new trees."""

    def __init__(self, start: Model, *arguments: Any) -> None:
        self._start, self._has_new_tagger = start, False
        super().__init__(*arguments)

    def _first_stages(self, batches: Sequence[Batch]) -> list[Stage]:
        return self._start.stages_for(())

    def _prepare(self, task: str, sentences: list[Sentence]) -> Preparation:
        parser = self._start.parsers[task]
        trees = [parser.task.prepare(sentence, parser.system) for sentence in sentences]
        return Preparation(parser.task, parser.system, trees)

    @cached_property
    def _teaches_tags(self) -> bool:
        tagger, batch = self._start.stage(Tagger), self._batches[self._first]
        if tagger is None:
            return False
        if tagger.columns != [column for column in COLUMNS if not batch.is_blank(column).all()]:
            log.warning("the tagger stays as it is, since the treebank fills other columns of tags")
            return False
        return True

    def _train_word_stages(self, with_tagger: bool) -> None:
        gold, tagger = self._batches[self._first], self._start.stage(Tagger)
        if tagger and not self._spec.tagger[0].is_neural:
            # The saved tagger has not seen these sentences, so it makes true-to-life mistakes.
            self._batches = {t: retagged(b, self._stages) for t, b in self._batches.items()}
        if with_tagger:
            log.info("training the tagger")
            self._has_new_tagger = True
            assert tagger is not None
            tags = gold.without(XPOS) if tagger.xpos else gold
            new, _ = Tagger.learn(self._spec.tagger, tags, 1, self._map, self._silver_tags)
            self._add(dataclasses.replace(new, xpos=tagger.xpos))
        if (lemmatiser := self._start.stage(Lemmatiser)) and not gold.is_blank(LEMMA).all():
            if tagger and not self._teaches_tags:  # It will be asked with the tagger's tags.
                gold = retagged(gold, self._stages).with_lines(LEMMA, gold.column_text(LEMMA))
            self._add(lemmatiser.knowing(gold))

    def _parser_trainer(self, task: str, batch: Batch, is_own: Mask | None = None) -> Trainer:
        if is_own is None and self._has_new_tagger:
            # Each sentence comes twice, since the new tagger will get some such words right.
            prepared = self._prepared[task]
            self._prepared[task] = dataclasses.replace(prepared, sentences=prepared.sentences * 2)
            batch = Batch.joined([batch, retagged(batch, self._stages)])
        return super()._parser_trainer(task, batch, is_own)

    def _model(self, predictors: dict[str, Predictor]) -> Model:
        parsers: list[TreeParser] = [
            dataclasses.replace(parser, predictor=predictors.get(task, parser.predictor))
            for task, parser in self._start.parsers.items()
        ]
        old, new = self._start.about, self._about(predictors)
        counts = f"{new['sentences']:,} sentences, {new['words']:,} words"
        about = {key: value for key, value in old.items() if not key.startswith(("dev", "weak"))}
        for table in (*predictors, "tagger") if isinstance(about.get("settings"), dict) else ():
            used = {key: getattr(self._spec.recipe.tables[table], key) for key in _OF_LEARNING}
            if isinstance(stored := about["settings"].get(table), dict):
                about["settings"] = about["settings"] | {table: stored | used}
        earlier = [str(old["continued on"])] if "continued on" in old else []
        about |= {"dev": new["dev"], "continued on": "; then ".join([*earlier, counts])}
        return Model(about, [*self._stages, *parsers])
