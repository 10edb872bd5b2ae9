"""The calls to the C library that stand for the functions of `native/scratch.py` in a kernel."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from treeshift.native.scratch import borrow, give_back


def _call(builder: Any, name: str, result: Any, argument: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [argument])


def _lower_borrow(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (count,) = arguments
    word = count.type(8)
    size = builder.mul(builder.add(count, count.type(1)), word)  # malloc(0) may fail.
    memory = _call(builder, "malloc", cgutils.voidptr_t, size)
    with cgutils.if_unlikely(builder, cgutils.is_null(builder, memory)):
        context.call_conv.return_user_exc(builder, MemoryError, ())
    array = context.make_array(signature.return_type)(context, builder)
    data = builder.bitcast(memory, array.data.type)
    context.populate_array(
        array, data=data, shape=[count], strides=[word], itemsize=word, meminfo=None
    )
    return array._getvalue()


def _lower_give_back(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    _call(builder, "free", ir.VoidType(), builder.bitcast(array.data, cgutils.voidptr_t))
    return context.get_dummy_value()


type_callable(borrow)(lambda _: lambda count: types.int64[::1])
type_callable(give_back)(lambda _: lambda borrowed: types.none)
lower_builtin(borrow, types.int64)(_lower_borrow)
lower_builtin(give_back, types.Array)(_lower_give_back)
