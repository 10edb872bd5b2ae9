"""What cached code may need. LLVM links a symbol that it cannot find, and the call then crashes."""

import struct

ALLOWED = """PyBool_FromLong PyBytes_FromStringAndSize PyErr_Occurred PyEval_RestoreThread
    PyEval_SaveThread PyFloat_AsDouble PyLong_AsLongLong PyLong_AsVoidPtr PyObject_CallFunction
    PyObject_IsInstance PyObject_IsTrue PyObject_RichCompareBool PyTuple_GetItem Py_BuildValue
    Py_DecRef malloc free memcpy memmove memset memset_pattern16 bzero __bzero __chkstk
    exp expf log logf pow powf tanh tanhf ceil ceilf floor floorf rint rintf fmaf""".split()
"""From Python and the C library. A kernel that needs any other is compiled in every run."""

_MACH_O, _SYMBOL_TABLE = b"\xcf\xfa\xed\xfe", 2  # Both formats give the table this number.


def needed_symbols(data: bytes) -> set[str]:
    """Read them from an object file, since the last step of compiling adds calls of its own."""
    if data.startswith(_MACH_O):
        place = 32  # After the header come commands, each beginning with its kind and size.
        while (command := struct.unpack_from("<6I", data, place))[0] != _SYMBOL_TABLE:
            place += max(command[1], 1)
        _, _, start, count, names, _ = command
        names += len("_")  # Every name has this prefix.
        symbols = struct.iter_unpack("<IxB10x", data[start : start + 16 * count])
    else:  # ELF, which LLVM writes for its own linker even on Windows.
        place, count = struct.unpack_from("<40xQ12xH", data)
        sections = [struct.unpack_from("<4xI16xQQI20x", data, place + 64 * n) for n in range(count)]
        [(_, start, size, link)] = [each for each in sections if each[0] == _SYMBOL_TABLE]
        names = sections[link][1]
        symbols = struct.iter_unpack("<I2xH16x", data[start : start + size])
    starts = [names + offset for offset, section in symbols if offset and not section]
    return {data[start : data.index(0, start)].decode() for start in starts}
