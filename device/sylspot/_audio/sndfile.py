"""What libsndfile decodes: FLAC, MP3, Ogg, AIFF, compressed WAV and others.

It reads only the first of chained Ogg streams, and gives no error for a cut one, so we split pages.
"""

import os
import threading
from collections.abc import Iterable, Iterator
from itertools import chain, groupby

import numpy as np
import soundfile

from sylspot._audio.byte_source import Source
from sylspot._audio.convert import Block, CutShort, Unreadable, check_limits
from sylspot._audio.headers import inspect

_BLOCK_SECONDS = 0.64  # whole batches for the network
_LIVE_BLOCK_SECONDS = 0.08
_MOST_BLOCK_SAMPLES = 1 << 20
_UNKNOWN_FRAMES = 1 << 62
_OGG_PAGE, _OGG_HEADER, _OGG_FLAGS, _OGG_FIRST_PAGE = b"OggS\0", 27, 5, 2
_OGG_SEARCHED, _OGG_MOST_JUNK = 4096, 1 << 20  # bytes between pages, such as a tag


class _Forward(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        """Or soundfile seeks after each read, which breaks MP3 and FLAC of unknown length."""
        return False


def _decode(descriptor: int, live: bool) -> Iterator[Block]:
    """libsndfile closes the descriptor on failure whatever it is told, so it gets its own."""
    try:
        sound = _Forward(descriptor)
    except soundfile.LibsndfileError as error:
        raise Unreadable from error
    with sound:
        rate, channels, left = sound.samplerate, sound.channels, sound.frames
        check_limits(rate, channels)
        seconds = _LIVE_BLOCK_SECONDS if live else _BLOCK_SECONDS
        size = min(round(seconds * rate), _MOST_BLOCK_SAMPLES // channels)
        while left:  # no further than the stated length, where a tag may follow
            room = np.full((min(size, left), channels), np.nan, np.float32)
            try:
                block = sound.read(out=room)
            except soundfile.LibsndfileError as error:
                yield Block(rate, room[~np.isnan(room[:, -1])])  # what came before the damage
                raise CutShort from error
            if not len(block):
                break
            left -= len(block)
            yield Block(rate, block)
        if left and sound.format == "FLAC" and sound.frames < _UNKNOWN_FRAMES:
            raise CutShort


def relayed_blocks(chunks: Iterable[bytes], live: bool) -> Iterator[Block]:
    """libsndfile stops a file at the length that it guesses, but reads a pipe to its end."""
    output, intake = os.pipe()
    failures: list[Exception] = []

    def relay() -> None:
        try:
            with os.fdopen(intake, "wb") as pipe:
                for chunk in chunks:
                    pipe.write(chunk)
                    pipe.flush()
        except BrokenPipeError:
            pass  # the decoder has finished
        except Exception as error:
            failures.append(error)

    thread = threading.Thread(target=relay, daemon=True)
    thread.start()
    try:
        yield from _decode(output, live)
    except Unreadable:
        if not live:
            thread.join()  # another decoder will want the file to itself
        raise
    thread.join()
    if failures:
        raise failures[0]


def _ogg_pages(source: Source) -> Iterator[tuple[int, bytes]]:
    """Each page, with the number of its link in a chain of streams."""
    link, was_first, junk, damaged = 0, True, 0, False
    while header := source.peek(_OGG_HEADER):
        if not header.startswith(_OGG_PAGE):
            skipped = source.peek(_OGG_SEARCHED).find(_OGG_PAGE)
            junk += len(source.read(skipped if skipped > 0 else _OGG_SEARCHED - len(_OGG_PAGE)))
            if junk > _OGG_MOST_JUNK:
                raise CutShort
            continue
        length = _OGG_HEADER + header[-1] + sum(source.peek(header[-1], _OGG_HEADER))
        # Only a broken page counts: a recorded stream may lack its closing one, and lose nothing.
        if len(page := source.read(length)) < length:
            raise CutShort
        is_first = bool(page[_OGG_FLAGS] & _OGG_FIRST_PAGE)
        damaged |= junk > 0 and not is_first
        link, was_first, junk = link + (is_first and not was_first), is_first, 0
        yield link, page
    if damaged:
        raise CutShort


def ogg_blocks(source: Source) -> Iterator[Block]:
    """One link of a chain at a time."""
    for link, pages in groupby(_ogg_pages(source), lambda numbered: numbered[0]):
        try:
            yield from relayed_blocks((page for _, page in pages), source.is_pipe)
        except Unreadable as error:
            if link:
                raise CutShort from error
            raise


def file_blocks(source: Source) -> Iterator[Block]:
    file = source.file
    findings = inspect(file, os.fstat(file.fileno()).st_size)
    file.seek(findings.mp3_start or 0)
    if findings.mp3_start is None:
        yield from _decode(os.dup(file.fileno()), live=False)
    else:
        first_frame = file.read(64).replace(b"Xing", bytes(4)).replace(b"Info", bytes(4))
        yield from relayed_blocks(chain([first_frame], Source(file).chunks()), live=False)
    if findings.cut_short:
        raise CutShort
