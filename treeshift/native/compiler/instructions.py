"""The machine code that stands for the functions of `native/instructions.py` in a kernel."""

import itertools
from collections.abc import Callable
from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from treeshift.native.instructions import (
    COLUMNS,
    GROUP,
    add_row,
    borrow,
    give_back,
    multiply_tile,
    retyped,
    store_lanes,
    zero_lanes,
)

_INT8, _INT16, _INT32 = ir.IntType(8), ir.IntType(16), ir.IntType(32)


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


class _Instructions(NamedTuple):
    """`add` gives sums plus the products of their groups of inputs and weights.

    A register has `lanes` sums, and there is room for `registers` of them at once.
    """

    add: Callable[[Any, Any, Any, Any], Any]
    lanes: int
    registers: int


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [each.type for each in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def _with_vnni(builder: Any, sums: Any, inputs: Any, weights: Any) -> Any:
    name, operands = f"llvm.x86.avx512.vpdpbusd.{32 * sums.type.count}", (inputs, weights)
    return _call(builder, name, sums.type, sums, *(builder.bitcast(o, sums.type) for o in operands))


def _with_avx2(builder: Any, sums: Any, inputs: Any, weights: Any) -> Any:
    shorts = ir.VectorType(_INT16, 16)
    pairs = _call(builder, "llvm.x86.avx2.pmadd.ub.sw", shorts, inputs, weights)
    groups = _call(builder, "llvm.x86.avx2.pmadd.wd", sums.type, pairs, shorts([1] * 16))
    return builder.add(sums, groups)


def _with_arm_dot(builder: Any, sums: Any, inputs: Any, weights: Any) -> Any:
    return _call(builder, "llvm.aarch64.neon.sdot.v4i32.v16i8", sums.type, sums, inputs, weights)


def _plainly(builder: Any, sums: Any, inputs: Any, weights: Any) -> Any:
    shorts = ir.VectorType(_INT16, inputs.type.count)
    products = builder.mul(builder.sext(inputs, shorts), builder.sext(weights, shorts))
    for first in range(GROUP):
        places = sums.type(list(range(first, shorts.count, GROUP)))
        chosen = builder.shuffle_vector(products, products, places)
        sums = builder.add(sums, builder.sext(chosen, sums.type))
    return sums


_BY_FEATURE = {
    "+avx512vnni": _Instructions(_with_vnni, 16, 16),
    "+avxvnni": _Instructions(_with_vnni, 8, 8),
    "+avx2": _Instructions(_with_avx2, 8, 8),
    "+dotprod": _Instructions(_with_arm_dot, 4, 16),
}


def _instructions(context: Any) -> _Instructions:
    _, processor, features = context.codegen().magic_tuple()
    present = set(features.split(",")) | _IMPLIED.get(processor.partition("-m")[0], set())
    found = (each for feature, each in _BY_FEATURE.items() if feature in present)
    return next(found, _Instructions(_plainly, 4, 8))


_IMPLIED = {"apple": {"+dotprod"}, "x86-64-v3": {"+avx2"}, "x86-64-v4": {"+avx2"}}
"""For processors that are known by name alone."""


def _lower_multiply_tile(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    rows, (add, lanes, registers) = signature.args[0].literal_value, _instructions(context)
    arrays = zip(signature.args[1:], arguments[1:], strict=True)
    inputs, tile, sums = (context.make_array(kind)(context, builder, each) for kind, each in arrays)
    of_sums, of_bytes = ir.VectorType(_INT32, lanes), ir.VectorType(_INT8, GROUP * lanes)
    index = tile.nitems.type
    depth = builder.udiv(tile.nitems, index(COLUMNS))

    def at(array: Any, place: Any, kind: Any) -> Any:
        return builder.bitcast(builder.gep(array.data, [place]), kind.as_pointer())

    def spread(group: Any) -> Any:
        first = builder.insert_element(of_sums(None), group, _INT32(0))
        return builder.bitcast(builder.shuffle_vector(first, first, of_sums(None)), of_bytes)

    columns_at_once = min(registers // rows * lanes, COLUMNS)
    for first in range(0, COLUMNS, columns_at_once):
        columns = range(first, first + columns_at_once, lanes)
        cells = itertools.product(range(rows), columns)
        totals = {cell: cgutils.alloca_once_value(builder, of_sums(None)) for cell in cells}
        with cgutils.for_range_slice(builder, index(0), depth, index(GROUP)) as (place, _):
            for (row, column), total in totals.items():
                group = builder.add(builder.mul(depth, index(row)), place)
                start = builder.add(builder.mul(place, index(COLUMNS)), index(GROUP * column))
                repeated = spread(builder.load(at(inputs, group, _INT32), align=1))
                weights = builder.load(at(tile, start, of_bytes), align=1)
                builder.store(add(builder, builder.load(total), repeated, weights), total)
        for (row, column), total in totals.items():
            address = at(sums, index(row * COLUMNS + column), of_sums)
            builder.store(builder.load(total), address, align=4)
    return context.get_dummy_value()


def _type_multiply_tile(rows: Any, inputs: Any, tile: Any, sums: Any) -> Any:
    return types.none if isinstance(rows, types.IntegerLiteral) else None


type_callable(multiply_tile)(lambda _: _type_multiply_tile)
lower_builtin(multiply_tile, types.IntegerLiteral, *[types.Array] * 3)(_lower_multiply_tile)


def _row_at(context: Any, builder: Any, kind: Any, memory: Any, size: Any) -> Any:
    """Make an array of the numbers that fit in so many bytes."""
    array = context.make_array(kind)(context, builder)
    data, step = builder.bitcast(memory, array.data.type), size.type(kind.dtype.bitwidth // 8)
    shape = [builder.udiv(size, step)]
    context.populate_array(
        array, data=data, shape=shape, strides=[step], itemsize=step, meminfo=None
    )
    return array._getvalue()


def _lower_retyped(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    size = builder.mul(array.nitems, array.nitems.type(signature.args[0].dtype.bitwidth // 8))
    return _row_at(context, builder, signature.return_type, array.data, size)


def _lower_borrow(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    size = builder.mul(arguments[0], arguments[0].type(8))
    memory = _call(builder, "malloc", cgutils.voidptr_t, builder.add(size, size.type(1)))  # Not 0.
    with cgutils.if_unlikely(builder, cgutils.is_null(builder, memory)):
        context.call_conv.return_user_exc(builder, MemoryError, ())
    return _row_at(context, builder, signature.return_type, memory, size)


def _lower_give_back(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    _call(builder, "free", ir.VoidType(), builder.bitcast(array.data, cgutils.voidptr_t))
    return context.get_dummy_value()


type_callable(retyped)(lambda _: lambda array, dtype: dtype.dtype[::1])
type_callable(borrow)(lambda _: lambda count: types.int64[::1])
type_callable(give_back)(lambda _: lambda borrowed: types.none)
lower_builtin(retyped, types.Array, types.NumberClass)(_lower_retyped)
lower_builtin(borrow, types.int64)(_lower_borrow)
lower_builtin(give_back, types.Array)(_lower_give_back)
