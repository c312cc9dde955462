"""Lists from spreadsheets, and from other spotters."""

import pytest

from support import SAMPLE, SAMPLE_KEYWORDS, call_cli, json_lines
from sylspot import Spotter, SylspotError, SylspotWarning
from sylspot._keywords.parse import number_lines, parse_keywords
from sylspot._keywords.text_file import decode_lines
from sylspot._text.sentences import split_entries

pytestmark = pytest.mark.filterwarnings("error::sylspot.SylspotWarning")


def parse(*lines):
    return parse_keywords(number_lines(lines), None)


def load(text, name="list.csv", column=None):
    return parse_keywords(decode_lines(text.encode(), name, column=column), None)


@pytest.mark.parametrize(
    "text",
    [
        "打开空调\nhey, jarvis\n",
        'Keywords\r\n打开空调\r\n"hey, jarvis"\r\n',
        'Our commands\n\n关键词\n打开空调\n"hey, jarvis"',
        'Keyword list,,\n,,\n#,Keyword,Notes\n1,打开空调,"a ""b""\nc"\n,,\n2,"hey, jarvis",\n',
        "sep=|\nname|room\n打开空调|hall\nhey, jarvis|den",
        "序号;唤醒词\n1;打开空调\n2;hey, jarvis\n3;",
        '# a "note\nname\tkeyword\nair\t打开空调\nwake\they, jarvis',
        '1,打开空调,\n2,"hey, jarvis",',
        'Rank,Utterance\n1,打开空调\n2,"hey, jarvis"',
    ],
)
def test_a_spreadsheet_gives_the_clean_list(text):
    assert load(text) == parse("打开空调", "hey, jarvis")


@pytest.mark.parametrize("name", ["list.csv", "list.txt"])
def test_a_table_may_give_readings_labels_and_thresholds(name):
    text = "Label;Keyword;Pinyin;Threshold\nbank;商行;shang1 hang2;12,5\n;关灯;;"
    assert load(text, name) == parse("商行 = shang1 hang2 @bank >12.5", "关灯")
    assert load(text.replace("12,5", "１２．５"), name) == load(text, name)


def test_a_bad_cell_is_named():
    with pytest.raises(SylspotError, match='line 2: "#N/A" cannot be a threshold'):
        load("keyword,threshold\n关灯,#N/A")


def test_a_comment_does_not_make_a_table():
    assert load("# text, keyword, label\nHey, Jarvis", "list.txt") == parse("Hey, Jarvis")


def test_an_unclear_column_is_asked_for():
    text = "Stops,\nStation,City\n北京西,北京\n虹桥,上海"
    with pytest.raises(SylspotError, match='Give --column.*1 "Station", 2 "City"'):
        load(text)
    entries = split_entries(text, "stops.txt", "station")
    assert [(entry.line, entry.body) for entry in entries] == [(3, "北京西"), (4, "虹桥")]
    assert load("北京西,北京\n虹桥,上海", column="2") == parse("北京", "上海")
    for column in ("Town", "3", "0"):
        with pytest.raises(SylspotError, match=f'no single column "{column}"'):
            load(text, column=column)


def test_an_open_quote_does_not_swallow_rows():
    with pytest.raises(SylspotError, match="line 2: a quote is open"):
        load('keyword,note\n开灯,"hall\n关灯,den')


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Station\n北京西\n虹桥", "list.csv"),
        ("Product Name\nlights on\nlights off", "list.csv"),
        ("My lights\n\nlights on\nlights off", "list.csv"),
        ("开灯,on\n关灯,off", "list.txt"),
        ("Hey, Jarvis\nOK, computer @ok", "list.csv"),
    ],
)
def test_what_may_be_a_heading_or_a_column_is_kept_with_a_warning(text, name):
    with pytest.warns(SylspotWarning, match="give --column"):
        assert load(text, name) == parse(*filter(None, text.splitlines()))


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("keyword\nHey, Jarvis\nOK, computer", "list.txt"),
        ("1,500\n2,500", "list.txt"),
        ("商行\t= shang1 hang2\n关灯\t@off", "list.txt"),
        ("lights on\nname\nlights off", "list.csv"),
    ],
)
def test_plain_lines_are_not_taken_for_a_table(text, name):
    assert load(text, name) == parse(*text.splitlines())


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ("x iǎo ài t óng x ué @小爱同学", "小爱同学 = xiao3 ai4 tong2 xue2 @小爱同学"),
        ("ń h ǎo d e @嗯好的", "嗯好的 = en2 hao3 de @嗯好的"),
        ("k āi d ēng @do=on", "do on = kai1 deng1 @do=on"),
        ("n ǚ ér m en", "n ǚ ér m en = nv3 er2 men"),
        ("k āi m én @open_door", "open door = kai1 men2 @open_door"),
        ("d ǎ k āi T V @打开TV", "打开TV = da3 kai1 T V @打开TV"),
        ("▁HE LL O ▁WORLD", "HELLO WORLD"),
        ("▁GO ▁UP @up", "GO UP = go up @up"),
        ("L AY1 T AH1 P @LIGHT_UP", "LIGHT UP = [L AY T AH P] @LIGHT_UP"),
        ("n ǐ h ǎo S IH1 R IY0 @你好Siri", "你好Siri = ni3 hao3 [S IH R IY] @你好Siri"),
    ],
)
def test_sherpa_tokens_are_read(theirs, ours):
    assert parse(theirs) == parse(ours)


def test_unused_numbers_get_one_note():
    theirs = ["g uān d ēng :2.0 #0.6 @关灯", "▁HE Y @hey #0.35", "你好 :3", "oh mighty /1e-20/"]
    with pytest.warns(SylspotWarning, match='keyword 1: ":2.0 #0.6" and .* 4 more') as caught:
        found = parse(*theirs, "go on/1.0/")
    assert found == parse("关灯 @关灯", "HEY = hey @hey", "你好", "oh mighty", "go on")
    assert len(caught) == 1


@pytest.mark.parametrize(
    "line", ["l a x", "B B C", "at 7 :30", "3/14/", "b à la", "tv @a :1", "track #1"]
)
def test_our_own_lines_are_left_alone(line):
    assert parse(line)[0].text == line.partition(" @")[0]


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ("m a r v i n @marvin", "marvin @marvin"),
        ("H E Y M A R V I N @HEY_MARVIN", "hey marvin @HEY_MARVIN"),
        ("co m pu t er @computer", "computer @computer"),
        ("z o r b l e @zorble", "zorble @zorble"),
        ("h d m i @hdmi", "h d m i = h d m i @hdmi"),
        ("b b c @bbc", "b b c = [B IY] [B IY] [S IY] @bbc"),
        ("go to bed @gotobed", "go to bed = go to bed @gotobed"),
    ],
)
def test_pieces_that_spell_the_label_are_its_words(theirs, ours):
    assert parse(theirs) == parse(ours)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("guan deng / guan1 deng1", "a separator"),
        ("lights (on|off)", "a separator"),
        ("关灯｜开灯", "a separator"),
        ("guan1 deng1 : 1.5", "a boost"),
        ("marvin:5", "a boost"),
        ("关灯：2.0", "a boost"),
        ("marvin^2", "a boost"),
        ("marvin,0.45", "a boost or a threshold"),
        ("oh mighty 1e-20", "a boost or a threshold"),
        ("hey_marvin_v0.1.tflite", "the file of a model"),
        ("marvin M AA R V IH N", r"keyword = \[M AA R V IH N\]"),
        ("m a r v i n", 'Write "marvin"'),
    ],
)
def test_other_markup_is_refused(line, cause):
    with pytest.raises(SylspotError, match=cause):
        parse(line)


@pytest.mark.parametrize(
    "line",
    ["John 3:16", "下午3:30", "16 : 9", "1 / 2", "AC/DC", "OH MY", "a b c d", "a / b = a or b"],
)
def test_what_only_looks_like_markup_is_read(line):
    assert parse(line)


def test_a_learnt_line_is_refused_wherever_it_is_cut():
    line = "word = [ja: k o N | n i ch i]"
    for end in range(line.index("[") + 1, len(line)):
        for read_it in (parse, lambda text: load(f"keyword\n{text}")):
            with pytest.raises(SylspotError, match="cut short"):
                read_it(line[:end])
    with pytest.raises(SylspotError, match="cut short"):
        parse("N | n i ch i]")


def test_their_lists_find_the_same_speech():
    theirs = ["▁HE LL O ▁COMP U TER", "K IH1 CH AH0 N L AY1 T", "d ǎ k āi k ōng t iáo @ac"]
    found, expected = (Spotter(lines).spot(SAMPLE) for lines in (theirs, SAMPLE_KEYWORDS))
    assert len(expected) == 3
    assert [hit.end for hit in found] == pytest.approx([hit.end for hit in expected], abs=0.05)


def test_the_flags_settle_a_file(tmp_path):
    (tmp_path / "a.csv").write_bytes("Say,Room\n打开空调,hall\n".encode("gbk"))
    flags = ["--keywords", tmp_path / "a.csv", "--encoding", "gbk", "--column", "say"]
    done = call_cli("spot", SAMPLE, "--json", *flags)
    assert [hit["keyword"] for hit in json_lines(done.stdout)] == ["打开空调"]


@pytest.mark.parametrize("number", ["#1", "#0", "#1.", "#5e-1", "#1E-3", ":2 #1", ":-1", ":.5"])
@pytest.mark.parametrize("words", ["g uān d ēng", "▁GO ▁UP", "关灯", "GO AWAY"])
def test_every_number_of_sherpa_is_set_aside(words, number):
    with pytest.warns(SylspotWarning, match="another spotter's"):
        assert parse(f"{words} {number}") == parse(words)


@pytest.mark.parametrize(
    ("cell", "said"),
    [
        ("#5 Dream", "number five Dream"),
        ("# 1 Crush", "number one Crush"),
        ("Pier # 38", "Pier number thirty eight"),
        ("STORE #1", "store number one"),
        ("Dinner @ Eight", "Dinner at Eight"),
        ("@Home Decor", "at Home Decor"),
        ("ann@example.org", "ann at example dot org"),
        ("Garden > Tools", "Garden Tools"),
    ],
)
def test_a_cell_is_text(cell, said):
    (keyword,) = load(f"keyword\n{cell}")
    assert (keyword.text, keyword.label) == (cell, None)
    assert parse(said)[0].readings[0] in keyword.readings


@pytest.mark.parametrize(
    "cell",
    ["商行 = shang1 hang2", "商行=shang1 hang2@bank", "lamp @hall >9", "lamp@hall", "go @a=b"],
)
def test_a_cell_may_hold_a_reading_or_a_label(cell):
    assert load(f"keyword\n{cell}") == parse(cell)


def test_the_other_cells_are_text_too():
    text = "keyword,reading,label,threshold\nE=mc2,e equals m c squared,to=a@b.org >x,1.25E+01"
    with pytest.warns(SylspotWarning, match='"mc2" is taken for the reading of "E"'):
        load("keyword\nE=mc2")
    (keyword,) = load(text)
    assert (keyword.text, keyword.label, keyword.threshold) == ("E=mc2", "to=a@b.org >x", 12.5)


def test_no_hash_in_a_table_is_passed_over_in_silence():
    with pytest.warns(SylspotWarning, match="line 3: the row is skipped as a comment"):
        assert load("name\tkeyword\nair\t打开空调\n# off\tlights") == parse("打开空调")
    with pytest.warns(SylspotWarning, match="line 2: .* starts no comment.* 1 more"):
        assert [k.text for k in load("name\n#MeToo\nStudio # B")] == ["#MeToo", "Studio # B"]
    assert load('keyword,note\nlamp,"a\n# b"\nfan,') == parse("lamp", "fan")
    with pytest.raises(SylspotError, match="line 3: #REF! is a formula's error"):
        load("keyword\nlamp\n#REF!")


@pytest.mark.parametrize("column", [["Given name", "Family name"], ["2", "1"], ["given_name", "1"]])
def test_several_columns_are_joined(column):
    text = "Family name,Given name\nTuring,Alan\n,Plato\nNoether,"
    assert load(text, column=column) == parse("Alan Turing", "Plato", "Noether")


def test_a_contact_list_gives_its_whole_names():
    assert load("Display Name\nAlan Turing") == parse("Alan Turing")
    assert load("First Name,Full Name\nAlan,Alan Turing") == parse("Alan Turing")
    assert load("Name,Full Name\nAlan,Alan Turing") == parse("Alan")


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("# id,phrase\n3,kai deng\n7,guan deng\n", ["kai deng @3", "guan deng @7"]),
        ("1,sing a song,Sgl c Sel\n2,stop, please", ["sing a song @1", "stop, please @2"]),
        ("1 GO LEFT\n2 GO RIGHT\n2 TURN RIGHT", ["GO LEFT @1", "GO RIGHT @2", "TURN RIGHT @2"]),
        ('1;"kai deng"\n2\tguan deng\n,\n', ["kai deng @1", "guan deng @2"]),
        ("ID,Phrase\n4,kai deng", ["kai deng @4"]),
        ("1 kai deng\n2 guan deng", ["kai deng @1", "guan deng @2"]),
        ("1 minute\n2 minutes", ["1 minute", "2 minutes"]),
    ],
)
def test_the_numbers_of_an_esp_sr_list_are_labels(text, lines):
    assert load(text, "commands.txt") == parse(*lines)


@pytest.mark.parametrize("text", ["1. lamp on\n2) lamp off", "- lamp on\n•lamp off"])
def test_bullets_and_numbering_are_not_said(text):
    assert load(text, "list.txt") == parse("lamp on", "lamp off")


def test_a_number_on_some_lines_is_part_of_a_name():
    assert load("1. FC Berlin\nArsenal", "list.txt") == parse("1. FC Berlin", "Arsenal")
