"""The code of a gate. It checks and unpacks Python's arguments, and calls a kernel with them.

numba's own wrapper cannot run without numba, and does not check arrays. Compiled code would misread
one of another type or layout, without a word. A gate uses only the C interface of Python.
"""

import pickle
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from treeshift.native.compiler.signatures import call_at, numba_signature, numba_type
from treeshift.native.types import Form, Layout, Members, Signature, checked_forms

# The first of the aids that `calling.py` passes. One for each of the `checked_forms` follows.
RAISE, ARRAY_CLASS, FIRST_FORM = range(3)

_POINTER, _SIZE = cgutils.voidptr_t, cgutils.intp_t
_INT, _LONG, _DOUBLE = ir.IntType(32), ir.IntType(64), ir.DoubleType()

# numpy's array object, which its C interface keeps the same in every version.
_HEADER, _SIZES = ir.ArrayType(ir.IntType(8), object.__basicsize__), _SIZE.as_pointer()
_ARRAY = ir.LiteralStructType([_HEADER, _POINTER, _INT, _SIZES, _SIZES, _POINTER, _POINTER, _INT])
_DATA, _DIMENSIONS, _SHAPE, _STRIDES, _BASE, _DTYPE, _FLAGS = range(1, 8)
_CONTIGUOUS = 1
_EQUAL = 2


def define_gate(context: Any, module: Any, signature: Signature, name: str) -> None:
    function = ir.Function(module, ir.FunctionType(_POINTER, [_POINTER] * 3), name)
    address, arguments, aids = function.args
    gate = _Gate(context, ir.IRBuilder(function.append_basic_block()), signature, aids)
    values = gate.unpack_each(signature.parameters, arguments)
    gate.builder.ret(gate.boxed(signature.result, gate.run(address, values)))


class _Gate:
    """Each method emits code. That code returns to Python at once if it meets an exception."""

    def __init__(self, context: Any, builder: Any, signature: Signature, aids: Any) -> None:
        self.context, self.builder, self._signature, self._aids = context, builder, signature, aids
        self._forms = checked_forms(signature.parameters)

    def unpack_each(self, forms: tuple[Form, ...], given: Any) -> list[Any]:
        return [self._unpack(form, self._item(given, index)) for index, form in enumerate(forms)]

    def run(self, address: Any, values: list[Any]) -> Any:
        """Call the kernel, and let other threads go on meanwhile."""
        builder, signature = self.builder, numba_signature(self._signature)
        thread = self._python("PyEval_SaveThread", _POINTER)
        status, result = call_at(self.context, builder, address, signature, values)
        self._python("PyEval_RestoreThread", ir.VoidType(), thread)
        with cgutils.if_unlikely(builder, status.is_user_exc):
            exception = builder.load(status.excinfoptr)
            pickled, size = builder.extract_value(exception, 0), builder.extract_value(exception, 1)
            self._raise(pickled, builder.sext(size, _SIZE))
        self._leave_if(status.is_error)
        return result

    def boxed(self, form: Form, value: Any) -> Any:
        if isinstance(form, Members):
            items = map(self.boxed, form.forms, cgutils.unpack_tuple(self.builder, value))
            return self._built(f"({'N' * len(form.forms)})", *items)
        if form is bool:
            return self._python("PyBool_FromLong", _POINTER, self.builder.zext(value, _SIZE))
        return self._built("") if form is None else self._built("L" if form is int else "d", value)

    def _unpack(self, form: Form, given: Any) -> Any:
        if isinstance(form, Members):
            members = self.unpack_each(form.forms, given)
            return self.context.make_tuple(self.builder, numba_type(form), members)
        if isinstance(form, Layout):
            return self._array(form, given)
        if isinstance(form, Signature):
            return self._kernel_address(form, given)
        if form is bool:
            value = self._equal(self._python("PyObject_IsTrue", _INT, given), 1)
        elif form is int:
            value = self._python("PyLong_AsLongLong", _LONG, given)
        else:
            value = self._python("PyFloat_AsDouble", _DOUBLE, given)
        self._leave_if(cgutils.is_not_null(self.builder, self._python("PyErr_Occurred", _POINTER)))
        return value

    def _array(self, layout: Layout, given: Any) -> Any:
        builder, kind = self.builder, numba_type(layout)
        fields = builder.bitcast(given, _ARRAY.as_pointer())

        def field(index: int) -> Any:
            return builder.load(cgutils.gep_inbounds(builder, fields, 0, index))

        is_array = self._python("PyObject_IsInstance", _INT, given, self._aid(ARRAY_CLASS))
        self._require(self._equal(is_array, 1), layout)
        dtypes = field(_DTYPE), self._aid(FIRST_FORM + self._forms.index(layout))
        is_same = self._python("PyObject_RichCompareBool", _INT, *dtypes, _INT(_EQUAL))
        fits = builder.and_(self._equal(is_same, 1), self._equal(field(_DIMENSIONS), kind.ndim))
        is_contiguous = self._equal(builder.and_(field(_FLAGS), _INT(_CONTIGUOUS)), _CONTIGUOUS)
        self._require(builder.and_(fits, is_contiguous), layout)
        shape, strides = (
            [builder.load(builder.gep(field(index), [_INT(axis)])) for axis in range(kind.ndim)]
            for index in (_SHAPE, _STRIDES)
        )
        array = self.context.make_array(kind)(self.context, builder)
        data = builder.bitcast(field(_DATA), array.data.type)
        itemsize = self.context.get_abi_sizeof(array.data.type.pointee)
        self.context.populate_array(
            array, data=data, shape=shape, strides=strides, itemsize=itemsize, meminfo=None
        )
        return array._getvalue()

    def _kernel_address(self, signature: Signature, kernel: Any) -> Any:
        number = self._call(FIRST_FORM + self._forms.index(signature), "(O)", kernel)
        self._leave_if(cgutils.is_null(self.builder, number))
        address = self._python("PyLong_AsVoidPtr", _POINTER, number)
        self._python("Py_DecRef", ir.VoidType(), number)
        return address

    def _require(self, condition: Any, layout: Layout) -> None:
        pickled = pickle.dumps((TypeError, (layout.demand,), None))
        with cgutils.if_unlikely(self.builder, self.builder.not_(condition)):
            constant = self.context.insert_const_bytes(self.builder.module, pickled)
            self._raise(constant, _SIZE(len(pickled)))

    def _raise(self, pickled: Any, size: Any) -> None:
        self._call(RAISE, "(N)", self._python("PyBytes_FromStringAndSize", _POINTER, pickled, size))
        self.builder.ret(_POINTER(None))

    def _leave_if(self, has_failed: Any) -> None:
        with cgutils.if_unlikely(self.builder, has_failed):
            self.builder.ret(_POINTER(None))

    def _item(self, items: Any, index: int) -> Any:
        item = self._python("PyTuple_GetItem", _POINTER, items, _SIZE(index))
        self._leave_if(cgutils.is_null(self.builder, item))
        return item

    def _aid(self, index: int) -> Any:
        return self._item(self._aids, index)

    def _equal(self, value: Any, constant: int) -> Any:
        return self.builder.icmp_signed("==", value, value.type(constant))

    def _call(self, aid: int, pattern: str, argument: Any) -> Any:
        fixed = self._aid(aid), self.context.insert_const_string(self.builder.module, pattern)
        return self._python("PyObject_CallFunction", _POINTER, *fixed, more=[argument])

    def _built(self, pattern: str, *values: Any) -> Any:
        text = self.context.insert_const_string(self.builder.module, pattern)
        return self._python("Py_BuildValue", _POINTER, text, more=list(values))

    def _python(self, name: str, result: Any, *arguments: Any, more: Any = None) -> Any:
        """Call a function of Python's C interface. One that takes any number has `more`."""
        kind = ir.FunctionType(result, [each.type for each in arguments], var_arg=more is not None)
        function = cgutils.get_or_insert_function(self.builder.module, kind, name)
        return self.builder.call(function, [*arguments, *(more or ())])
