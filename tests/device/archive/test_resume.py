"""--output: whatever stops a batch, the same command finishes it, and nothing is overwritten."""

import os
import resource
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from batches import KEYWORDS, add_bad_files, spot, start  # noqa: F401
from support import RELEASED_MODEL
from sylspot._archive.state import open_state
from sylspot._spotting.engine import SpottingEngine

# ruff: noqa: F811

BATCH = ["calls", "--output", "hits.jsonl"]
OUTPUT, STATE = Path("hits.jsonl"), Path("hits.jsonl.state")
KILLER = """
import os, pathlib, sys
from sylspot._archive.state import State
from sylspot._cli import main
calls, real = iter(range({calls})), {function}
def then_die(*arguments):
    real(*arguments)
    if next(calls) == {calls} - 1:
        os.kill(os.getpid(), {signal})
{function} = then_die
sys.exit(main())
"""


def is_right(spot):
    return OUTPUT.read_text("utf-8") == spot("calls", "--json").out


@pytest.mark.parametrize(
    ("function", "calls", "number", "left"),
    [
        ("State.save", 2, signal.SIGKILL, 3),
        ("State.save", 3, signal.SIGINT, 2),
        ("State.add_output", 1, signal.SIGKILL, 0),
        ("pathlib.Path.replace", 1, signal.SIGKILL, 0),
    ],
)
def test_a_killed_batch_does_only_the_rest(spot, monkeypatch, function, calls, number, left):
    program = KILLER.format(function=function, calls=calls, signal=int(number))
    command = [sys.executable, "-c", program, "spot", *BATCH, *KEYWORDS]
    killed = subprocess.run(command, capture_output=True, text=True)
    assert ("The same command resumes" in killed.stderr) == (number == signal.SIGINT)
    assert killed.returncode == -number and OUTPUT.exists() == ("replace" in function)
    searches, run = [], SpottingEngine.run
    monkeypatch.setattr(SpottingEngine, "run", lambda *given: searches.append(1) or run(*given))
    assert spot(*BATCH).status == 0 and len(searches) == left and is_right(spot)
    assert sorted(Path().iterdir()) == [Path("calls"), OUTPUT, STATE]


@pytest.mark.parametrize("room", [20_000, 50_000])
def test_a_full_disk_is_reported_and_the_batch_resumes(spot, room):
    full = start(*BATCH, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
    error = full.communicate()[1]
    assert full.returncode == 2 and "disk" in error and not OUTPUT.exists()
    assert spot(*BATCH).status == 0 and is_right(spot)


def test_a_disk_that_fills_at_the_end_leaves_the_earlier_output(spot, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    spot(*BATCH)
    before = OUTPUT.read_bytes()
    shutil.copy("calls/a.flac", "calls/new.flac")
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fail)
        assert "No space" in spot(*BATCH).err and OUTPUT.read_bytes() == before
    assert "6 of 6" in spot(*BATCH).err and is_right(spot)


def test_new_changed_and_removed_recordings_are_noticed(spot):
    spot(*BATCH)
    shutil.copy("calls/a.flac", "calls/new.flac")
    Path("calls/a.flac").unlink()
    old = (silenced := Path("calls/b.wav")).stat()
    silenced.write_bytes(silenced.read_bytes()[:44].ljust(old.st_size, b"\0"))
    os.utime(silenced, ns=(old.st_atime_ns, old.st_mtime_ns))
    done = spot(*BATCH)
    assert "3 of 5 files are done, and 1 changed" in done.err and "are gone" in done.err
    assert is_right(spot) and "b.wav" not in OUTPUT.read_text("utf-8")


def test_a_resumed_batch_gives_the_same_warnings_and_errors(spot):
    add_bad_files()
    plain, first, again = spot("calls"), spot(*BATCH), spot(*BATCH)
    assert "truncated" in plain.err and plain.status == first.status == again.status == 1
    assert first.err == plain.err and set(plain.err.splitlines()) < set(again.err.splitlines())


@pytest.mark.parametrize(
    "change",
    [["-k", "music"], ["--threshold", 9], ["--top", 1], ["--format", "csv"], ["--lang", "zh"]]
    + [["--model", RELEASED_MODEL]],
)
def test_other_settings_are_refused_until_the_output_is_removed(spot, change):
    options = ["calls/b.wav", "--output", OUTPUT]
    spot(*options)
    before, refused = OUTPUT.read_bytes(), spot(*options, *change)
    assert refused.status == 2 and "other keywords" in refused.err and OUTPUT.read_bytes() == before
    OUTPUT.unlink()
    done = spot(*options, *change)
    assert done.status == 0 and "resuming" not in done.err


def test_other_files_do_not_replace_a_batch(spot):
    spot(*BATCH)
    refused = spot("calls/old", "--output", OUTPUT)
    assert refused.status == 2 and "other files" in refused.err and is_right(spot)


@pytest.mark.parametrize("name", ["calls/b.wav", "calls", "mine.csv", "mine.csv.state"])
def test_a_file_of_the_user_is_not_overwritten(spot, name):
    if not Path(name).exists():
        Path(name).write_text("my notes " * 200)
    before = {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}
    refused = spot("calls", "--output", name.removesuffix(".state"))
    cause = "writes no .wav file" if name.endswith(".wav") else "Move it away"
    assert refused.status == 2 and cause in refused.err
    assert before == {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("options", "edited"),
    [(BATCH, OUTPUT), (["calls", "--format", "audacity", "--output", "l"], Path("l/b.wav.txt"))],
)
def test_an_edited_output_is_not_overwritten(spot, options, edited):
    spot(*options)
    edited.write_text("checked by ear")
    assert spot(*options).status == 2 and edited.read_text() == "checked by ear"


def test_a_second_run_on_one_output_is_refused(spot):
    spot(*BATCH)
    with open_state(STATE):
        second = start(*BATCH)
        assert "another run" in second.communicate()[1] and second.returncode == 2
    assert spot(*BATCH).status == 0 and is_right(spot)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ("PRAGMA user_version = 3", "Upgrade sylspot"),
        ("PRAGMA application_id = 7", "another program"),
        ("UPDATE files SET result = '[1'", "damaged"),
    ],
)
def test_a_state_that_cannot_be_trusted_is_refused(spot, damage, message):
    spot("calls/b.wav", "--output", OUTPUT)
    with closing(sqlite3.connect(STATE, isolation_level=None)) as database:
        database.execute(damage)
    refused = spot("calls/b.wav", "--output", OUTPUT)
    assert refused.status == 2 and message in refused.err


def test_a_pipe_is_refused_since_it_cannot_be_read_again(spot):
    refused = spot("-", "--output", OUTPUT)
    assert refused.status == 2 and "pipe" in refused.err and not STATE.exists()
