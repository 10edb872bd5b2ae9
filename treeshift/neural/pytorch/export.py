"""From a trained encoder in PyTorch to a graph in int8.

Each piece's activations get a scale of their own. The usual dynamic quantisation shares one scale
among all the sentences of a batch, and so would let a parse depend on its neighbours.
"""

import contextlib
import logging
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import onnx
import onnxscript  # noqa: F401  The exporter needs it, and would find it missing only after training.
import torch

from treeshift.errors import TreeshiftError, UsageError
from treeshift.neural.graph import INPUTS, OPSET, OUTPUT, Graph
from treeshift.neural.matrix import quantised

_LARGEST_WEIGHT = 63
"""Seven bits, since processors without VNNI add pairs of products in sixteen."""

_LARGE_TABLE, _LARGEST_EMBEDDING = 2**16, 15
"""Five bits do as well as eight for a table of embeddings, which is most of the file."""


def export(encoder: torch.nn.Module) -> Graph:
    example = tuple(torch.ones((3, 5), dtype=torch.int64) for _ in INPUTS)
    axes = dict.fromkeys((0, 1), torch.export.Dim.DYNAMIC)
    try:
        with _quiet():
            program = torch.onnx.export(
                encoder.cpu().eval(),
                example,
                input_names=INPUTS,
                output_names=[OUTPUT],
                dynamic_shapes=(axes, axes),
                opset_version=OPSET,
                dynamo=True,
                verbose=False,
            )
        assert program is not None
        return _Quantiser(program.model_proto.graph).graph()
    except (torch.onnx.OnnxExporterError, TreeshiftError) as error:
        problem = str(error).strip().partition("\n")[0]
        raise UsageError(f"this encoder cannot be stored in a model: {problem}") from error


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    """The exporter reports on its own workings, which a user can do nothing about."""
    loggers = {each: each.level for each in map(logging.getLogger, ("torch.onnx", "onnxscript"))}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for logger in loggers:
            logger.setLevel(logging.ERROR)
        try:
            yield
        finally:
            for logger, level in loggers.items():
                logger.setLevel(level)


class _Quantiser:
    def __init__(self, exported: Any) -> None:
        self._nodes: list[dict[str, Any]] = []
        self._made: set[str] = set()
        self._constants = {c.name: onnx.numpy_helper.to_array(c) for c in exported.initializer}
        self._constants |= {
            "last axis": np.array([-1]),
            "one": np.array(1, np.float32),
            "one step": np.array(1 / 127, np.float32),
            "zero point": np.array(128, np.uint8),
        }
        for node in exported.node:
            attributes = {each.name: _attribute(each) for each in node.attribute}
            self._convert(node.op_type, list(node.input), list(node.output), attributes)

    def graph(self) -> Graph:
        used = {name for node in self._nodes for name in node["inputs"]}
        return Graph(self._nodes, {name: a for name, a in self._constants.items() if name in used})

    def _convert(
        self, operator: str, inputs: list[str], outputs: list[str], attributes: dict[str, Any]
    ) -> None:
        matrices = [self._constants.get(name, np.zeros(0)) for name in inputs]
        sizes = [each.size * (each.ndim == 2 and each.dtype == np.float32) for each in matrices]
        if operator == "Constant":
            ((kind, value),) = attributes.items()
            self._constants[outputs[0]] = np.asarray(value, np.float32 if "float" in kind else None)
        elif operator == "ConstantOfShape":
            fill = f"{outputs[0]} fill"
            self._constants[fill] = attributes.get("value", np.zeros(1, "f"))
            self._add("Expand", outputs[0], fill, *inputs)
        elif operator == "MatMul" and sizes[1]:
            self._product(inputs[0], inputs[1], outputs[0])
        elif operator == "Gather" and sizes[0] >= _LARGE_TABLE and not attributes.get("axis"):
            self._look_up(inputs[0], inputs[1], outputs[0])
        else:
            node = {"inputs": inputs, "outputs": outputs, "attributes": attributes}
            self._nodes.append({"operator": operator, **node})

    def _add(self, operator: str, output: str, *inputs: str, **attributes: Any) -> str:
        if output not in self._made:  # Attention multiplies one input by three matrices.
            self._made.add(output)
            self._convert(operator, list(inputs), [output], attributes)
        return output

    def _product(self, rows: str, matrix: str, output: str) -> None:
        whole, scales = quantised(self._constants[matrix].T, _LARGEST_WEIGHT)
        self._constants[f"{matrix} int8"] = whole.T.astype(np.int8, order="C")
        self._constants[f"{matrix} scales"] = scales
        add = self._add
        largest = add("ReduceMax", f"{rows} largest", add("Abs", f"{rows} size", rows), "last axis")
        scale = add("Mul", f"{rows} scale", largest, "one step")
        scaled = add("Div", f"{rows} scaled", rows, scale)
        small = add("QuantizeLinear", f"{rows} uint8", scaled, "one", "zero point")
        operands = small, f"{matrix} int8", "one", f"{matrix} scales", "zero point"
        add("Mul", output, add("MatMulIntegerToFloat", f"{output} unscaled", *operands), scale)

    def _look_up(self, table: str, indices: str, output: str) -> None:
        whole, scales = quantised(self._constants[table], _LARGEST_EMBEDDING)
        self._constants[f"{table} int8"] = whole.astype(np.int8)
        self._constants[f"{table} scales"] = scales
        add = self._add
        rows = add("Gather", f"{output} int8", f"{table} int8", indices)
        scale = add("Gather", f"{output} row scale", f"{table} scales", indices)
        reals = add("Cast", f"{output} unscaled", rows, to=int(onnx.TensorProto.FLOAT))
        add("Mul", output, reals, add("Unsqueeze", f"{output} scales", scale, "last axis"))


def _attribute(attribute: Any) -> Any:
    value = onnx.helper.get_attribute_value(attribute)
    if isinstance(value, onnx.TensorProto):
        return onnx.numpy_helper.to_array(value)
    return value.decode() if isinstance(value, bytes) else value
