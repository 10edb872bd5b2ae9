"""Options are dataclass fields: declared once, with a type, a default and a range."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from treeshift.errors import UsageError, unknown

T = TypeVar("T")

_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


def option(
    default: T,
    *,
    least: float = -math.inf,
    most: float = math.inf,
    choices: Sequence[str] | None = None,
) -> T:
    """A field whose value must lie in a range, or among some names."""
    rules = {"least": least, "most": most, "choices": choices}
    return dataclasses.field(default=default, metadata=rules)


def options_of(instance: object) -> dict[str, Any]:
    if not dataclasses.is_dataclass(instance):
        return {}
    fields = dataclasses.fields(instance)
    return {field.name: getattr(instance, field.name) for field in fields if field.init}


def configure(kind: type[T], values: Mapping[str, Any], owner: str) -> T:
    """Make a `kind` from values that a user gave. A default shows which type an option takes."""
    declared = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    fields = {field.name: field for field in declared if field.init}
    checked = {}
    for name, value in values.items():
        if name not in fields:
            raise UsageError(unknown(f"{owner} option", name, fields))
        checked[name] = _checked(fields[name], value, f"{owner} option {name!r}")
    return kind(**checked)


def _checked(field: dataclasses.Field[Any], value: Any, what: str) -> Any:
    factory: Any = field.default_factory
    expected: Any = type(field.default if factory is dataclasses.MISSING else factory())
    if (expected, type(value)) in ((float, int), (tuple, list)):
        # From text, a number too large for a float is infinite, and so out of range.
        value = expected(str(value) if expected is float else value)
    if type(value) is not expected:
        kind = _KINDS.get(expected, "a table" if expected is dict else "a list")
        raise UsageError(f"{what} must be {kind}, not {value!r}")
    least, most = field.metadata.get("least", -math.inf), field.metadata.get("most", math.inf)
    if expected in (int, float) and not least <= value <= most:
        bound = f"at most {most}" if value > most else f"at least {least}"
        raise UsageError(f"{what} must be {bound}, not {value}")
    choices = field.metadata.get("choices")
    if choices is not None and value not in choices:
        raise UsageError(unknown(what, str(value), choices))
    return value
