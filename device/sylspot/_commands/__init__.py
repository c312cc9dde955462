"""A module for each command, with add_options() and run(), and the options that they share."""

import argparse
import math
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from sylspot._errors import SylspotError
from sylspot._terminal import printable, say

FILE_FAILED = 1  # the exit status when some input could not be read, and the rest was done


def for_each_file(files: list[str], act: Callable[[str], None]) -> int:
    """Reports a file that fails, and goes on. Returns the exit status."""
    status = 0
    for file in files:
        try:
            act(file)
        except SylspotError as error:
            say(printable(str(error)))
            status = FILE_FAILED
    return status


def count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"give a whole number from 1, not {text!r}")
    return int(text)


def typed_text(argument: str) -> str:
    """In an ASCII locale, as under cron, Python leaves the bytes of UTF-8 text undecoded."""
    with suppress(UnicodeError):
        return argument.encode(errors="surrogateescape").decode()
    return argument


def add_column_option(add: Callable[..., object]) -> None:
    add(
        "--column",
        action="append",
        default=[],
        type=typed_text,
        metavar="NAME|N",
        help="of a CSV file or workbook; repeat it to join several",
    )


def add_commands_options(add: Callable[..., object], add_advanced: Callable[..., object]) -> None:
    add(
        "--commands",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="a file or folder of command templates; repeatable",
    )
    add_advanced(
        "--min-confidence",
        type=amount,
        metavar="C",
        help="the least of a command (default: 0.75)",
    )
    add_advanced(
        "--end-pause",
        type=amount,
        metavar="S",
        help="the quiet that ends a command that could go on (default: 1)",
    )


def add_save_audio_option(add: Callable[..., object]) -> None:
    add("--save-audio", type=Path, metavar="DIR", help="keep each hit's audio here, up to 100 MB")


def amount(text: str) -> float:
    with suppress(ValueError):
        if 0 <= float(text) < math.inf:
            return float(text)
    raise argparse.ArgumentTypeError(f"give a number from 0, not {text!r}")
