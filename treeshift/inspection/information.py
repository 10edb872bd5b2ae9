"""The `info` verb."""

import json
import os
import textwrap
from dataclasses import dataclass
from typing import Any

from treeshift import __version__
from treeshift.classifiers.contract import CLASSIFIERS
from treeshift.evaluation.tables import figure
from treeshift.features.files import packaged_sets
from treeshift.pipeline.model import BUNDLED
from treeshift.pipeline.parser import Parser, load
from treeshift.stages.contract import STAGES
from treeshift.training.recipes import load_recipe, packaged_recipes
from treeshift.transitions.contract import SYSTEMS
from treeshift.trees.heads import packaged_rules
from treeshift.trees.projectivity import SEPARATOR
from treeshift.ud import catalogue

_WIDTH, _INDENT = 100, 16


@dataclass(frozen=True)
class Information:
    _facts: dict[str, Any]

    def to_dict(self) -> dict[str, Any]:
        return json.loads(json.dumps(self._facts, default=repr))

    def __str__(self) -> str:
        facts = dict(self._facts)
        settings = facts.pop("settings", None)
        lines = [line for name, value in facts.items() for line in _lines(name, value)]
        if isinstance(settings, dict):
            lines += ["", "# The whole recipe, as TOML"]
            for table, entries in settings.items():
                lines += [f"[{table}]", *_toml_entries(entries), ""]
        return "\n".join(lines).rstrip()


def info(model: Parser | str | os.PathLike[str] | None = None) -> Information:
    """A model's recipe, labels and scores; or, with none, all that is installed. Print it."""
    if model is None:
        return Information(_installed())
    inner = (model if isinstance(model, Parser) else load(model))._model
    predictor = inner.parser.predictor
    facts = {
        "task": inner.parser.task.name,
        "system": inner.parser.system.name,
        "classifier": predictor.classifiers[0].name,
        "beam": predictor.beam,
        "stages": [stage.name for stage in inner.stages],
        **({"tasks": list(inner.parsers)} if len(inner.parsers) > 1 else {}),
        **inner.about,
        "labels": sorted({label.partition(SEPARATOR)[0] for label in inner.parser.labels[1:]}),
        "templates": len(predictor.architecture.features.for_moves),
    }
    return Information(facts)


def _installed() -> dict[str, Any]:
    return {
        "version": __version__,
        "models": {task: "English, bundled" for task, path in BUNDLED.items() if path.exists()}
        | {each.code: each.repository for each in catalogue.entries() if catalogue.models(each)},
        "recipes": {name: load_recipe(name).description for name in packaged_recipes()},
        "systems": SYSTEMS.names(),
        "classifiers": CLASSIFIERS.names(),
        "stages": STAGES.names(),
        "features": list(packaged_sets()),
        "head rules": list(packaged_rules()),
    }


def _lines(name: str, value: Any) -> list[str]:
    if isinstance(value, dict):
        width = max(map(len, value), default=0)
        rows = [f"{key:<{width}}  {_shown(item)}" for key, item in value.items()]
    else:
        rows = textwrap.wrap(_shown(value), _WIDTH - _INDENT, break_on_hyphens=False)
    return [f"{'' if i else name:<{_INDENT}}{row}" for i, row in enumerate(rows)]


def _shown(value: Any) -> str:
    return " ".join(map(str, value)) if isinstance(value, list) else figure(value)


def _toml_entries(table: Any) -> list[str]:
    entries = table.items() if isinstance(table, dict) else ()
    return [f"{key} = {_toml(value)}" for key, value in entries if value not in ("", {}, None)]


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(_toml_entries(value)) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False, default=repr)
