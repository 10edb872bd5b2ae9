"""From a recipe's names to the things that they name, so that mistakes show before training."""

import dataclasses
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from treeshift.checks.arguments import as_object, as_system, check_system_task
from treeshift.checks.system import validate
from treeshift.classifiers.contract import (
    CLASSIFIERS,
    Classifier,
    OnlineClassifier,
    VectorClassifier,
)
from treeshift.decoding.predictor import Predictor
from treeshift.errors import UsageError, warn
from treeshift.features.files import find_set, read_set
from treeshift.features.language import VECTOR, TemplateParser
from treeshift.features.program import attributes_of
from treeshift.formats import load_head_rules
from treeshift.learning.settings import Settings
from treeshift.learning.trainer import PredictorSpec
from treeshift.options import configure, options_of
from treeshift.pipeline.model import Model
from treeshift.progress import log
from treeshift.stages.contract import WORD_LAYERS, Stage
from treeshift.stages.encoder import Encoder, ReadsVectors
from treeshift.stages.enhancer import Enhancer
from treeshift.stages.function_tagger import FunctionTagger
from treeshift.stages.lemmatiser import Lemmatiser
from treeshift.stages.mender import Mender
from treeshift.stages.normaliser import Normaliser
from treeshift.stages.tagger import Tagger
from treeshift.stages.tokenizer.tokenizer import Tokenizer
from treeshift.stages.tree_parser import PARSERS
from treeshift.training.recipes import Recipe
from treeshift.transitions.contract import SYSTEMS, TransitionSystem
from treeshift.transitions.labelling import Labelling
from treeshift.transitions.oracle import Oracle, oracle_for
from treeshift.trees import HeadRules, Sentence
from treeshift.trees.projectivity import count_lifted

S = TypeVar("S", bound=Stage)

_OF_WORDS = Tokenizer, Normaliser, Tagger, Lemmatiser
BUILT_IN_STAGES = (*_OF_WORDS, *PARSERS.values(), Mender, Enhancer, FunctionTagger)
"""In the order that they run. An encoder goes before the first that reads its vectors."""

_FOR_ONE_SYSTEM = ("system", "features")
_MANY_CROSSING, _FEW_ARCS = 0.01, 50


class ParserSpec(NamedTuple):
    system: TransitionSystem
    oracle: Oracle
    head_rules: HeadRules | None
    predictor: PredictorSpec


@dataclass(frozen=True)
class ModelSpec:
    """All that says how a model learns. `recipe` has every override in it.

    `own_stages` are those from outside treeshift, and `start` is a model to go on from.
    """

    recipe: Recipe
    parsers: dict[str, ParserSpec]
    seed: int
    gold_tags: bool = False
    own_stages: Sequence[type[Stage]] = ()
    start: Model | None = None

    @cached_property
    def kinds(self) -> list[type[Stage]]:
        """Every stage that the model may get, in the order that they learn and run."""
        if self.start:
            kinds = [type(stage) for stage in self.start.stages if not isinstance(stage, Encoder)]
            kinds += [kind for kind in BUILT_IN_STAGES if kind.option and kind not in kinds]
        else:
            kinds = [kind for kind in BUILT_IN_STAGES if not self.is_given(kind)]
        for kind in self.own_stages:
            if kind not in kinds:
                kinds.insert(_place_of(kind, kinds), kind)
        readers = [place for place, kind in enumerate(kinds) if self._reads_vectors(kind)]
        if readers:
            kinds.insert(readers[0], Encoder)
        return kinds

    def _reads_vectors(self, kind: type[Stage]) -> bool:
        saved = self.saved(kind)
        return self._is_neural(kind) or (isinstance(saved, ReadsVectors) and saved.is_neural)

    @cached_property
    def neural_kinds(self) -> list[type[ReadsVectors]]:
        return [k for k in self.kinds if issubclass(k, ReadsVectors) and self._is_neural(k)]

    def _is_neural(self, kind: type[Stage]) -> bool:
        return not self.is_given(kind) and any(spec.is_neural for spec in kind.specs(self))

    def is_given(self, kind: type[Stage]) -> bool:
        """Whether the input is to bring all that a stage provides, so that it need not learn."""
        return self.gold_tags and bool(kind.provides) and set(kind.provides) <= set(WORD_LAYERS)

    def saved(self, kind: type[S]) -> S | None:
        return self.start.stage(kind) if self.start else None

    def labeller(
        self,
        name: str,
        table: str,
        features: str | None = None,
        working_columns: Mapping[str, int] | None = None,
        may_be_neural: bool = False,
    ) -> PredictorSpec:
        """Look up how a labeller learns. `features` take the place of the table's."""
        system = Labelling().reading(working_columns or {})
        settings = self.recipe.tables[table]
        settings = dataclasses.replace(settings, features=features or settings.features)
        spec = _spec(name, settings, system, table, self.seed, classifier=None)
        if spec.is_neural and not may_be_neural:
            raise UsageError("only the parser and a tagger of one pass can be neural")
        return spec

    def continuing(self, name: str, table: str, start: Predictor) -> PredictorSpec:
        """Look up how a saved predictor learns more."""
        classifier = start.classifiers[0]
        if not isinstance(classifier, OnlineClassifier | VectorClassifier):
            raise UsageError(
                f"the classifier {classifier.name} learns from all its examples at once, and so "
                "cannot go on; train it anew on both treebanks"
            )
        settings = self.recipe.tables[table]
        return PredictorSpec(name, settings, classifier, [], self.seed, start=start)


def _place_of(kind: type[Stage], kinds: Sequence[type[Stage]]) -> int:
    """A stage follows the normaliser, and each stage that provides something that it needs."""
    is_before = (each is Normaliser or set(each.provides) & set(kind.needs) for each in kinds)
    return max((place for place, found in enumerate(is_before, 1) if found), default=0)


def model_spec(
    recipe: Recipe, tasks: list[str], overrides: dict[str, Any], oracle: Oracle | None, seed: int
) -> ModelSpec:
    """`overrides` change the parsers' tables. A system and a classifier may be objects.

    With two tasks, a system, its features and its oracle are for the one that it builds.
    """
    given = ((key, value) for key, value in overrides.items() if value is not None)
    changes = {key: os.fspath(v) if isinstance(v, os.PathLike) else v for key, v in given}
    parsers, chosen = {}, next(iter(tasks), None)
    if len(tasks) > 1 and "system" in changes:
        chosen = as_system(changes["system"]).task
    for task in tasks:
        own = {k: v for k, v in changes.items() if task == chosen or k not in _FOR_ONE_SYSTEM}
        if task != tasks[-1]:
            own.pop("head_rules", None)
        recipe, parsers[task] = _parser(recipe, task, own, oracle if task == chosen else None, seed)
    return ModelSpec(recipe, parsers, seed)


def fitted_to_crossing(recipe: Recipe, treebank: Sequence[Sentence]) -> Recipe:
    """With its `crossing_system` as its system, if many of the treebank's arcs cross."""
    name = recipe.tables["dependencies"].crossing_system
    many = max(_MANY_CROSSING * sum(map(len, treebank)), _FEW_ARCS)
    if name and sum(map(count_lifted, treebank)) > many:
        log.info("many arcs cross, so the system is %s", name)
        return recipe.changed("dependencies", {"system": name})
    return recipe


def _parser(
    recipe: Recipe, task: str, changes: dict[str, Any], oracle: Oracle | None, seed: int
) -> tuple[Recipe, ParserSpec]:
    if "head_rules" in changes and task == "dependencies":
        raise UsageError("head rules are for brackets, but this treebank has dependencies")
    system = _object_among(changes, "system", TransitionSystem)
    if hasattr(changes.get("classifier"), "get_params"):
        from treeshift.classifiers.estimator import Estimator

        changes["classifier"] = Estimator(changes["classifier"])
    classifier = _object_among(changes, "classifier", Classifier)
    recipe = recipe.changed(task, changes, classifier and type(classifier))
    settings = recipe.tables[task]
    if task in recipe.ignored:
        warn(recipe.ignored[task], recipe.name)
    objects = {"system_options": system, "classifier_options": classifier}
    own = {key: options_of(each) for key, each in objects.items() if each is not None}
    tables = {**recipe.tables, task: dataclasses.replace(settings, **own)}
    recipe = dataclasses.replace(recipe, tables=tables)
    if system is None:
        system = configure(SYSTEMS.find(settings.system), settings.system_options, settings.system)
    check_system_task(system, task)  # Before a system of the user's is compiled.
    oracle = oracle_for(system, oracle)
    validate(system, oracle)
    head_rules = load_head_rules(settings.head_rules) if settings.head_rules else None
    predictor = _spec("parser", settings, system, system.features, seed, classifier)
    return recipe, ParserSpec(system, oracle, head_rules, predictor)


def _object_among(changes: dict[str, Any], key: str, kind: type) -> Any:
    """Take an object, or a class, out of the changes, and leave its name there."""
    if isinstance(changes.get(key, ""), str):
        return None
    value = as_object(changes[key], key, kind)
    changes[key] = value.name
    return value


def _spec(
    name: str, settings: Settings, system: TransitionSystem, family: str, seed: int, classifier: Any
) -> PredictorSpec:
    lines = read_set(find_set(settings.features, family, task=system.task), family)
    sections = TemplateParser(system).parse(lines).values()
    if classifier is None:
        kind = CLASSIFIERS.find(settings.classifier)
        classifier = configure(kind, settings.classifier_options, settings.classifier)
    working = system.working_columns
    spec = PredictorSpec(name, settings, classifier, lines, seed, working_columns=working)
    if spec.is_neural != any(VECTOR in attributes_of(templates) for templates in sections):
        raise UsageError("templates such as s0.vector and the classifier `neural` need each other")
    return spec
