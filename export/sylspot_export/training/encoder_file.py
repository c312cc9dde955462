"""Writes the large network as ONNX with 8-bit matrices, and reads one back to train on from it.

The graph takes `features`, a row of the front end's bands for each 10 ms of one window, and gives
`logits`, a row for each 40 ms. Its properties hold `version`, and `metadata` as JSON.
"""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import onnx
import torch
from google.protobuf.message import DecodeError
from onnx import TensorProto, numpy_helper

from sylspot._acoustic.frontend import BANDS
from sylspot._acoustic.model import DAMAGE
from sylspot._acoustic.onnx_graph import ZERO_POINT, Graph
from sylspot._errors import SylspotError
from sylspot._replacing import drafting
from sylspot_export.training.encoder import TAPS, Encoder, EncoderShape, position_rates
from sylspot_export.training.model_file import quantize_rows

_VERSION = "1"


class _EncoderGraph(Graph):
    """Each weight is named as in PyTorch."""

    def __init__(self, encoder: Encoder) -> None:
        super().__init__(quantized=True)
        self._shape = encoder.shape
        self._state = {name: value.cpu().numpy() for name, value in encoder.state_dict().items()}

    def _stored(self, name: str) -> str:
        return self.constant(name, self._state[name])

    def linear(self, x: str, name: str) -> str:
        steps, scales = quantize_rows(self._state[f"{name}.weight"])
        weights = self.constant(f"{name}.steps", steps.T.view(np.uint8) ^ ZERO_POINT)
        scale = self.constant(f"{name}.scales", scales)
        return self.integer_product(x, weights, scale, self._stored(f"{name}.bias"))

    def float_linear(self, x: str, name: str) -> str:
        return self.op("Gemm", x, *map(self._stored, (f"{name}.weight", f"{name}.bias")), transB=1)

    def norm(self, x: str, name: str) -> str:
        weights = map(self._stored, (f"{name}.weight", f"{name}.bias"))
        return self.op("LayerNormalization", x, *weights)

    def gelu(self, x: str) -> str:
        """In the form that onnxruntime fuses."""
        gate = self.op("Add", self.op("Erf", self.op("Div", x, 2**0.5)), 1.0)
        return self.op("Mul", self.op("Mul", x, gate), 0.5)

    def neighbours(self, x: str, stride: int) -> str:
        padded = self.op("Pad", x, [1, 0, 1, 0])
        taps = [self.cut(padded, tap, tap + 1 - TAPS, 0, stride) for tap in range(TAPS)]
        return self.op("Concat", *taps, axis=1)

    def with_positions(self, x: str) -> str:
        length = self.op("Cast", self.op("Gather", self.op("Shape", x), 0), to=TensorProto.FLOAT)
        places = self.op("Unsqueeze", self.op("Range", 0.0, length, 1.0), [1])
        angles = self.op("Mul", places, position_rates(self._shape.width).numpy())
        waves = self.op("Concat", self.op("Sin", angles), self.op("Cos", angles), axis=1)
        return self.op("Add", x, waves)

    def layer(self, x: str, name: str) -> str:
        heads, size = self._shape.heads, self._shape.width // self._shape.heads
        normal = self.norm(x, f"{name}.attention_norm")
        parts = self.linear(normal, f"{name}.queries_keys_values")
        parts = self.op("Reshape", parts, [0, 3, heads, size])
        queries, keys, values = (
            self.op("Transpose", self.op("Gather", parts, index, axis=1), perm=order)
            for index, order in enumerate(([1, 0, 2], [1, 2, 0], [1, 0, 2]))
        )
        shares = self.op("Softmax", self.op("Mul", self.op("MatMul", queries, keys), size**-0.5))
        attended = self.op("Transpose", self.op("MatMul", shares, values), perm=[1, 0, 2])
        attended = self.linear(self.op("Reshape", attended, [0, -1]), f"{name}.attended")
        x = self.op("Add", x, attended)
        hidden = self.gelu(self.linear(self.norm(x, f"{name}.hidden_norm"), f"{name}.up"))
        return self.op("Add", x, self.linear(hidden, f"{name}.down"))


def write_encoder(encoder: Encoder, metadata: dict[str, Any], path: Path) -> None:
    graph = _EncoderGraph(encoder)
    x = graph.gelu(graph.float_linear(graph.neighbours("features", 1), "conv1"))
    x = graph.with_positions(graph.gelu(graph.linear(graph.neighbours(x, 2), "conv2")))
    for index in range(len(encoder.early)):
        x = graph.layer(x, f"early.{index}")
    first, second = (graph.cut(x, start, 0, 0, 2) for start in range(2))
    change = graph.linear(graph.norm(graph.op("Sub", second, first), "change_norm"), "change")
    x = graph.op("Add", graph.op("Mul", graph.op("Add", first, second), 0.5), change)
    for index in range(len(encoder.late)):
        x = graph.layer(x, f"late.{index}")
    graph.op("Identity", graph.linear(graph.norm(x, "output_norm"), "output"), out="logits")
    text = json.dumps(metadata | {"shape": asdict(encoder.shape)})
    built = graph.model(
        {"features": ["hops", BANDS]},
        {"logits": ["frames", encoder.shape.outputs]},
        {"version": _VERSION, "metadata": text},
    )
    with drafting(path) as draft:
        draft.write_bytes(built.SerializeToString())


def _restore(stored: onnx.ModelProto, shape: EncoderShape) -> Encoder:
    arrays = {tensor.name: numpy_helper.to_array(tensor) for tensor in stored.graph.initializer}
    for name in [name.removesuffix(".steps") for name in arrays if name.endswith(".steps")]:
        steps = (arrays[f"{name}.steps"] ^ ZERO_POINT).view(np.int8)
        arrays[f"{name}.weight"] = (steps * arrays[f"{name}.scales"]).T
    encoder = Encoder(shape)
    encoder.load_state_dict({name: torch.tensor(arrays[name]) for name in encoder.state_dict()})
    return encoder


def read_encoder(path: Path) -> tuple[Encoder, dict[str, Any]]:
    try:
        stored = onnx.load_model_from_string(path.read_bytes())
        properties = {entry.key: entry.value for entry in stored.metadata_props}
        if properties["version"] != _VERSION:
            raise SylspotError(f"{path}: a later release wrote it. Upgrade sylspot.")
        metadata = json.loads(properties["metadata"])
        return _restore(stored, EncoderShape(**metadata.pop("shape"))), metadata
    except OSError as error:
        raise SylspotError(f"{path}: {error.strerror}. Give the path of a model file.") from error
    except (DecodeError, RuntimeError, *DAMAGE) as error:
        raise SylspotError(f"{path}: not a large model. Give one that training wrote.") from error
