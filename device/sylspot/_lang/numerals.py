"""Whole numbers as words, in each language's own script."""

import re

LONGEST = 15  # digits; a longer number is said one digit at a time

DIGITS = {
    "en": "zero one two three four five six seven eight nine".split(),
    "zh": list("零一二三四五六七八九"),
    "ja": "ゼロ イチ ニ サン ヨン ゴ ロク ナナ ハチ キュー".split(),
    "ko": list("영일이삼사오육칠팔구"),
}
_TEENS = "ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen".split()
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety".split()
_POWERS = {12: "trillion", 9: "billion", 6: "million", 3: "thousand", 2: "hundred"}
_ORDINALS = {
    **{"one": "first", "two": "second", "three": "third", "five": "fifth"},
    **{"eight": "eighth", "nine": "ninth", "twelve": "twelfth"},
}
# These three count in myriads.
_MYRIAD_POWERS = {
    language: dict(zip((12, 8, 4, 3, 2, 1), names.split(), strict=True))
    for language, names in {
        "zh": "万亿 亿 万 千 百 十",
        "ja": "チョー オク マン セン ヒャク ジュー",
        "ko": "조 억 만 천 백 십",
    }.items()
}
_JAPANESE_CHANGES = {
    **{"サンヒャク": "サンビャク", "ロクヒャク": "ロッピャク", "ハチヒャク": "ハッピャク"},
    **{"サンセン": "サンゼン", "ハチセン": "ハッセン", "イチチョー": "イッチョー"},
}
_NATIVE_ONES = ["", *"한 두 세 네 다섯 여섯 일곱 여덟 아홉".split()]
_NATIVE_TENS = ["", *"열 스물 서른 마흔 쉰 예순 일흔 여든 아흔".split()]


def _english(number: int) -> str:
    if number < 20:
        return (DIGITS["en"] + _TEENS)[number]
    power = next((p for p in _POWERS if number >= 10**p), 1)
    count, rest = divmod(number, 10**power)
    head = f"{_english(count)} {_POWERS[power]}" if power > 1 else _TENS[count - 2]
    return f"{head} {_english(rest)}" if rest else head


def _myriads(number: int, language: str, leads: bool = True) -> str:
    if number < 10:
        return DIGITS[language][number]
    power = next(p for p in _MYRIAD_POWERS[language] if number >= 10**p)
    count, rest = divmod(number, 10**power)
    silent_one = {"zh": power == 1 and leads, "ja": power < 4, "ko": power <= 4}[language]
    head = "" if count == 1 and silent_one else _myriads(count, language, leads)
    if language == "zh" and count == 2 and power > 1 and leads:
        head = "两"
    head += _MYRIAD_POWERS[language][power]
    gap = "零" if language == "zh" and rest < 10 ** (power - 1) else ""
    tail = gap + _myriads(rest, language, leads=False) if rest else ""
    return _JAPANESE_CHANGES.get(head, head) + tail


def cardinal(number: int, language: str) -> str:
    return _english(number) if language == "en" else _myriads(number, language)


def one_by_one(digits: str, language: str) -> str:
    words = [DIGITS[language][int(digit)] for digit in digits]
    return (" " if language == "en" else "").join(words).replace("영", "공")


def english_ordinal(number: int) -> str:
    head, _, last = _english(number).rpartition(" ")
    return f"{head} {_ORDINALS.get(last) or re.sub('y$', 'ie', last) + 'th'}".strip()


def english_pairs(number: int) -> str:
    """As years, rooms and times are said: nineteen eighty four, one oh one."""
    head, rest = divmod(number, 100)
    tail = f"{'oh ' * (rest < 10)}{_english(rest)}" if rest else "hundred"
    return f"{_english(head)} {tail}"


def native_korean(number: int) -> str:
    """From 1 to 99, in the form that stands before a counter."""
    return "스무" if number == 20 else _NATIVE_TENS[number // 10] + _NATIVE_ONES[number % 10]
