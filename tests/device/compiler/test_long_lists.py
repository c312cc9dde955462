"""What makes a long list load quickly changes no result."""

import gc
import math
import random
from itertools import accumulate

import pytest

from support import compile_list
from sylspot import Spotter, SylspotError
from sylspot._acoustic import numbered
from sylspot._acoustic.numbered import NumberedReadings
from sylspot._compiler.nesting import unfinished_syllables, unit_letters
from sylspot._compiler.thresholds import _solve
from sylspot._lang import en, en_parts
from sylspot._lang.reading import read, read_plain_english

WORDS = "sea seat season son sun sunday day a eat eaten ten 北 北京 京".split()


def phrases(count):
    draw = random.Random(0)
    return [" ".join(draw.choices(WORDS, k=draw.randint(1, 4))) for _ in range(count)]


def test_nesting_agrees_with_trying_every_pair():
    owned = [(number, said) for number, text in enumerate(phrases(80)) for said in read(text)]

    def following(inner, outer):
        part, letters = "".join(map(unit_letters, inner)), list(map(unit_letters, outer))
        text, ends = "".join(letters), list(accumulate(map(len, letters)))
        starts = [start for start in (0, *ends) if text.startswith(part, start)]
        return max((sum(end > start + len(part) for end in ends) for start in starts), default=0)

    def most(inner):
        owners = {number for number, said in owned if same(said, inner)}
        return max(following(inner, outer) for number, outer in owned if owners != {number})

    def same(a, b):
        return "".join(map(unit_letters, a)) == "".join(map(unit_letters, b))

    keywords, readings = map(list, zip(*owned, strict=True))
    expected = list(map(most, readings))
    assert (
        unfinished_syllables(NumberedReadings(readings), keywords) == expected and max(expected) > 2
    )


def test_the_size_of_a_batch_changes_no_table(monkeypatch):
    whole = compile_list(phrases(100), threshold=None)
    monkeypatch.setattr(numbered, "_BATCH", 7)
    assert compile_list(phrases(100), threshold=None).entries.tolist() == whole.entries.tolist()


@pytest.mark.parametrize("lang", [None, "en", "zh"])
def test_plain_english_is_read_as_any_other_text(lang):
    words = [*WORDS, *"unlock fifteen the Off LED read he can make hao Mia II blorp".split()]
    draw = random.Random(0)
    texts = [" ".join(draw.choices(words, k=draw.randint(1, 4))) for _ in range(300)]
    plain = {text: said for text in texts if (said := read_plain_english(text, lang))}
    assert plain == {text: read(text, lang) for text in plain}
    assert len(plain) > 50 or lang == "zh"


@pytest.mark.parametrize("wanted", [1e-30, 0.01, 1, 50, 1e30])
@pytest.mark.parametrize("slope", [0.1, 0.7, 3])
def test_the_threshold_is_the_lowest_step_that_keeps_the_rate(wanted, slope):
    def rate_at(threshold):
        return math.exp(slope * (10 - threshold)) if threshold < 30 else 0

    steps = (-40 + step / 32 for step in range(1, 4097))
    assert _solve(rate_at, wanted) == next(step for step in steps if rate_at(step) <= wanted)


def test_a_list_opens_only_the_dictionaries_that_it_needs(monkeypatch):
    monkeypatch.setattr(en, "_dictionary", None)
    en_parts._takers.cache_clear()
    assert len(compile_list(["打开空调"]).entries) == 1


def test_equal_syllables_are_one_object():
    assert read("remember")[0][-1] is read("december")[0][-1]


def test_garbage_is_collected_again_after_a_bad_list():
    with pytest.raises(SylspotError):
        Spotter(["שלום"])
    assert gc.isenabled()
