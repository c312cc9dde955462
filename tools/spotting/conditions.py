"""What a home does to a spoken word."""

import random
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sylspot._acoustic.frontend import HOP, RATE
from sylspot._audio.convert import Samples
from sylspot_export.training.levels import Floats, hop_powers, without_clipping
from sylspot_export.training.rooms import measured_response, reverberate

_ACTIVE_DB = 25  # under the loudest hop
_BEFORE, _AFTER = RATE, RATE  # samples around a clip, in which an engine has time to answer
_FAINT_LEVEL = 3.0
_NEIGHBOUR_SAMPLES = RATE * 3 // 2


class Home(NamedTuple):
    talk: Samples  # each of these three is one long stream
    household: Samples
    songs: Samples
    rooms: list[Samples]


def active_part(samples: Samples | Floats) -> tuple[slice, float]:
    """The stretch and the RMS of the 10 ms hops that are near the loudest."""
    power = hop_powers(samples)
    (hops,) = np.nonzero(power >= power.max() * 10 ** (-_ACTIVE_DB / 10))
    return slice(hops[0] * HOP, (hops[-1] + 1) * HOP), float(np.sqrt(power[hops].mean())) + 1e-9


def as_stream(clips: list[Samples]) -> Samples:
    """At one level, and without the silence around each."""
    measured = ((clip, *active_part(clip)) for clip in clips if len(clip) >= HOP)
    return without_clipping(np.concatenate([c[at] * (1000 / rms) for c, at, rms in measured]))


def in_quiet(wave: Samples | Floats) -> Samples:
    padded = np.pad(wave.astype(np.float32), (_BEFORE, _AFTER))
    faint = np.random.default_rng(0).standard_normal(len(padded), np.float32) * _FAINT_LEVEL
    return without_clipping(padded + faint)


def _excerpt(stream: Samples, length: int, level: float, rng: random.Random) -> Floats:
    first = rng.randrange(len(stream) - length)
    excerpt = stream[first : first + length].astype(np.float32)
    return excerpt * np.float32(level / active_part(excerpt)[1])


def _mixed(clip: Samples, stream: Samples, ratio_db: float, rng: random.Random) -> Samples:
    level, scene = active_part(clip)[1] * 10 ** (-ratio_db / 20), in_quiet(clip)
    return without_clipping(scene + _excerpt(stream, len(scene), level, rng))


def _clipped(clip: Samples, by_db: float) -> Samples:
    gain = 32767 / np.abs(clip.astype(np.float32)).max() * 10 ** (by_db / 20)
    return in_quiet(np.clip(clip * np.float32(gain), -32767, 32767))


def _in_room(clip: Samples, rooms: list[Samples], rng: random.Random) -> Samples:
    dry = np.pad(clip.astype(np.float32), (0, RATE // 2))
    return in_quiet(reverberate(dry, measured_response(rng.choice(rooms))))


def _amid_speech(clip: Samples, talk: Samples, before: bool, rng: random.Random) -> Samples:
    stretch, level = active_part(clip)
    first, last = (_excerpt(talk, _NEIGHBOUR_SAMPLES, level, rng) for _ in range(2))
    if before:
        return in_quiet(np.concatenate([first, clip[stretch], last]))
    return in_quiet(np.concatenate([clip[: stretch.stop], last]))


def conditions(home: Home) -> dict[str, Callable[[Samples, random.Random], Samples]]:
    return {
        "Clean": lambda clip, _: in_quiet(clip),
        "A talker at 10 dB": lambda clip, rng: _mixed(clip, home.talk, 10, rng),
        "Household noise at 5 dB": lambda clip, rng: _mixed(clip, home.household, 5, rng),
        "Songs at 10 dB": lambda clip, rng: _mixed(clip, home.songs, 10, rng),
        "Clipped by 12 dB": lambda clip, _: _clipped(clip, 12),
        "Measured rooms": lambda clip, rng: _in_room(clip, home.rooms, rng),
        "Speech straight after": lambda clip, rng: _amid_speech(clip, home.talk, False, rng),
        "Speech on both sides": lambda clip, rng: _amid_speech(clip, home.talk, True, rng),
    }
