"""A system or a classifier as a caller gives it: by name, as a class, or as an object."""

from typing import Any

from treeshift.checks.rules import require
from treeshift.errors import ExtensionError, UsageError
from treeshift.transitions.contract import SYSTEMS, TransitionSystem


def as_system(system: str | TransitionSystem | type[TransitionSystem]) -> TransitionSystem:
    named = SYSTEMS.find(SYSTEMS.name_of(system)) if isinstance(system, str) else system
    return as_object(named, "system", TransitionSystem)


def as_object(value: Any, what: str, kind: type) -> Any:
    try:
        value = value() if isinstance(value, type) and issubclass(value, kind) else value
    except TypeError as error:
        raise ExtensionError(f"the {what} is incomplete: {error}") from None
    if not isinstance(value, kind):
        raise UsageError(f"the {what} must be a name or a {kind.__name__}, not {value!r}")
    require(isinstance(getattr(value, "name", None), str), f"a {what} has a `name`")
    return value


def check_system_task(system: TransitionSystem, task: str) -> None:
    if getattr(system, "task", task) != task:  # `validate` reports one that has none.
        hint = "; `treeshift convert --to conllu` gives them" if task == "constituents" else ""
        raise UsageError(f"{system.name} builds {system.task}, but these trees are {task}{hint}")
