"""Sums held in a vector register. numba does not vectorise short rows by itself.

Each operation is written twice: in numpy, which says what it means and runs under a debugger,
and as the vector instruction that kernels use.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

Lanes = NDArray[np.int32]


def zero_lanes(count: int) -> Lanes:
    """`count` must be a constant."""
    return np.zeros(count, np.int32)


def add_row(sums: Lanes, weights: NDArray[np.int16], start: Any) -> Lanes:
    return sums + weights[int(start) : int(start) + len(sums)]


def lane(sums: Lanes, index: int) -> int:
    return int(sums[index])


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, count: int) -> None:
        self.count = count
        super().__init__(f"Lanes({count})")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: _LanesType) -> None:
        super().__init__(manager, lanes, ir.VectorType(ir.IntType(32), lanes.count))


def _lower_zero_lanes(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return ir.Constant(context.get_value_type(signature.return_type), None)


def _lower_add_row(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    sums, weights, start = arguments
    array = context.make_array(signature.args[1])(context, builder, weights)
    count = sums.type.count
    if context.enable_boundscheck:
        last = builder.add(start, start.type(count - 1))
        cgutils.do_boundscheck(context, builder, last, array.nitems)
    row_type = ir.VectorType(ir.IntType(16), count)
    address = builder.bitcast(builder.gep(array.data, [start]), row_type.as_pointer())
    return builder.add(sums, builder.sext(builder.load(address, align=2), sums.type))


def _lower_lane(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.extract_element(*arguments)


def _type_zero_lanes(count: Any) -> Any:
    return _LanesType(count.literal_value) if isinstance(count, types.IntegerLiteral) else None


type_callable(zero_lanes)(lambda _: _type_zero_lanes)
type_callable(add_row)(lambda _: lambda sums, weights, start: sums)
type_callable(lane)(lambda _: lambda sums, index: types.int32)
lower_builtin(zero_lanes, types.IntegerLiteral)(_lower_zero_lanes)
lower_builtin(add_row, _LanesType, types.Array, types.Integer)(_lower_add_row)
lower_builtin(lane, _LanesType, types.Integer)(_lower_lane)
