"""What the rows of a batch hold, and the rooms that they are put in."""

import numpy as np
import pytest

from support import LOOKAHEAD, SAMPLE
from sylspot._acoustic.frontend import log_mel
from sylspot._audio.files import read_audio
from sylspot_export.training.augment import Augmenter
from sylspot_export.training.batches import ROW_FRAMES, Batches
from sylspot_export.training.cache import Utterance
from sylspot_export.training.labels import label_words
from sylspot_export.training.rooms import measured_response, reverberate
from sylspot_export.training.surroundings import Surroundings
from sylspot_export.training.vocoder import sing


def test_foreign_speech_and_noise_teach_the_language_and_no_units():
    speech, words = read_audio(SAMPLE), label_words("hello computer", "en")
    said = Utterance(speech[:24_000], words, "en", "a", "train", 1, False, 3000)
    room = measured_response(np.array([0, 9000, 0, 2000], np.int16))
    batch = Batches([said], Surroundings([speech], [room], [speech]), LOOKAHEAD, [0]).draw(60)
    assert np.isfinite(batch.features).all()
    assert {target.language for target in batch.heard} == {"en", "other", "none"}
    english = [target for target in batch.heard if target.language == "en"]
    labelled = [target for target in batch.units if target.labels]
    for sound, target in zip(english, labelled, strict=True):
        assert target.start_frame <= sound.start_frame < sound.end_frame <= target.end_frame
        assert target.row == sound.row and target.end_frame <= ROW_FRAMES - LOOKAHEAD


def test_a_measured_room_keeps_the_time_and_the_level():
    recorded, click = np.zeros(9000, np.int16), np.zeros(8000, np.float32)
    recorded[[4000, 4800]], click[1000] = (20_000, 9000), 1
    wet = reverberate(click, measured_response(recorded))
    assert 0 <= wet.argmax() - 1000 <= 16 and wet[wet.argmax() + 800] > 0.3
    assert wet.std() == pytest.approx(click.std(), rel=1e-3)


def test_singing_holds_the_sounds_of_speech():
    speech = read_audio(SAMPLE)[:96_000].astype(np.float32)
    sung = sing(speech / speech.std(), np.random.default_rng(0))
    assert sung.shape == speech.shape and np.isfinite(sung).all()

    def change(wave):
        """Of the spectrum in 80 ms, where there is sound."""
        rows = log_mel(np.int16(wave * (2000 / wave.std())))
        loud = rows.mean(1) > np.median(rows.mean(1))
        return np.abs(rows[8:] - rows[:-8])[loud[8:] & loud[:-8]].mean()

    assert change(sung) < 0.8 * change(speech)
    assert np.isfinite(sing(np.zeros(96_000, np.float32), np.random.default_rng(0))).all()


def test_some_rows_begin_with_speech_in_their_first_samples(monkeypatch):
    words, starts = label_words("hello computer", "en"), []
    said = Utterance(read_audio(SAMPLE)[:24_000], words, "en", "a", "train", 1, False, 3000)
    features = Augmenter.features

    def noting_the_start(augmenter, wave, *has_talker):
        starts.extend([wave[:320].std() > 0.05] * len(has_talker))  # none for a row of noise
        return features(augmenter, wave, *has_talker)

    monkeypatch.setattr(Augmenter, "features", noting_the_start)
    Batches([said], Surroundings([], [], []), LOOKAHEAD, [0]).draw(60)
    assert 0.05 < np.mean(starts) < 0.4
