"""Files of commands, however they were saved, and their mistakes."""

import json
import warnings

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from commanding import KITCHEN, grammar_of, heard, home, sentences, written
from support import run_cli
from sylspot import SylspotError, SylspotWarning

START = "intents:\n  Do:\n    data:\n      - sentences:\n"


@pytest.mark.parametrize(
    ("name", "encoding", "line_end"),
    [("a.yaml", "utf-8-sig", "\r\n"), ("a.txt", "utf-16", "\r\n"), ("a.YML", "utf-8", "\r")],
)
def test_a_file_is_the_same_however_it_was_saved(tmp_path, name, encoding, line_end):
    saved = written(tmp_path, KITCHEN.replace("\n", line_end), name, encoding)
    assert sentences(grammar_of(saved)) == sentences(grammar_of(written(tmp_path, KITCHEN)))


def test_a_file_may_be_pasted_from_a_web_page(tmp_path):
    pasted = written(tmp_path, "```yaml\n" + KITCHEN.replace(" ", "\xa0") + "```\n", "a.yaml")
    assert sentences(grammar_of(pasted)) == sentences(grammar_of(written(tmp_path, KITCHEN)))


def test_chinese_lines_may_be_gbk_with_full_width_brackets(tmp_path):
    grammar = grammar_of(written(tmp_path, "（打开｜关闭）客厅的空调\n", "a.txt", "gbk"))
    assert (grammar.language, sentences(grammar)) == ("zh", {"打开客厅的空调", "关闭客厅的空调"})


def test_json_may_have_tabs_and_escaped_emoji(tmp_path):
    commands = home(["go {to}"], lists={"to": {"values": [{"in": "home", "out": "🏠"}]}})
    assert sentences(
        grammar_of(written(tmp_path, json.dumps(commands, indent="\t"), "a.json"))
    ) == {"go home"}


def test_the_files_of_a_folder_add_up(tmp_path):
    written(tmp_path, "language: en-GB\nlists: {area: {values: [hall]}}", "_common.yaml")
    written(tmp_path, "lists: {area: {values: [attic]}}", "mine.yml")
    written(tmp_path, "data: [{sentences: ['clean {area}']}]", "Clean/area.yaml")
    assert sentences(grammar_of(tmp_path)) == {"clean hall", "clean attic"}
    written(tmp_path, "sweep {area} @Sweep", "more.txt")
    written(tmp_path, json.dumps(home(["stop"])), "deep/er/more.json")
    written(tmp_path, "sentence,intent\ngo,Go", "more.csv")
    assert sentences(grammar_of(tmp_path)) == {
        *("clean hall", "clean attic", "sweep hall", "sweep attic", "stop", "go")
    }


def test_values_stay_as_they_were_written(tmp_path):
    text = f"{START}          - '{{a}} {{b}}'\n"
    text += "        slots: {at: 7:30, code: 010, ask: no, sure: true, n: 1.5}\n"
    text += "lists:\n  a: {values: [{in: on, out: on}]}\n"
    text += "  b: {values: [Lamp (left)]}\n  b: {values: [fan]}\n"
    slots = {
        "at": "7:30",
        "code": "010",
        "ask": "no",
        "sure": True,
        "n": 1.5,
        "a": "on",
        "b": "Lamp (left)",
    }
    assert heard(grammar_of([str(written(tmp_path, text))]), "on lamp left") == [
        ("on lamp left", slots)
    ]


def test_a_repeated_key_loses_nothing_and_a_misspelt_one_is_named(tmp_path):
    text = f"{START}          - stop\n{START}          - go\nlist: {{}}\n"
    with pytest.warns(SylspotWarning, match='line 11: "list" is not used'):
        assert sentences(grammar_of(written(tmp_path, text))) == {"stop", "go"}


@pytest.mark.parametrize(
    ("rest", "line", "message"),
    [
        ("- turn (on|off the light", 5, 'Add ")"'),
        ("- turn on] the light", 5, "closes nothing"),
        ("- turn () on", 5, "is empty"),
        ("- [please]", 5, "in quotes"),
        ("- [please] stop", 5, "in quotes"),
        ('- "stop\n          - go', 5, "in quotes"),
        ("- open {door}", 5, 'no list is named "door"'),
        ("- <open> it", 5, 'no rule is named "open"'),
        ("- <a>\nexpansion_rules:\n  a: x <b>\n  b: y [<a>]", 8, "<a> uses <b> uses <a>"),
        ("- '{n}'\nlists:\n  n:\n    range: {from: 9, to: 1}", 7, "lower end first"),
        ("- '{n}'\nlists:\n  n:\n    range: {from: one, to: 5}", 8, "whole number"),
        ("- '{n}'\nlists:\n  n:\n    values: [{out: 1}]", 8, 'no "in"'),
        ("- '{n}'\nlists:\n  n:\n    values: hall", 8, "with a dash"),
        ("- '{n}'\nlists:\n  n:\n    values: [{in: a, out: 1.0e+999}]", 8, "JSON"),
        (
            "- '{n}'\n        requires_context: {a: b}\n"
            "lists: {n: {values: [{in: x, context: {a: c}}]}}",
            5,
            "the context",
        ),
        ("- '{n}'\nlists:\n  n:\n    values: [{in: a, out: !!python/name:os.system }]", 8, "plain"),
        ("- stop\nlanguage: de", 6, "not supported"),
        ("- stop\n  Other:\n    sentences: [go]", 6, 'no "data"'),
        ("- 'wait {1..1000000000:n}'", 5, "over 10,001 numbers"),
        ("- " + "(" * 40 + "go" + ")" * 40, 5, "32 deep"),
        ("- (a;b;c;d;e;f;g;h;i)", 5, "over 8 parts"),
        ("- " + "go " * 101, 5, "over 100 words"),
        ("- " + "[" * 40 + "]" * 40, 5, "32 levels"),
        ("- stop\nx: &x [*x]", 6, "aliases"),
        ("- '{n}'\nlists:\n  n:\n    values: ['" + "(a|b) " * 40 + "']", 8, "over 50,000 ways"),
        ("- " + "(a|b)" * 60, 5, "1,000 spellings"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_mistake_gets_its_line_and_cure(tmp_path, rest, line, message):
    with pytest.raises(SylspotError) as caught:
        grammar_of(written(tmp_path, f"{START}          {rest}\n"))
    assert f"home.yaml, line {line}:" in str(caught.value) and message in str(caught.value)


@pytest.mark.parametrize("body", ["<{0}> <{0}>", "[<{0}>]"])
def test_rules_that_double_or_nest_without_end_are_refused(body):
    rules = {f"r{n}": body.format(f"r{n + 1}") for n in range(25)} | {"r25": "go"}
    with pytest.raises(SylspotError, match="over 100 words|32 deep"):
        grammar_of(home(["<r0>"], expansion_rules=rules))


def test_a_graph_that_would_grow_without_end_is_refused():
    """It would have to remember where each of the last 40 words was "up"."""
    with pytest.raises(SylspotError, match="line 1: the grammar takes over"):
        grammar_of(["[up|down] " * 40 + "up " + "(up|down) " * 40])


def test_two_languages_are_refused(tmp_path):
    files = [
        written(tmp_path, json.dumps(home(["ok"], tag)), f"{tag}.json") for tag in ("en", "zh-CN")
    ]
    with pytest.raises(SylspotError, match="in one language"):
        grammar_of(files)


@pytest.mark.parametrize(
    "source", [[], {}, 7, [b"go"], "absent.yaml", {"intents": object()}, ["?!"]]
)
def test_nothing_to_hear_is_an_error(source):
    with pytest.raises(SylspotError):
        grammar_of(source)


def compiles_or_says_why(source):
    with warnings.catch_warnings(action="ignore", category=SylspotWarning):
        try:
            assert grammar_of(source).table.arc_count > 1
        except SylspotError as error:
            assert "commands" in str(error)


@settings(max_examples=150, deadline=None)
@given(st.lists(st.sampled_from([*"()[]{}<>|;\\@:%' -", "go", "1..3", "开", "name"])).map("".join))
def test_any_line_compiles_or_says_why(line):
    compiles_or_says_why([line])


@settings(max_examples=150, deadline=None)
@given(st.data())
def test_any_value_in_any_place_compiles_or_says_why(data):
    commands = place = yaml.safe_load(KITCHEN.replace("[on, off]", "[up]"))
    while True:
        key = data.draw(
            st.sampled_from(list(place) if isinstance(place, dict) else range(len(place)))
        )
        if not isinstance(place[key], dict | list) or data.draw(st.integers(0, 3)) == 0:
            break
        place = place[key]
    place[key] = data.draw(
        st.sampled_from([None, True, -1.5, "", "<", [], [[]], {}, {"in": {}}, 10**400])
    )
    compiles_or_says_why(commands)


def test_lm_points_templates_to_commands(tmp_path):
    path = written(tmp_path, "stop\nturn (on|off) the fan\n", "lines.txt")
    done = run_cli("lm", path, "--lang=en", "--verbatim", "--out", tmp_path / "out.lm")
    assert done.returncode == 0 and "line 2: it looks like a template" in done.stderr
    assert done.stderr.count("--commands") == 2
