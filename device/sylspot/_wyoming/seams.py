"""Judges from the sound alone whether one stream goes on where another stopped.

The evidence is a log likelihood ratio: how much better the two ends fit each other than either fits
other places in the other stream. Those share its voice and its room, so neither counts for much.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from sylspot._acoustic.frontend import HOP, RATE
from sylspot._audio.convert import Samples
from sylspot._wyoming.loudness import starts_over_background

Wave = NDArray[np.float64]

# `tools.commands.joined_streams --dev` measures these two. Lower joins more, strangers included.
_LIKELY, _CERTAIN = 4.0, 17.0
_PREDICTORS = ((32, 320), (64, 1024))  # an order, and the samples on each side that it is fitted to
_COMPARED = 3000  # samples on each side; a shorter stream is never joined without an overlap
_FREEDOM = 20  # of the errors' Student's t; lower forgives a pitch pulse at the seam, and a click
_ROUNDING = 1 / 12  # the variance that whole numbers add
_SPECTRUM, _BAND_STARTS = 256, np.unique(np.geomspace(4, 128, 28)[:-1].astype(int))
_SPECTRUM_WEIGHT = 3.0  # higher joins more consonants, and more strangers with a like vowel


class Seam(NamedTuple):
    evidence: float
    place: int  # in the earlier stream, of the later one's first sample
    is_certain: bool


def _error_filter(order: int, *waves: Wave) -> Wave:
    """Gives the errors of linear prediction, forwards or backwards, with a variance of 1."""
    windows = np.vstack([sliding_window_view(wave, order + 1) for wave in waves])
    products = windows.T @ windows / len(windows)
    covariance = (products + products[::-1, ::-1]) / 2 + _ROUNDING * np.eye(order + 1)
    taps = np.linalg.inv(covariance)[-1]
    return np.asarray(taps / np.sqrt(taps[-1]))


def _overlap(before: Samples, after: Samples) -> int | None:
    """Where `after` repeats the end of `before`, in samples that nobody else could have sent."""
    whole, first = before.tobytes(), int(np.argmax(after != 0))
    probe = after[first : first + HOP]
    place = whole.find(probe.tobytes()) // before.itemsize - first
    if len(probe) < HOP or place < 0 or whole.count(probe.tobytes()) != 1:
        return None
    shared = before[place : place + len(after)]
    if not np.array_equal(shared, after[: len(shared)]):
        return None
    taps = _error_filter(32, shared[first:].astype(np.float64))
    is_generated = taps[-1] > 1  # a tone is predicted to within its rounding
    return None if is_generated else place


def _waveform_evidence(before: Wave, after: Wave, taps: Wave) -> float:
    """That the end of `before` predicts the start of `after`, as no other place in it does."""
    order = len(taps) - 1
    across = np.array([np.roll(np.r_[taps, np.zeros(order - 1)], at) for at in range(order)])
    pasts = np.ascontiguousarray(sliding_window_view(before, order))
    errors = pasts @ across[:, :order].T + across[:, order:] @ after[:order]
    fits = -(order + _FREEDOM) / 2 * np.log(_FREEDOM + np.square(errors).sum(1))
    return float(fits[-1] - np.logaddexp.reduce(fits[:-1]) + np.log(len(fits) - 1))


def _spectrum_evidence(before: Samples, after: Samples) -> float:
    """That the spectra on either side are closer to each other than to those further off."""

    def spectra(samples: Samples) -> Wave:
        windows = sliding_window_view(samples[: RATE // 2], _SPECTRUM)[::HOP]
        power = np.abs(np.fft.rfft(windows * np.hanning(_SPECTRUM))) ** 2 + _SPECTRUM
        return np.asarray(np.log(np.add.reduceat(power, _BAND_STARTS, axis=1)))

    earlier, later, evidence = spectra(before[::-1]), spectra(after), 0.0
    for end, others in ((earlier[0], later), (later[0], earlier)):
        distances = np.abs(others - end).mean(1) + 0.1
        evidence += np.log(np.median(distances[3:]) / distances[0])
    return _SPECTRUM_WEIGHT * float(evidence)


def find_seam(before: Samples, after: Samples) -> Seam | None:
    """None unless they are likely to be one stream, with nothing lost between them."""
    if len(after) and (place := _overlap(before, after)) is not None:
        return Seam(np.inf, place, True)
    if min(len(before), len(after)) < _COMPARED:
        return None
    end, start = before[-_COMPARED:].astype(np.float64), after[:_COMPARED].astype(np.float64)
    evidence = 0.0
    for order, fitted in _PREDICTORS:
        taps = _error_filter(order, end[-fitted:], start[:fitted])
        forwards = _waveform_evidence(end, start, taps)
        backwards = _waveform_evidence(start[::-1], end[::-1], taps)
        evidence += (forwards + backwards) / len(_PREDICTORS)
    # Any silence, hiss or hum has the spectrum of any other, and two tones may be in phase.
    stands_out = starts_over_background(before[::-1]) and starts_over_background(after)
    if stands_out:
        evidence += _spectrum_evidence(before, after)
    if evidence < _LIKELY:
        return None
    return Seam(evidence, len(before), stands_out and evidence >= _CERTAIN)
