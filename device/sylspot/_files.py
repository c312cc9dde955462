"""Streams an audio file as 16 kHz mono, and says what is wrong with one that it cannot."""

import os
import shutil
import stat
import threading
from collections.abc import Iterator
from contextlib import suppress
from typing import BinaryIO

import numpy as np
import soundfile

from sylspot._audio import Converter, Samples
from sylspot._container import UNKNOWN_LENGTH, Findings, inspect
from sylspot._errors import SylspotError

_BLOCK_SECONDS = 0.64  # whole batches for the network; a damaged file loses at most one block


class _Forward(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        """Or soundfile seeks after each read, which breaks MP3 and FLAC of unknown length."""
        return False


def _mp3_pipe(file: BinaryIO, start: int) -> int:
    """libsndfile stops a file at the length that it guesses, but reads a pipe to its end."""
    file.seek(start)
    first_frame = file.read(64).replace(b"Xing", bytes(4)).replace(b"Info", bytes(4))
    own, (output, intake) = os.dup(file.fileno()), os.pipe()

    def copy() -> None:
        with suppress(OSError), os.fdopen(own, "rb") as source, os.fdopen(intake, "wb") as pipe:
            pipe.write(first_frame)
            shutil.copyfileobj(source, pipe)

    threading.Thread(target=copy, daemon=True).start()
    return output


def _open(file: BinaryIO) -> tuple[_Forward, Findings]:
    status, findings = os.fstat(file.fileno()), Findings()
    if is_regular := stat.S_ISREG(status.st_mode):
        if status.st_size == 0:
            raise SylspotError("the file is empty. Record or copy it again.")
        findings = inspect(file, status.st_size)
        file.seek(0)
    try:
        if findings.mp3_start is not None:
            return _Forward(_mp3_pipe(file, findings.mp3_start)), findings
        # libsndfile closes the descriptor on failure whatever it is told, so it gets its own.
        return _Forward(os.dup(file.fileno())), findings
    except soundfile.LibsndfileError as error:
        cure = "Convert it to WAV, FLAC, MP3, Ogg Vorbis or Opus." if is_regular else "Pipe WAV."
        raise SylspotError(
            f"not audio in a format that sylspot reads, or its header is damaged. {cure}"
        ) from error


def _decode(file: BinaryIO) -> Iterator[Samples]:
    sound, findings = _open(file)
    with sound:
        converter, frames, cut_short = Converter(sound.samplerate), 0, findings.cut_short
        size = round(_BLOCK_SECONDS * sound.samplerate)
        try:
            # No further than the stated length, where a tag may follow.
            while len(block := sound.read(min(size, sound.frames - frames), "float32")):
                frames += len(block)
                yield converter.convert(block)
        except soundfile.LibsndfileError:
            cut_short = True
        yield converter.drain()
        seconds = f"{frames / sound.samplerate:.1f} s"
        if cut_short or (sound.format == "FLAC" and frames < sound.frames < UNKNOWN_LENGTH):
            raise SylspotError(f"truncated or damaged after {seconds}. Copy or export it again.")
        if findings.chained:
            raise SylspotError(f"another Ogg stream starts after {seconds}. Convert it to FLAC.")
        if frames == 0:
            raise SylspotError("the file holds no samples. Record or copy it again.")


def stream_audio(path: str | os.PathLike[str]) -> Iterator[Samples]:
    """Yields all that can be decoded before it raises for a file that is cut short."""
    try:
        with open(path, "rb", buffering=0) as file:  # noqa: PTH123
            yield from _decode(file)
    except OSError as error:
        raise SylspotError(f"{path}: {error.strerror}. Give the path of an audio file.") from error
    except SylspotError as error:
        raise SylspotError(f"{path}: {error}") from error


def read_audio(path: str | os.PathLike[str]) -> Samples:
    return np.concatenate(list(stream_audio(path)))
