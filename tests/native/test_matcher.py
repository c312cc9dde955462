"""Matching, pruning and the second look against the oracle, on random lattices."""

import random
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import oracle
from support import MODEL, entries_of, lattice_table, slow
from sylspot._acoustic.calibration import EVIDENCE
from sylspot._compiler.compiled_list import CompiledList
from sylspot._compiler.thresholds import evidence_weights
from sylspot._compiler.tuning import Tuning
from sylspot._core import ffi, lib
from sylspot_export.calibration.replay import Replay

TUNING = Tuning()
COUNTING = Tuning(missed_syllables=0.4, missed_units=0.2)
UNPRUNED = Tuning(beam=2000)
HIGH_BAR = 20 * oracle.NAT


def _random_entries(seed):
    rng, syllables = random.Random(seed), ["ba1", "ba3", "ma", "yin2", "hang2", "[S T AA P]"]
    lines = (" ".join(rng.choices(syllables, k=rng.randint(1, 6))) for _ in range(150))
    entries = entries_of([f"word{number} = {line}" for number, line in enumerate(lines)])
    return [replace(entry, keyword=number) for number, entry in enumerate(entries)]


def _random_lattice(decoder, seed, count=30):
    rng, found, frame = np.random.default_rng(seed), [], 0
    levels = np.random.default_rng(seed).normal(70, 6, (count, 2))
    speeches = np.random.default_rng(seed).random((count, 2))
    for index in range(count):
        kind, lengthened = rng.choice(3, p=[0.6, 0.2, 0.2]), bool(rng.random() < 0.2)
        pauses = kind == oracle.PHRASE and index < count - 1
        pause = rng.integers(0, TUNING.max_pause_frames + 8) if pauses else 0
        fields = [frame, frame + pause, kind, 0, lengthened, *levels[index], *speeches[index]]
        found.append(oracle.Boundary(*fields))
        decoder.boundaries.ring[index] = fields
        frame += pause + rng.integers(1, 6)
    decoder.boundaries.newest = count - 1
    names = ("syllables", "tones", "bests", "tallies")
    syllables, tones, bests, tallies = (lattice_table(decoder.lattice, n) for n in names)
    syllables[:] = rng.integers(-350, 1, syllables.shape)
    syllables[rng.random(syllables.shape) < 0.3] = oracle.IMPOSSIBLE
    bests[:] = syllables.max(2)
    tone_sets = rng.integers(-60, 1, (len(tones), lib.SYL_TONE_SETS, lib.SYL_SEGMENTS))
    tones[:] = tone_sets[:, np.unique(list(decoder.lattice.tone_rows), return_index=True)[1]]
    standings = rng.integers(0, 1 << 16, bests.shape)
    if decoder.lattice.standings:
        lattice_table(decoder.lattice, "standings")[:] = standings
    tallies[:] = rng.random(tallies.shape)
    return found, syllables, tone_sets, standings, tallies


def _search(decoder, bar):
    matches = {}

    @ffi.callback("syl_match_fn")
    def report(match, _):
        matches[match.keyword] = [match.start_frame, match.score / oracle.NAT, *match.evidence]

    stages = (ffi.addressof(decoder, name) for name in ("matcher", "boundaries", "lattice"))
    lib.syl_matcher_search(*stages, bar, report, ffi.NULL)
    return matches


def _check(seed, tuning, bar, group=True):
    """Returns the keywords that matched, and the nodes that it took."""
    entries = _random_entries(seed)
    compiled = CompiledList(entries, MODEL, tuning, group)
    replay = Replay(compiled)
    found, syllables, tones, standings, tallies = _random_lattice(replay.decoder, seed)

    def segment(end, k, syllable):
        index = compiled.syllables[syllable.language, syllable.units]
        accepted = sum(1 << tone - 1 for tone in syllable.tones)
        score = int(syllables[end, index, k]) + int(tones[end, accepted, k])
        return score, int(standings[end, index]) >> 2 * k & 3

    def untoned(syllable, end, k):
        return int(syllables[end, compiled.syllables[syllable.language, syllable.units], k])

    def tally(end, language):
        return tallies[end, ["en", "zh"].index(language)]

    expected = {}
    for entry in entries:
        if path := oracle.match(entry, found, segment, tuning, bar):
            start = oracle.start_frame(path, found, partial(untoned, entry.reading[0]))
            evidence = oracle.evidence(path, found, tally, start, tuning)
            weights = evidence_weights(MODEL, entry.language, tuning)
            score = entry.perfect + sum(weights[name] * evidence[name] for name in EVIDENCE)
            expected[entry.keyword] = [start, score, *(evidence[name] for name in EVIDENCE)]
    actual = _search(replay.decoder, bar)
    assert expected and actual.keys() == expected.keys()
    np.testing.assert_allclose([actual[k] for k in expected], list(expected.values()), atol=0.07)
    return set(actual), replay.decoder.matcher.nodes_searched


@pytest.mark.parametrize("bar", [-10000, 100, HIGH_BAR])
@pytest.mark.parametrize("seed", [0, *map(slow, range(1, 6))])
@pytest.mark.parametrize("tuning", [TUNING, COUNTING], ids=["usual", "counting misses"])
def test_matching_agrees_with_the_oracle_grouped_or_not(seed, bar, tuning):
    (_, grouped), (_, plain) = (_check(seed, tuning, bar, group) for group in (True, False))
    assert grouped < plain


@pytest.mark.parametrize(
    "limit",
    [{"beam": -2}, {"missed_syllables": 0.1}, {"missed_units": 0.1, "spare_units": 0}],
    ids=["score", "syllables", "units"],
)
def test_each_criterion_prunes_by_itself(limit):
    tuning = replace(UNPRUNED, **limit)
    (every, full), (some, pruned) = (_check(0, t, HIGH_BAR) for t in (UNPRUNED, tuning))
    assert some < every and pruned < full
