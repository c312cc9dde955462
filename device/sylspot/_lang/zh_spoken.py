"""Mandarin as people say it, beyond the dictionary: neutral tones, erhua and changed last tones."""

import re
from operator import attrgetter

from sylspot._lang import zh
from sylspot._lang.syllable import Reading, Syllable, combine
from sylspot._lang.zh import NEUTRAL

_LIGHT_ENDINGS = set("上下里边面头子们来去过个")
# Their second syllable is often light, which the dictionary does not say.
_LIGHT_WORDS = set("知道 打算 父亲 母亲 老婆 兄弟 媳妇 买卖 动静 队伍 风筝".split())
_CURLED_WORDS = set("一点 有点 快点 慢点 差点 一会 等会 待会 一块 一下 小孩 好玩 没事 聊天".split())


def _accepting(syllable: Syllable, tone: int) -> Syllable:
    """A syllable with no tones accepts all of them already."""
    if not syllable.tones or tone in syllable.tones:
        return syllable
    return syllable._replace(tones=(*syllable.tones, tone))


def _may_be_light(text: str, at: int) -> bool:
    before, character, after = text[at - 1], text[at], text[at + 1 : at + 2]
    return (
        character == before
        or character in _LIGHT_ENDINGS
        or before + character in _LIGHT_WORDS
        or (character == "不" and bool(after))
        or (character == "一" and before == after)
    )


def _curled(syllable: Syllable) -> Syllable:
    return syllable._replace(final=(*syllable.final[:1], "er"))


def with_erhua(reading: Reading) -> list[Reading]:
    """A light "er" is said as a syllable, as a curl of the one before it, or not at all."""
    curled: list[Syllable] = []
    dropped: list[Syllable] = []
    for syllable in reading:
        if dropped and syllable.units == ("0", "er") and NEUTRAL in syllable.tones:
            curled[-1] = _curled(curled[-1])
        else:
            curled.append(syllable)
            dropped.append(syllable)
    return list(dict.fromkeys([reading, tuple(curled), tuple(dropped)]))


def say_characters(characters: str) -> list[Reading]:
    text, parts = zh.simplify(characters), list[list[Reading]]()
    for at, options in enumerate(zh.character_options(characters)):
        is_light = at > 0 and _may_be_light(text, at)
        said = [_accepting(option, NEUTRAL) if is_light else option for option in options]
        if "儿" not in text and text[at - 1 : at + 1] in _CURLED_WORDS:
            said.append(_curled(said[0]))
        parts.append([(syllable,) for syllable in said])
    ways = combine(parts)
    return [said for way in ways for said in with_erhua(way)] if "儿" in text else ways


def say_pinyin(reading: Reading) -> list[Reading]:
    """People type the dictionary's bu4 and yi1, and say them with another tone."""
    said = list(reading)
    for at, (syllable, following) in enumerate(zip(reading, reading[1:], strict=False)):
        falling = following.tones[:1] == (4,)
        if (syllable.units, syllable.tones) == (("b", "u"), (4,)) and falling:
            said[at] = _accepting(syllable, 2)
        elif (syllable.units, syllable.tones) == (("y", "i"), (1,)):
            said[at] = _accepting(syllable, 2 if falling else 4)
    return with_erhua(tuple(said))


def spell_out_erhua(word: str) -> str:
    """From nǎr, nar3 or na3r5 to a word that ends in er5."""
    if found := re.fullmatch(r"(.+\d)r[05]?|(.+?)r(\d?)", word, re.IGNORECASE):
        return f"{found[1] or found[2] + found[3]}'er5"
    return word


def spells_pinyin(word: str) -> bool:
    return bool(zh.read_pinyin(word) or zh.read_pinyin(spell_out_erhua(word)))


def in_a_sentence(reading: Reading) -> Reading:
    """With tone sandhi. The word after a keyword may change its last third tone, too."""
    if not any(map(attrgetter("tones"), reading)):
        return reading
    *before, last = zh.apply_sandhi(reading)
    return (*before, _accepting(last, 2) if last.tones[:1] == (3,) else last)
