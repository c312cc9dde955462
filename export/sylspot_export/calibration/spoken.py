"""Dev speech, and what the network makes of it."""

import random
from collections import Counter
from typing import NamedTuple

from sylspot._acoustic.frontend import FRAME, RATE
from sylspot._acoustic.model import Model
from sylspot._acoustic.network import NetworkOutput, hear
from sylspot._audio.convert import Samples
from sylspot._audio.files import read_audio
from sylspot._errors import SylspotError
from sylspot_export.corpora.layouts import Clip

LEAST_MINUTES = 10


class Spoken(NamedTuple):
    text: str
    samples: Samples
    heard: NetworkOutput


def speakers_in_turn(clips: list[Clip], rng: random.Random) -> list[Clip]:
    turns = Counter[str]()

    def turn(clip: Clip) -> int:
        turns[clip.speaker] += 1
        return turns[clip.speaker]

    return sorted(rng.sample(clips, len(clips)), key=turn)


def listen(model: Model, clips: list[Clip], rng: random.Random, minutes: int) -> list[Spoken]:
    """Up to so many minutes of the clips, or nothing if they are too short to calibrate on."""
    spoken, seconds = [], 0.0
    for clip in speakers_in_turn(clips, rng):
        try:
            samples = clip.cut(read_audio(clip.path))
        except SylspotError:
            continue
        if len(samples) < FRAME:  # it has no level at which to be mixed
            continue
        spoken.append(Spoken(clip.text, samples, hear(model, samples)))
        if (seconds := seconds + len(samples) / RATE) > minutes * 60:
            break
    return spoken if seconds >= LEAST_MINUTES * 60 else []
