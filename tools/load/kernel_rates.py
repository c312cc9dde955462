"""The network alone on an x86 core: each set of kernels beside onnxruntime, and the core's peak."""

import argparse
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import onnxruntime
from numpy.typing import NDArray

from sylspot._acoustic.frontend import BANDS, FEATURES
from sylspot._acoustic.model import Model
from sylspot._acoustic.onnx_graph import build_graph
from sylspot._core import ffi, lib
from sylspot_export.calibration.replay import place_stage
from tools.common.measure import header, row
from tools.common.running import run_tool

_BATCHES, _CALLS, _TURNS = (2, 8), 100, 7

Frames = NDArray[np.void]


def _peak_rate() -> float:
    source = Path(__file__).with_name("peak_rate.c")
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["cc", "-O2", "-march=native", source, "-o", f"{folder}/peak"], check=True)
        return max(float(subprocess.check_output(f"{folder}/peak")) for _ in range(3))


def _multiply_adds(view: Any) -> int:
    """Of one frame's 8-bit layers."""
    start = BANDS // 4 * view.channels * (9 * view.channels + view.width)
    return int(start + view.width * (2 * view.blocks * view.hidden + view.outputs))


def _core(model: Model, kernels: bytes, frames: Frames) -> None:
    network, _memory = place_stage("network", model.view)
    network.kernels, pointer = (
        lib.syl_find_kernels(kernels),
        ffi.from_buffer("syl_features[]", frames),
    )
    lib.syl_network_reset(network)
    network.never_rests = True
    for _ in range(_CALLS):
        for first in range(0, len(frames), network.batch):
            lib.syl_network_run(network, pointer + first, min(network.batch, len(frames) - first))


def _onnx(session: Any, frames: Frames) -> None:
    inputs = {given.name: np.zeros(given.shape, "f4") for given in session.get_inputs()[1:]}
    inputs["features"] = frames["bands"].reshape(-1, BANDS)
    for _ in range(_CALLS):
        session.run(None, inputs)


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    model, options, peak = Model(), onnxruntime.SessionOptions(), _peak_rate()
    options.intra_op_num_threads = 1
    runs: dict[str, Callable[[Frames], None]] = {}
    for name, quantized in (("float", False), ("int8", True)):
        graph = build_graph(model, quantized).SerializeToString()
        runs[f"onnxruntime, {name}"] = partial(_onnx, onnxruntime.InferenceSession(graph, options))
    for kernels in filter(lib.syl_find_kernels, (b"avx512-vnni", b"avx2", b"scalar")):
        runs[kernels.decode()] = partial(_core, model, kernels)
    seconds = dict.fromkeys(((name, batch) for name in runs for batch in _BATCHES), np.inf)
    for name, batch in list(seconds) * _TURNS:
        frames = np.zeros(batch, FEATURES)
        frames["bands"] = np.random.default_rng(0).normal(size=frames["bands"].shape)
        began = time.process_time()
        runs[name](frames)
        spent = (time.process_time() - began) / _CALLS / batch
        seconds[name, batch] = min(seconds[name, batch], spent)
    header("Network", "Frames a call", "µs a frame", "Against onnxruntime in float", "Of the peak")
    for (name, batch), spent in seconds.items():
        ratio, rate = (
            spent / seconds["onnxruntime, float", batch],
            _multiply_adds(model.view) / spent,
        )
        row(name, batch, f"{spent * 1e6:.0f}", f"{ratio:.2f}", f"{rate / peak:.0%}")
    print(f"\nThe peak is {peak / 1e9:.0f} billion multiply-adds a second.")


if __name__ == "__main__":
    run_tool(main)
