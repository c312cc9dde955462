"""Tells whether an audio file ends before its container says it should.

libsndfile decodes what there is of such a file without a word.
"""

import os
import struct
from typing import BinaryIO

UNKNOWN_LENGTH = 0x7F000000  # programs that write to a pipe declare this many bytes, or more

_OGG_LONGEST_PAGE = 65307
_OGG_HEADER = 27
_XING_HAS_FRAMES_AND_BYTES = 3


def _chunk_overruns(file: BinaryIO, size: int, layout: str, audio_chunk: bytes) -> bool:
    while len(header := file.read(8)) == 8:
        name, length = struct.unpack(layout, header)
        if name == audio_chunk:
            return bool(size - file.tell() < length < UNKNOWN_LENGTH)
        file.seek(length + length % 2, os.SEEK_CUR)
    return False


def _ogg_page_overruns(file: BinaryIO, size: int) -> bool:
    file.seek(max(0, size - _OGG_LONGEST_PAGE))
    tail = file.read()
    page = tail[tail.rfind(b"OggS\0") :]
    if len(page) < _OGG_HEADER:
        return True
    body = _OGG_HEADER + page[_OGG_HEADER - 1]
    # A recorded stream may simply lack its last page, and has then lost nothing.
    return len(page) < body + sum(page[_OGG_HEADER:body])


def _mp3_overruns(file: BinaryIO, size: int, start: bytes) -> bool:
    """Only a Xing header gives an MP3's length."""
    tag_size = sum(byte << 7 * place for place, byte in enumerate(reversed(start[6:10])))
    file.seek(10 + tag_size if start.startswith(b"ID3") else 0)
    frame = file.read(64)
    at = max(frame.find(b"Xing"), frame.find(b"Info"))
    if at < 0 or len(frame) < at + 16:
        return False
    flags, _, length = struct.unpack_from(">3I", frame, at + 4)
    return bool(flags & _XING_HAS_FRAMES_AND_BYTES == _XING_HAS_FRAMES_AND_BYTES and size < length)


def is_cut_short(file: BinaryIO, size: int) -> bool:
    start = file.read(12)
    if start.startswith(b"RIFF"):
        return _chunk_overruns(file, size, "<4sI", b"data")
    if start.startswith(b"FORM"):
        return _chunk_overruns(file, size, ">4sI", b"SSND")
    if start.startswith(b"OggS"):
        return _ogg_page_overruns(file, size)
    return start.startswith((b"ID3", b"\xff")) and _mp3_overruns(file, size, start)
