"""Mandarin: characters and pinyin to initials, finals and tones."""

import re
import unicodedata
from functools import cache, lru_cache
from typing import Any

from sylspot._lang.syllable import NoReading, Reading, Syllable
from sylspot._lang.zh_polyphones import spell

# "0", "y" and "w" are the zero initial, told apart by the glide that follows.
INITIALS = tuple("b p m f d t n l g k h j q x zh ch sh r z c s 0 y w".split())
# "v" is ü, and "iz" and "ir" are the vowels of zi and zhi.
FINALS = tuple(
    "a o e ai ei ao ou an en ang eng ong er iz ir i ia ie iao iu ian in iang ing iong "
    "u ua uo uai ui uan un uang ueng v ve van vn".split()
)
HAN = "\u3007\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\U00020000-\U000323af"

_LABIAL = "a o ai ei ao ou an en ang eng i ie iao ian in ing u"
_DENTAL = "a e ai ei ao ou an ang eng ong i ie iao ian ing u uo uan un"
_BACK = "a e ai ei ao ou an en ang eng ong u ua uo uai ui uan un uang"
_PALATAL = "i ia ie iao iu ian in iang ing iong u ue uan un"
_SIBILANT = "a e i ai ei ao ou an en ang eng ong u uo ui uan un"
_SPELLINGS = {
    **dict.fromkeys("bp", _LABIAL),
    "m": _LABIAL + " e iu",
    "f": "a o ei ou an en ang eng u",
    "d": _DENTAL + " en ia iu ui",
    "t": _DENTAL + " ui",
    "n": _DENTAL + " en iu in iang v ve ue",
    "l": _DENTAL + " o ia iu in iang v ve ue",
    **dict.fromkeys("gkh", _BACK),
    **dict.fromkeys("jqx", _PALATAL + " v ve van vn"),
    **dict.fromkeys(("zh", "ch", "sh"), _BACK + " i"),
    "r": "e i ao ou an en ang eng ong u ua uo ui uan un",
    **dict.fromkeys("zcs", _SIBILANT),
    "": "a o e ai ei ao ou an en ang eng er",
    "y": "a o e i ao ou an in ang ing ong u ue uan un",
    "w": "a o u ai ei an en ang eng",
}
_GLIDE_FINALS = {"yo": "iu", "you": "iu", "wei": "ui", "wen": "un"}
_TONE_MARKS = {"\u0304": 1, "\u0301": 2, "\u030c": 3, "\u0306": 3, "\u0300": 4}
_TONE_SIGNS = {*_TONE_MARKS, *"012345"}
NEUTRAL = 5
_LONE_CONSONANT = re.compile("[bpmfdtlkhjqxyw](?![aeiouv])|[zcs](?![aeiouvh])")  # as in English
_ASPECT_MARKER = re.compile("(?<![显名土原专巨编论卓昭所])著(?![名作称述者书有])")  # Taiwan's 着
_NUMERALS = "零〇一二三四五六七八九十"


def _split(initial: str, rest: str) -> tuple[str, str]:
    """Undoes pinyin's spelling rules, so that one sound is one unit."""
    if initial + rest in _GLIDE_FINALS:
        rest = _GLIDE_FINALS[initial + rest]
    elif (initial in ("j", "q", "x", "y") and rest[0] == "u") or rest == "ue":
        rest = "v" + rest[1:]
    elif initial == "y" and rest[0] != "i":
        rest = "i" + rest
    elif (initial == "w" and rest != "u") or (initial in ("b", "p", "m", "f") and rest == "o"):
        rest = "u" + rest
    elif rest == "i" and initial in ("z", "c", "s"):
        rest = "iz"
    elif rest == "i" and initial in ("zh", "ch", "sh", "r"):
        rest = "ir"
    return initial or "0", rest


SYLLABLES = {
    initial + rest: _split(initial, rest)
    for initial, rests in _SPELLINGS.items()
    for rest in rests.split()
}


def _syllable(spelling: str, tone: int) -> Syllable:
    initial, final = SYLLABLES[spelling]
    return Syllable("zh", (initial,), (final,), (tone,) if tone else ())


def _divide(letters: str, strict: bool, first: bool = True) -> list[str] | None:
    """Longest syllables first. Inside a word pinyin writes an apostrophe before a, o and e."""
    if not letters:
        return []
    if strict and not first and letters[0] in "aoe":
        return None
    for length in range(min(6, len(letters)), 0, -1):
        if letters[:length] in SYLLABLES:
            rest = _divide(letters[length:], strict, first=False)
            if rest is not None:
                return [letters[:length], *rest]
    return None


def has_tones(word: str) -> bool:
    return not _TONE_SIGNS.isdisjoint(unicodedata.normalize("NFD", word))


def read_pinyin(word: str, strict: bool = False) -> Reading | None:
    """Reads ni3hao3, nǐhǎo or nihao as written, or returns None if the word is not pinyin.

    Unless `strict`, an apostrophe may be missing, as in xiaoai.
    """
    if word.isascii() and _LONE_CONSONANT.search(word.lower()):
        return None
    word = unicodedata.normalize("NFD", word.lower()).replace("u\u0308", "v").replace("u:", "v")
    if not re.fullmatch(r"(?:[a-z][\u0304\u0301\u030c\u0306\u0300]?[0-5]?'?)+", word):
        return None
    reading = []
    for part, digit in re.findall(r"([^0-5']+)([0-5]?)", word):
        letters = re.findall(r"([a-z])([^a-z]?)", part)
        plain = "".join(letter for letter, _ in letters)
        spellings = _divide(plain, True) or _divide(plain, strict)
        if spellings is None:
            return None
        for spelling in spellings:
            tone = max(_TONE_MARKS.get(mark, 0) for _, mark in letters[: len(spelling)])
            letters = letters[len(spelling) :]
            if digit and not letters:
                tone = int(digit) or NEUTRAL
            reading.append(_syllable(spelling, tone))
    return tuple(reading)


@cache
def _simplifier() -> Any:
    from opencc import OpenCC

    return OpenCC("t2s")


@lru_cache(maxsize=1)  # a keyword is simplified twice in a row
def simplify(text: str) -> str:
    """Words and contexts, which settle polyphonic characters, are looked up in simplified form."""
    simplified = _ASPECT_MARKER.sub("着", _simplifier().convert(text))
    if len(simplified) != len(text):
        return text
    # Some simplified forms are so rare that only the traditional one has a reading.
    return "".join(b if "一" <= b <= "鿿" else a for a, b in zip(text, simplified, strict=True))


@cache
def _syllables(spellings: tuple[str, ...]) -> tuple[Syllable, ...]:
    """Those that differ only in their tones are one."""
    tones: dict[str, list[int]] = {}
    for spelling in spellings:
        letters = {"n": "en", "ng": "en"}.get(spelling[:-1], spelling[:-1])
        if letters in SYLLABLES:
            tones.setdefault(letters, []).append(int(spelling[-1]))
    return tuple(
        _syllable(letters, 0)._replace(tones=tuple(dict.fromkeys(own)))
        for letters, own in tones.items()
    )


def character_options(text: str) -> list[tuple[Syllable, ...]]:
    """What may be said for each of a run of characters, with the tone changes of 一 and 不."""
    simple = simplify(text)
    options = list(map(_syllables, spell(simple)))
    if not all(options):
        raise NoReading(text[options.index(())])
    for i, character in enumerate(simple[:-1]):
        before_falling = options[i + 1][0].tones[0] == 4
        if character == "不" and before_falling:
            options[i] = _syllables(("bu2",))
        elif character == "一":
            is_after_number = i > 0 and simple[i - 1] in _NUMERALS + "第"
            is_counted = is_after_number or simple[i + 1] in _NUMERALS + "月日号年"
            changed = "yi2" if before_falling else "yi4"
            options[i] = _syllables(("yi1", changed) if is_counted else (changed, "yi1"))
    return options


def read_characters(text: str) -> Reading:
    """The likeliest reading of a run of characters."""
    return tuple(options[0] for options in character_options(text))


def apply_sandhi(reading: Reading) -> Reading:
    """A third tone before another is usually said as a second."""
    return tuple(
        syllable._replace(tones=tuple(dict.fromkeys((2, *syllable.tones))))
        if syllable.tones[:1] == (3,) and i + 1 < len(reading) and reading[i + 1].tones[:1] == (3,)
        else syllable
        for i, syllable in enumerate(reading)
    )
