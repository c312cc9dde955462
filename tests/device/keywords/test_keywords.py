import itertools
import struct
import tracemalloc
import zlib

import pytest

from support import RELEASED_MODEL, SAMPLE, call_cli, json_lines
from sylspot import Spotter, SylspotError, SylspotWarning
from sylspot._compiler.list_file import MAGIC, ListOptions, read_list
from sylspot._keywords import line as keyword_line
from sylspot._keywords.parse import LONG_LIST, MAX_KEYWORDS, number_lines, parse_keywords
from sylspot._keywords.text_file import MAX_FILE_BYTES
from sylspot._lang.reading import read
from sylspot._spotting.engine import SpottingEngine


def parse(*lines):
    return parse_keywords(number_lines(lines), None)


@pytest.mark.parametrize("options", ["@my bank >12.5", ">12.5 @my bank", "＠my bank＞12.5"])
def test_a_line_has_its_own_reading_label_and_threshold(options):
    (keyword,) = parse(f"商行 = shang1 hang2 {options}")
    assert (keyword.text, keyword.label, keyword.threshold) == ("商行", "my bank", 12.5)
    assert keyword.readings == tuple(read("shang1 hang2"))


def test_repeated_lines_are_one_keyword_with_every_reading():
    (keyword,) = parse("长按 = chang2 an4", "长按 = zhang3 an4", "长按 = chang2 an4")
    assert len(keyword.readings) == 2


@pytest.mark.parametrize(
    ("lines", "languages"),
    [
        (["nanjing", "hey jarvis"], {"en"}),
        (["nanjing", "hey jarvis", "打开空调"], {"en"}),
        (["nanjing", "beijing", "打开空调"], {"zh", "en"}),
        (["nanjing", "hey jarvis", "打开空调", "guan bi kong tiao"], {"zh", "en"}),
        (["nanjing = nan king", "打开空调"], {"en"}),
    ],
)
def test_a_list_in_mandarin_makes_english_that_spells_pinyin_both(lines, languages):
    assert {reading[0].language for reading in parse(*lines)[0].readings} == languages


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, encoding, end):
    path = tmp_path / "list.txt"
    path.write_bytes(
        end.join(["# commands", "\u3000打开空调 ", "", "hey jarvis\t"]).encode(encoding)
    )
    assert parse_keywords(read_list(path), None) == parse("打开空调", "hey jarvis")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("北京\n\n# note\n𠮷野家".encode(), 'list.txt, line 4: no reading for "𠮷"'),
        ("打开空调\n关闭电视".encode()[:-1], "line 2: not UTF-8"),
        ("商行 shang1 hang2".encode(), 'Write "商行 = shang1 hang2"'),
        ("＃ note\n노래 ㅋㅋ".encode(), 'line 2: no reading for "ㅋ". Remove it'),
        (b"lights\x7f", r"no reading for U\+007F"),
        (b"lights on\tlamp", "line 1: a tab"),
        (b"lights @a @b", "not one keyword"),
        (b"lights @a >1,5", "not one keyword"),
        (b"# nothing\n\n", "the list is empty"),
        (b"= ni3 hao3", "line 1: the keyword is empty"),
        ("啊".encode() * 41, "line 1: over 40 syllables"),
        (b"a" * 501, "line 1: over 500 characters"),
        (b"a\n" * (MAX_KEYWORDS + 1), "at most 200,000"),
        (b"PK\3\4", "damaged or truncated. Save it as"),
        (b"channel #five", 'no reading for "#"'),
    ],
    ids=range(15),
)
def test_a_bad_list_names_the_cause(tmp_path, content, message):
    (tmp_path / "list.txt").write_bytes(content)
    with pytest.raises(SylspotError, match=message):
        Spotter(tmp_path / "list.txt")


def test_a_repeat_with_other_punctuation_width_or_case_is_the_first_keyword():
    lines = ["打开空调", "打开空调。", "打开\u3000空调！", "hey jarvis", "Hey, Ｊarvis!"]
    assert parse(*lines) == parse("打开空调", "hey jarvis")
    assert len(parse("LED", "led", "led @other", "led! >20", "led 💡", "led®")) == 6


@pytest.mark.parametrize("line", ["关灯 >9 # at night", "关灯 >9\u3000＃夜里", "关灯 # >9"])
def test_a_comment_may_follow_a_keyword(line):
    assert parse(line)[0].readings == parse("关灯")[0].readings


def test_a_name_or_a_label_keeps_its_hash():
    (keyword,) = parse("room # 5 = room five @door # 2")
    assert (keyword.text, keyword.label) == ("room # 5", "door # 2")


def _compiled(text):
    return struct.pack("<8s2I", MAGIC, 1, len(text)) + zlib.compress(text, 1)


@pytest.mark.parametrize(
    ("name", "make", "message"),
    [
        ("a.txt", lambda: b"a\n" * (MAX_FILE_BYTES // 2), "at most 200,000"),
        ("a.txt", lambda: b"a" * MAX_FILE_BYTES, "over 500 characters"),
        ("a.txt", lambda: b"a" * (MAX_FILE_BYTES + 1), "over 32 MB"),
        ("a.csv", lambda: b"a" + b"," * (MAX_FILE_BYTES - 1), "over 100,000 characters"),
        ("a.csv", lambda: (b"ab," * 99 + b"\n") * 100_000, "over 3,000,000 cells"),
        ("a.list", lambda: _compiled(b"[" + b"[]," * 5_000_000 + b"0]"), "damaged"),
        ("a.list", lambda: _compiled(b"[" * 100_000), "damaged"),
    ],
)
def test_a_list_past_a_limit_is_refused_in_little_memory(tmp_path, name, make, message):
    (tmp_path / name).write_bytes(make())
    tracemalloc.start()
    try:
        with pytest.raises(SylspotError, match=message):
            parse_keywords(read_list(tmp_path / name), None)
        assert tracemalloc.get_traced_memory()[1] < 5 * MAX_FILE_BYTES
    finally:
        tracemalloc.stop()


def test_an_endless_list_is_refused():
    with pytest.raises(SylspotError, match="at most 200,000"):
        Spotter(itertools.repeat("lights on"))


def test_a_long_keyword_at_the_end_is_refused_before_the_rest_are_read(monkeypatch):
    asked = []
    monkeypatch.setattr(keyword_line, "read", lambda text, lang: asked.append(text) or read(text))
    with pytest.raises(SylspotError, match=f"keyword {LONG_LIST + 1}: over 40 syllables"):
        parse(*["关灯"] * LONG_LIST, "啊" * 41)
    assert len(asked) == 1


def test_a_rate_that_a_compiled_list_ignores_gets_a_warning(tmp_path):
    rate, path = "--false-alarms-per-hour", tmp_path / "a.list"
    SpottingEngine(number_lines(["kitchen light"]), ListOptions(false_alarms_per_hour=4.0)).save(
        path
    )
    assert "keeps its own 4.0" in call_cli("spot", SAMPLE, "--keywords", path, rate, 1).stderr
    assert not call_cli("spot", SAMPLE, "--keywords", path).stderr


@pytest.mark.parametrize(
    ("line", "text", "said", "label"),
    [
        ("lamp on @room=hall", "lamp on", "lamp on", "room=hall"),
        ("lamp on@a=1&b=2 >9", "lamp on", "lamp on", "a=1&b=2"),
        ("关灯＠do＝off", "关灯", "关灯", "do＝off"),
        ("Niamh = neev @who=niamh", "Niamh", "neev", "who=niamh"),
        ("me@home=me at home", "me@home", "me at home", None),
        ("Tea @Ten = tea at ten", "Tea @Ten", "tea at ten", None),
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_label_may_hold_an_equals_sign(line, text, said, label):
    (keyword,) = parse(line)
    assert (keyword.text, keyword.readings, keyword.label) == (text, tuple(read(said)), label)


def test_an_equals_sign_that_could_be_either_gets_a_warning():
    with pytest.warns(SylspotWarning, match='"hall" is taken for the reading of "lamp @room"'):
        parse("lamp @room = hall")


BAD_ROWS = ["שלום,", "lamp,high", "啊" * 41 + ",", "a" * 501 + ",", f"[{'S ' * 31}AA],"]


@pytest.fixture
def partly_bad(tmp_path):
    rows = ["keyword,threshold", *BAD_ROWS, "kitchen light,"]
    (tmp_path / "a.csv").write_text("\n".join(rows), "utf-8")
    return tmp_path / "a.csv"


def test_all_bad_lines_are_reported_at_once(partly_bad):
    with pytest.raises(SylspotError, match="5 of 6 lines.*--skip-bad-lines") as caught:
        Spotter(partly_bad)
    assert all(f"a.csv, line {number}: " in str(caught.value) for number in range(2, 7))


def test_a_language_that_the_model_lacks_makes_a_line_bad():
    with pytest.raises(SylspotError, match="(?s)2 of 3 lines.*keyword 1.*not trained.*keyword 3"):
        Spotter(["노래", "kitchen light", "ラーメン"], model=RELEASED_MODEL)


def test_bad_lines_may_be_skipped(partly_bad):
    with pytest.warns(SylspotWarning, match="(?s)5 of 6 lines.*line 2.*line 6"):
        spotter = Spotter(partly_bad, skip_bad_lines=True)
    assert [hit.keyword for hit in spotter.spot(SAMPLE)] == ["kitchen light"]
    with pytest.raises(SylspotError, match="(?s)none of the 300 lines.*and 200 more"):
        spotter.set_keywords(["שלום"] * 300)
    done = call_cli("spot", SAMPLE, "--keywords", partly_bad, "--skip-bad-lines", "--json")
    assert (done.returncode, len(json_lines(done.stdout))) == (0, 1)
    assert "warning: 5 of 6 lines" in done.stderr
