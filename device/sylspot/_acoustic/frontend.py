"""The core's front end over a whole array, so that training sees what the device sees."""

import numpy as np
from numpy.typing import NDArray

from sylspot._acoustic.structs import record
from sylspot._core import ffi, lib

RATE = 16000
BANDS: int = lib.SYL_BANDS
HOP: int = lib.SYL_HOP
HOPS: int = lib.SYL_HOPS
FRAME: int = lib.SYL_FRAME
FEATURES = record("syl_features")


def analyse(samples: NDArray[np.int16], kernels: str | None = None) -> NDArray[np.void]:
    """One FEATURES record for each whole frame."""
    out = np.empty(len(samples) // FRAME, FEATURES)
    source = ffi.from_buffer("int16_t[]", np.ascontiguousarray(samples, np.int16))
    chosen = lib.syl_find_kernels(kernels.encode() if kernels else ffi.NULL)
    lib.syl_run_frontend(chosen, source, len(out), ffi.from_buffer("syl_features[]", out))
    return out


def log_mel(samples: NDArray[np.int16]) -> NDArray[np.float32]:
    return np.asarray(analyse(samples)["bands"], np.float32).reshape(-1, BANDS)
