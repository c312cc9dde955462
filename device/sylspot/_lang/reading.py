"""Reads a keyword that may mix characters, pinyin, English words and [PHONES]."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import chain, groupby, islice, product

from sylspot._lang import en, zh
from sylspot._lang.syllable import NoReading, Reading

MAX_READINGS = 8  # each costs time and false alarms

_LATIN = "a-zA-Z\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u024f"
_PHONE = rf"(?:{'|'.join(en.PHONES)})[012]?"
_TOKEN = re.compile(
    rf"\[(?P<phones>{_PHONE}(?: +{_PHONE})*)\]"
    rf"|(?P<characters>[{zh.HAN}]+)"
    rf"|(?P<word>[{_LATIN}](?:[{_LATIN}\d']|(?<=[lnLN][uU]):)*)"
    r"|(?P<other>\d+|\S)"
)
_SPOKEN_MARKS = "#%&@"  # Unicode calls these punctuation, but dropping one would drop a word


def _word(word: str, pinyin_allowed: bool) -> list[Reading]:
    """A word among English ones. One that only pinyin explains may be either."""
    readings = [en.syllabify(phones) for phones in en.pronounce(word)]
    if pinyin_allowed and not en.look_up(word.lower()) and (pinyin := zh.read_pinyin(word)):
        readings.append(pinyin)
    return readings


def _words(words: list[str], lang: str | None) -> Iterator[list[Reading]]:
    pinyin = [None if lang == "en" else zh.read_pinyin(word) for word in words]
    toned = any(read and zh.has_tones(word) for word, read in zip(words, pinyin, strict=True))
    if lang == "zh" or toned:
        for word, read in zip(words, pinyin, strict=True):
            yield [read] if read else _word(word, False)
    elif all(pinyin):
        # "shanghai" and "open" are spelt alike in both languages, and nothing here can choose.
        readings = [tuple(chain.from_iterable(read or () for read in pinyin))]
        if len(words) == 1 or all(en.look_up(word.lower()) for word in words):
            readings += _combine([_word(word, False) for word in words])
        yield readings
    else:
        for word in words:
            yield _word(word, lang is None)


def _combine(parts: list[list[Reading]]) -> list[Reading]:
    """The usual reading, those that differ from it in one part, then any others."""
    usual = [options[0] for options in parts]
    near = (
        [*usual[:i], other, *usual[i + 1 :]]
        for i, options in enumerate(parts)
        for other in options[1:]
    )
    choices = chain([usual], near, islice(product(*parts), MAX_READINGS))
    return list(dict.fromkeys(tuple(chain.from_iterable(c)) for c in choices))[:MAX_READINGS]


def _tokens(text: str) -> Iterator[tuple[str | None, str]]:
    text = unicodedata.normalize("NFKC", text).replace("’", "'")
    for match in _TOKEN.finditer(text):
        token = match[match.lastgroup or 0]
        if match.lastgroup != "other":
            yield match.lastgroup, token
        elif token in _SPOKEN_MARKS or not re.match("P|Cf", unicodedata.category(token[0])):
            raise NoReading(token)


def read(text: str, lang: str | None = None) -> list[Reading]:
    """The ways to say `text`, the usual one first. `lang` settles what Latin letters spell."""
    parts: list[list[Reading]] = []
    for kind, group in groupby(_tokens(text), key=lambda token: token[0]):
        tokens = [token for _, token in group]
        if kind == "word":
            parts += _words(tokens, lang)
        elif kind == "characters":
            parts += [[zh.read_characters(token)] for token in tokens]
        else:
            parts += [[en.syllabify(en.plain_phones(token.split()))] for token in tokens]
    if not parts:
        raise NoReading(text)
    return [zh.apply_sandhi(reading) for reading in _combine(parts)]
