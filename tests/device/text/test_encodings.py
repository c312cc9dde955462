import subprocess
import sys

import pytest

from sylspot import SylspotError
from sylspot._keywords.text_file import decode_lines
from sylspot._text.decoding import decode_text

SIMPLIFIED = (
    "打开空调 关闭电视 你好小白 播放音乐 下一首 暂停 北京 小写 茅台 猫猫 联通 wifi灯".split()
)
TRADITIONAL = "打開空調 關閉電視 你好小白 播放音樂 下一首 暫停 台北 許功蓋".split()
JAPANESE = "電気をつけて 音楽を再生 こんにちは テレビ 東京 停止 ｶﾞｽｺﾝﾛ ①表示".split()
KOREAN = ["불 켜 줘", "음악 틀어 줘", "안녕하세요", "서울역", "정지", "똠방각하"]
WESTERN = ["café au lait", "don’t stop", "Müller", "“lights on”", "señor", "26°C"]
LISTS = [
    ("gbk", SIMPLIFIED),
    ("gbk", TRADITIONAL),
    ("big5", TRADITIONAL),
    ("cp932", JAPANESE),
    ("cp949", KOREAN),
    ("cp1252", WESTERN),
    ("utf-16-le", SIMPLIFIED + KOREAN + WESTERN),
    ("utf-16-be", JAPANESE + WESTERN),
]


def texts(data, **options):
    return [line.text for line in decode_lines(data, "list.txt", **options)]


@pytest.mark.parametrize(("encoding", "words"), LISTS)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_list_is_read_with_no_hint(encoding, words, end):
    assert texts(end.join(words).encode(encoding)) == words


@pytest.mark.parametrize(("encoding", "words"), LISTS)
def test_one_word_is_read_rightly_or_the_flag_is_named(encoding, words):
    for word in words:
        data = f"{word}\n".encode(encoding)
        assert texts(data, encoding=encoding) == [word]
        try:
            assert texts(data) == [word]
        except SylspotError as error:
            assert "--encoding" in str(error)


@pytest.mark.parametrize(("encoding", "words"), LISTS)
def test_a_few_foreign_lines_among_english_ones(encoding, words):
    lines = ["turn on the kitchen light"] * 30 + words[:3]
    assert texts("\n".join(lines).encode(encoding)) == lines


def test_utf_8_does_not_load_the_detector():
    code = "import sys, sylspot._text.decoding as d; d.decode_text('北京'.encode(), 'a'); "
    subprocess.run([sys.executable, "-c", code + "assert 'chardet' not in sys.modules"], check=True)


@pytest.mark.parametrize("gap", ["\n", " ", ""])
def test_a_long_text_is_sampled_where_it_is_not_ascii(gap):
    text = "plain words\n" * 20_000 + gap.join(SIMPLIFIED * 50)
    assert decode_text(text.encode("gbk"), "text") == text


def test_a_mark_overrules_the_flag_and_windows_characters_are_allowed():
    assert texts("北京".encode("utf-8-sig"), encoding="big5") == ["北京"]
    assert texts("①表示".encode("cp932"), encoding="Shift-JIS") == ["①表示"]


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        ("включи свет\nмузыка".encode("cp1251"), None, "unclear.*--encoding"),
        ("\n".join(SIMPLIFIED).encode("gbk")[:-1], None, "line 12: not GB18030"),
        ("打开空调\n关闭电视\n".encode() + "北京".encode("gbk"), None, "--encoding"),
        (bytes(range(256)), None, "--encoding"),
        (b"lights", "klingon", 'no encoding "klingon"'),
        (b"lights", "hex", 'no encoding "hex"'),
    ],
    ids=range(6),
)
def test_what_cannot_be_decoded_is_refused(data, encoding, message):
    with pytest.raises(SylspotError, match=message):
        texts(data, encoding=encoding)
