"""Audio of any rate and channel count to the core's 16 kHz mono, a block at a time."""

from typing import Any

import numpy as np
import soxr
from numpy.typing import ArrayLike, NDArray

from sylspot._errors import SylspotError
from sylspot._frontend import RATE

Samples = NDArray[np.int16]
MIN_RATE, MAX_RATE = 4000, 768000

_FULL_SCALE = 32768
_LOUDEST_FLOAT = 200  # beyond any overload: these are integers that were not scaled


class Converter:
    """Mixes down and resamples one stream. How it is cut into blocks changes no sample."""

    def __init__(self, rate: int) -> None:
        if not MIN_RATE <= rate <= MAX_RATE:
            raise SylspotError(f"a rate of {rate} Hz. Give audio of {MIN_RATE} to {MAX_RATE} Hz.")
        self.rate = rate
        self._resampler = soxr.ResampleStream(rate, RATE, 1) if rate != RATE else None

    def convert(self, block: NDArray[Any], last: bool = False) -> Samples:
        if block.dtype == np.int16 and block.ndim == 1 and self._resampler is None:
            return np.ascontiguousarray(block)
        mono = block.astype(np.float32)
        if block.dtype.kind == "f":
            mono = np.clip(np.nan_to_num(mono, copy=False), -1, 1, out=mono) * _FULL_SCALE
        if mono.ndim == 2:
            mono = mono[:, 0] if mono.shape[1] == 1 else mono.mean(axis=1)
        if self._resampler is not None:
            mono = self._resampler.resample_chunk(np.ascontiguousarray(mono), last=last)
        converted: Samples = np.clip(np.rint(mono), -_FULL_SCALE, _FULL_SCALE - 1).astype(np.int16)
        return converted

    def drain(self) -> Samples:
        return self.convert(np.zeros(0, np.int16), last=True)


def as_block(samples: ArrayLike) -> NDArray[Any]:
    """Checks the samples that a caller gives."""
    if isinstance(samples, bytes | bytearray):
        if len(samples) % 2:
            raise SylspotError("an odd number of bytes. Give whole 16-bit samples.")
        return np.frombuffer(samples, "<i2")
    block = np.asarray(samples)
    if block.dtype != np.int16 and block.dtype.kind != "f":
        raise SylspotError(f"samples of type {block.dtype}. Give int16, or floats from -1 to 1.")
    if block.ndim not in (1, 2) or (block.ndim == 2 and not 1 <= block.shape[1] <= 64):
        raise SylspotError(f"samples of shape {block.shape}. Give (time,) or (time, channels).")
    if block.dtype.kind == "f" and np.abs(block).max(initial=0) > _LOUDEST_FLOAT:
        raise SylspotError("float samples far outside -1 to 1. Divide 16-bit values by 32768.")
    return block
