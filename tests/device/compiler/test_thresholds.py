import copy
import warnings

import numpy as np
import pytest

from support import MODEL, entries_of
from sylspot import Spotter, SylspotWarning
from sylspot._acoustic.calibration import Calibration
from sylspot._compiler.thresholds import entry_traits, plan_entries
from sylspot._compiler.tuning import Tuning
from sylspot._keywords.parse import number_lines, parse_keywords

MANY = [f"{a}{b}{c}" for a in "东西南北中新老" for b in "山河湖海江林" for c in "路街站村桥"]


def threshold(lines, rate):
    (common,) = {entry.threshold for entry in entries_of(lines, None, rate=rate)}
    return common


def test_thresholds_rise_with_the_list_and_fall_with_the_rate():
    assert threshold(["北京"], 10) < threshold(["北京"], 1) < threshold(["北京", "上海"], 1)


def test_a_longer_keyword_is_allowed_a_lower_threshold():
    bars = [threshold([text], 1) for text in ("空调", "打开空调", "请打开客厅里的空调")]
    assert bars == sorted(bars, reverse=True) and bars[0] - bars[-1] > 5


@pytest.mark.parametrize("rate", [0.01, 1, 30])
@pytest.mark.parametrize("lines", [["kitchen light"], MANY, ["ラーメン", "カレーライス"]], ids=len)
def test_the_predicted_false_alarms_add_up_to_the_rate(lines, rate):
    entries, total = entries_of(lines, None, rate=rate), 0
    for language, calibration in MODEL.calibrations.items():
        if own := [entry for entry in entries if entry.language == language]:
            total += calibration.rates(
                entry_traits(own, calibration.ngrams), own[0].threshold
            ).sum()
    assert total == pytest.approx(rate, rel=0.1)


@pytest.mark.parametrize(
    "words", [list("请把客厅里的空调打开" * 4), "go to the big red door".split() * 6], ids=len
)
def test_allowing_more_false_alarms_lowers_the_threshold_at_any_length(words):
    for count in (1, 2, 3, 5, 8, 13, 21, 36):
        bars = [threshold([" ".join(words[:count])], rate) for rate in (0.001, 0.1, 1, 10, 60)]
        assert bars == sorted(bars, reverse=True) and bars[0] > bars[-1]


def test_a_list_that_will_hear_another_language_allows_for_it():
    model, stored = copy.copy(MODEL), MODEL.metadata["calibrations"]["en"]
    model.calibrations = MODEL.calibrations | {"en": Calibration(stored | {"foreign": {"ko": 5}})}

    def english(others, lang=None):
        keywords = parse_keywords(number_lines(["kitchen light", *others]), lang)
        return plan_entries(keywords, model, Tuning(), 1 + len(others), lang=lang)[0].threshold

    assert english([], "en") == english([])
    assert english([], "ko") > english([]) + 2
    assert english(["노래 틀어줘"]) > english(["living room light"]) + 2


def test_a_rare_english_name_allows_more_for_another_language_than_a_phrase_does():
    def rise(text):
        keywords = parse_keywords(number_lines([text]), "en")
        bars = [
            plan_entries(keywords, MODEL, Tuning(), 1, lang=n)[0].threshold for n in ("en", "zh")
        ]
        return bars[1] - bars[0]

    assert rise("zomushka") > rise("one of the most") + 2


def test_a_keyword_in_two_languages_allows_for_each_being_spoken():
    keywords = parse_keywords(number_lines(["xiaodumi"]), None)
    entries = plan_entries(keywords, MODEL, Tuning(), 1)
    assert {entry.language for entry in entries if entry.margin > 0} == {"zh", "en"}


def test_but_one_foreign_keyword_costs_a_long_list_little():
    bars = [entries_of(lines, None)[0].threshold for lines in (MANY, [*MANY, "kitchen light"])]
    assert 0 < bars[1] - bars[0] < 0.2


def test_a_given_threshold_overrides_the_rate():
    assert [entry.threshold for entry in entries_of(["北京 >3", "上海"], 20)] == [3, 20]


@pytest.mark.parametrize("rate", [1e-300, 1e300])
def test_an_absurd_rate_still_gives_a_threshold(rate):
    assert np.isfinite([e.threshold for e in entries_of(["北京", "light"], None, rate=rate)]).all()


@pytest.mark.parametrize(
    ("lines", "rate", "message"),
    [
        (["打开空调", "的"], 1, 'keyword 2: "的" is too short or common'),
        (["the"], 0.01, "too short or common for its threshold. Lengthen it"),
        ([*MANY, "北京"], 0.3, "too short or common to be caught inside a sentence"),
        ([f"{__file__} = alexa"], 1, "though a file has that name"),
        (["公式计算", "攻势计算"], 1, "sounds the same"),
    ],
    ids=range(5),
)
def test_a_keyword_that_would_not_fire_gets_a_warning(lines, rate, message):
    with pytest.warns(SylspotWarning) as caught:
        Spotter(lines, false_alarms_per_hour=rate)
    assert any(message in str(warning.message) for warning in caught)


@pytest.mark.parametrize("lines", [["北京"], ["alexa", "hey jarvis"], ["打开空调", "关闭电视"]])
def test_ordinary_keywords_get_none(lines):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        Spotter(lines)
