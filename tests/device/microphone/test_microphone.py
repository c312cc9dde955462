"""Overflows, unplugging and `sylspot listen`, on a scripted sound card with its own clock."""

import argparse
import json
import os
import queue
import signal
import sys
import threading
from types import SimpleNamespace

import numpy as np
import pytest
import soxr

from support import SAMPLE, SAMPLE_KEYWORDS, SAMPLE_OPTIONS
from sylspot import Spotter, SylspotError
from sylspot._audio.files import read_audio
from sylspot._commands import listen
from sylspot._microphone.microphone import Microphone

SAMPLES = read_audio(SAMPLE)[: 6 * 16000]
USB, BUILT_IN = "USB Mic: Audio (hw:1,0)", "Built-in (hw:0,0)"


class Card:
    """Stands in for sounddevice. Like PortAudio, it looks for devices only when it starts."""

    PortAudioError = type("PortAudioError", (Exception,), {})
    default = SimpleNamespace(device=[0])

    def __init__(self):
        self.now, self.stream, self.stop = 1000.0, None, threading.Event()
        self.plugged = self.listed = {BUILT_IN: 16000, USB: 48000}
        self.searches, self.has_server, self.is_started = [], True, True
        self.width = 1
        self.script = iter(())  # takes a step whenever the listener has nothing to do

    def _terminate(self):
        assert self.stream.closed
        self.is_started = False

    def _initialize(self):
        if not self.has_server:
            raise self.PortAudioError("Error initializing PortAudio")
        self.is_started = True
        self.listed = self.plugged
        self.searches.append(self.now)

    def query_devices(self, wanted=None, kind=None):
        if not self.is_started:
            raise self.PortAudioError("PortAudio not initialized")
        devices = [
            {
                "index": index,
                "name": name,
                "default_samplerate": rate,
                "max_input_channels": self.width,
            }
            for index, (name, rate) in enumerate(self.listed.items())
        ]
        if kind is None:
            return devices
        for device in devices:
            if wanted in device["name"] if isinstance(wanted, str) else device["index"] == wanted:
                return device
        raise ValueError(wanted)

    def InputStream(self, rate, size, index, width, *_, callback):
        if list(self.listed)[index] not in self.plugged:
            raise self.PortAudioError("gone")
        stream = SimpleNamespace(rate=rate, size=size, callback=callback, active=True, closed=False)
        stream.start, stream.close = lambda: None, lambda: setattr(stream, "closed", True)
        self.stream, stream.width = stream, width
        return stream

    def send(self, samples, overflow=False, pace=1.0):
        stream = self.stream
        samples = soxr.resample(samples, 16000, stream.rate)
        if samples.ndim == 1:
            samples = np.tile(samples[:, None], stream.width)
        for block in samples.reshape(-1, stream.size, stream.width):
            self.now += pace * stream.size / stream.rate
            stream.callback(block, len(block), None, SimpleNamespace(input_overflow=overflow))
            overflow = False

    def idle(self, seconds=0):
        self.now += seconds
        if next(self.script, "over") == "over":
            self.stop.set()


@pytest.fixture
def card(monkeypatch):
    card = Card()
    clock = SimpleNamespace(monotonic=lambda: card.now, sleep=card.idle)
    monkeypatch.setitem(sys.modules, "sounddevice", card)
    monkeypatch.setattr("sylspot._microphone.capture.time", clock)
    monkeypatch.setattr("sylspot._microphone.microphone.time", clock)
    monkeypatch.setattr("sylspot._microphone.microphone._POLL_SECONDS", 0)
    monkeypatch.setattr(
        "sylspot._microphone.microphone.is_running", lambda s: card.idle() or s.active
    )
    return card


def zeros(seconds):
    return np.zeros(round(seconds * 16000), np.int16)


def assert_sample_heard_at(seconds, card, script, device="USB"):
    microphone, spotter, card.script = Microphone(device), Spotter(SAMPLE_KEYWORDS[:2]), script
    hits = [hit for block in microphone.blocks(card.stop) for hit in spotter.feed(block)]
    assert [hit.keyword for hit in hits] == SAMPLE_KEYWORDS[:2]
    expected = [seconds + hit.end for hit in spotter.spot(SAMPLE)]
    assert [hit.end for hit in hits] == pytest.approx(expected, abs=0.081)
    assert card.stream.closed
    return microphone


def test_the_callback_never_waits_for_a_stalled_listener_and_the_loss_is_counted(card, capsys):
    def script():
        yield card.send(zeros(75))  # in the listener's own thread: waiting for room would hang
        yield card.send(SAMPLES)

    microphone = assert_sample_heard_at(75, card, script())
    assert (microphone.overflows, microphone.lost_seconds) == (1, pytest.approx(15))
    assert "overflows so far: 1, 15.00 s in all" in capsys.readouterr().err


def test_audio_that_is_dropped_just_before_the_end_is_counted(card, capsys):
    microphone = Microphone("USB")
    card.send(zeros(62))
    card.stop.set()
    assert sum(map(len, microphone.blocks(card.stop))) == 62 * 16000
    assert "overflows so far: 1, 2.00 s in all" in capsys.readouterr().err


def test_a_drivers_overflows_are_measured_and_do_not_flood_the_log(card, capsys):
    def script():
        yield card.send(zeros(1))
        for _ in range(50):
            card.now += 0.12
            yield card.send(zeros(0.08), overflow=True)
        yield card.send(SAMPLES)

    assert_sample_heard_at(11, card, script())
    warnings = capsys.readouterr().err.splitlines()
    assert len(warnings) == 2 and "overflows so far: 50, 6.00 s in all" in warnings[-1]


def test_a_loss_that_the_driver_does_not_report_is_found_by_the_clock(card):
    def script():
        yield card.send(zeros(1))
        card.now += 3
        yield card.send(np.r_[zeros(2), SAMPLES])

    assert assert_sample_heard_at(6, card, script()).overflows == 1


def test_late_audio_and_a_slow_clock_are_no_loss(card, capsys):
    def script():
        yield card.send(zeros(1))
        for _ in range(5):
            card.now += 2
            yield card.send(zeros(2), pace=0)
        for _ in range(20):
            yield card.send(zeros(50), pace=1.0005)
        yield card.send(SAMPLES)

    assert assert_sample_heard_at(1011, card, script(), "Built-in").overflows == 0
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("device", ["USB", "1"])
@pytest.mark.parametrize("says_so", [True, False])
def test_an_unplugged_microphone_is_reported_and_found_again(card, capsys, device, says_so):
    def script():
        start = card.now
        for _ in range(2):
            yield card.send(zeros(1))
            card.plugged, card.stream.active = {BUILT_IN: 16000, "Webcam": 16000}, not says_so
            while not card.stream.closed:
                yield
            yield from range(5)
            assert card.stream.closed  # no other device was taken for it
            yield setattr(card, "plugged", {**card.plugged, "USB Mic: Audio (hw:2,0)": 44100})
        card.now = start + 30
        yield card.send(SAMPLES)

    assert assert_sample_heard_at(30, card, script(), device).overflows == 0
    log = capsys.readouterr().err
    assert log.count("Check that it is plugged in") == 2
    assert log.count('listening again to "USB Mic: Audio (hw:2,0)" at 44100 Hz') == 2


def test_a_sound_server_that_restarts_is_waited_for(card, capsys):
    def script():
        start = card.now
        card.has_server, card.stream.active = False, False
        yield from range(5)
        assert not card.is_started
        yield setattr(card, "has_server", True)
        card.now = start + 30
        yield card.send(SAMPLES)

    assert_sample_heard_at(30, card, script())
    assert "listening again" in capsys.readouterr().err


def test_a_microphone_that_stays_away_is_sought_less_often_but_for_ever(card):
    microphone = Microphone("USB")
    card.plugged, card.stream.active, card.script = {}, False, iter(range(7200))
    assert sum(map(len, microphone.blocks(card.stop))) == 7200 * 16000
    waits = np.diff(card.searches)
    assert (
        (waits[:10] == 1).all() and (waits[-90:] == 60).all() and card.searches[-1] > card.now - 60
    )


@pytest.fixture
def run_listen(card, capfd):
    def run(script, *arguments):
        def then_interrupt():
            yield from script
            yield signal.raise_signal(signal.SIGINT)

        listen.add_options(parser := argparse.ArgumentParser())
        card.script = then_interrupt()
        assert listen.run(parser.parse_args([*map(str, arguments), "--device=USB", "--json"])) == 0
        printed = capfd.readouterr()
        return [json.loads(line) for line in printed.out.splitlines()], printed.err

    numbers = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    handlers = {number: signal.getsignal(number) for number in numbers}
    yield run
    for number, handler in handlers.items():
        signal.signal(number, handler)


def test_sighup_reads_the_list_again_and_a_bad_one_changes_nothing(
    card, run_listen, tmp_path, monkeypatch
):
    path, said = tmp_path / "list.txt", queue.SimpleQueue()
    path.write_text("hello computer")
    monkeypatch.setattr(listen, "say", said.put)

    def script():
        for part, text, answer in [
            (SAMPLES[:16000], "", "the old list stays in force"),  # inside "hello computer"
            (SAMPLES[16000:48640], "kitchen light\ngood morning", "Keywords: 2"),  # inside this
        ]:
            yield card.send(part)
            path.write_text(text)
            os.kill(os.getpid(), signal.SIGHUP)
            assert answer in said.get(timeout=60)
        yield card.send(SAMPLES[48640:])

    hits, _ = run_listen(script(), "--keywords", path)
    assert [(hit["keyword"], hit["end"]) for hit in hits] == [
        (hit.keyword, pytest.approx(hit.end, abs=0.041))
        for hit in Spotter(SAMPLE_KEYWORDS[:2]).spot(SAMPLE)
    ]


def test_a_program_runs_on_each_hit_and_its_output_stays_out_of_the_json(card, run_listen):
    hits, log = run_listen(
        (card.send(s) for s in [SAMPLES[:64000]]), *SAMPLE_OPTIONS, "--exec=echo"
    )
    assert [hit["keyword"] for hit in hits] == sorted(log.splitlines()[1:]) == SAMPLE_KEYWORDS[:2]


def board(card):
    """Four channels, of which the second and the fourth each say a keyword."""
    yield card.send(np.c_[zeros(2), SAMPLES[:32000], zeros(2), SAMPLES[40000:72000]])


def test_each_channel_of_a_board_is_heard_and_saved_alone(card, run_listen, tmp_path):
    card.width = 4
    hits, _ = run_listen(board(card), *SAMPLE_OPTIONS, "--save-audio", tmp_path)
    heard = {hit["keyword"]: hit["channel"] for hit in hits}
    assert len(hits) == 2 and heard == {"hello computer": 2, "kitchen light": 4}
    for path, hit in zip(sorted(tmp_path.iterdir()), hits, strict=True):
        assert [each.keyword for each in Spotter(SAMPLE_KEYWORDS).spot(path)] == [hit["keyword"]]


def test_a_channel_of_a_board_can_be_chosen(card, run_listen):
    card.width = 4
    hits, _ = run_listen(board(card), *SAMPLE_OPTIONS, "--channel=4")
    assert [(hit["keyword"], hit["channel"]) for hit in hits] == [("kitchen light", 4)]
    with pytest.raises(SylspotError, match="no channel 5: .* has 4"):
        run_listen([], *SAMPLE_OPTIONS, "--channel=5")


def test_a_mono_microphone_behind_a_sound_server_has_no_channel(card, run_listen):
    card.width = 32
    (hit,), _ = run_listen((card.send(s) for s in [SAMPLES[:32000]]), *SAMPLE_OPTIONS)
    assert card.stream.width == 2 and "channel" not in hit


def test_top_ranks_at_the_end_even_while_the_microphone_is_away(card, run_listen):
    def script():
        yield card.send(SAMPLES[:32000])
        card.plugged, card.stream.active = {}, False
        yield from range(3)

    hits, log = run_listen(script(), *SAMPLE_OPTIONS, "--top=1")
    assert [(hit["keyword"], hit["rank"]) for hit in hits] == [("hello computer", 1)]
    assert "plugged in" in log
