"""The core's network over a whole array."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sylspot._acoustic.frontend import FRAME, analyse
from sylspot._acoustic.model import Model
from sylspot._acoustic.structs import place_stage
from sylspot._core import ffi, lib


class NetworkOutput(NamedTuple):
    features: NDArray[np.void]
    logits: NDArray[np.float32]


def hear(
    model: Model, samples: NDArray[np.int16], kernels: str | None = None, rests: bool = True
) -> NetworkOutput:
    padding = (model.view.lookahead + lib.SYL_FLUSH_FRAMES) * FRAME
    features = analyse(np.pad(samples, (0, padding)), kernels)
    logits = np.empty((len(features), model.view.outputs), np.float32)
    network, _memory = place_stage("network", model.view)
    network.never_rests = not rests
    if kernels:
        network.kernels = lib.syl_find_kernels(kernels.encode())
    frames, out = ffi.from_buffer("syl_features[]", features), ffi.from_buffer("float[]", logits)
    lib.syl_run_network(network, frames, len(features), out)
    return NetworkOutput(features, logits)
