"""Hearing over the device's own sound, and not hearing its own voice."""

import json

import numpy as np
import pytest
import soundfile
import soxr

from echoing import RATE, echo_of, noise, whole
from support import SAMPLE, SAMPLE_KEYWORDS, SAMPLE_OPTIONS, call_cli
from sylspot import Recognizer, Spotter, SylspotError
from sylspot._audio.files import read_audio

SPEECH = np.pad(read_audio(SAMPLE), (2 * RATE, 0))
PLAYED = noise(len(SPEECH) / RATE)
HEARD = whole(echo_of(PLAYED) + SPEECH * 0.2)  # about 10 dB under the echo


def heard_by(listener, samples, reference=None, block=10**9, rate=RATE):
    results = []
    for at in range(0, len(samples), block):
        played = None if reference is None else reference[at : at + block]
        results += listener.feed(samples[at : at + block], rate=rate, reference=played)
    return results + listener.flush()


@pytest.fixture(scope="module")
def spotter():
    return Spotter(SAMPLE_KEYWORDS)


def test_keywords_are_heard_under_an_echo_however_it_is_cut(spotter):
    assert heard_by(spotter, HEARD) == []
    hits = heard_by(spotter, HEARD, PLAYED)
    assert [(hit.keyword, hit.channel) for hit in hits] == [(k, None) for k in SAMPLE_KEYWORDS]
    assert heard_by(spotter, HEARD, PLAYED, block=777) == hits


def test_a_stereo_reference_of_floats_at_another_rate(spotter):
    heard, played = (soxr.resample(each, RATE, 48000) for each in (HEARD, PLAYED))
    hits = heard_by(spotter, heard, np.c_[played, played] / 32768, block=4800, rate=48000)
    assert [hit.keyword for hit in hits] == SAMPLE_KEYWORDS


def test_a_reference_that_comes_and_goes_moves_no_hit(spotter):
    first, second, third = np.split(SPEECH, [40_000, 70_000])
    hits = spotter.feed(first) + spotter.feed(second, reference=0 * second) + spotter.feed(third)
    assert hits + spotter.flush() == heard_by(spotter, SPEECH)


def test_a_channel_of_a_file_is_the_reference(tmp_path):
    soundfile.write(path := tmp_path / "board.wav", np.c_[PLAYED, HEARD], RATE)
    lines = call_cli("spot", path, *SAMPLE_OPTIONS, "--reference-channel", 1, "--json").stdout
    hits = [(hit["keyword"], hit["channel"]) for hit in map(json.loads, lines.splitlines())]
    assert hits == [(keyword, 2) for keyword in SAMPLE_KEYWORDS]


def test_the_devices_own_voice_fires_nothing(spotter):
    distorted = whole(echo_of(np.clip(SPEECH, -3000, 3000), delay=0.3))
    recognizer = Recognizer("en", commands=["hello computer"])
    for listener, end in ((spotter, None), (recognizer, round(4.2 * RATE))):
        assert heard_by(listener, distorted[:end])
        assert heard_by(listener, distorted[:end], SPEECH[:end], block=1600) == []


def test_a_keyword_is_heard_soon_after_the_device_said_it(spotter):
    said = SPEECH[2 * RATE : round(3.6 * RATE)]
    played = np.r_[said, 0 * said]
    hits = heard_by(spotter, whole(echo_of(played) + np.r_[0 * said, said]), played)
    assert [hit.start > 1.6 for hit in hits] == [True]


def test_a_wrong_reference_is_explained(spotter):
    with pytest.raises(SylspotError, match="4800 samples, for 1600.*same rate"):
        spotter.feed(HEARD[:1600], reference=PLAYED[:4800])
    with pytest.raises(SylspotError, match="channel 2 is the reference"):
        Spotter(["alexa"], channels=2, reference_channel=2)
    done = call_cli("spot", SAMPLE, *SAMPLE_OPTIONS, "--reference-channel", 2)
    assert done.returncode == 1 and "mono" in done.stderr
