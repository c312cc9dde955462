"""What must hold of a stream that runs for days: silences, repetitions, resets and new lists."""

import gc
import subprocess
import sys
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
import soxr

from support import ROOT, SAMPLE, SAMPLE_KEYWORDS, VOICES, needs_voices, slow
from sylspot import Spotter, SylspotError
from sylspot._audio.files import read_audio
from sylspot._core import lib

RATE = 16000
SAMPLES = read_audio(SAMPLE)
HITS = Spotter(SAMPLE_KEYWORDS).spot(SAMPLE)
HELLO = SAMPLES[: 2 * RATE]  # "hello computer", from 0.5 to 1.4 s
INSIDE_HELLO = round(0.88 * RATE)  # between its two words


@pytest.fixture
def spotter():
    return Spotter(SAMPLE_KEYWORDS)


def quiet(seconds, level=0):
    return np.random.default_rng(0).normal(0, level, seconds * RATE).astype(np.int16)


def hear(spotter, *parts):
    return [hit for part in parts for hit in spotter.feed(part)] + spotter.flush()


def assert_heard(hits, expected, shift=0.0, tolerance=0.001):
    assert [hit.keyword for hit in hits] == [hit.keyword for hit in expected]
    times = [[(hit.start, hit.end) for hit in some] for some in (hits, expected)]
    np.testing.assert_allclose(times[0], np.add(times[1], shift), rtol=0, atol=tolerance)


@pytest.mark.parametrize("level", [0, 10])
def test_a_keyword_is_heard_on_time_after_two_hours_of_quiet(spotter, level):
    hits = hear(spotter, *[quiet(60, level)] * 120, SAMPLES)
    assert_heard(hits, HITS, shift=7200, tolerance=0.041)


def test_times_are_exact_past_32_bits_of_samples_and_of_frames(spotter):
    """The core's clock is put forward. tools/load/endurance.py gets there by listening."""
    for bits in (31, 32, 42):
        stream, frames = spotter._live.engine.stream(), 2**bits // lib.SYL_FRAME // 32 * 32 - 64
        expected = stream.feed(quiet(2)) + stream.feed(SAMPLES) + stream.flush()
        stream.feed(quiet(2))
        decoder, skipped = lib.syl_decoder_of(stream._core), frames * lib.SYL_FRAME
        decoder.frame += frames
        decoder.hits.sample_count += skipped
        later = [(k, start + skipped, end + skipped, score) for k, start, end, score in expected]
        assert stream.feed(SAMPLES) + stream.flush() == later != []


@pytest.mark.parametrize("level", [0, 10, 300])
def test_two_halves_ten_seconds_apart_are_no_keyword(spotter, level):
    for hit in HITS:
        for share in (0.4, 0.5, 0.6):
            start, end = round(hit.start * RATE), round(hit.end * RATE)
            first, second = np.split(SAMPLES[start:end], [round((end - start) * share)])
            # A burst of noise can itself pass for the end of "kitchen l".
            alone = hear(spotter, quiet(1), first, quiet(10, level)) if share > 0.5 else []
            assert hear(spotter, quiet(1), first, quiet(10, level), second) == alone
        assert [h.keyword for h in hear(spotter, quiet(1), first, second)] == [hit.keyword]


@pytest.mark.parametrize("pause", [0, 0.23, 1.5])
@pytest.mark.parametrize("keyword", ["hello computer", "kitchen light", "开空调"], ids=range(3))
def test_forty_repetitions_give_forty_hits(keyword, pause):
    (hit,) = (spotter := Spotter([keyword])).spot(SAMPLE)
    word = SAMPLES[round(hit.start * RATE) : round(hit.end * RATE)]
    once = np.r_[word, np.zeros(round(pause * RATE), np.int16)]
    hits = hear(spotter, np.tile(once, 40))
    assert [h.keyword for h in hits] == [hit.keyword] * 40
    ends = (np.arange(40) * len(once) + len(word)) / RATE
    np.testing.assert_allclose([h.end for h in hits], ends, rtol=0, atol=0.2)


@pytest.mark.parametrize("rate", [16000, 44100])
def test_a_reset_leaves_no_trace(spotter, rate):
    audio = soxr.resample(HELLO, RATE, rate)
    fresh = spotter.feed(audio, rate=rate) + spotter.flush()
    for seconds in (0.7, 0.9, 1.1, 1.45, 1.55):  # inside the keyword, and while its hit is pending
        assert spotter.feed(audio[: round(seconds * rate)], rate=rate) == []
        spotter.reset()
        assert spotter.feed(audio, rate=rate) + spotter.flush() == fresh != []


def test_a_reset_parts_a_keyword_and_forgets_a_replaced_list(spotter):
    spotter.feed(HELLO[:INSIDE_HELLO])
    spotter.set_keywords(SAMPLE_KEYWORDS)
    spotter.reset()
    assert hear(spotter, HELLO[INSIDE_HELLO:], quiet(2)) == []


@pytest.mark.parametrize("lead", [0, slow(9 * RATE + 640)])
def test_replacing_the_list_at_any_moment_loses_and_doubles_nothing(spotter, lead):
    audio = np.r_[np.zeros(lead, np.int16), SAMPLES]
    expected = hear(spotter, audio)
    for cut in range(lead, len(audio), 4999):
        hits = spotter.feed(audio[:cut])
        spotter.set_keywords(["good morning", *reversed(SAMPLE_KEYWORDS)])
        assert_heard(hits + hear(spotter, audio[cut:]), expected)


@pytest.mark.parametrize(
    ("seconds", "old", "new", "heard"),
    [
        (2.0, "hello computer", "kitchen light", ["hello computer", "kitchen light"]),
        (2.0, "kitchen light", "hello computer", []),  # each is said while the other is in force
        (1.5, "hello computer", "打开空调", ["hello computer", "打开空调"]),  # its hit is pending
        (1.5, "打开空调", "hello computer", []),  # it was over
        (1.0, "hello computer", "good morning", ["hello computer"]),  # it is being said
        (1.0, "good morning", "hello computer", ["hello computer"]),
        (1.0, "hello computer", "Hello, computer", ["hello computer"]),
    ],
)
def test_a_list_hears_the_words_that_are_said_in_its_time(seconds, old, new, heard):
    spotter, cut = Spotter([old]), round(seconds * RATE)
    hits = spotter.feed(SAMPLES[:cut])
    spotter.set_keywords([new])
    expected = [hit for keyword in heard for hit in Spotter([keyword]).spot(SAMPLE)]
    assert len(expected) == len(heard)
    assert_heard(hits + hear(spotter, SAMPLES[cut:]), expected)


def test_a_keyword_still_waits_for_a_longer_one_across_a_change():
    keywords = ["hello", "hello computer"]
    spotter = Spotter(keywords, threshold=10)
    hits = spotter.feed(HELLO[: round(1.2 * RATE)])
    spotter.set_keywords(keywords)
    assert [hit.keyword for hit in hits + hear(spotter, HELLO[round(1.2 * RATE) :])] == keywords[1:]


def test_a_new_list_may_be_a_file_and_serves_files_too(spotter, tmp_path):
    (tmp_path / "list.txt").write_text("kitchen light @lamp\n")
    spotter.set_keywords(tmp_path / "list.txt")
    assert hear(spotter, SAMPLES) == spotter.spot(SAMPLE) == [replace(HITS[1], label="lamp")]


@pytest.mark.parametrize("bad", [[], ["kitchen light", "@"], [7], None, SAMPLE.parent / "absent"])
def test_a_bad_list_leaves_the_old_one_in_force(spotter, bad):
    hits = spotter.feed(SAMPLES[:INSIDE_HELLO])
    with pytest.raises(SylspotError):
        spotter.set_keywords(bad)
    assert hits + hear(spotter, SAMPLES[INSIDE_HELLO:]) == HITS


def test_another_thread_may_replace_the_list(spotter):
    blocks, turns = np.array_split(np.tile(HELLO, 10), 400), threading.Semaphore(0)

    def keep_replacing():
        for _ in range(20):
            spotter.set_keywords(SAMPLE_KEYWORDS)
            turns.release(20)

    with ThreadPoolExecutor() as pool:
        replacing = pool.submit(keep_replacing)
        hits = [hit for block in blocks if turns.acquire(timeout=60) for hit in spotter.feed(block)]
        replacing.result()
    expected = [
        replace(HITS[0], start=HITS[0].start + s, end=HITS[0].end + s) for s in range(0, 20, 2)
    ]
    assert_heard(hits + spotter.flush(), expected, tolerance=0.041)


def test_a_replaced_list_is_freed(spotter):
    old = weakref.ref(spotter._live.engine)
    spotter.feed(HELLO)
    spotter.set_keywords(["kitchen light"])
    spotter.feed(quiet(10))
    gc.collect()
    assert old() is None


@pytest.mark.slow
@needs_voices
@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_memory_stays_flat_and_times_exact_for_real_voices():
    command = [sys.executable, "-m", "tools.load.endurance", "--hours", "2", "--replace"]
    command += ["--voices", str(VOICES)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
