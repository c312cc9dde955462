import random

import numpy as np

from support import MODEL, SAMPLE
from sylspot._acoustic.network import hear
from sylspot._audio.files import read_audio
from sylspot_export.calibration.spoken import Spoken, listen
from sylspot_export.calibration.takes import takes_of
from sylspot_export.corpora.layouts import Clip


def test_a_take_names_every_clip_that_is_spoken_in_it():
    clips = np.split(read_audio(SAMPLE)[8_000:24_000], 2)
    spoken, rng = [Spoken("", clip, hear(MODEL, clip)) for clip in clips], random.Random(0)
    noise = np.random.default_rng(0).integers(-99, 99, 9999, np.int16)
    for noises, expected in (([], {(1, 0)}), ([noise], {(1,), (1, 0)})):
        kinds = set()
        for _ in range(80):
            own, *others = takes_of(MODEL, spoken, 1, noises, rng)
            assert own.heard is spoken[1].heard and own.clips == [1]
            assert not any(np.array_equal(take.heard.logits, own.heard.logits) for take in others)
            kinds |= {tuple(take.clips) for take in others}
        assert kinds == expected


def test_a_clip_with_no_sound_to_mix_is_left_out(monkeypatch):
    monkeypatch.setattr("sylspot_export.calibration.spoken.LEAST_MINUTES", 0.01)
    spans = {"whole": (0, 1), "a click": (1, 1.005), "past the end": (900, 901)}
    clips = [Clip(SAMPLE, "7", text, seconds=span) for text, span in spans.items()]
    assert [clip.text for clip in listen(MODEL, clips, random.Random(0), 1)] == ["whole"]
