"""The echo canceller, by the echo that it leaves."""

import numpy as np
import pytest
import soxr

from echoing import RATE, echo_of, noise, whole
from sylspot._audio.echo import Canceller

PLAYED = noise(6)


def cancel(heard, played, cuts=()):
    canceller = Canceller()
    blocks = zip(np.split(whole(heard), cuts), np.split(played, cuts), strict=True)
    return np.concatenate([*(canceller.cancel(*pair)[1] for pair in blocks), canceller.drain()[1]])


def removed_db(heard, talker=0):
    """Near the end."""
    left, last = cancel(heard + talker, PLAYED) - talker, slice(5 * RATE, -RATE // 10)
    return 20 * np.log10(heard[last].std() / left[last].std())


@pytest.mark.parametrize("delay", [0, 0.1, 0.5])
def test_a_delay_is_found(delay):
    assert removed_db(echo_of(PLAYED, delay)) > 25


@pytest.mark.parametrize("ppm", [200, -200])
def test_a_drifting_clock_is_followed(ppm):
    heard = soxr.resample(echo_of(PLAYED), RATE, RATE * (1 + ppm / 1e6))
    assert removed_db(np.resize(heard, len(PLAYED))) > 20


@pytest.mark.parametrize(
    "after",
    [3 * echo_of(PLAYED), echo_of(PLAYED) / 3, echo_of(PLAYED, 0.031, 1), echo_of(PLAYED, 0.3)],
    ids=["louder", "quieter", "room", "delay"],
)
def test_it_recovers_within_two_seconds(after):
    assert removed_db(np.r_[echo_of(PLAYED)[: 3 * RATE], after[3 * RATE :]]) > 20


def test_a_talker_is_kept():
    talker = noise(6, seed=1) * (np.arange(len(PLAYED)) > 4.5 * RATE)
    assert removed_db(echo_of(PLAYED), talker) > 15


@pytest.mark.parametrize(
    "played",
    [0 * PLAYED, noise(6, seed=1), np.roll(PLAYED, RATE // 4)],
    ids=["silent", "wrong", "late"],
)
def test_a_useless_reference_changes_no_sample(played):
    heard = whole(echo_of(PLAYED))
    assert np.array_equal(cancel(heard, played), heard)


def test_cuts_change_no_sample():
    cuts = np.sort(np.r_[0, 1, 2, np.random.default_rng(0).integers(len(PLAYED), size=300)])
    assert np.array_equal(cancel(echo_of(PLAYED), PLAYED, cuts), cancel(echo_of(PLAYED), PLAYED))
