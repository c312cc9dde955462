"""Each of the three phases against the oracle, on generated input."""

import random
from dataclasses import replace

import numpy as np
import pytest

import oracle
from support import LOOKAHEAD, MODEL, compile_list, entries_of, speak
from sylspot._compiled import CompiledList
from sylspot._core import ffi, lib
from sylspot._lang.syllable import Syllable
from sylspot._thresholds import information_of
from sylspot._tuning import Tuning
from sylspot_export.replay import Replay

TUNING = Tuning()
# A long keyword makes the ring of boundaries hold a whole test.
LISTS = {"zh": ["请把客厅里的空调和电视都打开", "北京"], "en": ["smart mirror " * 5, "strengths"]}


def _decode(languages, seed):
    compiled = compile_list([line for language in languages for line in LISTS[language]])
    heard = speak(
        3, "打开空调", 7 + seed, "smart mirror", 20, "北京 a", 2, "啊", noise=1.6, seed=seed
    )
    replay = Replay(compiled)
    replay.decode(heard)
    ring = replay.decoder.boundaries
    assert ring.newest < ring.capacity
    found = [
        oracle.Boundary(b.frame, b.resume_frame, b.type) for b in ring.ring[0 : ring.newest + 1]
    ]
    return compiled, replay, found, heard.features, heard.logits[LOOKAHEAD:]


def _table(scores, rows, columns):
    size = rows * columns * ffi.sizeof("syl_scores")
    return np.frombuffer(ffi.buffer(scores, size), np.int16).reshape(rows, columns, oracle.SEGMENTS)


def _tables(lattice):
    return (
        _table(lattice.syllables, lattice.capacity, lattice.syllable_count),
        _table(lattice.tones, lattice.capacity, lib.SYL_TONE_SETS),
    )


@pytest.mark.parametrize("languages", [["zh"], ["en"], ["en", "zh"]])
def test_boundaries_agree_with_the_oracle(languages):
    types = set()
    for seed in range(12):
        _, _, found, features, logits = _decode(languages, seed)
        expected = oracle.boundaries(features, logits, languages, TUNING)
        assert found == [replace(boundary, dip_db=0.0) for boundary in expected]
        types |= {boundary.type for boundary in found}
    assert types == {oracle.SOFT, oracle.PHRASE} | ({oracle.HARD} if "zh" in languages else set())


@pytest.mark.parametrize("language", ["zh", "en"])
def test_the_lattice_agrees_with_the_oracle(language):
    compiled, replay, found, _, logits = _decode(["en", "zh"], seed=1)
    syllables, tones = _tables(replay.decoder.lattice)
    own = {units: index for (name, units), index in compiled.syllables.items() if name == language}
    information = [information_of(Syllable(language, (), units), MODEL) for units in own]
    compared = 0
    for end in range(1, len(found), 2):
        for k in range(oracle.SEGMENTS):
            actual, start = syllables[end, list(own.values()), k], end - k - 1
            frames = logits[found[start].resume_frame : found[end].frame]
            crosses_hard = any(b.type == oracle.HARD for b in found[start + 1 : end])
            if start < 0 or len(frames) > TUNING.max_frames or (crosses_hard and language == "zh"):
                assert (actual == oracle.IMPOSSIBLE).all()
                continue
            expected = oracle.segment_scores(frames, language, own, information, TUNING)
            np.testing.assert_allclose(actual / oracle.NAT, expected, atol=0.07, rtol=0.005)
            five = oracle.tone_scores(frames, TUNING)
            best_of_sets = [*five, max(five[1], five[2]), 0]
            sets = [1, 2, 4, 8, 16, 6, 0]
            np.testing.assert_allclose(tones[end, sets, k] / oracle.NAT, best_of_sets, atol=0.04)
            compared += 1
    assert compared > 20


def _random_lines(rng):
    syllables = ["ba1", "ba3", "ma", "yin2", "hang2", "[S T AA P]"]
    lines = (" ".join(rng.choices(syllables, k=rng.randint(1, 5))) for _ in range(150))
    return [f"word{number} = {line}" for number, line in enumerate(lines)]


def _random_lattice(decoder, seed, count=30):
    rng, found, frame = np.random.default_rng(seed), [], 0
    for index in range(count):
        kind = rng.choice(3, p=[0.6, 0.2, 0.2])
        pause = (
            rng.integers(0, TUNING.max_pause_frames + 8)
            if kind == oracle.PHRASE and index < count - 1
            else 0
        )
        found.append(oracle.Boundary(frame, frame + pause, kind))
        decoder.boundaries.ring[index] = [frame, frame + pause, kind, 0]
        frame += pause + rng.integers(1, 6)
    decoder.boundaries.newest = count - 1
    syllables, tones = _tables(decoder.lattice)
    syllables[:] = rng.integers(-250, 1, syllables.shape)
    syllables[rng.random(syllables.shape) < 0.3] = oracle.IMPOSSIBLE
    tones[:] = rng.integers(-60, 1, tones.shape)
    return found, syllables, tones


def _search(decoder, limit):
    matches = []

    @ffi.callback("syl_match_fn")
    def report(match, _):
        matches.append((match.keyword, match.score, match.start_frame))

    stages = (ffi.addressof(decoder, name) for name in ("matcher", "boundaries", "lattice"))
    lib.syl_matcher_search(*stages, limit, report, ffi.NULL)
    return sorted(matches)


@pytest.mark.parametrize("limit", [-10000, -200, 0])
@pytest.mark.parametrize("seed", range(6))
def test_matching_agrees_with_the_oracle_grouped_or_not(seed, limit):
    entries, nodes = entries_of(_random_lines(random.Random(seed))), {}
    for group in (True, False):
        compiled = CompiledList(entries, MODEL, TUNING, group)
        replay = Replay(compiled)
        found, syllables, tones = _random_lattice(replay.decoder, seed)

        def segment(end, k, syllable, compiled=compiled, syllables=syllables, tones=tones):
            index = compiled.syllables[syllable.language, syllable.units]
            accepted = sum(1 << tone - 1 for tone in syllable.tones)
            return int(syllables[end, index, k]) + int(tones[end, accepted, k])

        results = ((e.keyword, oracle.match(e, found, segment, TUNING, limit)) for e in entries)
        expected = sorted((keyword, *result) for keyword, result in results if result)
        assert expected and _search(replay.decoder, limit) == expected
        nodes[group] = replay.decoder.matcher.nodes_searched
    assert nodes[True] < nodes[False]
