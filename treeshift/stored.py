"""Checks on data from a model file. Kernels do not check bounds, so all that they read is."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from treeshift import limits
from treeshift.errors import ModelError

T = TypeVar("T")
Arrays = Mapping[str, NDArray[Any]]

_LABEL = re.compile(rf"[^\n\r\0]{{1,{limits.LABEL_CHARACTERS}}}")


def require(condition: object, problem: str) -> None:
    if not condition:
        raise ModelError(f"the model is damaged: {problem}")


def stored_array(arrays: Arrays, name: str, dtype: Any, *shape: int | None) -> NDArray[Any]:
    """An array of this type and shape, where `None` is any length. Reals must be finite."""
    require(name in arrays, f"it lacks {name!r}")
    array = arrays[name]
    sizes = zip(shape, array.shape, strict=True)
    fits = array.ndim == len(shape) and all(want in (None, have) for want, have in sizes)
    require(fits and array.dtype == dtype, f"{name!r} has the wrong type or shape")
    require(array.dtype.kind != "f" or np.isfinite(array).all(), f"{name!r} is not finite")
    return np.ascontiguousarray(array)


def require_indices(array: NDArray[Any], limit: int, name: str) -> None:
    require(not array.size or 0 <= array.min() <= array.max() < limit, f"{name!r} is out of range")


def stored_value(record: object, name: str, kind: type[T]) -> T:
    """One entry of a JSON object."""
    value = record.get(name) if isinstance(record, dict) else None
    if not isinstance(value, kind):
        raise ModelError(f"the model is damaged: {name!r} is missing or of the wrong type")
    return value


def stored_strings(record: object, name: str) -> list[str]:
    strings = stored_value(record, name, list)
    require(all(isinstance(text, str) for text in strings), f"{name!r} is not a list of text")
    return strings


def is_label(text: str) -> bool:
    """Whether a model may hold this to write out. Tabs part the columns of a label."""
    return bool(_LABEL.fullmatch(text))


def is_word(text: object) -> bool:
    """Whether this can be a form or a lemma: one line, with single spaces inside it at most."""
    return isinstance(text, str) and is_label(text) and " ".join(text.split()) == text


def stored_words(record: dict[str, Any], key: str) -> dict[str, str]:
    """Read a table from words to words, which most models lack."""
    table = stored_value(record, key, dict) if key in record else {}
    require(all(map(is_word, [*table, *table.values()])), f"its {key} words are not valid")
    return table


def require_cells(texts: Iterable[str], what: str) -> None:
    """Each must be fit for one column of a CoNLL line."""
    require(all(is_label(text) and "\t" not in text for text in texts), f"{what} is not valid")


def nested(prefix: str, arrays: Mapping[str, T]) -> dict[str, T]:
    """Name a part's arrays so that they can sit beside those of other parts."""
    return {f"{prefix}/{name}": array for name, array in arrays.items()}


def within(prefix: str, arrays: Mapping[str, T]) -> dict[str, T]:
    """The inverse of `nested`."""
    start = f"{prefix}/"
    return {name[len(start) :]: array for name, array in arrays.items() if name.startswith(start)}
