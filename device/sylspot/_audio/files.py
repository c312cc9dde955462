"""Streams an audio file at 16 kHz, and says what is wrong with one that it cannot."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from sylspot._audio.byte_source import Source
from sylspot._audio.channels import ALL_CHANNELS, Choice, Sound, picked
from sylspot._audio.convert import Converter, CutShort, Samples
from sylspot._audio.decoders import decode
from sylspot._audio.headers import has_header
from sylspot._audio.pcm import Layout
from sylspot._errors import SylspotError, SylspotWarning

STANDARD_INPUT = "-"


@contextmanager
def _opened(file: str | os.PathLike[str] | int, name: object) -> Iterator[Source]:
    """Puts the name before every error."""
    if isinstance(file, np.ndarray | list) or isinstance(file, bytes) and 0 in file:
        raise SylspotError("samples were given for a path. Give a file's path, or use feed().")
    try:
        with open(file, "rb", buffering=0, closefd=not isinstance(file, int)) as opened:  # noqa: PTH123
            yield Source(opened)
    except OSError as error:
        raise SylspotError(f"{name}: {error.strerror}. Give the path of an audio file.") from error
    except SylspotError as error:
        raise SylspotError(f"{name}: {error}") from error


def _converted(
    source: Source, name: object, raw: Layout | None, *, strict: bool = False, mixes: bool = False
) -> Iterator[Samples]:
    converter, seconds, cut_short = None, 0.0, False
    try:
        for rate, samples in decode(source, raw):
            if converter and converter.rate != rate:  # joined files
                yield converter.drain()
                converter = None
            converter = converter or Converter(rate, mixes)
            seconds += len(samples) / rate
            yield converter.convert(samples)
    except CutShort:
        cut_short = True
    if converter:
        yield converter.drain()
    if cut_short:
        message = f"truncated or damaged after {seconds:.1f} s. Copy or export it again."
        if strict or not seconds:
            raise SylspotError(message)
        warnings.warn(f"{name}: {message}", SylspotWarning, 1)
    elif not seconds:
        raise SylspotError("the file holds no samples. Record or copy it again.")


def stream_audio(path: str | os.PathLike[str], *, strict: bool = False) -> Iterator[Samples]:
    """In mono. Yields all that a truncated file holds, and then warns or, if `strict`, raises."""
    with _opened(path, path) as source:
        yield from _converted(source, path, None, strict=strict, mixes=True)


def stream_channels(
    path: str | os.PathLike[str], raw: Layout | None = None, choice: Choice = ALL_CHANNELS
) -> Iterator[Sound]:
    with _opened(path, path) as source:
        yield from picked(_converted(source, path, raw), choice)


def stream_standard_input(
    raw: Layout | None = None, choice: Choice = ALL_CHANNELS
) -> Iterator[Sound]:
    """Audio with no header is raw PCM here, even if nobody said so."""
    with _opened(0, STANDARD_INPUT) as source:
        if source.file.isatty():
            raise SylspotError("standard input is a terminal. Pipe audio in, or give a file.")
        if raw is None and source.peek(1) and not has_header(source):
            raw = Layout()
            warnings.warn(
                f"{STANDARD_INPUT}: no header, so it is read as 16-bit mono PCM at {raw.rate} Hz. "
                "Give --raw-rate to confirm or change that.",
                SylspotWarning,
                1,
            )
        yield from picked(_converted(source, STANDARD_INPUT, raw), choice)


def read_audio(path: str | os.PathLike[str]) -> Samples:
    """A whole file, or an error: half of one would not match its transcript."""
    return np.concatenate(list(stream_audio(path, strict=True)))
