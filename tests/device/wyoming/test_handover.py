"""The start of a command reaches the transcript that continues it, and no other."""

import asyncio

import numpy as np
import pytest
import yaml
from wyoming.asr import Transcribe
from wyoming.client import AsyncTcpClient
from wyoming.wake import Detect

from commanding import KITCHEN, grammar_of, home
from serving import SPEECH, START, STOP, ask, chunks, exchange, names, running, search_of
from support import MODEL
from sylspot import SylspotError
from sylspot._grammar.stream import CommandEngine
from sylspot._lm.lm_file import shipped_path
from sylspot._wyoming import handover, seams
from sylspot._wyoming.handover import Handovers, Tail
from sylspot._wyoming.loudness import starts_amid_sound
from sylspot._wyoming.seams import find_seam
from sylspot._wyoming.services import Services
from sylspot._wyoming.speech import open_engines

TEXT = "please turn on the kitchen light and play some music"
JOINED = np.r_[SPEECH[:23_500], SPEECH[31_500:78_000]].tobytes()  # with no pause
CHUNK = 2048
CUT = 38_400  # in the vowel of "please"
COMMANDS = CommandEngine(grammar_of(yaml.safe_load(KITCHEN.replace("[on, off]", "['on', 'off']"))))


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    monkeypatch.setattr(handover, "_FRESH_SECONDS", 60)


def serving(keywords=("hello computer",), engine=COMMANDS):
    return running(Services(search_of(keywords), {"en": engine}))


def commands(*sentences):
    return CommandEngine(grammar_of(home(list(sentences))))


def hiss(length, seed):
    return np.random.default_rng(seed).normal(0, 30, length).astype(np.int16)


def tone(hertz):
    return np.rint(3000 * np.sin(2 * np.pi * hertz * np.arange(32_000) / 16_000)).astype(np.int16)


def wake(port, audio=JOINED, asked=("hello computer",)):
    """Returns the bytes that had been sent at the detection."""

    async def until_detected():
        async with AsyncTcpClient("127.0.0.1", port) as client:
            await exchange(client, [Detect(list(asked)).event(), START])
            for number, chunk in enumerate(chunks(audio, size=CHUNK), 1):
                if await exchange(client, [chunk]):
                    return number * CHUNK
        return None

    return asyncio.run(until_detected())


def transcript(port, audio):
    (answer,) = ask(port, Transcribe(language="en").event(), START, *chunks(audio), STOP)
    return answer.data["text"]


@pytest.mark.parametrize("repeated", [0, 6_400, 40_000])
def test_the_start_is_used_once_even_if_the_client_repeats_some(repeated):
    with serving() as port:
        sent = wake(port)
        assert transcript(port, JOINED[sent - repeated :]) == TEXT
        assert transcript(port, JOINED[sent:]) != TEXT


def test_another_stream_neither_gets_it_nor_uses_it_up():
    with serving() as port:
        sent = wake(port)
        assert transcript(port, bytes(8_000) + JOINED[sent:]) == TEXT.removeprefix("please ")
        assert transcript(port, SPEECH[24_000:78_000].tobytes()) == TEXT
        assert transcript(port, JOINED[sent:]) == TEXT


def test_a_keyword_that_the_client_sends_again_may_be_part_of_the_command():
    with serving(["please turn on"]) as port:
        assert wake(port, SPEECH[24_000:78_000].tobytes(), ["please turn on"])
        assert transcript(port, SPEECH[24_000:78_000].tobytes()) == TEXT


def test_a_language_model_gets_the_start_too():
    with running(Services(search_of(["hello computer"]), open_engines([], "en", MODEL))) as port:
        vowel = wake(port) + CHUNK  # with no grammar, the sound alone must be certain
        assert ask(port, START, *chunks(JOINED[:vowel]))
        assert transcript(port, JOINED[vowel:]).startswith("please turn")


def test_no_longer_keyword_is_waited_for_unless_it_was_asked_for():
    both, alone = ["hello computer", "hello computer stop the music"], SPEECH[:24_000].tobytes()
    with serving() as port:
        usual = wake(port, alone + bytes(160_000))
    with serving(both) as port:
        assert (
            wake(port, alone + bytes(160_000)) == usual < wake(port, alone + bytes(160_000), both)
        )
        assert names(ask(port, Detect(["nobody"]).event(), START, *chunks(alone), STOP)) == [
            "not-detected"
        ]


BACKGROUNDS = {
    "hiss": hiss(32_000, 0),
    "silence": np.zeros(32_000, np.int16),
    "hum": tone(50) + hiss(32_000, 0) // 10,
    "tone": tone(1000),
}


@pytest.mark.parametrize("kind", BACKGROUNDS)
@pytest.mark.parametrize("dictating", [False, True])
def test_a_stranger_with_the_same_background_gets_nothing_of_a_short_command(kind, dictating):
    engine = open_engines([], "en", MODEL)["en"] if dictating else commands("please turn on")
    pause, rest = np.split(BACKGROUNDS[kind], [6_000])
    command = np.r_[SPEECH[31_500:43_000], pause].tobytes()
    with serving(engine=engine) as port:
        assert transcript(port, bytes(8_000) + command).startswith("please turn")
        woken = ask(port, START, *chunks(SPEECH[:23_500].tobytes() + command))
        assert names(woken) == ["hello computer"]
        assert transcript(port, rest.tobytes()) == ""


def test_two_commands_are_one_transcript():
    first, second = "please turn on the kitchen light", "play some music"
    engine = CommandEngine(grammar_of([first, second]))
    with serving(engine=engine) as port:
        assert transcript(port, SPEECH[24_000:78_000].tobytes()) == f"{first} and {second}"


def test_a_chime_that_both_streams_hold_is_no_overlap():
    chime = tone(437.3)
    seam = find_seam(np.r_[SPEECH[:43_000], chime[:3_000]], chime)
    assert not (seam and seam.is_certain)


def test_the_same_voice_from_anywhere_else_is_never_certain():
    places = range(33_000, 75_000, 3_500)
    found = {
        (end, start): find_seam(SPEECH[end - 3_400 : end], SPEECH[start : start + 32_000])
        for end in places
        for start in places
    }
    assert not any(seam and seam.is_certain for (a, b), seam in found.items() if a != b)
    assert sum(bool(found[at, at]) for at in places) >= len(places) - 1


def test_a_seam_that_is_only_likely_needs_a_command_that_runs_through_it(monkeypatch):
    monkeypatch.setattr(seams, "_CERTAIN", np.inf)
    with serving() as port:
        assert transcript(port, JOINED[wake(port) :]) == TEXT
    with serving(engine=open_engines([], "en", MODEL)["en"]) as port:
        assert transcript(port, JOINED[wake(port) :]) == ""


def test_the_rest_of_a_command_is_no_command():
    engine, rest = (
        commands("[please] turn on the kitchen light and play some music"),
        SPEECH[:78_000],
    )
    with serving(engine=engine) as port:
        assert transcript(port, bytes(8_000) + rest[CUT:].tobytes()) == TEXT.removeprefix("please ")
        assert transcript(port, rest[CUT:].tobytes()) == ""
        after_a_gap = bytes(1_600) + rest[CUT:].tobytes()
        assert transcript(port, after_a_gap)
        wake(port)
        assert transcript(port, after_a_gap) == ""


def test_a_recording_that_rises_from_its_first_sample_is_whole():
    vowel = SPEECH[CUT:78_000]
    rising = vowel * np.minimum(np.arange(len(vowel)) / 120, 1)
    assert starts_amid_sound(vowel) and not starts_amid_sound(rising.astype(np.int16))


def test_a_command_may_start_at_once_after_a_pause_that_followed_the_wake_word():
    with serving() as port:
        assert wake(port, SPEECH[:23_500].tobytes() + bytes(32_000))
        assert transcript(port, bytes(1_600) + SPEECH[31_500:78_000].tobytes()) == TEXT


def offered(handovers, peer, samples):
    handovers.offer(tail := Tail(peer, 100, samples))
    return tail


def test_another_address_a_late_stream_or_one_guess_too_many_has_no_claim(monkeypatch):
    offered(handovers := Handovers(), "here", SPEECH[:40_000])
    assert not handovers.claim("there")
    assert [bool(handovers.claim("here")) for _ in range(9)] == [True] * 8 + [False]
    offered(handovers, "here", SPEECH[:40_000])
    monkeypatch.setattr(handover, "_FRESH_SECONDS", 0)
    assert not handovers.claim("here")


def test_two_microphones_behind_one_address_each_get_their_own():
    handovers, streams = Handovers(), [SPEECH, -SPEECH[14_000:]]
    for samples in streams:
        offered(handovers, "here", samples[:38_400])
    claims = [handovers.claim("here") for _ in streams]
    for claim, samples in reversed(list(zip(claims, streams, strict=True))):
        assert np.array_equal(handovers.join(claim, samples[38_400:]).samples, samples)


def test_a_stream_that_goes_on_by_itself_is_not_kept():
    tail = offered(Handovers(), "here", SPEECH[:96_000])
    heard_at = tail.heard_at
    tail.add(SPEECH[96_000:])
    assert (len(tail.samples), tail.heard_at) == (96_000, heard_at)


def test_commands_come_first_and_take_no_language_model():
    assert list(open_engines([], "zh", MODEL, [COMMANDS])) == ["en", "zh"]
    with pytest.raises(SylspotError, match="has --commands"):
        open_engines([shipped_path("en")], None, MODEL, [COMMANDS])
