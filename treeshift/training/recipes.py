"""Recipes: TOML files that say how each stage is trained. `docs/recipes.md` describes them."""

import dataclasses
import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from treeshift.classifiers.contract import CLASSIFIERS, OnlineClassifier, VectorClassifier
from treeshift.errors import InputError, UsageError, unknown
from treeshift.features.files import SIZES
from treeshift.formats.source import NameOrPath, read_text
from treeshift.learning.settings import Settings
from treeshift.neural.settings import EncoderSettings
from treeshift.options import configure, option
from treeshift.training.language import LanguageSettings
from treeshift.transitions.contract import SYSTEMS

_PACKAGED = Path(__file__).parents[1] / "recipes"
_DEEPEST_BASE = 16
_SYSTEM_KEYS = ("system", "system_options", "features")
_TIED_TO_SYSTEM = {*_SYSTEM_KEYS, "classifier", "pseudo_projective"}
_FILE_KEYS = ("features", "second_features", "head_rules", "abbreviations", "inflections")


@dataclass(frozen=True)
class ParserSettings(Settings):
    system: str = ""
    system_options: dict[str, Any] = field(default_factory=dict)
    crossing_system: str = ""
    pseudo_projective: bool = False
    head_rules: str = ""


@dataclass(frozen=True)
class TaggerSettings(Settings):
    second_features: str = ""
    folds: int = option(5, least=1, most=100)


TASK_TABLES = ("dependencies", "constituents")
TABLES: dict[str, type] = dict.fromkeys(TASK_TABLES, ParserSettings)
TABLES |= {"tagger": TaggerSettings, "lemmas": Settings, "tokens": Settings, "sentences": Settings}
TABLES |= {"encoder": EncoderSettings, "language": LanguageSettings, "function_tags": Settings}


@dataclass(frozen=True)
class Recipe:
    """`ignored` says, for a task, which of the recipe's keys cannot apply to it.

    `stages` names those from outside treeshift that the model is to have.
    """

    name: str
    description: str
    tables: Mapping[str, Any]
    ignored: Mapping[str, str] = field(default_factory=dict)
    stages: tuple[str, ...] = ()

    def changed(self, table: str, changes: Mapping[str, Any], learner: Any = None) -> "Recipe":
        """`learner` is the class of a classifier that was given as an object."""
        old = self.tables[table]
        if isinstance(old, Settings):
            settings = _changed(old, changes, table, learner)
        else:
            settings = configure(type(old), dataclasses.asdict(old) | dict(changes), table)
        return dataclasses.replace(self, tables={**self.tables, table: settings})


def packaged_recipes() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_PACKAGED.glob("*.toml"), key=lambda p: p.stem)}


def load_recipe(name: NameOrPath | Recipe, folder: Path = Path(), depth: int = 0) -> Recipe:
    """A recipe lists its changes to a `base`, which is `default` unless it names another."""
    if isinstance(name, Recipe):
        return name
    packaged = packaged_recipes()
    path = packaged.get(name) if isinstance(name, str) else None
    if path is None:
        path = folder / name
        if not os.path.isfile(path) and not _names_file(os.fspath(name)):
            raise UsageError(unknown("recipe", os.fspath(name), packaged))
    text = read_text(path)
    entries = _parse_toml(text, str(path))
    base, description = entries.pop("base", "default"), entries.pop("description", "")
    if not isinstance(base, str) or not isinstance(description, str) or depth > _DEEPEST_BASE:
        raise InputError("`base` must name another recipe, and `description` be text", str(path))
    try:
        inherited = Recipe("", "", {table: kind() for table, kind in TABLES.items()})
        if path != packaged["default"]:
            inherited = load_recipe(base, path.parent, depth + 1)
        stages = entries.pop("stages", [])
        if not (isinstance(stages, list) and all(isinstance(each, str) for each in stages)):
            raise UsageError("'stages' must be a list of names")
        recipe = Recipe(path.stem, description, inherited.tables, {}, (*inherited.stages, *stages))
        return _applied(recipe, entries, path.parent)
    except UsageError as error:
        raise InputError(error.problem, str(path), _line_naming(error.problem, text)) from None


def _applied(recipe: Recipe, entries: dict[str, Any], folder: Path) -> Recipe:
    """Keys outside any table are for the parser, whichever its task."""
    parser_keys = [field.name for field in dataclasses.fields(ParserSettings)]
    for key, value in entries.items():
        if key not in (*TABLES, *parser_keys):
            choices = ["base", "description", "stages", *TABLES, *parser_keys]
            raise UsageError(unknown("key", key, choices))
        if key in TABLES and not isinstance(value, dict):
            raise UsageError(f"{key!r} must be a table")
    shared = {key: value for key, value in entries.items() if key not in TABLES}
    for table in TABLES:
        changes = (shared if table in TASK_TABLES else {}) | entries.get(table, {})
        system = shared.get("system") if table in TASK_TABLES else None
        if system is not None and SYSTEMS.find(str(system)).task != table:
            unfit = [key for key in _SYSTEM_KEYS if key in shared.keys() - entries.get(table, {})]
            changes = {key: value for key, value in changes.items() if key not in unfit}
            note = f"ignoring {', '.join(unfit)}: {system} does not build {table}"
            recipe = dataclasses.replace(recipe, ignored={table: note} if unfit else {})
        for key in _FILE_KEYS:
            if _names_file(changes.get(key)):
                changes[key] = str(folder / changes[key])
        for key in ("text", "sentences"):
            if isinstance(changes.get(key), str) and changes[key]:
                changes[key] = str(folder / changes[key])
        if table == "encoder" and str(changes.get("name", "")).startswith("."):
            changes["name"] = str(folder / str(changes["name"]))
        recipe = recipe.changed(table, changes)
    return recipe


def _names_file(value: object) -> bool:
    """Text of several lines is the templates themselves, whatever dots it has."""
    is_name = isinstance(value, str) and "\n" not in value
    return is_name and bool(Path(str(value)).suffix or os.path.dirname(str(value)))


def _changed(old: Settings, changes: Mapping[str, Any], table: str, learner: Any) -> Settings:
    """A change does not inherit what was chosen to suit the old value."""
    values = dataclasses.asdict(old)
    configure(type(old), changes, table)
    if learner or changes.get("classifier", old.classifier) != old.classifier:
        kind: Any = learner or CLASSIFIERS.find(changes["classifier"])
        values["classifier_options"] = {}
        if not issubclass(kind, OnlineClassifier):
            values["beam"] = 1
        if issubclass(kind, VectorClassifier):
            values |= kind.suited_settings
        elif old.features in ("neural", "compact"):
            values["features"] = "basic" if kind.combines_features else "rich"
        elif kind.combines_features and table in (*TASK_TABLES, "tagger"):
            values["features"] = "basic" if old.features in SIZES else old.features
    if changes.get("features", old.features) != old.features:
        for name in CLASSIFIERS.find(old.classifier).template_options:
            values["classifier_options"].pop(name, None)
    if "beam" in changes:
        values["training_beam"] = 0
    if changes.get("beam", old.beam) > old.beam:
        values["threshold"] = 0.0
    if changes.get("system", values.get("system")) != values.get("system"):
        values["system_options"] = {}
    if "crossing_system" in values and not _TIED_TO_SYSTEM.isdisjoint(changes):
        values["crossing_system"] = ""
    new = configure(type(old), values | dict(changes), table)
    if "classifier_options" in changes:
        kind = learner or CLASSIFIERS.find(new.classifier)
        configure(kind, new.classifier_options, new.classifier)
    if isinstance(new, ParserSettings) and "system_options" in changes:
        configure(SYSTEMS.find(new.system), new.system_options, new.system)
    return new


def _parse_toml(text: str, source: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError("this recipe is nested too deeply", source) from None
    except ValueError as error:
        line = re.search(r"at line (\d+)", str(error))
        raise InputError(f"not valid TOML: {error}", source, line and int(line[1])) from None


def _line_naming(problem: str, text: str) -> int | None:
    """tomllib keeps no places, so find the first line with the name that a problem quotes."""
    for name in re.findall(r"'([^']+)'", problem)[:2]:
        for number, line in enumerate(text.split("\n"), 1):
            if re.search(rf"(?<![\w-]){re.escape(name)}(?![\w-])", line.split("#")[0]):
                return number
    return None
