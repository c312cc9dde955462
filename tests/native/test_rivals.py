"""A command must beat what else could have been said, and people do not speak in templates."""

import numpy as np
import pytest

from commanding import commands_in, grammar_of, heard, said
from support import LOOKAHEAD, MODEL
from sylspot import Recognizer, Spotter, SylspotError
from sylspot._acoustic.frontend import RATE, analyse
from sylspot._core import lib
from sylspot._grammar.tuning import CommandLimits, command_tuning
from tools.commands.replay import CommandReplay

HOME = grammar_of(
    [
        "lock the door @Lock",
        "unlock the door @Unlock",
        "turn on the lamp @Lamp",
        "wait {1..12:hours} hours [and {1..59:minutes} minutes] @Wait",
        "volume {1..29:level} @Volume",
    ]
)
AIR = grammar_of(["打开空调 @On", "关闭电视 @Off"])
TRUSTING = {"weights": (-30.0,)}  # so that only a rival can refuse


def texts(grammar, speech, **tuning):
    return [command.text for command in commands_in(grammar, speech, **tuning)]


def blur(speech, phone, other, behind=0):
    """Wherever the one phone is heard, the other is too, so many nats behind."""
    own, rival = (speech.logits[:, MODEL.outputs[f"en:{name}"]] for name in (phone, other))
    np.maximum(own - behind, rival, out=rival)
    return speech


@pytest.mark.parametrize(
    "speech",
    [
        ["and lock the door"],
        ["um", 5, "lock the door"],
        ["lock", 4, "uh", 6, "the door"],
        ["lock the door", 3, "um"],
    ],
    ids=str,
)
def test_a_filler_may_come_anywhere_and_is_no_part_of_the_command(speech):
    assert heard(HOME, *speech) == [("lock the door", {})]


def test_in_mandarin_too():
    assert heard(AIR, "en1", 4, "打开", "那个", "空调") == [("打开空调", {})]


def test_a_conjunction_that_may_be_a_prefix_gives_neither_command():
    speech = blur(said("unlock the door"), "AX", "AE")
    assert texts(HOME, speech) == ["unlock the door"]
    frame = speech.logits[:, MODEL.outputs["en:N"]].argmax() + 1
    speech.logits[frame, MODEL.outputs["en:D"]] = speech.logits[frame].max()
    assert texts(HOME, speech) == []


@pytest.mark.parametrize(
    ("grammar", "speech"),
    [
        (HOME, "turned on the lamp"),
        (HOME, "turning on the lamp"),
        (HOME, "locks the door"),
        (HOME, "turn off the lamp"),
        (HOME, "volume thirty"),
        (HOME, "wait twenty hours"),
        (HOME, "never lock the door"),
        (AIR, "不打开空调"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_another_form_an_opposite_a_negation_or_a_number_out_of_range_wins(grammar, speech):
    assert texts(grammar, said(speech), **TRUSTING) == []
    no_rivals = dict.fromkeys(("rival_loss", "aside_loss", "prefix_loss"), 99)
    assert texts(grammar, said(speech), **TRUSTING, **no_rivals, min_confidence=0, beam=60)


def test_a_rival_that_is_a_command_itself_takes_nothing_from_its_confidence():
    grammar = grammar_of(["turn on the lamp @On", "turn off the lamp @Off", "[then] say no @No"])
    for text in ("turn off the lamp", "then say no"):
        (command,) = commands_in(grammar, said(text))
        assert command.text == text and command.confidence > 0.95


def test_nor_does_one_that_is_only_spelt_otherwise():
    grammar = grammar_of(["go to {10..20:n} now @Far", "go to four now @Near"])
    assert texts(grammar, said("go to four now")) == ["go to four now"]


@pytest.mark.parametrize(
    ("grammar", "speech"),
    [
        (HOME, ["do not", 45, "lock the door"]),
        (HOME, ["lock the door", 12, "no"]),
        (HOME, ["lock the door", 15, "never mind"]),
        (AIR, ["不要", 45, "打开空调"]),
        (AIR, ["打开空调", 12, "算了"]),
    ],
    ids=lambda value: str(value) if isinstance(value, list) else "",
)
def test_a_command_that_is_forbidden_or_taken_back_gives_nothing(grammar, speech):
    assert texts(grammar, said(*speech), **TRUSTING) == []


def test_other_speech_that_follows_as_soon_takes_nothing_back():
    assert texts(HOME, said("lock the door", 15, "thank you very much")) == ["lock the door"]


def test_but_not_for_ever():
    assert texts(HOME, said("do not", 90, "lock the door")) == ["lock the door"]
    assert texts(HOME, said("lock the door", 6, "no", 35, "volume two")) == ["volume 2"]
    assert texts(HOME, said("lock the door", 30, "no")) == ["lock the door"]


@pytest.mark.parametrize(
    ("whole", "rest", "text"),
    [
        ("wait two hours", "and twenty minutes", "wait 2 hours and 20 minutes"),
        ("volume twenty", "five", "volume 25"),
    ],
)
def test_a_command_that_could_go_on_waits_for_a_second(whole, rest, text):
    assert texts(HOME, said(whole, 24, rest)) == [text]
    hasty = CommandLimits(end_pause=0.6).applied_to(command_tuning(MODEL, "en"))
    (first,) = CommandReplay(HOME, hasty).decode(said(whole, 24, rest))
    assert first.command.text != text and text.startswith(first.command.text[:-1])
    patient = CommandLimits(end_pause=2).applied_to(command_tuning(MODEL, "en"))
    (late,) = CommandReplay(HOME, patient).decode(said(whole, 48, rest))
    assert late.command.text == text


def test_words_that_change_nothing_are_not_waited_for():
    grammar = grammar_of(["lock the door [now] @Lock", "wait {1..12:n} hours [ago] @Wait"])
    for text in ("lock the door", "wait two hours"):
        (found,) = CommandReplay(grammar, command_tuning(MODEL, "en")).decode(said(text, 50))
        assert found.frame * 0.04 - found.command.end <= 0.7


def test_commands_joined_by_a_conjunction_come_in_order_with_their_own_slots_and_times():
    speech = said("wait two hours", "and", "volume five", "and then", "unlock the door")
    first, second, third = commands_in(HOME, speech)
    assert [(each.text, each.intent, each.slots) for each in (first, second, third)] == [
        ("wait 2 hours", "Wait", {"hours": 2}),
        ("volume 5", "Volume", {"level": 5}),
        ("unlock the door", "Unlock", {}),
    ]
    assert first.end < second.start < second.end < third.start
    assert texts(AIR, said("打开空调然后关闭电视")) == ["打开空调", "关闭电视"]


def test_one_that_is_no_command_spoils_the_other():
    assert texts(HOME, said("lock the door and feed the cat")) == []
    assert texts(HOME, said("lock the door and don't turn on the lamp"), **TRUSTING) == []


def test_endless_asides_stay_within_the_memory_of_the_search():
    assert texts(HOME, said(*["and then um"] * 20, "lock the door")) == []
    assert texts(HOME, said(*["lock the door and"] * 8, "volume two")) == []


def after_wake_word(speech, end_frame):
    """As if a keyword had ended at that frame."""
    replay = CommandReplay(HOME, command_tuning(MODEL, "en"))
    replay.listener.needs_keyword = 1
    lib.syl_listen_from(replay.listener, end_frame)
    return [each.command.text for each in replay.decode(speech)]


def test_the_end_of_a_wake_word_is_not_used_again():
    speech = said("seven", 2, "lock the door")
    last_phone = speech.logits[:, MODEL.outputs["en:N"]].argmax() - LOOKAHEAD
    assert after_wake_word(speech, int(last_phone) + 1) == ["lock the door"]


def test_after_a_wake_word_s_command_only_a_conjunction_starts_another():
    both = ["lock the door", "volume 2"]
    assert after_wake_word(said("lock the door", 22, "and volume two"), 1) == both
    assert after_wake_word(said("lock the door", 22, "volume two"), 1) == both[:1]
    assert after_wake_word(said("lock the door", 90, "and volume two"), 1) == both[:1]


@pytest.mark.parametrize(("hertz", "count"), [([880], 1), ([220], 0), ([500, 1500, 2500], 0)])
def test_only_a_beep_before_a_command_need_not_be_explained(hertz, count):
    speech, times = said("we", 6, "lock the door"), np.arange(RATE // 4) / RATE
    wave = sum(3000 * np.sin(2 * np.pi * pitch * times) for pitch in hertz)
    speech.features["bands"][5:10] = analyse(wave.astype(np.int16))["bands"][1:]
    assert len(texts(HOME, speech)) == count


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"commands": ["stop"], "min_confidence": 75}, "75 is no confidence"),
        ({"commands": ["stop"], "end_pause": "1"}, "'1' is no pause in seconds"),
        ({"commands": ["stop"], "end_pause": float("nan")}, "from 0 to 4"),
        ({"min_confidence": 0.5}, "Give commands"),
    ],
)
def test_wrong_limits_are_refused(options, message):
    for make in (lambda: Recognizer("en", **options), lambda: Spotter(["computer"], **options)):
        with pytest.raises(SylspotError, match=message):
            make()
