"""An export that is interrupted leaves a whole one, and can be run again."""

import errno
import os
import signal
from pathlib import Path

import pytest

from sylspot_export.targets.writing import write_folder

NAMES = ["kernels/scalar.c", "tables.c", "tables.h"]


def export(folder, text, names=NAMES):
    def write(fresh):
        (fresh / "kernels").mkdir()
        for name in names:
            (fresh / name).write_text(f"{text} {name}")

    write_folder(write, folder)


def contents(folder):
    files = (
        path for path in folder.rglob("*") if path.is_file() and path.name != ".sylspot-export"
    )
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def whole(text):
    return {name: f"{text} {name}" for name in NAMES}


def interrupt(patch, owner, name, call, action):
    """Does `action` just before that call of a function."""
    usual, calls = getattr(owner, name), iter(range(99))

    def interrupted(*arguments):
        if next(calls) == call:
            action()
        return usual(*arguments)

    patch.setattr(owner, name, interrupted)


def press_ctrl_c():
    signal.raise_signal(signal.SIGINT)


def fail():
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.fixture
def folder(tmp_path):
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    export(tmp_path, "old")
    yield tmp_path
    signal.signal(signal.SIGINT, usual)


@pytest.mark.parametrize("call", range(4))
@pytest.mark.parametrize(("action", "error"), [(press_ctrl_c, KeyboardInterrupt), (fail, OSError)])
def test_while_it_writes_the_earlier_one_stays(folder, monkeypatch, call, action, error):
    interrupt(monkeypatch, os, "fsync", call, action)
    with pytest.raises(error):
        export(folder, "new")
    assert contents(folder) == whole("old")
    export(folder, "next")
    assert contents(folder) == whole("next")


def test_once_it_replaces_files_it_finishes_first(folder, monkeypatch):
    interrupt(monkeypatch, Path, "replace", 2, press_ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        export(folder, "new")
    assert contents(folder) == whole("new")


@pytest.mark.parametrize("call", range(4))
def test_it_runs_again_wherever_it_stopped(folder, monkeypatch, call):
    interrupt(monkeypatch, Path, "replace", call, fail)
    with pytest.raises(OSError):
        export(folder, "new")
    export(folder, "next")
    assert contents(folder) == whole("next")


def test_sources_for_commands_go_when_unneeded_unless_they_are_the_user_s(folder):
    export(folder, "old", [*NAMES, "command_search.c"])
    (folder / "command_line.c").write_text("mine")
    export(folder, "new")
    assert contents(folder) == whole("new") | {"command_line.c": "mine"}
