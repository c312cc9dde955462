"""What the decoder reports for generated speech, where the truth is exact."""

import random

import pytest

from support import compile_list, speak
from sylspot_export.replay import Replay


def heard(lines, *speech):
    return [lines[match.keyword] for match in Replay(compile_list(lines)).decode(speak(*speech))]


def test_a_hit_spans_the_keyword():
    (match,) = Replay(compile_list(["打开空调"])).decode(speak(25, "打开空调", 25))
    assert (match.start_sample // 640, match.end_sample // 640) == (25, 49)


@pytest.mark.parametrize("gap", [0, 3, 30])
def test_each_repetition_is_one_hit(gap):
    assert heard(["打开空调"], *["打开空调", gap] * 40) == ["打开空调"] * 40


def test_neighbouring_keywords_both_fire():
    assert heard(["上海", "北京"], "我从北京上海来") == ["北京", "上海"]


@pytest.mark.parametrize("word", ["北京", "背景"])
def test_of_a_near_pair_the_tones_choose_one(word):
    assert heard(["北京", "背景"], 10, word) == [word]


def test_a_keyword_survives_a_short_pause_and_not_a_long_one():
    assert heard(["打开空调"], "打开", 10, "空调") == ["打开空调"]
    assert heard(["打开空调"], "打开", 250, "空调") == []


def test_a_long_keyword_does_not_fire_on_most_of_it():
    assert heard(["请打开客厅的空调"], "请关闭客厅的空调") == []


def test_a_ranking_is_complete_even_in_silence():
    lines = ["北京", "hey jarvis", "请打开客厅的空调"]
    ranked = Replay(compile_list(lines), top=3).decode(speak(20))
    assert sorted(match.keyword for match in ranked) == [0, 1, 2]


@pytest.mark.parametrize("top", [0, 10])
def test_grouping_changes_no_result(top):
    rng = random.Random(0)
    endings = ["银行", "公司", "分公司", "商业银行", "行"]
    names = ["".join(rng.choices("北京上海中国工农", k=rng.randint(1, 4))) for _ in range(300)]
    lines = sorted({name + rng.choice(endings) for name in names})
    speech = speak(*(part for line in rng.sample(lines, 30) for part in (line, 9)), noise=3.0)
    grouped, plain = (
        Replay(compile_list(lines, group=g), top).decode(speech) for g in (True, False)
    )
    assert len(grouped) >= 10 and grouped == plain
