"""Audio of any rate and channel count to the core's 16 kHz, a block at a time."""

from typing import Any, NamedTuple

import numpy as np
import soxr
from numpy.typing import ArrayLike, NDArray

from sylspot._acoustic.frontend import RATE
from sylspot._audio.mixer import Floats, Mixer
from sylspot._errors import SylspotError

Samples = NDArray[np.int16]
MIN_RATE, MAX_RATE = 4000, 768000
MAX_CHANNELS = 64

_FULL_SCALE = 32768
_LOUDEST_FLOAT = 200  # beyond any overload: these are integers that were not scaled


class Block(NamedTuple):
    """Some of a file, as its decoder gives it: floats shaped (time, channels)."""

    rate: int
    samples: NDArray[Any]


class CutShort(Exception):
    """A decoder has given all that it can of a file that should hold more."""


class Unreadable(Exception):
    """A decoder cannot start on a file."""


def check_limits(rate: int, channels: int = 1) -> None:
    if isinstance(rate, str | None) or not MIN_RATE <= rate <= MAX_RATE:
        raise SylspotError(f"a rate of {rate!r} Hz. Give audio of {MIN_RATE} to {MAX_RATE} Hz.")
    if not 1 <= channels <= MAX_CHANNELS:
        raise SylspotError(f"{channels} channels. Give audio of 1 to {MAX_CHANNELS}.")


def _finite(block: NDArray[Any]) -> NDArray[Any]:
    """NaN and infinity become silence, before any filter can remember them."""
    return block if (finite := np.isfinite(block)).all() else np.where(finite, block, 0)


def width_of(block: NDArray[Any]) -> int:
    return int(block.shape[1]) if block.ndim == 2 else 1


def _widened(block: Samples, width: int) -> Samples:
    return np.pad(block.reshape(-1, width_of(block)), ((0, 0), (0, width - width_of(block))))


class Converter:
    """Resamples one stream. How it is cut into blocks changes no sample.

    Unless it `mixes` them, several channels come out as (time, channels). Mono is always (time,).
    """

    def __init__(self, rate: int, mixes: bool = True) -> None:
        check_limits(rate)
        self.rate, self._mixes = rate, mixes
        self._mixer: Mixer | None = None
        self._start(1)

    def _start(self, width: int) -> None:
        self._width = width
        self._resampler = soxr.ResampleStream(self.rate, RATE, width) if self.rate != RATE else None

    def _mono(self, block: Floats, last: bool) -> Floats:
        channels, parts = block.shape[1] if block.ndim == 2 else 1, []
        if self._mixer and self._mixer.channels != channels and len(block):
            parts.append(self._mixer.drain())
            self._mixer = None
        if channels > 1:
            self._mixer = self._mixer or Mixer(self.rate, channels)
        parts.append(self._mixer.mix(block) if self._mixer else block.ravel())
        if self._mixer and last:
            parts.append(self._mixer.drain())
        return np.concatenate(parts)

    def convert(self, block: NDArray[Any], last: bool = False) -> Samples:
        if not self._mixes and len(block) and width_of(block) != self._width:
            tail, width = self.drain(), max(self._width, width_of(block))
            self._start(width_of(block))
            head = self.convert(block, last)
            return np.r_[_widened(tail, width), _widened(head, width)] if len(tail) else head
        if not self._mixes:
            block = block.reshape((-1, self._width) if self._width > 1 else -1)
        is_ready = block.ndim == 1 or not self._mixes
        if block.dtype == np.int16 and is_ready and not (self._resampler or self._mixer):
            return np.ascontiguousarray(block)
        if block.dtype.kind == "f":
            block = np.clip(_finite(block), -1, 1).astype(np.float32, copy=False) * _FULL_SCALE
        floats = block.astype(np.float32, copy=False)
        floats = self._mono(floats, last) if self._mixes else np.ascontiguousarray(floats)
        if self._resampler is not None:
            floats = self._resampler.resample_chunk(floats, last=last)
        whole: Samples = np.clip(np.rint(floats), -_FULL_SCALE, _FULL_SCALE - 1).astype(np.int16)
        return whole

    def drain(self) -> Samples:
        return self.convert(np.zeros(0, np.int16), last=True)


def to_floats(block: NDArray[Any]) -> NDArray[Any]:
    return block / np.float32(_FULL_SCALE) if block.dtype == np.int16 else block


def as_block(samples: ArrayLike) -> NDArray[Any]:
    """Checks the samples that a caller gives."""
    if isinstance(samples, bytes | bytearray):
        if len(samples) % 2:
            raise SylspotError("an odd number of bytes. Give whole 16-bit samples.")
        return np.frombuffer(samples, "<i2")
    block = np.asarray(samples)
    if block.dtype != np.int16 and block.dtype.kind != "f":
        raise SylspotError(f"samples of type {block.dtype}. Give int16, or floats from -1 to 1.")
    if block.ndim not in (1, 2) or (block.ndim == 2 and not 1 <= block.shape[1] <= MAX_CHANNELS):
        raise SylspotError(
            f"samples of shape {block.shape}. "
            f"Give (time,) or (time, channels), with at most {MAX_CHANNELS} channels."
        )
    if block.dtype.kind == "f" and np.abs(_finite(block)).max(initial=0) > _LOUDEST_FLOAT:
        raise SylspotError("float samples far outside -1 to 1. Divide 16-bit values by 32768.")
    return block
