"""Writes out the numbers, dates, times and prices of a keyword, in the language around them."""

import re

from sylspot._lang.measures import UNIT, with_sign, with_unit
from sylspot._lang.numerals import (
    DIGITS,
    LONGEST,
    cardinal,
    english_ordinal,
    english_pairs,
    native_korean,
    one_by_one,
)
from sylspot._lang.ratios import FRACTION, say_fraction
from sylspot._lang.roman import ROMAN, say_roman
from sylspot._lang.syllable import NoReading
from sylspot._lang.zh import HAN

_WIDE_RANGE = r"(?:(?:1\d|20)\d\d-(?:1\d|20)\d\d|[1-9]\d*00-[1-9]\d*00)(?!\d)"  # no telephone's
PATTERN = (
    r"(?P<year>\d{4})(?P<dash>[-/.])(?P<month>1[0-2]|0?[1-9])(?P=dash)"
    r"(?P<day>[12]\d|3[01]|0?[1-9])(?!\d)"
    r"|(?P<hour>2[0-4]|[01]?\d):(?P<minute>[0-5]\d)(?!\d)"
    r"|(?P<nth>\d{1,9})(?i:st|nd|rd|th)(?![a-zA-Z])"
    r"|(?P<decade>(?:19|20)?[1-9]0)'?s(?![a-zA-Z])"
    rf"|{FRACTION}|{ROMAN}"
    rf"|(?P<dialled>\d{{2,}}(?:-\d{{3,}}){{2,}}|(?!{_WIDE_RANGE})\d{{3,}}-\d{{4,}})"
    r"|(?P<minus>(?<![a-zA-Z\d])[-\u2212])?(?P<currency>[$¥€£₩])?"
    r"(?P<whole>\d{1,3}(?:,\d{3})+(?!\d)|\d+)(?P<fraction>(?:\.\d+)*)"
    r"(?P<scale> (?:thousand|million|billion)\b)?"
    rf"(?: ?(?P<unit>{UNIT}))?"
)

_MONTHS = "january february march april may june july august september october november december"
_MEASURES = "个個点點次位只隻条條张張天年周週块塊杯本件台辆輛小分秒岁歲倍种種份人百千万萬亿億斤米公"
_CURRENCY_WORDS = "[元円块塊원]|美元|달러|ドル"
_NATIVE_COUNTERS = r" ?(시(?!리즈|즌)|개(?!월|국)|곡|그릇|배|명|살|마리|잔|병|사람|가지|달(?!러))"
_EITHER_COUNTERS = r" ?(번|대|장|권)"
_VOICELESS_KANA = "[かきくけこさしすせそたちてぱぴぷぺぽカキクケコサシスセソタチテトパピプペポ]"
_JAPANESE_THINGS = "ヒト フタ ミッ ヨッ イツ ムッ ナナ ヤッ ココノ".split()
_JAPANESE_DAYS = dict(
    zip(
        (*range(1, 11), 14, 20, 24),
        "ツイタチ フツカ ミッカ ヨッカ イツカ ムイカ ナノカ ヨーカ ココノカ トーカ "
        "ジューヨッカ ハツカ ニジューヨッカ".split(),
        strict=True,
    )
)


def _japanese(number: int, counter: str, **changes: str) -> str:
    """With a counter, before which some digits have another name."""
    said = cardinal(number, "ja") + counter
    return next((said.replace(a, b) for a, b in changes.items() if said.endswith(a)), said)


def _korean_month(month: int) -> str:
    return {6: "유", 10: "시"}.get(month) or cardinal(month, "ko")


def _date(year: int, month: int, day: int, language: str) -> list[str]:
    if language == "en":
        said = cardinal(year, "en") if year % 1000 < 10 else english_pairs(year)
        name, nth = _MONTHS.split()[month - 1], english_ordinal(day)
        return [f"{name} {nth} {said}", f"{nth} of {name} {said}"]
    if language == "zh":
        start = f"{one_by_one(str(year), 'zh')}年{cardinal(month, 'zh')}月{cardinal(day, 'zh')}"
        return [f"{start}日", f"{start}号"]
    if language == "ko":
        return [f"{cardinal(year, 'ko')}년 {_korean_month(month)}월 {cardinal(day, 'ko')}일"]
    return [
        _japanese(year, "ネン", ヨンネン="ヨネン")
        + _japanese(month, "ガツ", ヨンガツ="シガツ", ナナガツ="シチガツ", キューガツ="クガツ")
        + (
            _JAPANESE_DAYS.get(day)
            or _japanese(day, "ニチ", ナナニチ="シチニチ", キューニチ="クニチ")
        )
    ]


def _time(hour: int, minute: int, language: str) -> list[str]:
    hours, minutes = cardinal(hour, language), cardinal(minute, language)
    if language == "en":
        return [english_pairs(100 * hour + minute)] if minute else [f"{hours} o'clock", hours]
    if language == "zh":
        start, half = f"{'两' if hour == 2 else hours}点", "半"
        minutes = f"{'零' * (minute < 10)}{minutes}"
    elif language == "ko":
        start, half = f"{native_korean(hour) if 0 < hour <= 12 else hours} 시 ", "반"
        minutes += " 분"
    else:
        start, half = _japanese(hour, "ジ", ヨンジ="ヨジ", ナナジ="シチジ", キュージ="クジ"), "ハン"
        minutes = re.sub("(チ|ク|(?<=ジュ)ー)フン", "ップン", minutes + "フン")
        minutes = minutes.replace("ンフン", "ンプン")
    return [start + minutes * bool(minute)] + [start + half] * (minute == 30)


def _dialled(digits: str, language: str) -> list[str]:
    said = one_by_one(digits, language)
    return [said.replace("一", "幺"), said, said.replace("zero", "oh")]


def _counted(number: int, language: str, before: str, after: str) -> list[str]:
    """The readings that the words around a number settle, if they do."""
    plain = cardinal(number, language)
    if language == "en":
        is_day = 0 < number <= 31
        dated = is_day and before.lower().split()[-1:] in ([month] for month in _MONTHS.split())
        return [english_ordinal(number), plain] if dated else []
    if language == "zh":
        if after.startswith("年") and 1000 <= number <= 9999:
            return [one_by_one(str(number), "zh")] + [plain] * (number % 100 == 0)
        two = number == 2 and after[:1] in tuple(_MEASURES) and not before.endswith("第")
        return ["两", "二"] if two else []
    if language == "ja":
        if re.match(f"[{HAN}]|[かヵヶケカ][{HAN}]", after):
            return [str(number)]  # the dictionary knows each counter's sound changes
        if after[:1] == "つ" and 0 < number < 10:
            return [_JAPANESE_THINGS[number - 1]]
        if after[:1] == "じ":
            return [_japanese(number, "", ヨン="ヨ", ナナ="シチ", キュー="ク")]
        held = re.sub("(チ|ク|(?<=ジュ)ー)$", "ッ", plain)
        return [held, plain] if re.match(_VOICELESS_KANA, after) else []
    if number == 1 and after[:1] in tuple("백천만"):
        return ["", plain]
    if 0 < number < 100 and re.match(_NATIVE_COUNTERS, after):
        return [native_korean(number)] + [plain] * (number > 12)
    if 0 < number < 100 and re.match(_EITHER_COUNTERS, after):
        return [plain, native_korean(number)]
    return [_korean_month(number)] if after.startswith("월") else []


def _whole(written: str, language: str, is_amount: bool) -> list[str]:
    """An amount is a quantity. Any other number may be a code."""
    digits = written.replace(",", "")
    if len(digits) > LONGEST or (len(digits) > 1 and not int(digits[0])):
        return _dialled(digits, language)
    number = int(digits)
    said = [cardinal(number, language)]
    if language == "en" and number > 100 and number % 100:
        rest = cardinal(number % 100, "en")
        said.append(f"{said[0].removesuffix(rest)}and {rest}")
    if language == "en" and 1000 < number < 2000 and number % 100 == 0:
        said.append(english_pairs(number))
    if is_amount or "," in written or number <= 100 or number % 100 == 0:
        return said
    if len(digits) > 9:
        return _dialled(digits, language)
    if language == "en" and len(digits) <= 4:
        said.insert(0 if 1100 <= number < 2100 and number % 1000 > 9 else 1, english_pairs(number))
        return [*said, one_by_one(digits, "en")]
    return said + _dialled(digits, language)[:2]


def _amount(match: re.Match[str], language: str) -> list[str]:
    sign, parts = re.sub("°.", "°", match["unit"] or ""), match["fraction"].split(".")[1:]
    if match["currency"] and not re.match(_CURRENCY_WORDS, match.string[match.end() :]):
        sign = match["currency"]
    said = _whole(match["whole"], language, bool(sign or parts or match["minus"]))
    if not sign and not parts and len(match["whole"]) <= LONGEST:
        number, text = int(match["whole"].replace(",", "")), match.string
        said = _counted(number, language, text[: match.start()], text[match.end() :]) or said
    scale = match["scale"] or ""
    if (
        language == "en"
        and match["currency"]
        and not scale
        and [len(part) for part in parts] == [2]
    ):
        cents = f" {cardinal(int(parts[0]), 'en')}" * bool(int(parts[0]))
        return [with_sign(said[0], sign, language) + cents, said[0] + cents]
    decimals = "".join(with_sign(one_by_one(p, language), ".", language) for p in parts)
    said = [whole + decimals.replace("공", "영") + scale for whole in said]
    if sign:
        before_word = bool(re.match(r"[ -][a-zA-Z]", match.string[match.end() :]))
        said = with_unit(said, sign, language, before_word)
    cold = sign == "°" or match.string.startswith("度", match.end())
    if match["minus"] and language == "zh" and cold:
        return [f"零下{degrees}" for degrees in said]
    return [with_sign(amount, "-", language) for amount in said] if match["minus"] else said


def say_number(match: re.Match[str], language: str) -> list[str]:
    """The ways to say a match of PATTERN, the usual one first."""
    if language not in DIGITS:
        raise NoReading(match[0])
    if match["year"]:
        said = _date(int(match["year"]), int(match["month"]), int(match["day"]), language)
    elif match["hour"]:
        said = _time(int(match["hour"]), int(match["minute"]), language)
    elif match["nth"]:
        said = [english_ordinal(int(match["nth"]))]
    elif match["decade"]:
        year = int(match["decade"])
        name = english_pairs(year) if year > 100 else cardinal(year, "en")
        said = [re.sub("y$", "ie", name) + "s"]
    elif match["below"]:
        said = say_fraction(match, language)
    elif match["roman"]:
        said = say_roman(match, language)
    elif match["dialled"]:
        said = _dialled(match["dialled"].replace("-", ""), language)
    else:
        said = _amount(match, language)
    return list(dict.fromkeys(said))
