"""Bringing the record of an older model up to the present format, so that no stage need know."""

from typing import Any

from treeshift.stored import require, stored_value

_ORDER = ("splitter", "normaliser", "encoder", "tagger", "lemmatiser", "parser", "parser2")
"""Until format 3, stages ran in this order, whatever their order in the record."""

_DEFAULTS: dict[str, dict[str, Any]] = {
    "splitter": {"spelling": {}, "abbreviations": {}, "inner_spaces": [], "ending_rules": {}},
    "encoder": {"kind": "pretrained"},
    "lemmatiser": {"listed": []},
    "parser": {"exclusive": []},
    "parser2": {"exclusive": []},
}
"""The keys that a stage of format 1 or 2 may lack, with the values that keep its behaviour."""


def upgrade(record: dict[str, Any]) -> None:
    stages = stored_value(record, "stages", dict)
    parser = stored_value(stages, "parser", dict)
    if record["version"] == 1:
        parser["tag_map"] = record.get("tag_map")
        if parser.get("task") == "constituents":
            stages["normaliser"] = {"spelling": {}, "escapes": True}
    if record["version"] <= 2:
        for predictor in _predictors(stages):
            predictor.setdefault("threshold", 0.0)
            if predictor.get("classifier") == "neural":
                stored_value(predictor, "classifier_options", dict)["in_bytes"] = False
        ordered = {name: stored_value(stages, name, dict) for name in _ORDER if name in stages}
        require(len(ordered) == len(stages), "it has a stage of no known kind")
        record["stages"] = {name: _DEFAULTS.get(name, {}) | each for name, each in ordered.items()}
        for each in (each for name, each in record["stages"].items() if name.startswith("parser")):
            tag_map = stored_value(each, "tag_map", dict)
            each["tag_map"] = {"inflected": [], "features": []} | tag_map


def _predictors(part: Any) -> list[dict[str, Any]]:
    """Find the record of each predictor, at any depth."""
    if not isinstance(part, dict | list):
        return []
    inner = part.values() if isinstance(part, dict) else part
    own = [part] if isinstance(part, dict) and "label_sets" in part else []
    return own + [predictor for each in inner for predictor in _predictors(each)]
