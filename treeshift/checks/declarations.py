"""The rules that can be checked without making a move."""

import inspect
import types
from typing import Any

from treeshift.checks.rules import require
from treeshift.native.kernels import source_of
from treeshift.options import options_of
from treeshift.oracles.contract import Oracle
from treeshift.transitions.arena import FIRST_OPTION, WIDTH
from treeshift.transitions.constituency import ConstituencySystem
from treeshift.transitions.contract import Kind, TransitionSystem
from treeshift.transitions.dependency import DependencySystem
from treeshift.transitions.fields import Fields

_MOST_OPTIONS = WIDTH - FIRST_OPTION


def check_declarations(system: TransitionSystem, oracle: Oracle | None) -> None:
    has_base = isinstance(system, DependencySystem | ConstituencySystem)
    require(has_base, "a system extends DependencySystem or ConstituencySystem")
    require("name" in vars(type(system)), "a system has a `name` of its own, for models to record")
    kinds = getattr(system, "kinds", None)
    are_kinds = isinstance(kinds, list | tuple) and all(isinstance(kind, Kind) for kind in kinds)
    require(are_kinds and kinds, "a system's `kinds` is a tuple of Kind")
    names = {kind.describe(None) for kind in system.kinds}
    require(len(names) == len(system.kinds), "each kind of move has a name of its own")
    require(isinstance(system.features, str), "a system's `features` is a string")
    are_fields = isinstance(system.item_fields, Fields) and isinstance(system.state_fields, Fields)
    require(are_fields, "`item_fields` and `state_fields` are made by `extended()`")
    options = options_of(system).values()
    rule = f"a system has at most {_MOST_OPTIONS} options, all whole numbers or booleans"
    require(len(options) <= _MOST_OPTIONS, rule)
    require(all(isinstance(value, int) and abs(value) < 2**31 for value in options), rule)
    _check_signature(system.legal, "legal", "arena", "state", "allowed")
    _check_signature(system.apply, "apply", "arena", "state", "kind", "label")
    if oracle is not None and oracle.cost is not None:
        require(isinstance(system, DependencySystem), "only oracles of dependencies have a `cost`")
        _check_signature(oracle.cost, "cost", "arena", "before", "after", "gold")


def _check_signature(method: Any, name: str, *parameters: str) -> None:
    source = source_of(method)
    rule = f"`{name}` is a static method of ({', '.join(parameters)})"
    require(isinstance(source, types.FunctionType), rule)
    found = inspect.signature(source).parameters
    is_plain = all(each.kind <= each.POSITIONAL_OR_KEYWORD for each in found.values())
    fits = is_plain and len(found) == len(parameters) and "self" not in found
    require(fits, rule, f"it takes ({', '.join(found)})")
