"""Tells a format by its header, and whether a file is cut short or holds more than it states.

libsndfile gives no error for a truncated file, and stops an MP3 at a length that it guesses.
"""

import re
import struct
from typing import BinaryIO, NamedTuple

from sylspot._audio.byte_source import Source

_SIGNATURE = re.compile(
    rb"RIF[FX]|RF64|BW64|riff|FORM|fLaC|OggS|ID3[\x02-\x04]\0|caff|\.snd|NIST|#!AMR|FLV\x01|....ftyp"
    rb"|\x1a\x45\xdf\xa3|\x30\x26\xb2\x75",  # Matroska and Windows Media
    re.DOTALL,
)
# Where a container states its length, as a format of `struct`.
_LENGTHS = {
    b"RIFF": "<4xI",
    b"RIFX": ">4xI",
    b"FORM": ">4xI",
    b".snd": ">8xI",
    b"RF64": "<20xq",
    b"riff": "<16xq",  # Wave64
}
_XING_HAS_FRAMES_AND_BYTES = 3
_MP3_TRAILING_TAGS = 4096  # bytes; more than this past the stated end is taken for more audio
_MP3_SYNC = re.compile(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb][\x10-\xeb]")
_MP3_KILOBITS = (
    (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),  # MPEG-2 and 2.5
    (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),  # MPEG-1
)
_MP3_RATES = (44100, 48000, 32000)  # of MPEG-1; MPEG-2 halves them, and MPEG-2.5 again


class Findings(NamedTuple):
    cut_short: bool = False
    mp3_start: int | None = None  # of an MP3 whose length no header states truly


def is_placeholder(length: int) -> bool:
    """A program that writes to a pipe cannot know the length, and declares about 2 or 4 GiB."""
    return 0x7F000000 <= length <= 0x80000100 or 0xFF000000 <= length <= 0xFFFFFFFF


def id3_length(start: bytes) -> int:
    size = sum(byte << 7 * place for place, byte in enumerate(reversed(start[6:10])))
    return 10 + size if start.startswith(b"ID3") else 0


def is_mp3(source: Source, at: int = 0) -> bool:
    """Raw samples may look like the start of one frame, so another has to follow."""
    start = source.peek(3, at)
    if not _MP3_SYNC.match(start) or (rate_index := start[2] >> 2 & 3) == len(_MP3_RATES):
        return False
    halvings = {3: 0, 2: 1, 0: 2}[start[1] >> 3 & 3]
    bits_a_second = 1000 * _MP3_KILOBITS[not halvings][(start[2] >> 4) - 1]
    samples, padding = 576 if halvings else 1152, start[2] >> 1 & 1
    length = samples // 8 * bits_a_second // (_MP3_RATES[rate_index] >> halvings) + padding
    return source.peek(2, at + length) == start[:2]


def has_header(source: Source) -> bool:
    return bool(_SIGNATURE.match(source.peek(8))) or is_mp3(source)


def _mp3(file: BinaryIO, size: int, start: bytes) -> Findings:
    first = file.seek(id3_length(start))
    frame = file.read(64)
    if not frame.startswith(b"\xff"):
        return Findings()
    at = max(frame.find(b"Xing"), frame.find(b"Info"))
    if 0 <= at <= len(frame) - 16:
        flags, _, length = struct.unpack_from(">3I", frame, at + 4)
        stated = flags & _XING_HAS_FRAMES_AND_BYTES == _XING_HAS_FRAMES_AND_BYTES
        if stated and size - first < length + _MP3_TRAILING_TAGS:
            return Findings(cut_short=size < length)  # some encoders count the ID3 tag in
    return Findings(mp3_start=first)


def inspect(file: BinaryIO, size: int) -> Findings:
    file.seek(0)
    start = file.read(28)
    if layout := _LENGTHS.get(start[:4]):
        (length,) = struct.unpack_from(layout, start.ljust(28, b"\0"))
        return Findings(size < length < 2**62 and not is_placeholder(length))
    return _mp3(file, size, start)
