"""Whole numbers as words, in each language's own script.

unicode-rbnf gives Japanese in kanji and not as it sounds, and Mandarin without 两 and some 零.
"""

from functools import cache, lru_cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from unicode_rbnf import RbnfEngine

LONGEST = 15  # digits; a longer number is said one digit at a time

DIGITS = {
    "en": "zero one two three four five six seven eight nine".split(),
    "zh": list("零一二三四五六七八九"),
    "ja": "ゼロ イチ ニ サン ヨン ゴ ロク ナナ ハチ キュー".split(),
    "ko": list("영일이삼사오육칠팔구"),
}
_MYRIAD_POWERS = {
    language: dict(zip((12, 8, 4, 3, 2, 1), names.split(), strict=True))
    for language, names in {
        "zh": "万亿 亿 万 千 百 十",
        "ja": "チョー オク マン セン ヒャク ジュー",
    }.items()
}
_JAPANESE_CHANGES = {
    **{"サンヒャク": "サンビャク", "ロクヒャク": "ロッピャク", "ハチヒャク": "ハッピャク"},
    **{"サンセン": "サンゼン", "ハチセン": "ハッセン", "イチチョー": "イッチョー"},
}


@cache
def _rules(language: str) -> "RbnfEngine":
    from unicode_rbnf import RbnfEngine  # most lists have no number

    return RbnfEngine.for_language(language)


@lru_cache(1 << 14)
def _spell(number: int, language: str, kind: str) -> str:
    text = _rules(language).format_number(number, ruleset_names=[f"spellout-{kind}"]).text
    return text.replace("-", " ") if language == "en" else text.replace(" ", "")


def _myriads(number: int, language: str, leads: bool = True) -> str:
    if number < 10:
        return DIGITS[language][number]
    power = next(p for p in _MYRIAD_POWERS[language] if number >= 10**p)
    count, rest = divmod(number, 10**power)
    silent_one = (power == 1 and leads) if language == "zh" else power < 4
    head = "" if count == 1 and silent_one else _myriads(count, language, leads)
    if language == "zh" and count == 2 and power > 1 and leads:
        head = "两"
    head += _MYRIAD_POWERS[language][power]
    gap = "零" if language == "zh" and rest < 10 ** (power - 1) else ""
    tail = gap + _myriads(rest, language, leads=False) if rest else ""
    return _JAPANESE_CHANGES.get(head, head) + tail


def cardinal(number: int, language: str) -> str:
    if language in _MYRIAD_POWERS:
        return _myriads(number, language)
    if language == "en" and number > 100 and (rest := number % 100):  # a large range shares these
        return f"{cardinal(number - rest, language)} {cardinal(rest, language)}"
    return _spell(number, language, "cardinal-sinokorean" if language == "ko" else "cardinal")


def one_by_one(digits: str, language: str) -> str:
    words = [DIGITS[language][int(digit)] for digit in digits]
    return (" " if language == "en" else "").join(words).replace("영", "공")


def english_ordinal(number: int) -> str:
    return _spell(number, "en", "ordinal")


def english_pairs(number: int) -> str:
    """As years, rooms and times are said: nineteen eighty four, one oh one."""
    head, rest = divmod(number, 100)
    tail = f"{'oh ' * (rest < 10)}{cardinal(rest, 'en')}" if rest else "hundred"
    return f"{cardinal(head, 'en')} {tail}"


def native_korean(number: int) -> str:
    """From 1 to 99, in the form that stands before a counter."""
    return _spell(number, "ko", "cardinal-native-attributive")
