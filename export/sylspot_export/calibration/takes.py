"""Dev speech as it was recorded, and some of it again as a home would leave it."""

import random
from typing import NamedTuple

from sylspot._acoustic.model import Model
from sylspot._acoustic.network import NetworkOutput, hear
from sylspot._audio.convert import Samples
from sylspot_export.calibration.spoken import Spoken
from sylspot_export.training.levels import add_noise

_NOISY_SHARE, _NOISE_DB = 0.5, (3, 12)
_TALKER_SHARE, _TALKER_DB = 0.25, (10, 15)


class Take(NamedTuple):
    heard: NetworkOutput
    clips: list[int]  # all that are spoken in it


def takes_of(
    model: Model, spoken: list[Spoken], at: int, noises: list[Samples], rng: random.Random
) -> list[Take]:
    """The clip itself comes first."""
    takes = [Take(spoken[at].heard, [at])]

    def add(sound: Samples, range_db: tuple[int, int], clips: list[int]) -> None:
        mixed = add_noise(spoken[at].samples, sound, rng.uniform(*range_db), rng)
        takes.append(Take(hear(model, mixed), clips))

    if noises and rng.random() < _NOISY_SHARE:
        add(rng.choice(noises), _NOISE_DB, [at])
    if rng.random() < _TALKER_SHARE and (talker := rng.randrange(len(spoken))) != at:
        add(spoken[talker].samples, _TALKER_DB, [at, talker])
    return takes
