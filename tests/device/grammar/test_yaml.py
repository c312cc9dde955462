"""YAML means what its specification and Home Assistant say, or is an error that names its lines."""

import pytest

from commanding import error_of, grammar_of, meanings, sentences, written
from sylspot import SylspotWarning

START = "intents:\n  Do:\n    data:\n"


def test_a_key_replaces_a_merged_one_and_the_first_merged_wins(tmp_path):
    text = """\
x-gate: &gate {sentences: [open the gate], slots: {what: gate, locked: false}}
x-fan: &fan {sentences: [start the fan], slots: &fast {speed: 3, what: fan}}
intents:
  Gate: {data: [*gate]}
  Pump:
    data:
      - sentences: [start the pump]
        <<: [*fan, *gate]
      - <<: *gate
        sentences: [slow down]
        slots: {<<: *fast, speed: 1}
"""
    assert meanings(grammar_of(written(tmp_path, text))) == {
        "open the gate": ("Gate", {"what": "gate", "locked": False}),
        "start the pump": ("Pump", {"speed": 3, "what": "fan"}),
        "slow down": ("Pump", {"speed": 1, "what": "fan"}),
    }


@pytest.mark.parametrize(
    "template",
    [
        ">\n          go\n          home",
        "|\n          go home",
        "|\n          go (\n          home)",
    ],
)
def test_one_sentence_may_take_several_lines(tmp_path, template):
    text = f"{START}    - sentences:\n        - {template}\n"
    assert sentences(grammar_of(written(tmp_path, text))) == {"go home"}


@pytest.mark.parametrize(
    ("block", "message"),
    [
        ("sentences:\n      - |-\n        go\n        stop", "line 5: its lines would be one"),
        (
            "sentences: [go]\n      slots: {a: 1}\n      sentences: [stop]",
            'line 6: "sentences" stands at line 4',
        ),
        (
            "sentences: [go]\n      slots:\n        a: 1\n        a: 2",
            'line 7: "a" stands at line 6',
        ),
        ("sentences: [go]\n      slots:\n        tint: #abcdef", 'line 6: YAML takes "#abcdef"'),
        ("sentences:\n      - play track #2", 'line 5: YAML takes "#2"'),
        ("sentences:\n      - !secret phrase", 'line 5: "!secret" is not plain'),
        ("sentences: [go]\n      require_context: {a: b}", 'line 5: "require_context" is not used'),
        ("sentences: [go]\n    slots: {a: b}", 'line 5: "slots" is not used'),
        ("sentences: [go]\n      name_domains: default", "line 5: no group of domains"),
        ("sentences: [go up/down]", "line 4: the words on both sides"),
        ("sentences: [go]\nlanguage: en\nlanguage: zh", 'line 6: "language" stands at line 5'),
        (
            "sentences: [go]\nlists: {n: {values: [a], range: {from: 1, to: 2}}}",
            "line 5: a list has both",
        ),
    ],
)
def test_what_would_be_misread_is_an_error(tmp_path, block, message):
    assert message in error_of(written(tmp_path, f"{START}    - {block}\n"))


def test_comments_and_harmless_repeats_are_no_error(tmp_path):
    text = f"{START}    - sentences: #todo\n      - go #fast\n      - stop # 2\n"
    text += "      sentences: [wait]\n"
    path = written(tmp_path, f"language: en\n{text}language: en\n")
    assert sentences(grammar_of(path)) == {"go", "stop", "wait"}


def test_a_range_with_no_name_is_heard_but_home_assistant_would_refuse_it(tmp_path):
    with pytest.warns(SylspotWarning, match="line 4: Home Assistant refuses .*1..1:number"):
        grammar = grammar_of(written(tmp_path, f"{START}    - sentences: ['wait {{1..1}}']"))
    assert meanings(grammar) == {"wait 1": ("Do", {"number": 1})}


def repository(folder):
    combinations = "{by_name: {name_domain_groups: {powered: [light, fan]}}}"
    written(folder, f"HassTurnOff: {{slot_combinations: {combinations}}}", "intents.yaml")
    block = "{sentences: ['<off> {name}'], name_domains: powered}"
    written(folder, f"data: [{block}]", "sentences/en/HassTurnOff/by_name.yaml")
    written(folder, "expansion_rules: {off: turn off}", "rules/en/verbs.yaml")
    return [folder / "sentences/en", folder / "rules/en"]


def test_a_group_of_domains_is_looked_up_in_the_repository(tmp_path):
    names = "[{in: heater, context: {domain: fan}}, {in: gate, context: {domain: lock}}, cat]"
    own = written(tmp_path, f"lists: {{name: {{values: {names}}}}}\nexpansion_rules: {{off: stop}}")
    assert sentences(grammar_of([*repository(tmp_path / "clone"), own])) == {"stop heater"}


def test_names_with_no_domain_do_not_pass_a_restriction(tmp_path):
    own = written(tmp_path, "{name} = gate\nhello", "own.txt")
    with pytest.warns(
        SylspotWarning, match='by_name.yaml, line 1: no value has the context "domain"'
    ):
        assert sentences(grammar_of([*repository(tmp_path / "clone"), own])) == {"hello"}
