"""Build a graph of a Transformer's layers for ONNX Runtime, with products in 8-bit integers."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from onnx import TensorProto, helper, numpy_helper

from asrboost.base.arrays import Array
from asrboost.neural.quantised import StoredGraph

_RUNTIME = "com.microsoft"
"""The domain of ONNX Runtime's own operators."""
_OPSETS = (("", 20), (_RUNTIME, 1))
_IR_VERSION = 9


class Graph:
    """Each method adds operators, and returns the name of their result."""

    def __init__(self, weights: Mapping[str, Array]) -> None:
        """A linear layer NAME has the int8 (inputs, outputs) NAME.weight, and for each output a scale and a bias."""
        self._weights = weights
        self._nodes: list[Any] = []
        self._inputs: list[Any] = []
        self._constants: list[Any] = []
        self._taken: list[str] = []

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
        return self.apply("LayerNormalization", rows, *self._take(name, "weight", "bias"))

    def convolve(self, frames: str, name: str, stride: int) -> str:
        """Add the convolution of this name over three frames."""
        weights = self._take(name, "weight", "bias")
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
            matrix, scales = self._take(name, "weight", "scale")
            factors = (integers, matrix, step, scales, zero)
            result = self.apply("Mul", self.apply("MatMulIntegerToFloat", *factors, domain=_RUNTIME), peaks)
            has_bias = f"{name}.bias" in self._weights
            results.append(self.apply("Add", result, *self._take(name, "bias")) if has_bias else result)
        return results

    def attend(self, queries: str, keys: str, values: str, heads: int, mask: str = "") -> str:
        """Add attention. Keys and values are (1, rows, width), or (1, heads, rows, a head's width)."""
        optional = ("", "", mask) if mask else ()
        return self.apply("MultiHeadAttention", queries, keys, values, *optional, num_heads=heads, domain=_RUNTIME)

    def finish(self, outputs: Sequence[str]) -> StoredGraph:
        """Return the graph that gives these values."""
        results = [helper.make_tensor_value_info(name, TensorProto.FLOAT, None) for name in outputs]
        constants = [*self._constants, *map(self._placeholder, self._taken)]
        graph = helper.make_graph(self._nodes, "layers", self._inputs, results, constants)
        opsets = [helper.make_opsetid(*opset) for opset in _OPSETS]
        model = helper.make_model(graph, opset_imports=opsets, ir_version=_IR_VERSION)
        return StoredGraph(model.SerializeToString(), self._taken)

    def _constant(self, array: Array) -> str:
        name = f"constant{len(self._constants)}"
        self._constants.append(numpy_helper.from_array(array, name))
        return name

    def _take(self, layer: str, *parts: str) -> list[str]:
        """Return the names of a layer's weights, which the graph is given when it is opened."""
        names = [f"{layer}.{part}" for part in parts]
        self._taken += names
        return names

    def _placeholder(self, name: str) -> Any:
        array = self._weights[name]
        kind = helper.np_dtype_to_tensor_dtype(array.dtype)
        tensor = TensorProto(name=name, dims=array.shape, data_type=kind, data_location=TensorProto.EXTERNAL)
        tensor.external_data.add(key="location", value=name)
        return tensor
