"""From recordings of a word to the lines of a keyword list."""

import os
import warnings
from collections.abc import Iterable
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from sylspot._acoustic.frontend import RATE
from sylspot._acoustic.model import Model
from sylspot._audio.channels import Choice, Feeder, Sound, Tracks, joined, length_of
from sylspot._audio.files import stream_channels
from sylspot._errors import SylspotError, SylspotWarning
from sylspot._lang.inventory import check_language
from sylspot._learning.agreement import agreeing_takes
from sylspot._learning.lines import check_name, choose_lines
from sylspot._learning.takes import Take, best_take

MAX_RECORDINGS, MAX_SECONDS = 20, 30
WANTED_RECORDINGS = 3

Recording = str | os.PathLike[str] | ArrayLike


def whole_recording(name: str, blocks: Iterable[Sound]) -> Tracks:
    kept, count = [], 0
    for block in blocks:
        kept.append(block)
        if (count := count + length_of(block)) > MAX_SECONDS * RATE:
            raise SylspotError(f"{name}: over {MAX_SECONDS} s of audio. Cut it to the word alone.")
    return joined(kept)


def _take(number: int, recording: Recording, model: Model, choice: Choice) -> Take:
    if isinstance(recording, str | os.PathLike):
        name, blocks = str(os.fspath(recording)), stream_channels(recording, None, choice)
    else:
        name, feeder = f"recording {number}", Feeder(choice)
        blocks = iter([feeder.convert(recording, RATE), *feeder.drain()])
    return best_take(name, whole_recording(name, blocks), model)


def check_count(count: int) -> None:
    if not 1 <= count <= MAX_RECORDINGS:
        raise SylspotError(
            f"no recordings, or over {MAX_RECORDINGS}. Give {WANTED_RECORDINGS} of the word alone."
        )


def learn_from_takes(name: str, takes: list[Take], model: Model, lang: str | None) -> list[str]:
    good, problems = agreeing_takes(takes)
    if len(good) < min(len(takes), 2):
        raise SylspotError(
            "too few recordings can be used." + "".join(f"\n  {p}" for p in problems)
        )
    advice = [f"{problem} It is left out." for problem in problems]
    if len(takes) < WANTED_RECORDINGS:
        advice.append(
            f"a word is often missed if it is learnt from under {WANTED_RECORDINGS} recordings."
        )
    lines, more_advice = choose_lines(name, good, model, lang)
    for message in advice + more_advice:
        warnings.warn(message, SylspotWarning, stacklevel=3)
    return lines


def learn(
    name: str,
    recordings: Iterable[Recording],
    *,
    lang: str | None = None,
    model: str | os.PathLike[str] | None = None,
    channels: int | Iterable[int] | None = None,
) -> list[str]:
    """Lines for a Spotter or a keyword file, on which `name` fires for the word in `recordings`.

    Each recording is the path of an audio file, or 16 kHz samples as Spotter.feed() takes them.
    `lang` settles how `name` is read as text, and `channels` is as for Spotter. It learns a sound,
    and does not tell speakers apart.
    """
    name, loaded, choice = check_name(name), Model(model), Choice.of(channels)
    if isinstance(recordings, str | bytes | np.ndarray) or not isinstance(recordings, Iterable):
        raise SylspotError("the recordings are no list. Give a list of paths, or of arrays.")
    check_count(len(given := list(islice(recordings, MAX_RECORDINGS + 1))))
    takes = [_take(number, each, loaded, choice) for number, each in enumerate(given, 1)]
    return learn_from_takes(name, takes, loaded, lang and check_language(lang))
