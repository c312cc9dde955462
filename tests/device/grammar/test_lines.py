"""Commands in text files, tables and folders."""

import re
from pathlib import Path

import openpyxl
import pytest

from commanding import error_of, grammar_of, heard, home, meanings, sentences, written
from sylspot import SylspotWarning

BOTH = {"start the fan": ("Start", {}), "open the gate": ("Open", {})}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.txt", "1) start the fan @Start\n* open the gate＠Open"),
        ("a.txt", "# mine\n• start the fan@Start #(hall)\n// old\nopen the gate\t@Open // new"),
        ("a.txt", "Commands\n\nstart the fan @Start\nopen the gate @Open"),
        ("a.txt", "intent\tsentence\nStart\tstart the fan\nOpen\topen the gate"),
        (
            "a.csv",
            "Commands;;\n;;\nID;Sentence;Intent\n1;start the fan;Start\n2;open the gate;Open",
        ),
        ("a.csv", '句子,意图\n"start, the fan",Start\n- open the gate # later,Open'),
        ("a.csv", "start the fan @Start\nopen the gate @Open"),
        ("a.tsv", "phrase\tlabel\tnotes\nstart the fan\tStart\tx, y\nopen the gate\tOpen"),
    ],
)
def test_the_same_commands_however_they_are_set_out(tmp_path, name, text):
    assert meanings(grammar_of(written(tmp_path, text, name))) == BOTH


def test_a_workbook_is_a_table_and_an_unused_column_is_named(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Intent", "Command", "Room"])
    for text, (intent, _) in BOTH.items():
        workbook.active.append([intent, text, "hall"])
    workbook.save(tmp_path / "a.xlsx")
    with pytest.warns(SylspotWarning, match='the column "Room" is not used'):
        assert meanings(grammar_of([str(tmp_path / "a.xlsx")])) == BOTH
    workbook.active.delete_rows(1)
    workbook.save(tmp_path / "a.xlsx")
    assert 'no column is headed "sentence"' in error_of(tmp_path / "a.xlsx")


def test_a_line_break_in_a_workbook_is_an_error_only_within_a_command(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Voice\ncommand", "Intent", "Notes"])
    for text, (intent, _) in BOTH.items():
        workbook.active.append([f"{text}\n", intent, "one\ntwo"])
    workbook.save(tmp_path / "a.xlsx")
    assert meanings(grammar_of(tmp_path / "a.xlsx")) == BOTH
    workbook.active.append(["stop\nhalt", "Stop"])
    workbook.save(tmp_path / "a.xlsx")
    assert "line 4: a cell holds several lines" in error_of(tmp_path / "a.xlsx")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.csv", "start the fan,Start\nstop,Stop", "line 1: a cell has no heading"),
        ("a.csv", "sentence,intent\nwell, stop,Stop", "line 2: a cell has no heading"),
        ("a.csv", "sentence,intent\ngo,Go\nstart,", "line 3: its intent is empty"),
        ("a.csv", "sentence,intent\ngo @Stop,Go", "line 2: it has two intents"),
        ("a.csv", 'sentence,intent\ngo,Go\n"stop\r\nhalt",Stop', "line 3: a cell holds several"),
        ("a.csv", 'sentence,intent\ngo,"Go\nStop"', "line 2: a cell holds several lines"),
        ("a.csv", '"stop\n\nhalt"', "line 1: a cell holds several lines"),
        ("a.csv", "intent\nGo", 'line 1: no column is headed "sentence"'),
        ("a.txt", "go\tGo", "line 1: a tab"),
        ("a.txt", "go @Go @Now", 'line 1: an "@"'),
        ("a.txt", "GoHome: go home", "line 1: an intent would be heard"),
        ("a.txt", "go home,go_home", "line 1: an intent would be heard"),
        ("a.txt", "[Lights]\ngo", "line 1: a heading"),
        ("a.txt", "go\nFor the hall:\nstop", "line 2: a heading"),
        ("a.txt", "打开/关闭风扇", "line 1: the words on both sides"),
        ("a.txt", "go {to}\n{to} =", "line 2: the list holds nothing"),
    ],
)
def test_what_would_be_read_aloud_is_an_error(tmp_path, name, text, message):
    assert message in error_of(written(tmp_path, text, name))


def test_marks_that_are_said_stay():
    lines = ["play track #2", "start the a/c", "play AC/DC", "mail me@home.com", "1.5 hours"]
    assert sentences(grammar_of(lines)) == set(map(str.lower, lines))


def test_a_text_file_defines_lists_and_rules():
    lines = [
        "<go> {room} @Go",
        "{room} = Hall | (my|our) room @bed",
        "room: attic,",
        "<go> = visit",
    ]
    assert meanings(grammar_of([*lines, "wait {n} @Wait", "{n} = 5..10,5"])) == {
        "visit hall": ("Go", {"room": "Hall"}),
        "visit my room": ("Go", {"room": "bed"}),
        "visit our room": ("Go", {"room": "bed"}),
        "visit attic": ("Go", {"room": "attic"}),
        "wait 5": ("Wait", {"n": 5}),
        "wait 10": ("Wait", {"n": 10}),
    }


@pytest.mark.parametrize(
    ("language", "value", "spoken", "text", "slot"),
    [
        ("zh", "乐安 = yue4 an1", "月安", "乐安", "乐安"),
        ("zh", {"in": "乐安＝yue4 an1", "out": 3}, "月安", "乐安", 3),
        ("zh", {"in": "yue an", "out": "乐安"}, "月安", "乐安", "乐安"),
        ("en", "Niamh = [N IY V]", "[N IY V]", "niamh", "Niamh"),
        ("en", "Lamp (2) = second lamp", "second lamp", "lamp (2)", "Lamp (2)"),
    ],
)
def test_a_value_is_heard_by_its_reading_and_written_as_its_text(
    language, value, spoken, text, slot
):
    grammar = grammar_of(home(["{who}"], language, lists={"who": {"values": [value]}}))
    assert heard(grammar, spoken) == [(text, {"who": slot})]


def test_the_manuals_text_file():
    page = (Path(__file__).parents[3] / "docs/templates.md").read_text(encoding="utf-8")
    grammar = grammar_of(re.search("(?s)```text\n(.*?)```", page)[1].splitlines())
    assert heard(grammar, "switch on the shivawn's room light") == [
        ("switch on the siobhan's room light", {"state": "on", "room": "Siobhan's room"})
    ]


def test_a_folder_skips_what_is_hidden_or_a_backup(tmp_path):
    skipped = [
        *(
            ".hall.txt",
            ".git/hall.txt",
            "backup/hall.txt",
            "~$hall.xlsx",
            "hall.txt~",
            "README.txt",
        ),
        *(
            "hall - Copy (2).txt",
            "hall.bak.txt",
            "hall.txt.bak",
            "hall_20260105.txt",
            "hall (1).csv",
        ),
        *("Copy of hall.txt", "hall - 副本.txt", "up_old/more.txt", "settings.json"),
    ]
    for name in skipped:
        written(tmp_path / ".config", "[1]" if name.endswith("json") else "open the gate", name)
    for name, text in [("hall.txt", "go"), ("start_backup.txt", "back up"), ("up/a.txt", "stop")]:
        written(tmp_path / ".config", text, name)
    assert sentences(grammar_of(tmp_path / ".config")) == {"go", "back up", "stop"}
