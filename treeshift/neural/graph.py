"""An encoder's computation as data, and running it on ONNX Runtime.

A model file holds a list of nodes and their arrays, never an ONNX file. The ONNX message is
written here from what has been checked, so it cannot name a file, a subgraph or a library.
"""

import functools
import os
import struct
from dataclasses import dataclass
from typing import Any

import numpy as np

from treeshift.errors import ModelError, raise_if_out_of_memory
from treeshift.native import Longs
from treeshift.stored import Arrays, require, stored_strings, stored_value

INPUTS, OUTPUT, OPSET = ("pieces", "casings"), "vectors", 20

OPERATORS = frozenset(
    {"Abs", "Add", "Ceil", "Clip", "Cos", "Div", "Erf", "Exp", "Floor", "Gelu", "Log", "Max", "Min"}
    | {"Mul", "Neg", "Pow", "Reciprocal", "Relu", "Sigmoid", "Sign", "Sin", "Sqrt", "Sub", "Tanh"}
    | {"And", "Equal", "Greater", "GreaterOrEqual", "IsNaN", "Less", "LessOrEqual", "Not", "Or"}
    | {"Cast", "Concat", "Expand", "Flatten", "Gather", "GatherElements", "GatherND", "Identity"}
    | {"Range", "Reshape", "Shape", "Slice", "Split", "Squeeze", "Tile", "Transpose", "Unsqueeze"}
    | {"CumSum", "LayerNormalization", "ReduceMax", "ReduceMean", "ReduceSum", "Softmax", "Where"}
    | {"Gemm", "MatMul", "MatMulIntegerToFloat", "QuantizeLinear"}
)
"""Arithmetic on arrays, with no loop, branch, text or chance."""

_RUNTIME_OPERATORS = {"MatMulIntegerToFloat": "com.microsoft"}
_ELEMENT_TYPES = {"float32": 1, "uint8": 2, "int8": 3, "int32": 6, "int64": 7, "bool": 9}
_ELEMENT_TYPES |= {"float64": 11}
_IR_VERSION = 9


@dataclass(frozen=True)
class Graph:
    """A node has an `operator`, `inputs`, `outputs` and `attributes`. `constants` are by name."""

    nodes: list[dict[str, Any]]
    constants: Arrays

    def __post_init__(self) -> None:
        for node in self.nodes:
            if (operator := stored_value(node, "operator", str)) not in OPERATORS:
                raise ModelError(f"its encoder uses {operator!r}, which is not allowed")

    def __call__(self, pieces: Longs, casings: Longs) -> np.typing.NDArray[np.float32]:
        """A vector for each piece, given windows of one length."""
        try:
            return self._session.run([OUTPUT], dict(zip(INPUTS, (pieces, casings), strict=True)))[0]
        except (ModelError, MemoryError, ImportError):
            raise
        except Exception as error:  # ONNX Runtime's errors have no base of their own.
            raise_if_out_of_memory(error)
            raise ModelError(f"the model is damaged: its encoder cannot run: {error}") from None

    def __getstate__(self) -> dict[str, Any]:
        return {"nodes": self.nodes, "constants": self.constants}

    @functools.cached_property
    def _session(self) -> Any:
        os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
        import onnxruntime

        options = onnxruntime.SessionOptions()
        # Threads would not survive a fork, and `--jobs` shares the work better than they do.
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.enable_mem_pattern = False  # It would keep a plan for each shape of input.
        options.log_severity_level = 4
        return onnxruntime.InferenceSession(
            self._message(), options, ["CPUExecutionProvider"], enable_fallback=False
        )

    def _message(self) -> bytes:
        """The numbers are those of the fields in onnx.proto. Parsing does without `onnx`."""
        parts = [_field(1, _node(node)) for node in self.nodes] + [_field(2, "encoder")]
        parts += [_field(5, _tensor(name, array)) for name, array in self.constants.items()]
        parts += [_field(11, _value(name, "int64", "windows", "length")) for name in INPUTS]
        parts.append(_field(12, _value(OUTPUT, "float32", "windows", "length", "width")))
        opsets = [_field(1, "") + _field(2, OPSET), _field(1, "com.microsoft") + _field(2, 1)]
        head = _field(1, _IR_VERSION) + b"".join(_field(8, opset) for opset in opsets)
        return b"".join([head, _varint(7 << 3 | 2), _varint(sum(map(len, parts))), *parts])


def _node(node: dict[str, Any]) -> bytes:
    parts = [_field(1, name) for name in stored_strings(node, "inputs")]
    parts += [_field(2, name) for name in stored_strings(node, "outputs")]
    parts += [_field(4, node["operator"]), _field(7, _RUNTIME_OPERATORS.get(node["operator"], ""))]
    for name, value in stored_value(node, "attributes", dict).items():
        if isinstance(value, list):
            require(all(type(each) is int for each in value), "an attribute is not valid")
            content = b"".join(_field(8, each) for each in value) + _field(20, 7)
        else:
            number, kind = {float: (2, 1), int: (3, 2), str: (4, 3)}[type(value)]
            content = _field(number, value) + _field(20, kind)
        parts.append(_field(5, _field(1, name) + content))
    return b"".join(parts)


def _tensor(name: str, array: np.typing.NDArray[Any]) -> bytes:
    data = array.astype(array.dtype.newbyteorder("<"), copy=False).tobytes()
    shape = b"".join(_field(1, size) for size in array.shape)
    return shape + _field(2, _ELEMENT_TYPES[array.dtype.name]) + _field(8, name) + _field(9, data)


def _value(name: str, element: str, *dimensions: str) -> bytes:
    shape = b"".join(_field(1, _field(2, dimension)) for dimension in dimensions)
    tensor_type = _field(1, _ELEMENT_TYPES[element]) + _field(2, shape)
    return _field(1, name) + _field(2, _field(1, tensor_type))


def _field(number: int, value: int | float | str | bytes) -> bytes:
    """One field in the wire format of Protocol Buffers."""
    if isinstance(value, int):
        return _varint(number << 3) + _varint(value % 2**64)
    if isinstance(value, float):
        return _varint(number << 3 | 5) + struct.pack("<f", value)
    data = value.encode() if isinstance(value, str) else value
    return _varint(number << 3 | 2) + _varint(len(data)) + data


def _varint(value: int) -> bytes:
    groups = [value >> shift & 0x7F for shift in range(0, max(value.bit_length(), 1), 7)]
    return bytes([*(group | 0x80 for group in groups[:-1]), groups[-1]])
