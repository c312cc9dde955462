"""Channels that differ are searched apart, copies are searched once, and a word is one hit."""

import csv
import io
from dataclasses import astuple, replace
from itertools import pairwise

import numpy as np
import pytest
import soundfile
import soxr

from support import SAMPLE, SAMPLE_KEYWORDS, call_cli, json_lines
from sylspot import Hit, Recognizer, Spotter, SylspotError, learn
from sylspot._audio.files import read_audio
from sylspot._audio.searches import Searches

SPEECH, ORDER = read_audio(SAMPLE), read_audio(SAMPLE.with_name("query.flac"))
HELLO, LIGHT = SPEECH[:32_000], SPEECH[40_000:72_000]
KEYWORDS = SAMPLE_KEYWORDS[:2]
OPTIONS = [f"-k{keyword}" for keyword in KEYWORDS]
CALL = np.c_[HELLO, LIGHT]
SIDES = [("hello computer", 1), ("kitchen light", 2)]


@pytest.fixture(scope="module")
def spotter():
    return Spotter(KEYWORDS)


def heard(listener, audio, rate=16000):
    return listener.feed(audio, rate=rate) + listener.flush()


def fields(results):
    """With the channels, which == passes over."""
    return list(map(astuple, results))


def sides(hits):
    return sorted((hit.keyword, hit.channel) for hit in hits)


def saved(path, audio):
    soundfile.write(path, audio, 16000)
    return path


def quiet(seconds, channels=2):
    return np.zeros((round(seconds * 16000), channels), np.int16)


def searched(audio):
    """How many times over the audio is searched."""
    lengths = []

    class Counter:
        def feed(self, samples):
            lengths.append(len(samples))
            return []

        def flush(self):
            return []

    tracks = dict(enumerate(np.rint(audio.T).astype(np.int16), 1))
    list(Searches(lambda *_: Counter(), None).run([tracks]))
    return sum(lengths) / len(audio)


def test_each_side_of_a_call_gives_what_it_gives_alone(spotter, tmp_path):
    alone = [replace(hit, channel=n) for n in (1, 2) for hit in heard(spotter, CALL[:, n - 1])]
    assert sides(alone) == SIDES
    for hits in (heard(spotter, CALL), spotter.spot(saved(tmp_path / "a.wav", CALL))):
        assert sorted(fields(hits)) == fields(alone)


@pytest.mark.parametrize(
    "gains", [[1, 1], [1, -1], [0.6, 1], [1, 0], [0, 1], [1, -1, 0] * 2], ids=str
)
@pytest.mark.parametrize("hiss", [0, 100])
def test_the_same_sound_costs_one_search(gains, hiss):
    audio = np.outer(np.tile(SPEECH, 20), gains) * 0.9
    audio[:, 1] = np.roll(audio[:, 1], 12)  # as from a microphone a little further off
    assert 1 <= searched(audio + np.random.default_rng(0).normal(0, hiss, audio.shape)) < 1.11


def test_a_second_search_runs_only_while_the_channels_differ():
    speech = np.tile(SPEECH, 20)
    audio = np.c_[speech, speech]
    assert searched(np.c_[speech, speech[::-1]]) == 2
    audio[800_000:832_000, 1] = HELLO
    assert 1.05 < searched(audio) < 1.15


def test_channels_may_part_and_join_again(spotter):
    same = np.r_[np.c_[HELLO, HELLO], quiet(3.12)]
    audio = np.concatenate([same, CALL, quiet(8.24), same, same, CALL[:, ::-1]])
    hits = sorted(heard(spotter, audio), key=lambda hit: (hit.start // 5.12, hit.channel))
    hello, light = KEYWORDS
    assert [hit.keyword for hit in hits] == [hello, hello, light, hello, hello, light, hello]
    assert [hit.start // 5.12 for hit in hits] == [0, 1, 1, 3, 4, 5, 5]
    assert [hit.channel for hit in hits[1:3] + hits[5:]] == [1, 2, 1, 2]
    assert hits[-1].end == pytest.approx(25.6 + hits[0].end, abs=0.081)


@pytest.mark.parametrize("delay", [0, 2400])
def test_a_word_that_leaks_into_another_channel_is_one_hit_of_the_louder(spotter, delay):
    word = np.r_[np.zeros(32_000), HELLO, np.zeros(8000)]
    leak = np.r_[LIGHT, np.zeros(40_000)] + 0.3 * np.roll(word, delay)
    assert len(heard(spotter, leak / 32768)) == 2
    hits = heard(spotter, np.c_[leak, word] / 32768)
    assert sides(hits) == [("hello computer", 2), ("kitchen light", 1)]


def test_two_keywords_that_channels_make_of_one_sound_are_one_hit():
    class Mishearing:
        def __init__(self, channel, _):
            self.flush = lambda: [Hit(f"word {channel}", 2.4, 3.4, 20)]

        def feed(self, _):
            return []

    def hits(first, second):
        tracks = {1: np.r_[HELLO, first], 2: np.r_[LIGHT, second]}
        return sides(Searches(Mishearing, lambda hit: hit.keyword).run([tracks]))

    assert hits(HELLO // 4, HELLO) == [("word 2", 2)]
    assert hits(LIGHT, HELLO) == [("word 1", 1), ("word 2", 2)]


@pytest.mark.parametrize("rate", [16000, 44100])
def test_cuts_change_no_hit(spotter, rate):
    audio = np.concatenate([np.c_[LIGHT, LIGHT], quiet(3), CALL, np.c_[HELLO // 3, HELLO]])
    audio = soxr.resample(audio / 32768, 16000, rate)
    cuts = [0, *np.sort(np.random.default_rng(0).integers(0, len(audio), 300)), None]
    hits = [hit for a, b in pairwise(cuts) for hit in spotter.feed(audio[a:b], rate=rate)]
    whole = fields(hits + spotter.flush())
    assert whole == fields(heard(spotter, audio, rate)) and len(whole) == 4


@pytest.mark.parametrize("rate", [16000, 48000])
def test_the_number_of_channels_may_change(spotter, rate):
    parts = [LIGHT, CALL, np.c_[quiet(2), HELLO], LIGHT]
    parts = [soxr.resample(part, 16000, rate) for part in parts]
    hits = [hit for part in parts for hit in spotter.feed(part, rate=rate)] + spotter.flush()
    places = sorted((hit.start // 2, hit.channel or 1) for hit in hits)
    assert places == [(0, 1), (1, 1), (1, 2), (2, 3), (3, 1)]


def test_a_new_list_reaches_every_channel():
    spotter = Spotter(["good morning"])
    spotter.feed(CALL)
    spotter.set_keywords(KEYWORDS)
    assert sides(heard(spotter, CALL)) == SIDES


def test_the_best_keywords_are_those_of_any_channel(spotter, tmp_path):
    path = saved(tmp_path / "a.wav", CALL)
    best = spotter.spot(path, top=2)
    assert sides(best) == SIDES and best[0].score >= best[1].score
    assert spotter.spot(path, top=1) == best[:1]


def test_channels_can_be_chosen(tmp_path):
    path = saved(tmp_path / "a.wav", np.c_[CALL, HELLO[::-1]])
    assert sides(heard(Spotter(KEYWORDS, channels=2), CALL)) == SIDES[1:]
    hits = json_lines(
        call_cli("spot", path, *OPTIONS, "--channel=2", "--channel=3", "--json").stdout
    )
    assert [(hit["keyword"], hit["channel"]) for hit in hits] == SIDES[1:]
    absent = call_cli("spot", path, *OPTIONS, "--channel=4")
    assert absent.returncode == 1 and "a.wav: no channel 4: the audio has 3" in absent.stderr


@pytest.mark.parametrize("channels", [0, [], "1", [1.5], [65]], ids=repr)
def test_a_choice_that_is_no_channel_is_refused(channels):
    with pytest.raises(SylspotError, match="numbers from 1 to 64"):
        Spotter(KEYWORDS, channels=channels)


def test_a_block_without_the_chosen_channel_is_refused_and_changes_nothing():
    spotter = Spotter(KEYWORDS, channels=[2])
    with pytest.raises(SylspotError, match="no channel 2"):
        spotter.feed(HELLO, rate=8000)
    assert sides(heard(spotter, CALL)) == SIDES[1:]


def test_a_command_follows_the_wake_word_of_its_own_channel():
    (text,) = (each.text for each in heard(Recognizer("en"), ORDER))
    spotter, wake = Spotter(KEYWORDS[:1], commands=[text]), np.r_[HELLO[:23_500], ORDER[8000:]]
    hit, command = heard(spotter, np.c_[np.resize(LIGHT, len(wake)), wake])
    assert (hit.channel, command.channel, command.text) == (2, 2, text)
    apart = np.c_[np.pad(HELLO, (0, len(ORDER))), np.pad(ORDER, (len(HELLO), 0))]
    assert sides(heard(spotter, apart)) == SIDES[:1]
    assert [each.channel for each in heard(Recognizer(commands=[text]), apart)] == [2]


def test_each_channel_has_its_own_transcript(tmp_path):
    recognizer, audio = Recognizer("en"), np.c_[np.pad(HELLO, (0, len(ORDER) - len(HELLO))), ORDER]
    alone = [replace(heard(recognizer, audio[:, n - 1])[0], channel=n) for n in (1, 2)]
    assert fields(heard(recognizer, audio)) == fields(alone)
    assert fields(recognizer.recognize(saved(tmp_path / "a.wav", audio))) == fields(alone)
    assert "channel 2" in call_cli("recognize", tmp_path / "a.wav", "--lang=en").stdout
    assert fields(heard(recognizer, np.c_[ORDER // 4, ORDER])) == fields(alone[1:])


def test_explain_agrees_with_spot(spotter, tmp_path):
    path = saved(tmp_path / "a.wav", np.r_[quiet(5), CALL])
    *fired, missed = json_lines(
        call_cli("explain", path, *OPTIONS, "-kgood morning", "--json").stdout
    )
    assert [
        (r["keyword"], r["channel"], r["start"], r["syllables"][0]["start"]) for r in fired
    ] == [(hit.keyword, hit.channel, hit.start, hit.start) for hit in spotter.spot(path)]
    assert len(fired) == 2 and missed["keyword"] == "good morning" and missed["channel"] in (1, 2)


def test_a_word_is_learnt_from_the_channel_that_holds_it_alone():
    word = np.pad(HELLO // 2, (0, len(SPEECH) - len(HELLO)))
    assert learn("x", [np.c_[SPEECH, word]] * 3) == learn("x", [word] * 3)
    assert learn("x", [CALL] * 3, channels=2) == learn("x", [LIGHT] * 3)


def test_every_format_names_the_channel_and_mono_has_none(tmp_path):
    mono, call = saved(tmp_path / "a.wav", HELLO), saved(tmp_path / "b.wav", CALL)
    for form in ("table", "json", "csv", "audacity"):
        outputs = [call_cli("spot", f, *OPTIONS, "--format", form).stdout for f in (mono, call)]
        assert ["channel" in text.replace(str(tmp_path), "") for text in outputs] == [False, True]
    printed = call_cli("spot", mono, call, *OPTIONS, "--format=csv").stdout
    rows = csv.DictReader(io.StringIO(printed))
    cells = sorted((row["keyword"], row["channel"]) for row in rows)
    assert cells == [("hello computer", ""), ("hello computer", "1"), ("kitchen light", "2")]
    batch = ["spot", mono, call, *OPTIONS, "--jobs=2", "--output", output := tmp_path / "hits.csv"]
    for resumes in (False, True):
        assert ("resuming: 2 of 2" in call_cli(*batch).stderr) == resumes
        assert output.read_text().splitlines() == printed.splitlines()
    assert "other keywords, options" in call_cli(*batch, "--channel=1").stderr
