"""Tells whether channels carry the same sound: whether a filter turns one into the other.

So a gain, an inversion, a tone control or a delay of a millisecond or two makes no difference.
"""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from sylspot._audio.channels import Tracks
from sylspot._audio.convert import Samples

Spectra = NDArray[np.complex64]  # shaped (time, frequency)

_SIZE = 512
_WINDOW = np.hanning(_SIZE).astype(np.float32)
_SPEECH_BINS = slice(8, 128)  # 250 Hz to 4 kHz
_ROUNDING = float((_WINDOW**2).sum()) * 120  # the power in those of noise in a sample's last bit
# Of a channel's power, what another must leave unexplained. Less hears a voice further under
# a sound that both carry, and searches more stereo twice.
_OWN_SHARE = 0.1
# Of its loudest moment to its quietest. Less hears a voice deeper in steady noise, and takes
# more noise for a sound.
_SWELL = 2.5
_FAVOUR = 4  # in power: a channel must be so much louder to take another's place
_SHARED = 0.5  # less takes two talkers for one, and more takes one in a live room for two


def _spectra(samples: Samples) -> Spectra:
    blocks = samples[: len(samples) - len(samples) % _SIZE].reshape(-1, _SIZE)
    return np.fft.rfft(blocks * _WINDOW)[:, _SPEECH_BINS].astype(np.complex64)


def _power(spectra: Spectra) -> NDArray[np.float32]:
    return np.asarray(spectra.real**2 + spectra.imag**2)


def _unexplained(spectra: Spectra, by: Spectra) -> NDArray[np.float32]:
    """The power at each moment that the best filter leaves."""
    gains = (spectra * by.conj()).sum(0) / (_power(by).sum(0) + 1)
    return np.asarray(_power(spectra - gains * by).sum(1))


def _is_a_sound(part: NDArray[np.float32], whole: float) -> bool:
    if len(part) < 2 or part.sum() <= _OWN_SHARE * whole:
        return False
    smoothed = (part[1:] + part[:-1]) / 2
    return bool(smoothed.max() > _SWELL * (smoothed.min() + _ROUNDING))


def distinct_channels(tracks: Tracks, favoured: Collection[int]) -> list[int]:
    """Those that between them carry every sound, the loudest first. Steady noise is no sound."""
    spectra = {channel: _spectra(track) for channel, track in sorted(tracks.items())}
    powers = {channel: _power(own).sum(1) for channel, own in spectra.items()}
    totals = {channel: float(own.sum()) for channel, own in powers.items()}
    found: list[int] = []
    for channel in sorted(totals, key=lambda c: -totals[c] * (_FAVOUR if c in favoured else 1)):
        rests = (_unexplained(spectra[channel], spectra[other]) for other in found)
        total = totals[channel]
        if _is_a_sound(powers[channel], total) and all(_is_a_sound(rest, total) for rest in rests):
            found.append(channel)
    return found


def mostly_shared(a: Samples, b: Samples) -> bool:
    spectra = _spectra(a)
    return bool(_unexplained(spectra, _spectra(b)).sum() < (1 - _SHARED) * _power(spectra).sum())


def nearest_channel(tracks: Tracks) -> int:
    """The loudest, or the first of those that are about as loud."""
    totals = {channel: _power(_spectra(track)).sum() for channel, track in tracks.items()}
    return min(channel for channel, own in totals.items() if 2 * own >= max(totals.values()))
