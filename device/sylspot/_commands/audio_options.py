"""The options that say how audio is read."""

import argparse
from collections.abc import Callable, Iterator
from functools import partial

from sylspot._audio.channels import ALL_CHANNELS, Choice, Sound
from sylspot._audio.convert import MAX_CHANNELS, MAX_RATE, MIN_RATE
from sylspot._audio.files import STANDARD_INPUT, stream_channels, stream_standard_input
from sylspot._audio.pcm import ENCODINGS, Layout


def _whole_number(least: int, most: int, text: str) -> int:
    if not (text.isdecimal() and least <= int(text) <= most):
        raise argparse.ArgumentTypeError(f'"{text}". Give a whole number from {least} to {most}.')
    return int(text)


def add_channel_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--channel",
        type=partial(_whole_number, 1, MAX_CHANNELS),
        action="append",
        metavar="N",
        help="hear only this channel, from 1; repeatable",
    )
    parser.add_argument(
        "--reference-channel",
        type=partial(_whole_number, 1, MAX_CHANNELS),
        metavar="N",
        help="it holds what was played: cancel its echo",
    )


def channel_choice(options: argparse.Namespace) -> Choice:
    return Choice.of(options.channel, options.reference_channel)


def add_audio_options(parser: argparse.ArgumentParser) -> None:
    add_channel_options(parser)
    group = parser.add_argument_group("raw PCM (audio with no header)")
    usual = Layout()
    group.add_argument(
        "--raw-rate",
        type=partial(_whole_number, MIN_RATE, MAX_RATE),
        metavar="HZ",
        help=f"default: {usual.rate}",
    )
    group.add_argument(
        "--raw-channels",
        type=partial(_whole_number, 1, MAX_CHANNELS),
        metavar="N",
        help=f"default: {usual.channels}",
    )
    group.add_argument(
        "--raw-format", choices=ENCODINGS, help=f"little-endian (default: {usual.encoding})"
    )


def _read(raw: Layout | None, file: str, choice: Choice = ALL_CHANNELS) -> Iterator[Sound]:
    if file == STANDARD_INPUT:
        return stream_standard_input(raw, choice)
    return stream_channels(file, raw, choice)


def audio_reader(options: argparse.Namespace) -> Callable[[str], Iterator[Sound]]:
    """It can be pickled, for other processes."""
    given = (options.raw_rate, options.raw_channels, options.raw_format)
    raw = Layout._make(value or usual for value, usual in zip(given, Layout(), strict=True))
    read, choice = partial(_read, raw if any(given) else None), channel_choice(options)
    # A batch's state holds a digest of the pickle, which a default must leave as it is.
    return read if choice == ALL_CHANNELS else partial(read, choice=choice)
