"""A command after a wake word: in Python, and in each command of the shell."""

import os
import subprocess
from contextlib import suppress

import numpy as np
import pytest
import soundfile

from commanding import KITCHEN, SAMPLE_SLOTS
from support import ROOT, SAMPLE, SYLSPOT, call_cli, json_lines
from sylspot import Command, Hit, Recognizer, Spotter, SylspotError
from sylspot._audio.files import read_audio

QUERY = ROOT / "samples" / "query.flac"
TEXT = "please turn on the kitchen light and play some music"
WAKE, ORDER = read_audio(SAMPLE)[:23_500], read_audio(QUERY)[8_000:]


@pytest.fixture(scope="module")
def kitchen(tmp_path_factory):
    (path := tmp_path_factory.mktemp("commands") / "home.yaml").write_text(KITCHEN)
    return path


def silence(seconds):
    return np.zeros(round(16_000 * seconds), np.int16)


def kinds(kitchen, *parts, keywords=("hello computer",), block=1_000_000):
    spotter, samples = Spotter(keywords, commands=kitchen), np.concatenate(parts)
    blocks = (samples[at : at + block] for at in range(0, len(samples), block))
    events = [event for some in blocks for event in spotter.feed(some)] + spotter.flush()
    assert all(e.slots == SAMPLE_SLOTS for e in events if isinstance(e, Command))
    return [type(event) for event in events]


@pytest.mark.parametrize("pause", [0, 3])
@pytest.mark.parametrize("block", [333, 1_000_000])
def test_a_command_follows_its_hit(kitchen, pause, block):
    assert kinds(kitchen, WAKE, silence(pause), ORDER, block=block) == [Hit, Command]


def test_it_goes_back_to_waiting(kitchen):
    assert kinds(kitchen, ORDER) == []
    assert kinds(kitchen, WAKE, silence(6), ORDER) == [Hit]
    assert kinds(kitchen, WAKE, ORDER, silence(1), ORDER) == [Hit, Command]
    assert kinds(kitchen, WAKE, ORDER, silence(0.3), WAKE, ORDER) == [Hit, Command] * 2


def test_a_repeated_wake_word_starts_again_but_one_inside_a_command_does_not(kitchen):
    assert kinds(kitchen, WAKE, WAKE[7_000:], ORDER) == [Hit, Hit, Command]
    keywords = ["hello computer", "kitchen light"]
    assert kinds(kitchen, WAKE, ORDER, keywords=keywords) == [Hit, Hit, Command]


@pytest.mark.parametrize("change", [20_000, 40_000])
def test_a_new_list_neither_loses_nor_repeats_a_command(kitchen, change):
    spotter, samples = Spotter(["hello computer"], commands=kitchen), np.r_[silence(6), WAKE, ORDER]
    events = spotter.feed(samples[: 96_000 + change])
    spotter.set_keywords(["hello computer", "alexa"])
    hit, command = events + spotter.feed(samples[96_000 + change :]) + spotter.flush()
    assert command.text == TEXT and 0 <= command.start - hit.end < 0.2


def test_a_recognizer_takes_commands_and_forgets(kitchen):
    recognizer = Recognizer(commands=kitchen)
    (command,) = recognizer.recognize(QUERY)
    assert (command.text, command.intent, command.rank) == (TEXT, "SetLight", 1)
    assert recognizer.feed(WAKE) == []
    recognizer.reset()
    assert [c.text for c in recognizer.feed(np.r_[ORDER, silence(1)])] == [TEXT]
    dictation = Recognizer("en")
    dictation.feed(ORDER)
    dictation.reset()
    assert dictation.flush() == []
    with pytest.raises(SylspotError, match="are in en"):
        Recognizer("zh", commands=kitchen)


def test_recognize_and_spot_print_their_fields(kitchen):
    (line,) = json_lines(
        call_cli("recognize", SAMPLE, QUERY, "--commands", kitchen, "--json").stdout
    )
    assert list(line) == ["file", "rank", "text", "confidence", "intent", "slots"]
    assert (line["file"], line["text"], line["slots"]) == (str(QUERY), TEXT, SAMPLE_SLOTS)
    done = call_cli(
        "spot", SAMPLE, "absent.wav", "-khello computer", "--commands", kitchen, "--json"
    )
    hit, line = json_lines(done.stdout)
    assert list(line) == ["file", "text", "intent", "slots", "confidence", "start", "end"]
    assert hit["end"] < line["start"] < line["end"] and done.returncode == 1


@pytest.mark.parametrize("command", [["recognize"], ["spot"], ["spot", "-kplease turn"]])
def test_the_limits_of_commands_are_options(command, tmp_path):
    (rest := tmp_path / "rest.txt").write_text(
        "[please turn] on the kitchen light and play some music [again]"
    )
    soundfile.write(
        paused := tmp_path / "paused.wav", np.r_[ORDER, silence(2), ORDER[:8_000]], 16_000
    )

    def count(*options):
        done = call_cli(command[0], paused, *command[1:], "--commands", rest, "--json", *options)
        assert done.returncode == 0, done.stderr
        return sum("intent" in line for line in json_lines(done.stdout))

    assert (count(), count("--min-confidence", 1), count("--end-pause", 3)) == (1, 0, 0)
    refused = call_cli(command[0], paused, "--lang=en", "--end-pause", 1)
    assert refused.returncode == 2 and "Give commands" in refused.stderr


@pytest.mark.parametrize("option", ["--top=1", "--output=a.json", "--format=csv", "--jobs=2"])
def test_spot_names_an_option_that_cannot_serve_commands(kitchen, option, tmp_path):
    done = call_cli("spot", SAMPLE, "-kalexa", "--commands", kitchen, option, cwd=tmp_path)
    assert done.returncode == 2 and option.partition("=")[0] in done.stderr


def test_a_program_gets_the_slots_and_its_lines_clear_the_meter(kitchen, tmp_path):
    pty, program = pytest.importorskip("pty"), tmp_path / "program"
    program.write_text(
        '#!/bin/sh\nprintf "<%s>" "$1" "$SYLSPOT_INTENT" "$SYLSPOT_SLOT_ROOM" "$SYLSPOT_SLOTS"'
    )
    program.chmod(0o755)
    ours, theirs = pty.openpty()
    environment = {
        **os.environ,
        "PYTHONPATH": str(ROOT / "tests" / "simulated"),
        "SYLSPOT_SLOT_ROOM": "stale",
    }
    command = [
        *SYLSPOT,
        "listen",
        "-khello computer",
        "--commands",
        kitchen,
        "--exec",
        program,
        "--json",
    ]
    done = subprocess.run(command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, stderr=theirs)
    os.close(theirs)
    shown = ""
    with suppress(OSError):  # which is how Linux ends a terminal's output
        while more := os.read(ours, 1 << 16):
            shown += more.decode()
    assert [line.get("intent") for line in json_lines(done.stdout)] == [None, "SetLight"]
    assert "\r\x1b[K<hello computer><><><>\r\n" in shown
    assert '\r\x1b[K<SetLight><SetLight><kitchen><{"domain": "light", "dim": false,' in shown
