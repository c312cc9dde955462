"""sylspot learn: a keyword from recordings of it."""

import argparse
import codecs
import os
import stat
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from sylspot._acoustic.model import Model
from sylspot._audio.channels import Sound
from sylspot._commands import typed_text
from sylspot._commands.audio_options import add_audio_options, audio_reader, channel_choice
from sylspot._commands.live_audio import microphone_blocks
from sylspot._errors import SylspotError
from sylspot._keywords.text_file import MAX_FILE_BYTES
from sylspot._lang.inventory import LANGUAGES, check_language
from sylspot._learning.learning import (
    WANTED_RECORDINGS,
    check_count,
    learn_from_takes,
    whole_recording,
)
from sylspot._learning.lines import check_name
from sylspot._learning.takes import Take, best_take
from sylspot._microphone.utterances import utterances
from sylspot._terminal import say

_MARKED_ENCODINGS = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s NAME (RECORDING... | --microphone) [options]"
    add = parser.add_argument
    add("name", type=typed_text, metavar="NAME", help="what a hit reports")
    add("files", nargs="*", metavar="RECORDING", help="of the word alone; give three")
    add("--microphone", action="store_true", help="ask for the word three times")
    add("--device", help="a microphone's number, or a part of its name")
    add("--lang", metavar="|".join(LANGUAGES), help="the language in which NAME is read as text")
    add("--model", metavar="FILE", help='a model of your own, or "small"')
    add_audio_options(parser)


def _ask(name: str, blocks: Iterable[Sound], model: Model) -> list[Take]:
    spoken, takes = utterances(blocks), list[Take]()
    while len(takes) < WANTED_RECORDINGS:
        say(f'say "{name}" ({len(takes) + 1} of {WANTED_RECORDINGS}).')
        if (tracks := next(spoken, None)) is None:
            raise KeyboardInterrupt  # which is what ended the audio
        take = best_take(f"recording {len(takes) + 1}", tracks, model)
        if take.problem:
            say(f"{take.name}: {take.problem}.")
        else:
            takes.append(take)
    return takes


def _text_so_far() -> bytes:
    """Of the file that standard output is added to, where the system lets it be read."""
    with suppress(OSError, ValueError):
        status = os.fstat(sys.stdout.fileno())
        if stat.S_ISREG(status.st_mode) and 0 < status.st_size <= MAX_FILE_BYTES:
            return Path(f"/dev/fd/{sys.stdout.fileno()}").read_bytes()
    return b""


def _print(lines: list[str]) -> None:
    """So that `>> words.txt` neither joins the list's last line nor mixes two encodings."""
    before, text = _text_so_far(), "".join(f"{line}\n" for line in lines)
    encoding = _MARKED_ENCODINGS.get(before[:2], "utf-8")
    earlier = before.decode(encoding, "replace").lstrip("\ufeff")
    if "\ufffd" in earlier and not text.isascii():
        raise SylspotError("the list that this adds to is not UTF-8. Save it as UTF-8 first.")
    if earlier and not earlier.endswith(("\n", "\r")):
        text = f"\n{text}"
    sys.stdout.buffer.write(text.encode(encoding))
    sys.stdout.buffer.flush()


def _check_files(name: str, files: list[str]) -> None:
    if files and Path(name).suffix and Path(name).suffix == Path(files[0]).suffix:
        raise SylspotError(f'"{name}" looks like a recording. Give the word\'s name before them.')
    if folder := next(filter(os.path.isdir, files), None):
        raise SylspotError(f"{folder}: it is a folder. Choose three recordings of one word in it.")
    check_count(len(files))


def run(options: argparse.Namespace) -> int:
    name, lang = check_name(options.name), options.lang and check_language(options.lang)
    model, read = Model(options.model), audio_reader(options)
    if not options.microphone and options.device is None:
        _check_files(name, options.files)
        takes = [best_take(f, whole_recording(f, read(f)), model) for f in options.files]
    elif options.files:
        raise SylspotError("--microphone and --device take no recordings. Give one or the other.")
    else:
        takes = _ask(name, microphone_blocks(options.device, channel_choice(options)), model)
    _print(learn_from_takes(name, takes, model, lang))
    return 0
