"""The streaming network as an ONNX graph. In int8 it takes the core's steps in the core's order,
so that the two agree bit for bit. In float it has the same weights, and the usual operators."""

import json
from typing import Any

import numpy as np
import onnx
from numpy.typing import NDArray
from onnx import TensorProto, helper, numpy_helper

from sylspot._acoustic.frontend import BANDS
from sylspot._acoustic.model import Model
from sylspot._acoustic.structs import view as _array
from sylspot._core import ffi, lib

_OPSET, _IR_VERSION = 17, 8
_END, _LANES = 2**31 - 1, 16
ZERO_POINT = np.uint8(128)  # for both sides: without VNNI, unsigned by signed would saturate

Array = NDArray[Any]
Shapes = dict[str, list[Any]]


class Graph:
    def __init__(self, quantized: bool) -> None:
        self.quantized = quantized
        self.nodes: list[onnx.NodeProto] = []
        self.constants: list[TensorProto] = []

    def constant(self, name: str, array: Array) -> str:
        self.constants.append(numpy_helper.from_array(array, name))
        return name

    def _named(self, value: Any) -> str:
        if isinstance(value, str):
            return value
        array = np.asarray(value, np.float32 if type(value) is float else None)
        return self.constant(f"c{len(self.constants)}", array)

    def op(self, kind: str, *inputs: Any, out: str = "", **attributes: Any) -> str:
        out = out or f"t{len(self.nodes)}"
        names = list(map(self._named, inputs))
        self.nodes.append(helper.make_node(kind, names, [out], **attributes))
        return out

    def cut(self, x: str, start: int, end: int, axis: int = 0, step: int = 1, out: str = "") -> str:
        return self.op("Slice", x, [start], [end or _END], [axis], [step], out=out)

    def patches(self, x: str, dimensions: int) -> list[str]:
        """The nine inputs of a 3x3 convolution of stride 2, whose past row comes first in x."""
        x = self.op("Pad", x, [int(at == 1) for at in range(2 * dimensions)])
        rows = [self.cut(x, hop, hop - 2, 0, 2) for hop in range(3)]
        return [self.cut(row, band, band - 2, 1, 2) for row in rows for band in range(3)]

    def weighed_sum(self, parts: list[str], weights: Array, start: Any = None) -> str:
        total = start
        for part, weight in zip(parts, weights, strict=True):
            term = self.op("Mul", part, weight)
            total = term if total is None else self.op("Add", total, term)
        return str(total)

    def dense(self, x: str, layer: Any) -> str:
        tiles = _array(
            layer.weights,
            "i1",
            *(layer.outputs // lib.SYL_TILE_OUTPUTS, layer.inputs // lib.SYL_TILE_INPUTS),
            *(lib.SYL_TILE_OUTPUTS, lib.SYL_TILE_INPUTS),
        )
        weights = tiles.transpose(1, 3, 0, 2).reshape(layer.inputs, layer.outputs)
        scales, biases = (_array(p, "f4", layer.outputs) for p in (layer.scales, layer.biases))
        if not self.quantized:
            return self.op("Add", self.op("MatMul", x, weights * scales), biases)
        return self.integer_product(x, weights.view(np.uint8) ^ ZERO_POINT, scales, biases)

    def integer_product(self, x: str, unsigned: Any, scales: Any, biases: Any) -> str:
        """Each row of x is rounded to 8 bits, with a step of its own."""
        peak = self.op("ReduceMax", self.op("Abs", x), axes=[-1])
        step = self.op("Div", self.op("Add", peak, 1e-12), 127.0)
        raised = self.op("Add", self.op("Mul", x, self.op("Div", 1.0, step)), 128.5)
        steps = self.op("Cast", self.op("Floor", raised), to=TensorProto.UINT8)
        sums = self.op("MatMulInteger", steps, unsigned, ZERO_POINT, ZERO_POINT)
        scaled = self.op("Mul", self.op("Cast", sums, to=TensorProto.FLOAT), step)
        return self.op("Add", self.op("Mul", scaled, scales), biases)

    def _mean(self, x: str, width: int) -> str:
        """A running sum fixes the order of the additions, which a reduction leaves open."""
        x = self.op("Reshape", x, [0, -1, _LANES])
        for axis in (1, 2):
            x = self.cut(self.op("CumSum", x, axis), -1, 0, axis)
        return self.op("Div", self.op("Reshape", x, [0, 1]), float(width))

    def normalized(self, x: str, width: int) -> str:
        if not self.quantized:
            return self.op("LayerNormalization", x, np.ones(width, np.float32))
        mean, square = self._mean(x, width), self._mean(self.op("Mul", x, x), width)
        variance = self.op("Relu", self.op("Sub", square, self.op("Mul", mean, mean)))
        inverse = self.op("Div", 1.0, self.op("Sqrt", self.op("Add", variance, 1e-5)))
        return self.op("Mul", self.op("Sub", x, mean), inverse)

    def model(self, inputs: Shapes, outputs: Shapes, properties: dict[str, str]) -> onnx.ModelProto:
        ends = (
            [helper.make_tensor_value_info(name, TensorProto.FLOAT, s) for name, s in side.items()]
            for side in (inputs, outputs)
        )
        built = helper.make_model(
            helper.make_graph(self.nodes, "sylspot", next(ends), next(ends), self.constants),
            producer_name="sylspot",
            ir_version=_IR_VERSION,
            opset_imports=[helper.make_opsetid("", _OPSET)],
        )
        helper.set_model_props(built, properties)
        return built


def _subsample(graph: Graph, view: Any, layers: Any) -> str:
    hops = graph.op("Concat", "last_hop", "features", axis=0)
    graph.cut(hops, -1, 0, out="next_last_hop")
    *taps, bias = _array(layers.conv1, "f4", 10, view.channels)
    patches = graph.patches(graph.op("Unsqueeze", hops, [2]), 3)
    maps = graph.op("Relu", graph.weighed_sum(patches, np.array(taps), bias))
    maps = graph.op("Concat", "last_map", maps, axis=0)
    graph.cut(maps, -1, 0, out="next_last_map")
    x = graph.dense(graph.op("Concat", *graph.patches(maps, 3), axis=2), layers.conv2)
    return graph.dense(graph.op("Reshape", graph.op("Relu", x), [0, -1]), layers.project)


def _blocks(graph: Graph, view: Any, layers: Any, x: str) -> str:
    past, histories = view.taps - 1, []
    for index in range(view.blocks):
        block = lib.syl_find_block(view, layers, index)
        window = graph.op("Concat", graph.op("Gather", "history", index), x, axis=0)
        histories.append(graph.op("Unsqueeze", graph.cut(window, -past, 0), [0]))
        rows = [graph.cut(window, tap, tap - past) for tap in range(view.taps)]
        mixed = graph.weighed_sum(rows, _array(block.taps, "f4", view.taps, view.width))
        hidden = graph.op("Relu", graph.dense(graph.normalized(mixed, view.width), block.up))
        residual = rows[-1 - (index < view.lookahead)]
        x = graph.op("Add", graph.dense(hidden, block.down), residual)
    graph.op("Concat", *histories, axis=0, out="next_history")
    return x


def build_graph(model: Model, quantized: bool) -> onnx.ModelProto:
    view, layers, graph = model.view, ffi.new("syl_layers *"), Graph(quantized)
    lib.syl_find_layers(view, layers)
    x = graph.normalized(_subsample(graph, view, layers), view.width)
    x = graph.normalized(_blocks(graph, view, layers, x), view.width)
    graph.op("Identity", graph.dense(x, layers.output), out="logits")
    state = {
        "last_hop": [1, BANDS],
        "last_map": [1, BANDS // 2, view.channels],
        "history": [view.blocks, view.taps - 1, view.width],
    }
    inputs = {"features": ["hops", BANDS], **state}
    outputs = {"logits": ["frames", view.outputs], **{f"next_{n}": s for n, s in state.items()}}
    properties = {"outputs": json.dumps(list(model.outputs)), "lookahead": str(view.lookahead)}
    return graph.model(inputs, outputs, properties)
