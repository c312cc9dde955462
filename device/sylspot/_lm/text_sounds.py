"""Reads running text, and says which sounds each of its characters stands for."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache

from sylspot._lang import ja, ko, zh
from sylspot._lang.latin import ACCENTS, LATIN
from sylspot._lang.reading import read
from sylspot._lang.syllable import NoReader, NoReading, Reading
from sylspot._text.sentences import SPOKEN_MARK

Sounds = tuple[tuple[str, int], ...]  # each a unit, and a bit for each of its accepted tones
Options = list[Sounds]  # the ways to say a character; none if it cannot be read

_SILENT: Options = [()]
_OWN_SCRIPTS = {
    "zh": f"[{zh.HAN}]+",
    "ja": f"[{zh.HAN}{ja.SCRIPT}]+",
    "ko": f"[{ko.SCRIPT}]+(?: [{ko.SCRIPT}]+)*",
}
_WORD = rf"(?:[{LATIN}\d][{ACCENTS}]*|(?<=[{LATIN}\d])'|{SPOKEN_MARK})+"
_LONGEST_WORD = 200  # characters
_SMALL_KANA = "ぁぃぅぇぉゃゅょゎァィゥェォャュョヮ"
_KANJI_ENDINGS = {("i",), ("ts", "u"), ("k", "u"), ("k", "i"), ("ch", "i")}

Mora = tuple[str, ...]


def _sounds(reading: Reading) -> Sounds:
    return tuple(
        (f"{s.language}:{unit}", s.tone_set * (at >= len(s.initial)))
        for s in reading
        for at, unit in enumerate(s.units)
    )


@lru_cache(1 << 16)
def _word(word: str, counter: str, lang: str) -> Options:
    """A number may be said in another way before a counter, as 两 is."""
    word = word.replace("°c", "°C").replace("°f", "°F")
    try:
        counted = [reading[:-1] for reading in read(word + counter, lang)] if counter else []
        return list(dict.fromkeys(map(_sounds, filter(None, counted + read(word, lang)))))
    except NoReading:
        return []


@cache
def _share_out(word: str, morae: tuple[Mora, ...]) -> tuple[float, tuple[tuple[Mora, ...], ...]]:
    """A cost, and the morae of each character. A kanji most often has two, and starts with none
    that closes a syllable. Any division will do for a word that stays whole."""
    if not word:
        return 100 * len(morae), ()
    is_kanji = re.match(f"[{zh.HAN}々]", word)
    ways = []
    for count in range(5) if is_kanji else [word[0] not in _SMALL_KANA]:
        cost, rest = _share_out(word[1:], morae[count:])
        own = morae[:count]
        if is_kanji:
            cost += (5, 1, 0.5, 2, 3)[len(own)] + 5 * (bool(own) and own[0][0] in ja.CODAS)
            cost -= 0.4 * (len(own) == 2 and (own[1] in _KANJI_ENDINGS or own[1][0] in ja.CODAS))
        ways.append((cost + 100 * (len(own) < count), (own, *rest)))
    return min(ways)


def _japanese_morae(run: str) -> list[tuple[Mora, ...]]:
    words = [(run, ja.spoken_kana(run)[0])]
    if re.search(f"[{zh.HAN}々〆]", run):
        words = [(word["string"], word["pron"]) for word in ja.analyse(run)]
    shares: list[tuple[Mora, ...]] = []
    for word, katakana in words:
        morae = tuple(ja.read_morae(re.sub("[^ァ-ヾ ]", "", katakana)))
        if not morae or len(word) > _LONGEST_WORD:
            raise NoReading(word)
        parts = _share_out(word, morae)[1]
        shares += parts if sum(parts, ()) == morae else [morae, *[()] * (len(word) - 1)]
    if len(shares) != len(run):
        raise NoReading(run)
    return shares


def _japanese(run: str) -> Iterator[Sounds]:
    """As in training, a vowel that repeats the one before it is its lengthening."""
    last = ""
    for morae in _japanese_morae(run):
        units: list[str] = []
        for mora in morae:
            mora = (":",) if mora == (last,) and last in ja.VOWELS else mora
            units += mora * (mora != (last,))
            last = mora[-1]
        yield tuple((f"ja:{unit}", 0) for unit in units)


def _own_script(run: str, lang: str) -> list[Options]:
    try:
        if lang == "ja":
            return [[sounds] for sounds in _japanese(run)]
        said = iter(zh.apply_sandhi(zh.read_characters(run)) if lang == "zh" else ko.read(run)[0])
        return [_SILENT if letter == " " else [_sounds((next(said),))] for letter in run]
    except NoReader:
        raise
    except NoReading:
        if len(run) == 1:
            return [[]]
        half = len(run) // 2
        return _own_script(run[:half], lang) + _own_script(run[half:], lang)


def align(text: str, lang: str) -> list[Options]:
    """The sounds of a number, or of a word in Latin letters, all go to its first character."""
    options = [[] if letter.isalnum() else _SILENT for letter in text]
    own = _OWN_SCRIPTS.get(lang, "(?!)")
    for found in re.finditer(f"(?P<own>{own})|{_WORD}", text):
        start, end = found.span()
        if found["own"]:
            options[start:end] = _own_script(found[0], lang)
        else:
            counts = lang != "ja" and found[0][-1].isdigit() and re.match(own, text[end : end + 1])
            ways = _word(found[0].lower(), text[end] if counts else "", lang)
            options[start:end] = [ways, *[_SILENT] * (end - start - 1)]
    return options
