"""Templates compile to the sentences that they stand for."""

from itertools import product

import pytest
from hassil import Intents
from hassil.sample import sample_intents

from commanding import commands_in, grammar_of, heard, home, said, sentences
from sylspot import SylspotWarning

LISTS = {"room": {"values": ["Hall", {"in": "(bed|guest) room[s]", "out": "bed"}]}}
RULES = {"the": "(the|my)", "light": "[<the>] (light|lamp)[s]"}


@pytest.mark.parametrize(
    "template",
    [
        "turn (on|off) <light>",
        "[un]lock [<the> [front]] door",
        "(dim;<light>;[in {room}])",
        "[[all] of] {room}'s <light> ( |-)now",
        "go ((up|down)[stairs]|home)",
    ],
)
def test_the_grammar_holds_what_hassil_expands(template):
    commands = home([template], lists=LISTS, expansion_rules=RULES)
    expanded = {
        " ".join(text.lower().split()) for _, text in sample_intents(Intents.from_dict(commands))
    }
    assert sentences(grammar_of(commands)) == expanded


def test_a_grammar_is_no_list_of_sentences():
    grammar = grammar_of(["(red|green|blue) " * 30 + "(one;two;three;four;five;six;seven)"])
    assert grammar.table.state_count == 30 + 2**7 + 1


@pytest.mark.parametrize(
    ("language", "template", "spoken", "text", "number"),
    [
        (
            "en",
            "wait {1..200:n} minutes",
            "wait a hundred and five minutes",
            "wait 105 minutes",
            105,
        ),
        ("en", "enter {990..1300:n}", "enter twelve oh five", "enter 1205", 1205),
        ("en", "enter {990..1300:n}", "enter a thousand twenty", "enter 1020", 1020),
        ("zh", "用{1..60:n}%的亮度", "用百分之五的亮度", "用5%的亮度", 5),
        ("en", "set it to {-9..9:n}°", "set it to negative four degrees", "set it to -4°", -4),
        ("en", "dim to {0..100,10:n}%", "dim to thirty percent", "dim to 30%", 30),
        ("en", "on the {1..31:n}(st|nd|rd|th)", "on the twelfth", "on the 12", 12),
        ("en", "make it {0..30:n}℃", "make it nine degrees celsius", "make it 9℃", 9),
        ("zh", "定时{1..60:n}分钟", "定时两分钟", "定时2分钟", 2),
        ("zh", "音量调到{0..100:n}%", "音量调到百分之三十五", "音量调到35%", 35),
        ("ja", "{1..60:n}分のタイマー", "ろっぷんのタイマー", "6分のタイマー", 6),
        ("ko", "{1..12:n}시간 타이머", "두 시간 타이머", "2시간 타이머", 2),
    ],
)
def test_numbers_are_heard_as_people_say_them(language, template, spoken, text, number):
    ((written, slots),) = heard(grammar_of(home([template], language)), spoken)
    assert written.startswith(text) and slots == {"n": number}


def test_ranges_that_overlap_share_their_numbers():
    one = grammar_of(["{900..2999:a}"]).table.node_count
    three = grammar_of(["{900..2999:a} to {950..2999:b} to {999..2999:c}"])
    assert three.table.node_count < 1.1 * one
    assert heard(three, "nine hundred to two thousand to one thousand")[0][1] == {
        "a": 900,
        "b": 2000,
        "c": 1000,
    }


def test_many_contexts_share_their_values():
    words = "red green blue black white brown pink gray gold silver tan mint lime plum rose sand"
    pairs = [f"{a} {b} {c}" for a, b in product(words.split(), repeat=2) for c in ("fan", "lamp")]
    values = [{"in": text, "context": {"kind": at % 60}} for at, text in enumerate(pairs)]
    blocks = [
        {"sentences": [f"group {kind} {{what}}"], "excludes_context": {"kind": kind}}
        for kind in range(60)
    ]
    grammar = grammar_of(
        {"intents": {"Do": {"data": blocks}}, "lists": {"what": {"values": values}}}
    )
    last = {text for text in sentences(grammar) if text.startswith("group 59 ")}
    assert last == {f"group 59 {text}" for at, text in enumerate(pairs) if at % 60 != 59}
    one = grammar_of(home(["{what}"], lists={"what": {"values": values}}))
    assert grammar.table.wording_count < 20 * one.table.wording_count  # and not 60 times


def test_a_range_has_fractions_and_a_multiplier_and_ends_where_it_says():
    lists = {"n": {"range": {"from": 20, "to": 22, "fractions": "halves", "multiplier": -2}}}
    grammar = grammar_of(home(["make it {n}"], lists=lists))
    assert sentences(grammar) == {f"make it {n}" for n in (20, 20.5, 21, 21.5, 22)}
    assert heard(grammar, "make it twenty one and a half") == [("make it 21.5", {"n": -43})]


@pytest.mark.parametrize(
    ("language", "template", "spoken"),
    [
        ("zh", "把温度(调|设)(高|低)", "把温度调高"),
        ("ko", "(거실|안방)[에] 불[을] 켜", "거실에 불을 켜"),
    ],
)
def test_pieces_are_read_beside_their_neighbours(language, template, spoken):
    (command,) = commands_in(grammar_of([template]), said(spoken, lang=language), weights=(50.0,))
    assert command.text == spoken  # with those weights, any part that lost would refuse it


def test_a_context_chooses_the_values_and_a_name_wins_over_an_area():
    def block(sentence, domain=None):
        return {
            "data": [
                {"sentences": [sentence], "requires_context": {"domain": domain} if domain else {}}
            ]
        }

    names = [
        {"in": "hall light", "context": {"domain": "light"}},
        {"in": "gate", "context": {"domain": "lock"}},
    ]
    grammar = grammar_of(
        {
            "intents": {
                "Area": block("dim {area} light"),
                "Dim": block("dim {name}", "light"),
                "Lock": block("lock {name}", ["lock"]),
            },
            "lists": {"name": {"values": names}, "area": {"values": ["hall"]}},
        }
    )
    assert sentences(grammar) == {"dim hall light", "lock gate"}
    (command,) = commands_in(grammar, said("dim hall light"))
    assert (command.intent, command.slots) == ("Dim", {"name": "hall light"})
    assert command.confidence > 0.9


def test_skip_words_may_stand_around_a_command_but_are_none():
    grammar = grammar_of(home(["[stop]"], skip_words=["please"]))
    assert sentences(grammar) == {
        f"{'please ' * n}stop{end}" for n in range(3) for end in ("", " please")
    }


def test_plain_lines_have_labels_and_unnamed_ranges():
    grammar = grammar_of(
        ["# timers", "Wait {1..9} hours, {1..9} minutes! @Wait", "never mind  # or stop"]
    )
    commands = commands_in(grammar, said("wait two hours five minutes", 40, "never mind"))
    assert [(c.text, c.intent, c.slots) for c in commands] == [
        ("wait 2 hours 5 minutes", "Wait", {"number": 2, "number_2": 5}),
        ("never mind", "never mind", {}),
    ]


def test_what_cannot_be_heard_is_named_and_the_rest_is_kept(tmp_path):
    (path := tmp_path / "home.yaml").write_text(
        "intents:\n  Do:\n    data:\n      - sentences:\n          - play {song}\n"
        "          - (stop|привет)\n          - clean {area}\n"
        "lists:\n  song:\n    wildcard: true\n",
        encoding="utf-8",
    )
    with pytest.warns(SylspotWarning) as caught:
        assert sentences(grammar_of(path)) == {"stop"}
    for part in (
        "line 5: {song} is a wildcard",
        "line 9",
        'line 6: no reading for "привет"',
        "line 7: the list {area}",
    ):
        assert part in str(caught[0].message)
