"""Build a graph of a Transformer's layers for ONNX Runtime, with products in 8-bit integers."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from onnx import TensorProto, helper, numpy_helper

from asrboost.base.arrays import Array
from asrboost.neural.runtime import open_session

_RUNTIME = "com.microsoft"
"""The domain of ONNX Runtime's own operators."""
_OPSETS = (("", 20), (_RUNTIME, 1))
_IR_VERSION = 9
_INLINE_VALUES = 16
"""Smaller constants are written into the graph. The others stay outside, since a graph may not exceed 2 GB."""


class Graph:
    """Each method adds operators, and returns the name of their result."""

    def __init__(self, weights: Mapping[str, Array]) -> None:
        """A linear layer NAME has the int8 (inputs, outputs) NAME.weight, and for each output a scale and a bias."""
        self._weights = weights
        self._nodes: list[Any] = []
        self._inputs: list[Any] = []
        self._constants: dict[str, Array] = {}

    def input(self, name: str) -> str:
        """Declare an input of float32."""
        self._inputs.append(helper.make_tensor_value_info(name, TensorProto.FLOAT, None))
        return name

    def apply(self, operator: str, *inputs: str | Array, **attributes: Any) -> str:
        """Add an operator with one output. An input may be a constant."""
        names = [item if isinstance(item, str) else self._constant(item) for item in inputs]
        output = f"value{len(self._nodes)}"
        self._nodes.append(helper.make_node(operator, names, [output], **attributes))
        return output

    def normalise(self, rows: str, name: str) -> str:
        """Add the layer normalisation of this name."""
        return self.apply("LayerNormalization", rows, self._weights[f"{name}.weight"], self._weights[f"{name}.bias"])

    def convolve(self, frames: str, name: str, stride: int) -> str:
        """Add the convolution of this name over three frames."""
        weights = (self._weights[f"{name}.weight"], self._weights[f"{name}.bias"])
        return self.apply("Conv", frames, *weights, strides=[stride], pads=[1, 1])

    def linear(self, rows: str, *names: str) -> list[str]:
        """Add the linear layers of these names, which all take the same rows.

        Each row is rounded on its own scale, so that no row's result depends on those beside it.
        """
        peaks = self.apply("ReduceMax", self.apply("Abs", rows), np.array([-1]))
        peaks = self.apply("Add", peaks, np.array(1e-20, np.float32))
        step = np.array(1 / 127, np.float32)
        zero = np.array(128, np.uint8)
        integers = self.apply("QuantizeLinear", self.apply("Div", rows, peaks), step, zero)
        results = []
        for name in names:
            factors = (integers, self._weights[f"{name}.weight"], step, self._weights[f"{name}.scale"], zero)
            result = self.apply("Mul", self.apply("MatMulIntegerToFloat", *factors, domain=_RUNTIME), peaks)
            bias = self._weights.get(f"{name}.bias")
            results.append(result if bias is None else self.apply("Add", result, bias))
        return results

    def attend(self, queries: str, keys: str, values: str, heads: int, mask: str = "") -> str:
        """Add attention. Keys and values are (1, rows, width), or (1, heads, rows, a head's width)."""
        optional = ("", "", mask) if mask else ()
        return self.apply("MultiHeadAttention", queries, keys, values, *optional, num_heads=heads, domain=_RUNTIME)

    def session(self, outputs: Sequence[str]) -> Any:
        """Return a session whose ``run`` gives these values."""
        outside = {name: array for name, array in self._constants.items() if array.size > _INLINE_VALUES}
        tensors = [_tensor(name, array, name in outside) for name, array in self._constants.items()]
        results = [helper.make_tensor_value_info(name, TensorProto.FLOAT, None) for name in outputs]
        graph = helper.make_graph(self._nodes, "layers", self._inputs, results, tensors)
        opsets = [helper.make_opsetid(*opset) for opset in _OPSETS]
        model = helper.make_model(graph, opset_imports=opsets, ir_version=_IR_VERSION)
        return open_session(model.SerializeToString(), outside)

    def _constant(self, array: Array) -> str:
        name = f"constant{len(self._constants)}"
        self._constants[name] = np.asarray(array, order="C")
        return name


def _tensor(name: str, array: Array, is_outside: bool) -> Any:
    if not is_outside:
        return numpy_helper.from_array(array, name)
    kind = helper.np_dtype_to_tensor_dtype(array.dtype)
    tensor = TensorProto(name=name, dims=array.shape, data_type=kind, data_location=TensorProto.EXTERNAL)
    tensor.external_data.add(key="location", value=name)
    return tensor
