"""Reads in an audio file's headers what libsndfile passes over without a word: that the file is
cut short, or holds more than the decoder would give."""

import os
import struct
from typing import BinaryIO, NamedTuple

UNKNOWN_LENGTH = 0x7F000000  # programs that write to a pipe declare this many bytes, or more

_CHUNKS = {b"RIFF": ("<4sI", b"data"), b"RIFX": (">4sI", b"data"), b"FORM": (">4sI", b"SSND")}
_OGG_LONGEST_PAGE, _OGG_HEADER, _OGG_SERIAL = 65307, 27, slice(14, 18)
_XING_HAS_FRAMES_AND_BYTES = 3
_MP3_TRAILING_TAGS = 4096  # bytes; more than this past the stated end is taken for more audio


class Findings(NamedTuple):
    cut_short: bool = False
    chained: bool = False  # several Ogg streams, of which the decoder reads the first
    mp3_start: int | None = None  # of an MP3 whose length no header states truly


def _chunks(file: BinaryIO, size: int, layout: str, audio_chunk: bytes) -> Findings:
    file.seek(12)
    while len(header := file.read(8)) == 8:
        name, length = struct.unpack(layout, header)
        if name == audio_chunk:
            return Findings(size - file.tell() < length < UNKNOWN_LENGTH)
        file.seek(length + length % 2, os.SEEK_CUR)
    return Findings()


def _ogg(file: BinaryIO, size: int, start: bytes) -> Findings:
    file.seek(max(0, size - _OGG_LONGEST_PAGE))
    tail = file.read()
    page = tail[tail.rfind(b"OggS\0") :]
    if len(page) < _OGG_HEADER:
        return Findings(cut_short=True)
    # Only a broken page counts: a recorded stream may lack its closing one, and has lost nothing.
    body = _OGG_HEADER + page[_OGG_HEADER - 1]
    cut_short = len(page) < body + sum(page[_OGG_HEADER:body])
    return Findings(cut_short, chained=page[_OGG_SERIAL] != start[_OGG_SERIAL])


def _mp3(file: BinaryIO, size: int, start: bytes) -> Findings:
    tag_size = sum(byte << 7 * place for place, byte in enumerate(reversed(start[6:10])))
    first = file.seek(10 + tag_size if start.startswith(b"ID3") else 0)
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
    start = file.read(28)
    if start[:4] in _CHUNKS:
        return _chunks(file, size, *_CHUNKS[start[:4]])
    if start.startswith(b"RF64"):
        return Findings(size < int.from_bytes(start[20:], "little", signed=True))
    if start.startswith(b"OggS"):
        return _ogg(file, size, start)
    return _mp3(file, size, start)
