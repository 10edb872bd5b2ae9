"""From a recipe's names to the things that they name, so that mistakes show before training."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from treeshift.classifiers.contract import CLASSIFIERS, Classifier
from treeshift.conformance.examination import admit
from treeshift.errors import BROKEN, ExtensionError, UsageError, unknown
from treeshift.features.files import find_set, read_set
from treeshift.features.language import TemplateParser
from treeshift.formats.head_rules import load_head_rules
from treeshift.options import configure, options_of
from treeshift.oracles.contract import Oracle, oracle_for
from treeshift.parsing.settings import Settings
from treeshift.parsing.trainer import Plan
from treeshift.pipeline.recipes import TASK_TABLES, ParserSettings, Recipe
from treeshift.transitions.contract import SYSTEMS, TransitionSystem
from treeshift.transitions.labelling import Labelling
from treeshift.trees.heads import HeadRules


@dataclass(frozen=True)
class Plans:
    """A plan for each stage. `recipe` has every override in it."""

    recipe: Recipe
    system: TransitionSystem
    oracle: Oracle
    head_rules: HeadRules | None
    parser: Plan
    tagger: list[Plan]
    lemmas: Plan
    tokens: Plan
    sentences: Plan

    @property
    def settings(self) -> ParserSettings:
        return self.recipe.tables[self.system.task]


def make_plans(
    recipe: Recipe, task: str, overrides: Mapping[str, Any], oracle: Oracle | None, seed: int
) -> Plans:
    """`overrides` change the parser's table. Its system and classifier may be objects."""
    changes = {
        key: os.fspath(value) if isinstance(value, os.PathLike) else value
        for key, value in overrides.items()
        if value is not None
    }
    if "head_rules" in changes and task == "dependencies":
        raise UsageError("head rules are for brackets, but this treebank has dependencies")
    system = _object_among(changes, "system", TransitionSystem)
    if hasattr(changes.get("classifier"), "get_params"):
        from treeshift.classifiers.estimator import Estimator

        changes["classifier"] = Estimator(changes["classifier"])
    classifier = _object_among(changes, "classifier", Classifier)
    recipe = recipe.changed(task, changes, classifier and type(classifier))
    settings = recipe.tables[task]
    if system is None:
        system = configure(SYSTEMS.find(settings.system), settings.system_options, settings.system)
    else:
        recipe = _with_options(recipe, task, system_options=options_of(system))
    if classifier is not None:
        recipe = _with_options(recipe, task, classifier_options=options_of(classifier))
    oracle = oracle_for(system, oracle)
    admit(system, oracle)
    check_system_task(system, task)

    def plan(table: str, name: str, features: str | None = None) -> Plan:
        return _plan(name, recipe.tables[table], Labelling(), table, seed, features)

    second = recipe.tables["tagger"].second_features
    return Plans(
        recipe=recipe,
        system=system,
        oracle=oracle,
        head_rules=load_head_rules(settings.head_rules) if settings.head_rules else None,
        parser=_plan("parser", settings, system, system.features, seed, classifier=classifier),
        tagger=[plan("tagger", "tagger"), *([plan("tagger", "tagger", second)] if second else [])],
        lemmas=plan("lemmas", "lemmatiser"),
        tokens=plan("tokens", "tokeniser"),
        sentences=plan("sentences", "sentence splitter"),
    )


def as_system(system: str | TransitionSystem | type[TransitionSystem]) -> TransitionSystem:
    named = SYSTEMS.find(system) if isinstance(system, str) else system
    return _object_among({"system": named}, "system", TransitionSystem)


def check_system_task(system: TransitionSystem, task: str) -> None:
    if getattr(system, "task", None) not in TASK_TABLES:
        raise ExtensionError(unknown("task", str(getattr(system, "task", None)), TASK_TABLES))
    if system.task != task:
        hint = "; `treeshift convert --to conllu` gives them" if task == "constituents" else ""
        raise UsageError(f"{system.name} builds {system.task}, but these trees are {task}{hint}")


def _object_among(changes: dict[str, Any], key: str, kind: type) -> Any:
    """Take an object, or a class, out of the changes, and leave its name there."""
    value = changes.get(key)
    if value is None or isinstance(value, str):
        return None
    try:
        value = value() if isinstance(value, type) and issubclass(value, kind) else value
    except TypeError as error:
        raise ExtensionError(f"the {key} is incomplete: {error}") from None
    if not isinstance(value, kind):
        raise UsageError(f"the {key} must be a name or a {kind.__name__}, not {value!r}")
    if not isinstance(name := getattr(value, "name", None), str):
        raise ExtensionError(f"{BROKEN}a {key} has a `name`")
    changes[key] = name
    return value


def _with_options(recipe: Recipe, task: str, **options: Any) -> Recipe:
    settings = dataclasses.replace(recipe.tables[task], **options)
    return dataclasses.replace(recipe, tables={**recipe.tables, task: settings})


def _plan(
    name: str,
    settings: Settings,
    system: TransitionSystem,
    family: str,
    seed: int,
    features: str | None = None,
    classifier: Classifier | None = None,
) -> Plan:
    lines = read_set(find_set(features or settings.features, family), family)
    TemplateParser(system).parse(lines)
    if classifier is None:
        kind = CLASSIFIERS.find(settings.classifier)
        classifier = configure(kind, settings.classifier_options, settings.classifier)
    return Plan(name, settings, classifier, lines, seed)
