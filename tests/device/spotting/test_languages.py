"""Keywords of all four languages, from text to hits."""

import unicodedata

import numpy as np
import pytest
import soundfile

from support import SAMPLE, SAMPLE_KEYWORDS, call_cli, compile_list, json_lines, speak
from sylspot._lang.ja import _open_jtalk
from sylspot._lang.reading import read
from sylspot_export.calibration.replay import Replay

MIXED = ["打开 WiFi", "京都 ラーメン", "BTS 노래", "hey jarvis", "ＭＰ３ 播放器", "でんきをけして"]


@pytest.mark.parametrize("keyword", MIXED, ids=range(len(MIXED)))
def test_every_reading_of_a_keyword_fires_it_alone(keyword):
    replay = Replay(compile_list(MIXED))
    for reading in read(keyword):
        assert [MIXED[hit.keyword] for hit in replay.decode(speak(8, list(reading), 8))] == [
            keyword
        ]


def test_hangul_is_found_inside_a_sentence_composed_or_not():
    heard = speak(8, "오늘 국립 박물관에 갑니다", 8)
    for form in ("NFC", "NFD"):
        lines = [unicodedata.normalize(form, text) for text in ("국립 도서관", "국립 박물관")]
        assert [hit.keyword for hit in Replay(compile_list(lines)).decode(heard)] == [1]


def test_one_list_hears_synthetic_japanese_english_and_mandarin(tmp_path):
    wave, rate = _open_jtalk().tts("すみません、東京駅へ行きたいです。明日の天気を教えて。")
    soundfile.write(tmp_path / "ja.wav", wave / np.abs(wave).max() / 2, rate)
    said = ["東京駅へ", "てんきをおしえて"]
    lines = [*SAMPLE_KEYWORDS, *said, "でんきをけして", "노래 틀어줘"]
    (tmp_path / "list.txt").write_text("\n".join(lines), encoding="utf-8")
    done = call_cli(
        "spot", SAMPLE, tmp_path / "ja.wav", "--keywords", tmp_path / "list.txt", "--json"
    )
    assert [hit["keyword"] for hit in json_lines(done.stdout)] == SAMPLE_KEYWORDS + said
