"""Folders, and the forms that their hits are written in."""

import csv
import io
import os
import pty
import shutil
import termios
from contextlib import suppress
from pathlib import Path

import pytest

from batches import ODD_NAME, spot, start  # noqa: F401
from support import json_lines
from sylspot._archive.folders import find_recordings
from sylspot._archive.hit_formats import Format
from sylspot._spotting.engine import Hit

# ruff: noqa: F811


def touch(*names):
    for name in map(Path, names):
        name.parent.mkdir(parents=True, exist_ok=True)
        name.touch()


def test_a_folder_gives_its_recordings_in_order_and_once(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    wanted = ["t/-k.ogg", "t/B.MP4", "t/a/z.Wav", "t/a.wav/b.m4a", "t/b\n.mp3", f"t/{ODD_NAME}"]
    touch(*reversed(wanted), "t/._B.MP4", "t/.git/x.wav", "t/notes.txt", "t/wav", "beside.wav")
    touch("elsewhere/x.flac")
    for link, target in {"a/loop": "..", "up": "..", "same": "a", "c": "../elsewhere"}.items():
        Path("t", link).symlink_to(target)
    Path("t/self").symlink_to("self")
    os.mkfifo("t/pipe.wav")
    wanted.insert(-1, "t/c/x.flac")
    assert find_recordings(["t", "t/notes.txt", "-"]) == ([*wanted, "t/notes.txt", "-"], [])
    assert find_recordings(["t/.git"]) == (["t/.git/x.wav"], [])


def test_an_empty_or_unreadable_folder_fails_and_the_rest_is_done(spot, monkeypatch):
    def scandir(path, real=os.scandir):
        if path == "calls/old":
            raise PermissionError(13, "Permission denied")
        return real(path)

    Path("empty").mkdir()
    monkeypatch.setattr(os, "scandir", scandir)
    done = spot("empty", "calls", "--json")
    assert done.status == 1 and len(json_lines(done.out)) == 5
    assert "empty: nothing in this" in done.err and "calls/old: Permission denied" in done.err


@pytest.mark.parametrize("form", ["table", "json", "csv"])
def test_an_output_file_holds_what_would_be_printed(spot, form):
    printed = spot("calls", "--format", form, "--top", 2)
    assert spot("calls", "--format", form, "--top", 2, "--output", "hits") == (0, "", "")
    assert Path("hits").read_bytes().decode() == printed.out and "会议" in printed.out


def test_csv_has_a_byte_order_mark_and_the_fields_of_json(spot):
    options = ["calls/old", "-k", "hello computer @你好", "--top", 1]
    spot(*options, "--output", "hits.CSV", keywords=[])
    spot(*options, "--output", "hits.jsonl", keywords=[])
    assert Path("hits.CSV").read_bytes().startswith(b"\xef\xbb\xbffile,")
    with Path("hits.CSV").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    hits = json_lines(Path("hits.jsonl").read_text("utf-8"))
    assert len(rows) == 2 and rows == [{k: str(v) for k, v in hit.items()} for hit in hits]


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize(
    "text",
    [
        "=1+1",
        "+1",
        "-1",
        "@SUM(1)",
        " =1",
        "＝1",
        "\t=1",
        "\r=1",
        'a",=1',
        "a;=1",
        'a;"=1',
        "a\n=1",
    ],
)
def test_no_cell_is_a_formula(text, separator):
    (line,) = Format("csv", False).lines(text, [Hit(text, 0.0, 1.0, 2.0, text)])
    (cells,) = csv.reader(io.StringIO(line.decode(), newline=""), delimiter=separator)
    assert not [cell for cell in cells if cell.lstrip(' "\t\r').startswith(tuple("=+-@＝"))]


def test_ordinary_text_and_negative_scores_stay_as_they_are_in_csv():
    (line,) = Format("csv", True).lines('a-b, "c".wav', [Hit("打开", 0.0, 1.0, -2.5)])
    assert line.decode() == '"a-b, ""c"".wav","打开",0.0,1.0,-2.5,"",1\r\n'


def test_a_file_name_cannot_break_the_table_or_command_the_terminal(spot):
    shutil.copy("calls/b.wav", "a\n\x1b[2J.wav")
    assert spot("a\n\x1b[2J.wav").out.startswith("a\\n\\x1b[2J.wav  ")


def test_audacity_labels_are_start_end_and_title(spot):
    options = ["calls/b.wav", "-k", "hello computer @a\tb"]
    (hit,) = json_lines(spot(*options, "--json", keywords=[]).out)
    start, end, title = spot(*options, "--format", "audacity", keywords=[]).out.split("\t")
    assert (float(start), float(end)) == (hit["start"], hit["end"])
    assert title == "hello computer @a\\tb\n"


def test_each_recording_has_its_own_labels_inside_the_output(spot):
    for output in ([], ["--output", "labels.txt"]):
        refused = spot("calls", "--format", "audacity", *output)
        assert refused.status == 2 and "Give a folder" in refused.err
    shutil.copy("calls/b.wav", f"calls/{'长' * 83}ab.wav")
    Path("link").symlink_to("calls")
    assert spot("calls/../link", "--format", "audacity", "--output", "labels").status == 0
    assert len(list(Path("labels").rglob("*.txt"))) == 6
    alone = spot("calls/old/c.wav", "--format", "audacity").out
    assert Path("labels/old/c.wav.txt").read_text() == alone and alone.count("\n") == 2


def test_json_and_another_format_are_refused(spot):
    done = spot("calls", "--json", "--format", "csv")
    assert (done.status, done.out) == (2, "") and "disagree" in done.err


def test_progress_is_drawn_on_a_terminal_only_and_then_erased(spot):
    terminal, theirs = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    process, screen = start("calls", stderr=theirs), b""
    os.close(theirs)
    with suppress(OSError), os.fdopen(terminal, "rb", 0) as drawn:
        while piece := drawn.read(4096):
            screen += piece
    assert b"| 0/5 [" in screen and screen.endswith(b"     \r")
    assert spot("calls") == (0, process.communicate()[0], "")
