"""The forms of a kernel's arguments and result, as its annotations give them."""

import collections.abc
import typing
from typing import Annotated, Any, NamedTuple


class Layout(NamedTuple):
    """The form of a contiguous array."""

    dtype: str
    dimensions: int

    @property
    def demand(self) -> str:
        return f"a kernel needs a contiguous array of {self.dtype} in {self.dimensions} dimensions"


class Members(NamedTuple):
    """The form of a plain or a named tuple."""

    kind: type
    forms: tuple["Form", ...]


class Signature(NamedTuple):
    """The form of a kernel."""

    parameters: tuple["Form", ...]
    result: "Form"


Form = Layout | Members | Signature | type[int] | type[float] | type[bool] | None
"""What the compiler needs to know of an annotation."""


def form_of(annotation: Any) -> Form:
    """The form of a scalar, an array alias, a callable, or a tuple of them."""
    origin, parts = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is Annotated:
        return typing.cast(Layout, parts[1])
    if origin is collections.abc.Callable:
        return Signature(tuple(map(form_of, parts[0])), form_of(parts[1]))
    if origin is tuple:
        return Members(tuple, tuple(map(form_of, parts)))
    if hasattr(annotation, "_fields"):
        return Members(annotation, tuple(map(form_of, annotation.__annotations__.values())))
    return {int: int, float: float, bool: bool, None: None, type(None): None}[annotation]


def checked_forms(forms: tuple[Form, ...]) -> list[Layout | Signature]:
    """The distinct arrays and kernels among some arguments, at any depth."""
    found: list[Layout | Signature] = []
    for form in forms:
        if isinstance(form, Members):
            found += checked_forms(form.forms)
        elif isinstance(form, Layout | Signature):
            found.append(form)
    return list(dict.fromkeys(found))
