"""Annotations that serve both mypy and numba, so that a signature is written once."""

import collections.abc
import typing
from typing import Annotated, Any

import numpy as np
from numba import types
from numpy.typing import NDArray

Bytes = Annotated[NDArray[np.uint8], types.uint8[::1]]
Ints = Annotated[NDArray[np.int32], types.int32[::1]]
IntRows = Annotated[NDArray[np.int32], types.int32[:, ::1]]
IntPairRows = Annotated[NDArray[np.int32], types.int32[:, :, ::1]]
IndexRows = Annotated[NDArray[np.uint32], types.uint32[:, ::1]]
Longs = Annotated[NDArray[np.int64], types.int64[::1]]
LongRows = Annotated[NDArray[np.int64], types.int64[:, ::1]]
Floats = Annotated[NDArray[np.float32], types.float32[::1]]
FloatRows = Annotated[NDArray[np.float32], types.float32[:, ::1]]
Doubles = Annotated[NDArray[np.float64], types.float64[::1]]

signed: collections.abc.Callable[[Any], int] = np.int64  # type: ignore[assignment]
"""`int`, for unsigned numbers in kernels, where `int` itself would leave them unsigned."""

_SCALARS = {
    int: types.int64,
    float: types.float64,
    bool: types.boolean,
    None: types.void,
    type(None): types.void,
}


def native_type(annotation: Any) -> Any:
    """The numba type of a scalar, an array alias above, a callable, or a named tuple of them."""
    origin, parts = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is Annotated:
        return parts[1]
    if origin is collections.abc.Callable:
        return types.FunctionType(native_type(parts[1])(*map(native_type, parts[0])))
    if hasattr(annotation, "_fields"):
        members = [native_type(member) for member in annotation.__annotations__.values()]
        return types.BaseTuple.from_types(members, annotation)
    return _SCALARS[annotation]
