"""The vector instructions that stand for the functions of `native/lanes.py` in a kernel."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from treeshift.native.lanes import add_row, store_lanes, zero_lanes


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
    row_type = ir.VectorType(ir.IntType(8), count)
    address = builder.bitcast(builder.gep(array.data, [start]), row_type.as_pointer())
    return builder.add(sums, builder.sext(builder.load(address, align=1), sums.type))


def _lower_store_lanes(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    sums, factor, out = arguments
    array = context.make_array(signature.args[2])(context, builder, out)
    reals = ir.VectorType(ir.FloatType(), sums.type.count)
    factors = builder.insert_element(reals(None), factor, ir.IntType(32)(0))
    factors = builder.shuffle_vector(factors, factors, sums.type(None))
    scaled = builder.fmul(builder.sitofp(sums, reals), factors)
    products = cgutils.alloca_once_value(builder, scaled)
    lanes = array.nitems.type(sums.type.count)
    count = builder.select(builder.icmp_signed("<", array.nitems, lanes), array.nitems, lanes)
    cgutils.raw_memcpy(builder, array.data, products, count, itemsize=4)
    return context.get_dummy_value()


def _type_zero_lanes(count: Any) -> Any:
    return _LanesType(count.literal_value) if isinstance(count, types.IntegerLiteral) else None


type_callable(zero_lanes)(lambda _: _type_zero_lanes)
type_callable(add_row)(lambda _: lambda sums, weights, start: sums)
type_callable(store_lanes)(lambda _: lambda sums, factor, out: types.none)
lower_builtin(zero_lanes, types.IntegerLiteral)(_lower_zero_lanes)
lower_builtin(add_row, _LanesType, types.Array, types.Integer)(_lower_add_row)
lower_builtin(store_lanes, _LanesType, types.float32, types.Array)(_lower_store_lanes)
