"""What we hear has a transcript to which hassil gives the same intent and slots."""

import random
import warnings

import home_assistant_intents
import pytest
from hassil import Intents
from hassil.expression import Alternative, ListReference, Permutation, RuleReference, TextChunk
from hassil.intents import RangeSlotList, WildcardSlotList
from hassil.recognize import recognize_ranked

from commanding import commands_in, grammar_of, home, said
from sylspot import SylspotError, SylspotWarning
from sylspot._core import ffi
from sylspot._grammar.rivals import Kind

HERE = "where the satellite is"
WORDS = "red green lamp fan start stop window music quickly kitchen".split()


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def meaning(intent, slots):
    """hassil fills a slot with the transcript's own letters, and we with the file's."""
    return intent, {k: v.lower() if isinstance(v, str) else v for k, v in slots.items()}


def hassils(text, intents):
    """Its best, and any other way in which the same block ties with that: a template such as
    "{color} lamp|{color:tint} lamp" does not say which is meant."""
    found = recognize_ranked(text, intents, best_slot_name="name", intent_context={"area": HERE})

    def rank(result):
        name = result.entities.get("name")
        return id(result.intent_data), name and name.text, result.text_chunks_matched

    return [
        meaning(each.intent.name, {k: e.value for k, e in each.entities.items() if e.value != HERE})
        for each in found
        if rank(each) == rank(found[0])
    ]


def check(grammar, intents, texts):
    """A text may be heard as another that sounds the same, so the transcript is what counts."""
    wrong, unheard = [], []
    for text in sorted(texts):
        # By default, neither of two such texts is a command, and the reader would go untested.
        commands = commands_in(grammar, said(text, lang=grammar.language), min_confidence=0)
        unheard += [] if commands else [text]
        for command in commands:
            ours, theirs = meaning(command.intent, command.slots), hassils(command.text, intents)
            wrong += [] if ours in theirs else [(command.text, ours, theirs)]
    assert texts and not wrong
    # Korean words change each other's sounds in more ways than a grammar allows for.
    assert len(unheard) <= (0.05 * len(texts) if grammar.language == "ko" else 0), unheard


def expand(expression, rng, rules, lists):
    """One of its sentences, by hassil's parse alone."""
    if isinstance(expression, TextChunk):
        return expression.text
    if isinstance(expression, RuleReference):
        return expand(rules[expression.rule_name].expression, rng, rules, lists)
    if isinstance(expression, ListReference):
        found = lists.get(expression.list_name)
        if expression.is_inline_range:
            return str(expression.get_inline_range()[0])
        if isinstance(found, RangeSlotList):
            return str(rng.randrange(found.start, found.stop + 1, found.step))
        if isinstance(found, WildcardSlotList):
            return "*"
        return expand(rng.choice(found.values).text_in, rng, rules, lists)
    items = expression.items
    if isinstance(expression, Alternative | Permutation):
        items = rng.sample(items, 1 if isinstance(expression, Alternative) else len(items))
    return "".join(expand(item, rng, rules, lists) for item in items)


def their_sentences(intents, rng, count):
    """So that a sentence that we lack is found too."""
    blocks = [block for intent in intents.intents.values() for block in intent.data]
    for block in rng.choices(blocks, k=count):
        rules = intents.expansion_rules | block.expansion_rules
        lists = intents.slot_lists | block.slot_lists
        text = " ".join(expand(rng.choice(block.sentences).expression, rng, rules, lists).split())
        if text and "*" not in text and hassils(text, intents):
            yield text


def random_sentence(grammar, rng):
    """A walk through the core's tables."""
    table, state, text = grammar.table, 0, ""
    while True:
        arcs = range(table.states[state].first_arc, table.states[state + 1].first_arc)
        if table.states[state].ending >= 0 and (not arcs or rng.random() < 0.7):
            return text.strip()
        arc = table.arcs[rng.choice(arcs)]
        node, wordings = arc.root, ()
        while True:
            own, following = table.nodes[node], table.nodes[node + 1]
            wordings = range(own.first_wording, following.first_wording)
            children = range(own.first_child, following.first_child)
            if wordings and (not children or rng.random() < 0.5):
                break
            node = rng.choice(children)
        wording = table.wordings[rng.choice(wordings)]
        if wording.kind == Kind.WORD:  # a rival is in no sentence, so the step is drawn again
            word = ffi.string(table.letters + wording.text).decode()
            text, state = text + " " * arc.spaced + word, arc.to


def random_template(rng, parts, depth=0):
    """Each of `parts` is used at most once, so that no slot is filled twice."""

    def item():
        kind = rng.choice("wwwllaop" if depth < 2 else "wl")
        if kind == "l" and parts:
            return parts.pop(rng.randrange(len(parts)))
        if kind in "wl":
            return rng.choice(WORDS) + rng.choice(["", "", "", "[s]"])
        one, other = (random_template(rng, parts, depth + 1) for _ in range(2))
        return {"a": f"({one}|{other})", "o": f"[{one}]", "p": f"({one};{other})"}[kind]

    return " ".join(item() for _ in range(rng.randint(1, 1 if depth else 3)))


def random_commands(rng):
    def block():
        parts = ["{name}", "{color}", "{color:tint}", "{1..2:count}", "{level}", "<rule>"]
        restriction = rng.choice(
            [
                *[{}] * 3,
                {"requires_context": {"domain": rng.choice(["light", ["light", "fan"]])}},
                {"requires_context": {"domain": {"slot": True}}},
                {"requires_context": {"area": {"slot": True}}},
                {"excludes_context": {"domain": "fan"}},
                {"required_keywords": rng.sample(WORDS, 4)},
                {"expansion_rules": {"rule": "window"}},
            ]
        )
        templates = [random_template(rng, parts.copy()) for _ in range(2)]
        return {"sentences": templates, "slots": {"fixed": rng.randrange(3)}, **restriction}

    names = [
        {"in": "Desk Lamp", "context": {"domain": "light"}},
        {"in": "desk", "out": "table", "context": {"domain": "light"}},
        {"in": "(fan|blower)", "out": 7, "context": {"domain": "fan"}},
        "Hall - Mr. Heater",
    ]
    return {
        "language": "en",
        "intents": {name: {"data": [block(), block()]} for name in rng.sample("ABC", 3)},
        "lists": {
            "name": {"values": names},
            "color": {"values": ["red", {"in": "[dark] blue", "out": "navy"}]},
            "level": {"range": {"from": 10, "to": 20, "step": 10, "multiplier": -0.5}},
        },
        "expansion_rules": {"rule": random_template(rng, [], 1)},
    }


@pytest.mark.parametrize("seed", [*range(12), *map(slow, range(12, 150))])
def test_random_grammars(seed):
    rng, grammar = random.Random(seed), None
    while not grammar:
        commands = random_commands(rng)
        try:
            grammar = grammar_of(commands)
        except SylspotError as error:
            assert "has the intent" in str(error)
    intents = Intents.from_dict(commands)
    texts = {random_sentence(grammar, rng) for _ in range(12)}
    check(grammar, intents, {*texts, *their_sentences(intents, rng, 12)})


@pytest.mark.parametrize(
    ("language", "template", "values", "spoken"),
    [
        ("en", "play {n}", {"values": ["Late - Night"]}, "play late night"),
        ("en", "play {n}", {"values": ["Late — Night"]}, "play late night"),
        ("en", "play {n}", {"values": ['"Rain", by B.B.']}, "play rain by b b"),
        ("en", "play - {n} - now", {"values": ["rain"]}, "play rain now"),
        ("en", "wait {n}", {"range": {"from": 20, "to": 22, "digits": False}}, "wait twenty one"),
        ("zh", "音量{n}%", {"range": {"from": 1, "to": 9}}, "音量百分之五"),
        ("zh", "音量 {n} ％", {"range": {"from": 1, "to": 9}}, "音量百分之五"),
    ],
)
def test_a_transcript_has_the_marks_that_hassil_needs(language, template, values, spoken):
    commands = home([template], language, lists={"n": values})
    check(grammar_of(commands), Intents.from_dict(commands), [spoken])


HOMES = {
    "en": "Kitchen Light,Kitchen,Desk Lamp,Lamp - Left,A/C,Front Door,Mom's TV,kitchen,upstairs",
    "zh-CN": "厨房灯,厨房,台灯,台灯 - 左,空调,前门,电视,厨房,楼上",
    "ja": "キッチンライト,キッチン,ランプ,ランプ - ひだり,エアコン,ドア,テレビ,キッチン,うえ",
    "ko": "주방 조명,주방,스탠드,스탠드 - 왼쪽,에어컨,현관문,텔레비전,주방,위층",
}


def official(tag):
    commands = home_assistant_intents.get_intents(tag)
    *names, area, floor = HOMES[tag].split(",")
    domains = "light light light light climate lock media_player".split()
    devices = [{"in": n, "context": {"domain": d}} for n, d in zip(names, domains, strict=True)]
    own = {"name": devices, "area": [area], "floor": [floor]}
    commands["lists"] |= {name: {"values": values} for name, values in own.items()}
    return commands


@pytest.mark.parametrize(("tag", "count"), [("en", 25), *(slow(tag, 200) for tag in HOMES)])
def test_home_assistants_templates(tag, count):
    commands, rng = official(tag), random.Random(0)
    with warnings.catch_warnings(action="ignore", category=SylspotWarning):  # of wildcards
        grammar = grammar_of(commands)
    intents = Intents.from_dict(commands)
    texts = {random_sentence(grammar, rng) for _ in range(count)}
    check(grammar, intents, {*texts, *their_sentences(intents, rng, count)})
