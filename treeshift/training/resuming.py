"""Going on from a saved model, as `train --init` does."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

from treeshift.errors import UsageError
from treeshift.learning.settings import Settings
from treeshift.pipeline.model import Model
from treeshift.training.recipes import Recipe, load_recipe
from treeshift.training.specs import ModelSpec, ParserSpec
from treeshift.transitions.oracle import Oracle, oracle_for

_CHANGEABLE = ("beam", "epochs")
_OF_LEARNING: tuple[str, ...] = (*_CHANGEABLE, "threshold", "training_beam", "margin", "dropout")
_OF_LEARNING += ("word_dropout", "exploration", "silver_passes")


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
        name = key.replace("_", " ")
        raise UsageError(f"{name} cannot change when training goes on from a model")
    for task in set(tasks) - model.parsers.keys():
        raise UsageError(f"the treebank has {task}, but the model to go on from does not give them")
    recipe = recipe or _recipe_of(model)
    for task in tasks:
        recipe = recipe.changed(task, changes)
    spec = ModelSpec(recipe, {}, seed, start=model)
    for task in tasks:
        system, predictor = model.parsers[task].system, model.parsers[task].predictor
        continued = spec.continuing("parser", task, predictor)
        spec.parsers[task] = ParserSpec(system, oracle_for(system, oracle), None, continued)
    return spec


def _recipe_of(model: Model) -> Recipe:
    is_neural = any(parser.predictor.reads_vectors for parser in model.parsers.values())
    recipe, stored = load_recipe("neural" if is_neural else "default"), model.about.get("settings")
    stored = stored if isinstance(stored, dict) else {}
    for table, entries in stored.items():
        if isinstance(recipe.tables.get(table), Settings) and isinstance(entries, dict):
            recipe = recipe.changed(table, {k: entries[k] for k in _OF_LEARNING if k in entries})
    # Classifiers that have learnt already need smaller steps, and no extra epochs.
    recipe = recipe.changed("encoder", {"scorer_learning_rate": 5e-4, "least_updates": 0})
    return dataclasses.replace(recipe, name=str(model.about.get("recipe", recipe.name)))


def continued_about(old: dict[str, Any], new: dict[str, Any], spec: ModelSpec) -> dict[str, Any]:
    """Describe a model that has gone on learning, given what a new one would say of itself."""
    about = {key: value for key, value in old.items() if not key.startswith(("dev", "weak"))}
    if isinstance(about.get("settings"), dict):
        for table in (*spec.parsers, "tagger"):
            used = {key: getattr(spec.recipe.tables[table], key) for key in _OF_LEARNING}
            if isinstance(stored := about["settings"].get(table), dict):
                about["settings"] = about["settings"] | {table: stored | used}
    earlier = [str(old["continued on"])] if "continued on" in old else []
    counts = f"{new['sentences']:,} sentences, {new['words']:,} words"
    return about | {"dev": new["dev"], "continued on": "; then ".join([*earlier, counts])}
