"""Uncompressed samples, raw or in WAV, decoded as they arrive.

libsndfile refuses joined WAV files, and reads nothing of one whose recorder left a length of 0.
"""

import io
import re
import struct
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import soundfile
from numpy.typing import NDArray

from sylspot._acoustic.frontend import RATE
from sylspot._audio.byte_source import Source
from sylspot._audio.convert import Block, CutShort, Unreadable, check_limits
from sylspot._audio.headers import is_placeholder

# Each one's format tag in a WAV header, and its bytes for a sample.
ENCODINGS = {
    "u8": (1, 1),
    "s16": (1, 2),
    "s24": (1, 3),
    "s32": (1, 4),
    "f32": (3, 4),
    "f64": (3, 8),
    "alaw": (6, 1),
    "ulaw": (7, 1),
}
_EXTENSIBLE = 0xFFFE
_WAV_STARTS = (b"RIFF", b"RF64", b"BW64")
_CHUNK_NAME = re.compile(rb"[A-Za-z_][\w ]{3}")


class Layout(NamedTuple):
    rate: int = RATE
    channels: int = 1
    encoding: str = "s16"

    @property
    def frame_bytes(self) -> int:
        return self.channels * ENCODINGS[self.encoding][1]


@cache
def _byte_values(encoding: str) -> NDArray[Any]:
    subtype = "PCM_U8" if encoding == "u8" else encoding.upper()
    options = {"samplerate": RATE, "channels": 1, "format": "RAW", "subtype": subtype}
    return np.asarray(soundfile.read(io.BytesIO(bytes(range(256))), dtype="float32", **options)[0])


def as_floats(data: bytes, encoding: str) -> NDArray[Any]:
    width = ENCODINGS[encoding][1]
    if encoding.startswith("f"):
        return np.frombuffer(data, f"<f{width}")
    if width == 1:
        return _byte_values(encoding).take(np.frombuffer(data, np.uint8))
    if width == 3:  # a zero byte under each sample makes it one of 32 bits
        data = np.pad(np.frombuffer(data, np.uint8).reshape(-1, 3), ((0, 0), (1, 0))).tobytes()
        width = 4
    return np.frombuffer(data, f"<i{width}").astype(np.float32) / np.float32(1 << 8 * width - 1)


def raw_blocks(source: Source, layout: Layout, length: int | None = None) -> Iterator[Block]:
    check_limits(layout.rate, layout.channels)
    done = 0
    for data in source.chunks(length, layout.frame_bytes):
        done += len(data)
        yield Block(layout.rate, as_floats(data, layout.encoding).reshape(-1, layout.channels))
    if length is not None and length - done >= layout.frame_bytes:
        raise CutShort


def _layout(chunk: bytes) -> Layout | None:
    tag, channels, rate, _, frame_bytes, bits = struct.unpack("<2H2I2H", chunk[:16].ljust(16))
    if tag == _EXTENSIBLE:
        tag = int.from_bytes(chunk[24:26], "little")
    for encoding, (own_tag, width) in ENCODINGS.items():
        if (tag, bits, frame_bytes) == (own_tag, 8 * width, channels * width):
            return Layout(rate, channels, encoding)
    return None


def _enter_wav(source: Source) -> tuple[Layout, int | None] | None:
    """Moves to the next uncompressed samples, if any. Gives their layout and length in bytes."""
    at, layout, long_length = 0, None, None
    while len(header := source.peek(8, at)) == 8 and _CHUNK_NAME.match(header):
        name, length = struct.unpack("<4sI", header)
        at += 8
        if name in _WAV_STARTS:
            length, long_length = 4, None
        elif name == b"ds64":
            long_length = int.from_bytes(source.peek(8, at + 8), "little", signed=True)
        elif name == b"fmt ":
            layout = _layout(source.peek(26, at))
        elif name == b"data":
            if layout is None:
                return None
            source.read(at)
            length = long_length or (-1 if is_placeholder(length) else length)
            # A recorder that was stopped leaves a length of 0, with samples after it.
            unknown = length < 0 or (length == 0 and not _CHUNK_NAME.match(source.peek(4)))
            return layout, None if unknown else length
        at += length + length % 2
    return None


def wav_blocks(source: Source) -> Iterator[Block]:
    """Reads on through joined files. It takes nothing from a source that it finds Unreadable."""
    if source.peek(4) not in _WAV_STARTS or not (found := _enter_wav(source)):
        raise Unreadable
    while found:
        layout, length = found
        yield from raw_blocks(source, layout, length)
        if length and length % 2 and source.peek(1) == b"\0":
            source.read(1)
        found = _enter_wav(source)
