import pytest

from support import spelt
from sylspot._lang import zh, zh_contexts
from sylspot._lang.reading import read

# The reading of the character in brackets, in each of the phrases.
READINGS = {
    "tiao2": "[调]高音量 请[调]低 [调]到 [调]成 [调]节 [调]亮 把声音[调]大 调大[调]小 空[调]高温 "
    "空调[调]到 音调[调]高 温度上[调] [調]高音量",
    "diao4": "[调]查 强[调]高效 音[调]高 色[调] 被[调]到北京",
    "chang2": "[长]按 手机[长]按 多[长]时间 很[长] 南京市[长]江大桥 [長]按",
    "zhang3": "校[长]按时来 [长]大 董事[长] [长]得好",
    "chong2": "[重]启 [重]播 请[重]试 [重]装系统 [重]命名 [重]啟",
    "zhong4": "体[重]新低 [重]要 [重]低音",
    "hang2": "银[行] [行]业 开户[行] 付款[行] 下一[行] 支[行] 农[行] 招[行] 銀[行]",
    "xing2": "运[行]情况 自[行]车 出[行]",
    "yue4": "音[乐] 摇滚[乐] 音[樂]",
    "le4": "快[乐] [乐]高",
    "qu3": "单[曲]循环 上一[曲] 單[曲]",
    "qu1": "[曲]线 [曲]靖市商业银行 [曲]阳县",
    "huan2": "[还]原 [还]贷 提前[还]车贷 [还]借款 [还]车 [還]原",
    "hai2": "[还]有多久",
    "zhao2": "睡不[着] 睡不[著]",
    "zhe5": "开[着]灯 接[着]放",
    "de5": "跑[得]快 听[得]到 慢慢[地]走",
    "dei3": "我[得]走了",
    "di4": "扫[地] 看看[地]图",
    "shei2": "你是[谁] [誰]啊",
    "dou1": "灯[都]会亮 全[都]关掉",
    "du1": "成[都] [都]江堰",
    "chao2": "[朝]左 [朝]阳区",
    "dao4": "[倒]车 [倒]序播放",
    "dao3": "摔[倒]",
    "zhuan4": "[转]一圈",
    "zhuan3": "左[转]",
    "shu3": "[数]到十",
    "wei2": "设[为]默认 切换[为]中文",
    "wei4": "[为]我播放",
    "ying4": "[应]用",
    "qie1": "[切]歌 [切]换",
    "tan2": "[弹]出 [弹]吉他",
    "dan4": "[弹]幕",
    "zeng1": "[曾]女士 呼叫[曾]经理 [曾]國藩",
    "ceng2": "他[曾]参与 [曾]经",
    "qiu2": "[仇]老师",
    "zha1": "发消息给[查]总",
    "cha2": "[查]天气",
    "shan4": "[单]县 [單]醫生",
    "dan1": "订[单]经理",
    "zhong1": "列表[中]的歌",
    "le5": "到[了]吗",
}


@pytest.mark.parametrize("pinyin", READINGS)
def test_a_polyphonic_character_is_read_by_its_context(pinyin):
    for marked in READINGS[pinyin].split():
        text = marked.replace("[", "").replace("]", "")
        reading = zh.read_characters(text)
        assert len(reading) == len(text)
        first = reading[marked.index("[")]
        assert (first._replace(tones=first.tones[:1]),) == zh.read_pinyin(pinyin), marked


def test_every_reading_in_the_tables_is_one_of_its_characters():
    from pypinyin import Style, pinyin

    for character, given in [*zh_contexts.ALONE.items(), *zh_contexts.CONTEXTS.items()]:
        (known,) = pinyin(character, Style.TONE3, heteronym=True, neutral_tone_with_five=True)
        assert set(given) <= set(known), character


def test_a_character_that_speakers_differ_on_is_heard_both_ways():
    assert [reading[-1].units for reading in read("你是谁")] == [("sh", "ei"), ("sh", "ui")]


@pytest.mark.parametrize(
    ("text", "sounds"),
    [
        ("你好小乐", {"l-e4", "y-ve4"}),
        ("联系老单", {"d-an1", "sh-an4"}),
        ("和他同行", {"x-ing2", "h-ang2"}),
        ("王晟", {"sh-eng4", "ch-eng2"}),
        ("招商银行", {"h-ang2"}),
        ("播放音乐", {"y-ve4"}),
        ("高新区", {"q-v1"}),
    ],
)
def test_a_last_character_is_heard_in_each_plausible_way_and_no_other(text, sounds):
    assert {spelt(reading[-1:]) for reading in read(text)} == sounds


@pytest.mark.parametrize(("name", "surname"), [("区志明", "0-ou1"), ("打给解小东", "x-ie4")])
def test_a_surname_is_heard_without_a_title(name, surname):
    assert any(surname in spelt(reading).split() for reading in read(name))


def test_readings_that_differ_in_a_tone_are_one():
    assert list(map(spelt, read("华明")))[0].startswith("h-ua24") and len(read("华明")) == 1
