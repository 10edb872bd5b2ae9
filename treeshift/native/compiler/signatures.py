"""numba's type for each form of value, with one of our own for a pointer to a kernel."""

from typing import Any

import numba
import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model

from treeshift.native.types import Form, Layout, Members, Signature

_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean, None: types.void}


def numba_type(form: Form, pointer: Any = None) -> Any:
    """numba's type for a form. `pointer` makes that of a kernel, if ours is not wanted."""
    if isinstance(form, Layout):
        return types.Array(numba.from_dtype(np.dtype(form.dtype)), form.dimensions, "C")
    if isinstance(form, Members):
        return types.BaseTuple.from_types([numba_type(f, pointer) for f in form.forms], form.kind)
    if isinstance(form, Signature):
        return (pointer or _KernelPointer)(numba_signature(form, pointer))
    return _SCALARS[form]


def numba_signature(signature: Signature, pointer: Any = None) -> Any:
    return numba_type(signature.result)(*(numba_type(f, pointer) for f in signature.parameters))


def call_at(context: Any, builder: Any, address: Any, signature: Any, arguments: Any) -> Any:
    """Emit a call of a kernel. It gives a status, which may hold an exception, and a result."""
    convention, result = context.call_conv, signature.return_type
    kind = convention.get_function_type(result, signature.args)
    callee = builder.bitcast(address, kind.as_pointer())
    return convention.call_function(builder, callee, result, signature.args, arguments)


class _KernelPointer(types.Callable):  # type: ignore[misc]
    """numba's own pointers to functions fall back on its runtime, which cached code must not."""

    def __init__(self, signature: Any) -> None:
        self.signature = signature
        super().__init__(f"KernelPointer({signature})")

    def get_call_type(self, context: Any, arguments: Any, named: Any) -> Any:
        fitting = context.resolve_overload(self, [self.signature], arguments, named)
        return fitting and fitting.replace(recvr=self)

    def get_call_signatures(self) -> tuple[list[Any], bool]:
        return [self.signature], False

    def get_impl_key(self, signature: Any) -> type:
        return _KernelPointer


def _lower_call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address, *rest = arguments
    status, result = call_at(context, builder, address, signature.args[0].signature, rest)
    with cgutils.if_unlikely(builder, status.is_error):
        context.call_conv.return_status_propagate(builder, status)
    return result


register_model(_KernelPointer)(models.OpaqueModel)
lower_builtin(_KernelPointer, _KernelPointer, types.VarArg(types.Any))(_lower_call)
