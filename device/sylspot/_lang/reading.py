"""Reads a keyword that may mix characters, pinyin, English words and [PHONES]."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import chain, groupby, islice, product

from sylspot._lang import en, zh, zh_spoken
from sylspot._lang.syllable import NoReading, Reading

MAX_READINGS = 8  # each costs time and false alarms

_LATIN = "a-zA-Z\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u024f"
_TOKEN = re.compile(
    r"\[(?P<phones>[^\]]*)\]"
    rf"|(?P<characters>[{zh.HAN}]+)"
    rf"|(?P<word>[{_LATIN}](?:[{_LATIN}\d']|(?<=[lnLN][uU]):)*)"
    r"|(?P<other>\d+|\S)"
)
_SPOKEN_MARKS = "#%&@"  # Unicode calls these punctuation, but dropping one would drop a word


def _english(word: str) -> list[Reading]:
    if re.search("[\u0304\u0306\u030c]", unicodedata.normalize("NFD", word)):
        raise NoReading(word)  # only pinyin has these marks, so it is misspelt
    return [en.syllabify(phones) for phones in en.pronounce(word)]


def _is_english(word: str) -> bool:
    """In the dictionary, with no accent but those of café and à la."""
    return bool(re.fullmatch("[a-zéèà']+", word.lower()) and en.look_up(en.plain_word(word)))


def _words(words: list[str], lang: str | None) -> Iterator[list[Reading]]:
    """The options for each word, or for each run of words that all spell pinyin."""

    def pinyin(word: str) -> Reading:
        strict = lang is None and _is_english(word)
        if lang == "en":
            return ()
        curled = (lang or zh.has_tones(word)) and zh.read_pinyin(zh_spoken.spell_out_erhua(word))
        return zh.read_pinyin(word, strict) or curled or ()

    for spells_pinyin, group in groupby(words, key=lambda word: bool(pinyin(word))):
        run = list(group)
        if not spells_pinyin:
            yield from map(_english, run)
            continue
        mandarin = zh_spoken.say_pinyin(tuple(chain.from_iterable(map(pinyin, run))))
        foreign = [word for word in run if lang or not _is_english(word)]
        if lang or any(map(zh.has_tones, foreign)) or (foreign and len(run) == len(words) > 1):
            yield mandarin
        elif len(run) == 1 < len(words) and not foreign:
            yield _english(run[0])
        else:
            # "shanghai" and "open" are spelt alike in both languages, and nothing here can choose.
            yield mandarin + _combine([_english(word) for word in run])


def _phones(text: str) -> Reading:
    phones = en.plain_phones(text.upper().split())
    if not phones or not set(phones) <= set(en.PHONES):
        raise NoReading(f"[{text}]")
    return en.syllabify(phones)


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
    text = unicodedata.normalize("NFKC", re.sub("[’‘´ʼ]", "'", text))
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
            parts.append(zh_spoken.say_characters("".join(tokens)))
        else:
            parts += [[_phones(token)] for token in tokens]
    if not parts:
        raise NoReading(text)
    return [zh_spoken.in_a_sentence(reading) for reading in _combine(parts)]
