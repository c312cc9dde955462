"""Writes a network as the core's int8 model file, and reads one back to train on from it."""

import json
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from sylspot._acoustic.model import Model
from sylspot._core import ffi, lib
from sylspot._replacing import drafting
from sylspot_export.training.network import Network, Shape

_VERSION = 2
_TILE = (lib.SYL_TILE_OUTPUTS, lib.SYL_TILE_INPUTS)


def _parts(network: Network) -> Iterator[tuple[Tensor, Tensor | None]]:
    """Views of the weights in the file's order and layout: tables, and matrices with biases."""

    def dense(layer: nn.Linear) -> tuple[Tensor, Tensor]:
        return layer.weight.data, layer.bias.data

    first, second = network.conv1, network.conv2
    assert first.bias is not None and second.bias is not None
    yield first.weight.data[:, 0].permute(1, 2, 0), None
    yield first.bias.data, None
    yield second.weight.data.permute(0, 2, 3, 1), second.bias.data
    yield dense(network.project)
    for block in network.layers():
        yield block.taps.data, None
        yield dense(block.up)
        yield dense(block.down)
    yield dense(network.output)


def _whole_tiles(outputs: int) -> int:
    return int(outputs + -outputs % _TILE[0])


def quantize_rows(matrix: NDArray[np.float32]) -> tuple[NDArray[np.int8], NDArray[np.float32]]:
    """Each weight as a number of steps, and each row's step."""
    scales = np.maximum(np.abs(matrix).max(1), 1e-12) / 127
    return np.rint(matrix / scales[:, None]).astype(np.int8), scales


def quantize_layer(weights: Tensor, biases: Tensor) -> bytes:
    spare = _whole_tiles(len(weights)) - len(weights)
    matrix = np.pad(weights.flatten(1).numpy(), ((0, spare), (0, 0)))
    steps, scales = quantize_rows(matrix)
    tiles: NDArray[np.int8] = steps.reshape(
        len(matrix) // _TILE[0], _TILE[0], -1, _TILE[1]
    ).swapaxes(1, 2)
    return tiles.tobytes() + np.array([scales, np.pad(biases.numpy(), (0, spare))], "<f4").tobytes()


def _model_bytes(network: Network, metadata: dict[str, Any]) -> bytes:
    layers = b"".join(
        weights.cpu().numpy().astype("<f4").tobytes()
        if biases is None
        else quantize_layer(weights.cpu(), biases.cpu())
        for weights, biases in _parts(network)
    )
    text, shape = json.dumps(metadata, separators=(",", ":")).encode(), network.shape
    checked = struct.pack(
        "<9I12x",
        lib.SYL_HEADER_BYTES + len(layers) + len(text),
        len(text),
        *(shape.channels, shape.width, shape.hidden, shape.blocks, shape.taps, shape.lookahead),
        _whole_tiles(shape.outputs),
    )
    checked += layers + text
    return struct.pack("<8s2I", b"SYLSPOTM", _VERSION, zlib.crc32(checked)) + checked


def write_model(network: Network, metadata: dict[str, Any], path: Path) -> None:
    with drafting(path) as draft:
        draft.write_bytes(_model_bytes(network, metadata))


def core_can_run(network: Network) -> bool:
    shape = network.shape
    if any(size % _TILE[1] for size in (shape.channels, shape.width, shape.hidden)):
        return False
    data = _model_bytes(network, {})
    return not lib.sylspot_load(ffi.new("sylspot_model *"), ffi.from_buffer(data), len(data))


def read_layer(data: Any, offset: int, weights: Tensor, biases: Tensor | None) -> int:
    """Fills in a table, or a matrix and its biases. Returns the offset of the next."""

    def take(dtype: str, count: int) -> Tensor:
        nonlocal offset
        array = np.frombuffer(data, dtype, count, offset)
        offset += array.nbytes
        return torch.from_numpy(array.astype(np.float32))

    if biases is None:
        weights.copy_(take("<f4", weights.numel()).view(weights.shape))
        return offset
    outputs = _whole_tiles(len(weights))
    tiles = take("i1", outputs * weights[0].numel()).view(outputs // _TILE[0], -1, *_TILE)
    matrix = tiles.transpose(1, 2).reshape(outputs, -1) * take("<f4", outputs)[:, None]
    weights.copy_(matrix[: len(weights)].view(weights.shape))
    biases.copy_(take("<f4", outputs)[: len(weights)])
    return offset


def read_network(model: Model) -> Network:
    view, offset = model.view, lib.SYL_HEADER_BYTES
    sizes = (view.channels, view.width, view.hidden, view.blocks, view.taps, view.lookahead)
    network = Network(Shape(len(model.outputs), *sizes))
    for weights, biases in _parts(network):
        offset = read_layer(model.data, offset, weights, biases)
    return network
