"""The counts and the regressions, each on data whose truth is known."""

import copy
from pathlib import Path

import numpy as np
import pytest
import soundfile

from support import MODEL, SAMPLE, entries_of
from sylspot._acoustic.calibration import EVEN_SCORE, EVIDENCE, SCORE_PER_NAT, Calibration, Traits
from sylspot._acoustic.familiarity import Ngrams
from sylspot._acoustic.frontend import FRAME
from sylspot._acoustic.network import hear
from sylspot._acoustic.numbered import NumberedReadings
from sylspot._audio.files import read_audio
from sylspot._compiler.compiled_list import CompiledList
from sylspot._compiler.thresholds import entry_traits
from sylspot._compiler.tuning import Tuning
from sylspot._lang.reading import read
from sylspot_export.calibration import calibrate, metadata, near_misses
from sylspot_export.calibration.counts import count_durations, count_ngrams
from sylspot_export.calibration.distractors import hear_distractor
from sylspot_export.calibration.fitting import Counts, fit_rates, fit_scores
from sylspot_export.calibration.foreign_margins import foreign_margins
from sylspot_export.calibration.metadata import other_sentences
from sylspot_export.calibration.replay import Replay
from sylspot_export.calibration.spoken import Spoken
from sylspot_export.corpora.layouts import Clip
from sylspot_export.corpora.recipe import Recipe, Sounds, Text
from sylspot_export.training.cache import Utterance
from sylspot_export.training.labels import label_words
from sylspot_export.training.model_file import read_network

STORED = MODEL.metadata["calibrations"]["zh"]


@pytest.mark.parametrize(
    ("language", "text", "often", "never"),
    [
        ("zh", ["北京很大，上海也是。"], ["北京很", "bei jing hen"], "京北大"),
        ("en", ["Turn the light on, 42 qzxv!", "Go home."], ["the light"], "light the"),
    ],
    ids=["zh", "en"],
)
def test_sounds_that_often_follow_one_another_are_familiar(language, text, often, never):
    ngrams = Ngrams(count_ngrams(text * 500, language))
    readings = [
        read(phrase, language)[0] for phrase in (*often, never, "mu4" if language == "zh" else "a")
    ]
    *familiar, strange, single = ngrams.familiarity(NumberedReadings(readings))
    assert min(familiar) > 2 and min(familiar) > strange + 2 and abs(single) < 1e-9
    assert ngrams.familiarity(NumberedReadings(readings[:1])) == familiar[:1]


def test_text_that_was_read_aloud_is_not_counted(tmp_path):
    (tmp_path / "a.txt").write_text("Good night.\r\nGood day!\r\n", encoding="utf-16")
    recipe = Recipe([], [], [Text("t", tmp_path, "en")])
    assert other_sentences(recipe, "en", [Clip(Path(), "7", "GOOD DAY")]) == ["Good night."]


def test_durations_leave_out_pauses_and_the_ends_of_a_sentence():
    cuts = np.cumsum([0, 9, 4, 8, 40, 9]) * FRAME
    said = Utterance(
        np.zeros(0), label_words("大大上大大", "zh"), "zh", "7", "train", 1, False, 1, cuts
    )
    durations = count_durations([said] * 990)
    assert [durations[f"zh:{units}"][0] for units in ("d a", "sh ang", "m u")] == [4, 8, 6]


def test_scores_become_likelihood_ratios():
    """Spoken losses have a mean of 2 and false ones of 8, so the ratio is 4 exp(-0.375 loss)."""
    rng, spoken = np.random.default_rng(0), np.arange(30_000) < 10_000
    evidence = np.zeros((len(spoken), len(EVIDENCE)))
    evidence[:, 0] = rng.exponential(np.where(spoken, 2, 8))
    evidence[:, EVIDENCE.index("doubt")] = spoken * rng.random(len(spoken)) * 0.01
    ones = np.ones(len(spoken))
    fitted = fit_scores(ones[:, None], evidence, spoken, ones, np.log(1 / 2))
    assert fitted["perfect"] == pytest.approx([EVEN_SCORE + SCORE_PER_NAT * np.log(4)], abs=0.1)
    assert fitted["evidence"]["loss"] == pytest.approx(-0.375 * SCORE_PER_NAT, abs=0.03)
    assert fitted["evidence"]["doubt"] == 0  # it may count against a match, and never for it


def test_rates_are_learnt_from_counts():
    rng, size = np.random.default_rng(0), 600
    information, units = rng.uniform(12, 30, size), rng.integers(0, 2, (size, 3)).astype("f4")
    traits = Traits(information, np.zeros(size), np.full(size, 4.0), units)
    perfect = Calibration(STORED).perfect(traits)

    def truth(threshold):
        return np.exp(6 - threshold / 2 - information / 8 + units[:, 0] / 2)

    counts = [
        Counts(np.arange(size), bar, rng.poisson(5 * truth(bar)), np.full(size, 5.0))
        for bar in (0.0, 4.0, 8.0, 12.0)
    ]
    learnt = Calibration({**STORED, "rate": fit_rates(traits, perfect, counts)})
    assert np.abs(np.log(learnt.rates(traits, 6.0) / truth(6.0))).mean() < 0.12


def test_calibration_runs_through_the_core_and_needs_enough_speech(tmp_path, monkeypatch):
    soundfile.write(tmp_path / "a.wav", read_audio(SAMPLE)[:80_000], 16000)
    text = "Hello computer. Please turn on the kitchen light, and play some music."
    sentences = (Path(__file__).parents[3] / "LICENSE").read_text().splitlines()
    ngrams, dev = count_ngrams(sentences, "en"), [Clip(tmp_path / "a.wav", "7", text)] * 6
    assert calibrate.calibrate(MODEL, "en", ngrams, dev, sentences, [], []) is None
    monkeypatch.setattr("sylspot_export.calibration.spoken.LEAST_MINUTES", 0.1)
    plan = calibrate._PLANS["en"]._replace(deep_phrases=800, wide_phrases=200)
    monkeypatch.setitem(calibrate._PLANS, "en", plan)
    noise = np.random.default_rng(0).integers(-99, 99, 9999, np.int16)
    monkeypatch.setattr(near_misses, "_FEWEST_DRAWS", 1)
    soundfile.write(tmp_path / "b.wav", read_audio(SAMPLE)[80_000:], 16000)
    mandarin = hear_distractor(MODEL, Sounds("Mandarin", tmp_path, only=["b.*"]))
    assert len(mandarin.pieces) == 1
    stored = calibrate.calibrate(MODEL, "en", ngrams, dev, sentences, [noise], [mandarin])
    learnt = Calibration(stored)
    assert not learnt.near_miss_weights  # six clips give too few near misses
    traits = entry_traits(entries_of(["source form", "license", "any notice"]), learnt.ngrams)
    assert learnt.weights["loss"] < 0 < learnt.weights["louder"]
    assert learnt.rates(traits, -20).sum() > 1 > learnt.rates(traits, 24).sum()


def test_near_misses_are_learnt_through_the_core(monkeypatch):
    monkeypatch.setattr(near_misses, "_FEWEST_DRAWS", 60)
    monkeypatch.setattr(near_misses, "_FEWEST_NEAR_MISSES", 20)
    samples = read_audio(SAMPLE)[:80_000]
    clip = Spoken(
        "please turn on the kitchen light and play some music", samples, hear(MODEL, samples)
    )
    sentences = ["Seven cats sleep near warm stoves."]
    weights = near_misses.learn_near_misses(MODEL, "en", [clip], sentences, [])
    model = copy.copy(MODEL)
    stored = {**MODEL.metadata["calibrations"]["en"], "near_misses": weights}
    model.calibrations = {"en": Calibration(stored)}
    for line, count in (("turn on the kitchen light", 1), ("turn on the bedroom light", 0)):
        replay = Replay(CompiledList(entries_of([line], -10), model, Tuning()))
        assert len(replay.decode(clip.heard)) == count


def test_a_margin_is_given_only_for_foreign_speech_that_fires_the_keywords(tmp_path, monkeypatch):
    monkeypatch.setattr("sylspot_export.calibration.spoken.LEAST_MINUTES", 0.01)
    for name in (
        "_LISTS",
        "_KEYWORDS",
    ):  # the texts hold few phrases; seeking more is slow
        monkeypatch.setattr(f"sylspot_export.calibration.foreign_margins.{name}", 2)
    soundfile.write(tmp_path / "silence.wav", np.zeros(32_000), 16000)
    texts = {"en": "kitchen light switch", "zh": "打开空调", "ko": "노래 틀어줘"}
    dev = {"en": [], "zh": [SAMPLE], "ko": [tmp_path / "silence.wav"]}
    splits = {
        name: {"train": [Clip(Path(), "7", text)], "dev": [Clip(p, "8", "") for p in dev[name]]}
        for name, text in texts.items()
    }
    margins = foreign_margins(MODEL, splits)["en"]
    assert margins.keys() == {"zh", "ko"} and margins["zh"] > 3 and margins["ko"] == 0


@pytest.mark.parametrize("weights", [None, STORED["near_misses"]], ids=["too few", "enough"])
def test_a_language_left_without_its_test_for_near_misses_is_named(
    weights, tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr(metadata, "_calibration", lambda *_: STORED | {"near_misses": weights})
    stored, empty = copy.deepcopy(MODEL.metadata), Recipe([], [], [])
    metadata.finish_model(read_network(MODEL), stored, empty, ["zh"], [], tmp_path / "model")
    assert ("zh: near misses will fire" in capsys.readouterr().err) == (weights is None)
