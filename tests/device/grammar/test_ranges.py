"""Large ranges, whose numbers are put together from their words."""

import pytest

from commanding import grammar_of, heard, home
from support import MODEL
from sylspot._grammar import sounds
from sylspot._grammar.phones import outputs_of
from sylspot._grammar.pieces import Wording

NUMBERS = "1000 1116 2002 3861 5555 6016 9990 10000 260100 116.5".split()


@pytest.mark.parametrize("language", ["zh", "ja", "ko"])
def test_a_long_number_sounds_as_it_does_when_read_whole(language):
    speaker = sounds.Speaker(language, MODEL)
    for number in NUMBERS:
        ways, whole = speaker.of(Wording(number, (number,))), speaker._read(number)
        assert outputs_of(ways[0]) == outputs_of(whole[0])
        assert [phone.tones for phone in ways[0]] == [phone.tones for phone in whole[0]]
        assert set(map(outputs_of, ways)) <= set(map(outputs_of, whole))


@pytest.mark.parametrize(
    ("language", "template", "text", "number"),
    [
        ("ko", "{5200..5399:n}년", "5310년", 5310),
        ("ko", "{5200..5399:n}을 눌러", "5236을 눌러", 5236),
        ("ja", "{5200..5399:n}かい", "5236かい", 5236),
        ("zh", "转{5200..5399:n}元", "转5255元", 5255),
        ("zh", "亮度{0..100:n}%", "亮度35%", 35),
        ("en", "the {1900..1990,10:n}s", "the 1980s", 1980),
    ],
)
def test_a_number_is_heard_with_the_word_after_it(language, template, text, number):
    assert heard(grammar_of([template], language), text) == [(text, {"n": number})]


def test_a_range_that_is_written_in_words_is_heard():
    numbers = {"n": {"range": {"from": 1, "to": 20, "digits": False}}}
    grammar = grammar_of(home(["set level {n}"], lists=numbers))
    assert heard(grammar, "set level twelve") == [("set level twelve", {"n": 12})]


@pytest.mark.parametrize("outside", ["three hundred twenty", "nine hundred twenty", "twenty"])
def test_a_number_outside_a_range_is_no_command(outside):
    grammar = grammar_of(["go to {820..829:n}"])
    assert heard(grammar, "go to eight hundred twenty") == [("go to 820", {"n": 820})]
    assert heard(grammar, f"go to {outside}") == []


def test_a_range_twice_as_long_reads_few_more_texts(monkeypatch):
    texts, read = [], sounds.read
    monkeypatch.setattr(sounds, "read", lambda text, lang: texts.append(text) or read(text, lang))
    grammar_of(["{5000..5999:n}년"], "ko")
    shorter = len(texts)
    texts.clear()
    grammar_of(["{5000..6999:n}년"], "ko")
    assert len(texts) - shorter < 200
