"""The boundaries and the lattice against the oracle, on generated input."""

from dataclasses import astuple, fields, replace
from itertools import pairwise

import numpy as np
import pytest

import oracle
from support import LOOKAHEAD, MODEL, compile_list, lattice_table, slow, speak
from sylspot._compiler.information import information_of
from sylspot._compiler.tuning import Tuning
from sylspot._lang.syllable import Syllable
from sylspot_export.calibration.replay import Replay

TUNING = Tuning()
# A long keyword makes the ring of boundaries hold a whole test.
LISTS = {
    "zh": ["请把客厅里的空调和电视都打开", "北京", "你好"],
    "en": ["smart mirror " * 5, "strengths"],
}


def _decode(languages, seed, tuning=TUNING):
    compiled = compile_list(
        [line for language in languages for line in LISTS[language]], tuning=tuning
    )
    heard = speak(
        3, "打开空调", 7 + seed, "smart mirror", 20, "北京 a", 2, "啊", noise=1.6, seed=seed
    )
    replay = Replay(compiled)
    replay.decode(heard)
    ring = replay.decoder.boundaries
    assert ring.newest < ring.capacity
    found = [
        oracle.Boundary(*(getattr(boundary, field.name) for field in fields(oracle.Boundary)))
        for boundary in ring.ring[0 : ring.newest + 1]
    ]
    return compiled, replay, found, heard.features, heard.logits[LOOKAHEAD:]


@pytest.mark.parametrize("languages", [["zh"], ["en"], ["en", "zh"]])
def test_boundaries_agree_with_the_oracle(languages):
    types = set()
    for seed in range(12):
        _, _, found, features, logits = _decode(languages, seed)
        expected = oracle.boundaries(features, logits, languages, TUNING)
        ours, theirs = (
            np.array([astuple(replace(b, dip_db=0.0)) for b in side]) for side in (found, expected)
        )
        np.testing.assert_array_equal(ours[:, :-2], theirs[:, :-2])
        np.testing.assert_allclose(ours[:, -2:], theirs[:, -2:], atol=1e-4)  # the probabilities
        types |= {boundary.type for boundary in found}
    assert types == {oracle.SOFT, oracle.PHRASE} | ({oracle.HARD} if "zh" in languages else set())


@pytest.mark.parametrize(
    ("language", "backgrounds"), [("zh", 1), ("en", 1), slow("zh", 3), slow("zh", 0)]
)
def test_the_lattice_agrees_with_the_oracle(language, backgrounds):
    tuning = Tuning(backgrounds=backgrounds, missed_units=0.2)  # so that standings are kept
    compiled, replay, found, _, logits = _decode(["en", "zh"], 1, tuning)
    syllables, tones, bests, standings = (
        lattice_table(replay.decoder.lattice, name)
        for name in ("syllables", "tones", "bests", "standings")
    )
    assert (bests == syllables.max(2))[1 : len(found)].all()
    own = {units: index for (name, units), index in compiled.syllables.items() if name == language}
    information = [
        information_of(Syllable(language, units[:1], units[1:]), MODEL, tuning) for units in own
    ]
    compared = 0
    for end in range(1, len(found), 2):
        for k in range(oracle.SEGMENTS):
            actual, start = syllables[end, list(own.values()), k], end - k - 1
            frames = logits[found[start].resume_frame : found[end].frame]
            crosses_hard = any(b.type == oracle.HARD for b in found[start + 1 : end])
            if start < 0 or len(frames) > TUNING.max_frames or (crosses_hard and language == "zh"):
                assert (actual == oracle.IMPOSSIBLE).all()
                continue
            expected, stands = oracle.segment_scores(frames, language, own, information, tuning)
            rounding = 0.07 if backgrounds else 0.2  # only a difference of logits is on the grid
            np.testing.assert_allclose(actual / oracle.NAT, expected, atol=rounding, rtol=0.005)
            if backgrounds and stands:
                assert list(standings[end, list(own.values())] >> 2 * k & 3) == stands
            five = oracle.tone_scores(frames, TUNING)
            best_of_sets = [*five, max(five[1], five[2]), 0]
            sets = [replay.decoder.lattice.tone_rows[s] for s in (1, 2, 4, 8, 16, 6, 0)]
            np.testing.assert_allclose(tones[end, sets, k] / oracle.NAT, best_of_sets, atol=0.04)
            compared += 1
    assert compared > 20


def test_each_boundary_holds_the_tally_of_the_frames_before_it():
    _, replay, found, _, logits = _decode(["en", "zh"], seed=2)
    for column, language in enumerate(["en", "zh"]):
        p = oracle.posteriors(logits, language)
        begun = np.maximum(np.diff(p[:, 1:], axis=0, prepend=0), 0).sum(1)
        tallies = np.c_[-(p * np.log(p)).sum(1), -np.log(p.max(1)), begun]
        expected = [tallies[a.resume_frame : b.frame].sum(0) for a, b in pairwise(found)]
        actual = lattice_table(replay.decoder.lattice, "tallies")[1 : len(found), column]
        np.testing.assert_allclose(actual, expected, atol=3e-4)
        assert np.max(expected, 0).min() > 0.002


def test_untyped_boundaries_are_all_soft_and_more():
    _, _, typed, _, _ = _decode(["zh"], 0)
    _, _, plain, _, _ = _decode(["zh"], 0, Tuning(typed_boundaries=0))
    assert {boundary.type for boundary in plain[1:-1]} == {oracle.SOFT} and len(plain) > len(typed)


@pytest.mark.parametrize(("usual", "drawn_out", "marked"), [(3, 8, 1), (3, 3, 0), (8, 8, 0)])
def test_a_syllable_that_is_long_for_its_speaker_ends_a_phrase(usual, drawn_out, marked):
    replay = Replay(compile_list(LISTS["zh"], tuning=Tuning(marks_lengthening=1)))
    replay.decode(speak(5, ("上上上", usual), ("上", drawn_out), ("上上", usual), dips=(45,)))
    ring = replay.decoder.boundaries
    assert [b.lengthened for b in ring.ring[1 : ring.newest + 1]] == [0, 0, 0, marked, 0, 0]


def test_lengthening_and_misses_are_not_worked_out_by_default():
    replay = Replay(compile_list(LISTS["zh"]))
    replay.decode(speak(5, ("上上上", 3), ("上", 8), ("上上", 3), dips=(45,)))
    ring, lattice = replay.decoder.boundaries, replay.decoder.lattice
    assert [b.lengthened for b in ring.ring[1 : ring.newest + 1]] == [0] * 6
    assert not lattice.lengthening.syllable and not lattice.standings
