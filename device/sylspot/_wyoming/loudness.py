"""Whether a second or two of audio starts with more than its background."""

import math

import numpy as np
from numpy.typing import NDArray

from sylspot._acoustic.frontend import HOP
from sylspot._audio.convert import Samples

_HUM_PERIOD = 2 * HOP  # of 50 Hz, whose power swings within any shorter stretch
_BACKGROUND_PERCENTILE = 10
_OVER_BACKGROUND = 4  # in power; lower takes a swell of hiss or hum for a sound of its own
_UNDER_LOUDEST = 100  # in power; higher takes breath and echoes for speech
_ONSET = 32  # samples
_ONSET_RISE = 6  # in power, to the whole hop; higher refuses more recordings that were trimmed


def _powers(samples: Samples, size: int) -> NDArray[np.float64]:
    return np.asarray(samples[: len(samples) // size * size].reshape(-1, size).var(1) + 1)


def _least_power(powers: NDArray[np.float64]) -> float:
    return _OVER_BACKGROUND * float(np.percentile(powers, _BACKGROUND_PERCENTILE))


def starts_over_background(samples: Samples) -> bool:
    powers = _powers(samples, _HUM_PERIOD)
    return bool(len(powers) and powers[0] > _least_power(powers))


def starts_loud(samples: Samples, within: int) -> bool:
    """Whether there may be speech within so many samples."""
    powers = _powers(samples, min(max(within, HOP), _HUM_PERIOD))
    first = powers[: math.ceil(max(within, 0) / _HUM_PERIOD)]
    return bool(
        len(first) and first.max() > max(_least_power(powers), powers.max() / _UNDER_LOUDEST)
    )


def starts_amid_sound(samples: Samples) -> bool:
    """Loud from its first sample. A sound that starts with the audio takes a moment to rise."""
    if not starts_loud(samples, HOP):
        return False
    return bool(np.square(samples[:_ONSET], dtype=float).mean() * _ONSET_RISE > samples[:HOP].var())
