"""Two definitions that conflict are an error that names both. Others add up, or have a winner."""

import json

import pytest

from commanding import error_of, grammar_of, home, meanings, sentences, written


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ("<do> = open\n<do> it", "<do> = shut\n<do> that", "<do> is defined otherwise"),
        ("{n} = 1..5\nwait {n}", "{n} = 1..9", "{n} is defined otherwise"),
        ("{n} = 1..5\nwait {n}", "{n} = some", "{n} is defined otherwise"),
        ("{how} = up\nturn {how}", "{how} = shut\npull {how}", "{how} is defined otherwise"),
        ("{to} = home @a\ngo {to}", "{to} = Home @b", '"Home" fills its slot otherwise'),
        ("(open|shut) [the] gate @Open", "Shut gate! @Shut", '"shut gate" has the intent Shut'),
        ("打开[的]灯 @A", "打(开灯|电话) @B", '"打开灯" has the intent B'),
        ("set {1..10:n} now @A", "set {10..20:m} now @B", '"set 10 now" has the intent B'),
    ],
)
def test_a_conflict_names_both_places(tmp_path, first, second, message):
    error = error_of([written(tmp_path, first, "a.txt"), written(tmp_path, second, "b.txt")])
    assert message in error and "a.txt, line 1" in error and "b.txt, line 1" in error


def test_what_agrees_or_only_adds_is_no_conflict(tmp_path):
    same = "<do> = visit\n{n} = 1..1\n"
    written(tmp_path, same + "{to} = hall\n<do> {to} @Go\nwait {n} @A", "a.txt")
    written(
        tmp_path, same + "{to} = attic\n<do> hall @Go\nwait {2..2:n} @B\n{song} = rain", "b.txt"
    )
    written(
        tmp_path, json.dumps(home(["play {song}"], lists={"song": {"wildcard": True}})), "c.json"
    )
    assert sentences(grammar_of(tmp_path)) == {
        *("visit hall", "visit attic", "wait 1", "wait 2", "play rain")
    }


def test_a_name_wins_then_the_longer_name_then_the_templates_own_words():
    lines = [
        *("dim {name} [light] @Z", "dim hall light @A", "{name} = hall, hall light"),
        *("open {door} @A", "open gate @Z", "{door} = gate"),
    ]
    found = meanings(grammar_of(lines))
    assert found["dim hall light"] == ("Z", {"name": "hall light"})
    assert found["open gate"] == ("Z", {})


def test_home_assistants_own_may_tie_and_a_users_sentence_wins(tmp_path):
    block = {"sentences": ["stop", "halt"], "metadata": {"slot_combination": "default"}}
    official = {"intents": {name: {"data": [block]} for name in ("HassPause", "HassCancel")}}
    written(tmp_path, json.dumps(official), "official.json")
    written(tmp_path, "halt @Mine", "own.txt")
    assert meanings(grammar_of(tmp_path)) == {"stop": ("HassCancel", {}), "halt": ("Mine", {})}
