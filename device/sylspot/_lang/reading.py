"""Reads a keyword that may mix scripts, pinyin, English words, numbers and [PHONES]."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import chain, groupby, repeat, zip_longest

from sylspot._lang import en, zh, zh_spoken
from sylspot._lang.accented import is_misspelt_pinyin, is_name, may_be_name
from sylspot._lang.borrowing import borrow
from sylspot._lang.en_parts import as_word
from sylspot._lang.inventory import SCRIPTS
from sylspot._lang.learnt import read_learnt
from sylspot._lang.syllable import MAX_READINGS, NoReading, Reading, combine, without_roles
from sylspot._lang.written import WORD, han_language, host_language, normalize, spoken_texts

_KEPT_WORDS = 1 << 17  # they spare a long list much time, at 500 bytes each
_PLAIN_WORDS = re.compile("[a-zA-Z][a-zA-Z ]*")
_UNSHOUTED_WORDS = re.compile("[a-zA-Z][a-z]++(?: [A-Z]?[a-z]++)*+")
_INITIALS = re.compile("[A-Z]{1,3}")
_EVERYDAY_WORDS = frozenset(  # each is also one syllable of pinyin
    "a an ban bang can chin die fan fang gang gun hang he hen lie long ma man me men nun pa "
    "pan pen pie pin ping pun ran run sang she shun song sun tan tie wan you".split()
)
_PINYIN_HINTS = zh.SYLLABLES.keys() - _EVERYDAY_WORDS
_SPOKEN_MARKS = "#%&@"  # Unicode calls these punctuation, but dropping one would drop a word


@lru_cache(maxsize=_KEPT_WORDS)
def _english(word: str) -> list[Reading]:
    spelt = [en.spell_out(word.lower())] if _INITIALS.fullmatch(word) else []  # LED, not led
    said = dict.fromkeys(spelt + en.pronounce(word))
    return [as_word(word, en.syllabify(phones)) for phones in said]


def _is_english(word: str) -> bool:
    """In the dictionary, with no accent but those of café and à la."""
    return bool(re.fullmatch("[a-zéèà']+", word.lower()) and en.look_up(en.plain_word(word)))


@lru_cache(maxsize=_KEPT_WORDS)
def _pinyin(word: str, lang: str | None) -> Reading:
    """Empty if the word is not to be read as pinyin."""
    if lang == "en":
        return ()
    pinyin = zh.read_pinyin(word) or ()
    if pinyin and lang is None and _is_english(word):
        pinyin = zh.read_pinyin(word, strict=True) or ()
    if not pinyin and (lang or zh.has_tones(word)):
        pinyin = zh.read_pinyin(zh_spoken.spell_out_erhua(word)) or ()
    return () if pinyin and lang is None and is_name(word, pinyin) else pinyin


def _words(words: list[str], lang: str | None, in_mandarin: bool) -> Iterator[list[Reading]]:
    """The options for each word, or for each run of words that all spell pinyin."""
    if all(map(str.isascii, words)) and not any(map(_pinyin, words, repeat(lang))):
        yield from map(_english, words)
        return
    pinyin = {word: _pinyin(word, lang) for word in words}
    names = [w for w in words if pinyin[w] and may_be_name(w, pinyin[w])]
    toned = [w for w in words if pinyin[w] and w not in names and zh.has_tones(w)]
    for word in words:
        if not pinyin[word] and is_misspelt_pinyin(word, bool(toned)):
            raise NoReading(word)
    for spells_pinyin, group in groupby(words, key=lambda word: bool(pinyin[word])):
        run = list(group)
        if not spells_pinyin:
            yield from map(_english, run)
            continue
        mandarin = zh_spoken.say_pinyin(tuple(chain.from_iterable(map(pinyin.__getitem__, run))))
        foreign = [word for word in run if lang or not _is_english(word)]
        is_whole = len(run) == len(words) > 1 and not names
        has_hint = len(run) > 1 and not _PINYIN_HINTS.isdisjoint(map(str.lower, run))  # ni hao
        if lang or any(word in toned for word in foreign) or (foreign and is_whole):
            yield mandarin
        elif foreign or has_hint or (in_mandarin and len(run) == len(words)):
            # Spelt alike in both languages, and nothing here can choose.
            yield mandarin + combine([_english(word) for word in run])
        else:
            yield from map(_english, run)


def _phones(text: str) -> Reading:
    if ":" in text:
        return read_learnt(text)
    phones = en.plain_phones(text.upper().split())
    if not phones or not set(phones) <= set(en.PHONES):
        raise NoReading(f"[{text}]")
    return as_word("", en.syllabify(phones))


@cache
def _token_pattern(han: str) -> re.Pattern[str]:
    scripts = {"zh": "", **{name: module.SCRIPT for name, module in SCRIPTS.items()}}
    scripts[han] += zh.HAN + r"\d" * (han == "ja")  # digits are left before a kanji counter
    runs = "".join(f"|(?P<{name}>[{letters}]+)" for name, letters in scripts.items() if letters)
    return re.compile(rf"\[(?P<phones>[^\]]*)\]{runs}|(?P<word>{WORD})|(?P<other>\S)")


def _is_silent(mark: str) -> bool:
    return mark in "~|" or bool(re.match("P|Cf", unicodedata.category(mark)))


def _tokens(text: str, han: str) -> Iterator[tuple[str, str]]:
    for match in _token_pattern(han).finditer(text):
        kind = match.lastgroup or ""
        if kind != "other":
            yield kind, match[kind]
        elif match[0] in _SPOKEN_MARKS or not _is_silent(match[0]):
            raise NoReading(match[0])


def _runs(text: str, han: str) -> list[tuple[str, list[str]]]:
    """Each kind of token, with as many of them as stand together."""
    if _PLAIN_WORDS.fullmatch(text):
        return [("word", text.split())]
    grouped = groupby(_tokens(text, han), key=lambda token: token[0])
    return [(kind, [token for _, token in group]) for kind, group in grouped]


def _latin(words: list[str], lang: str | None, host: str | None) -> list[list[Reading]]:
    """Among another language's words, English may be said with that language's sounds."""
    if host in SCRIPTS:
        lang = None if any(re.search("[^a-zA-Z'é]", word) for word in words) else "en"
    parts = list(_words(words, lang, host == "zh"))
    if host is None or host == "en":
        return parts
    english = [next((r for r in options if r[0].language == "en"), ()) for options in parts]
    borrowed = tuple(
        syllable
        for word, options in zip(english, parts, strict=True)
        for syllable in (word and borrow(word, host)) or options[0]
    )
    usual, *others = combine(parts)
    return [list(dict.fromkeys([usual, borrowed, *others]))]


def _read_words(text: str, lang: str | None, han: str, host: str | None) -> list[Reading]:
    parts: list[list[Reading]] = []
    runs = _runs(text, han)
    for at, (kind, tokens) in enumerate(runs):
        if kind == "word":
            # A name among other words, as in 嘿 Siri, may spell pinyin by chance.
            is_open = lang == "zh" and (runs[1:] or not all(map(zh_spoken.spells_pinyin, tokens)))
            parts += _latin(tokens, None if is_open else lang, host)
        elif kind == "zh":
            parts.append(zh_spoken.say_characters("".join(tokens)))
        elif kind == "phones":
            parts += [[_phones(token)] for token in tokens]
        else:
            parts.append(SCRIPTS[kind].read_part(" ".join(tokens), not parts, at == len(runs) - 1))
    if not parts:
        raise NoReading(text)
    return list(map(zh_spoken.in_a_sentence, combine(parts)))


@lru_cache(maxsize=_KEPT_WORDS)
def _surely_english(word: str) -> list[Reading]:
    """Of a word in lower case. Empty unless it is in the dictionary, and hints at no pinyin."""
    said = () if word in _PINYIN_HINTS else dict.fromkeys(en.look_up(word))
    return [as_word(word, en.syllabify(phones)) for phones in said]


def read_plain_english(text: str, lang: str | None) -> list[Reading]:
    """As read(), but far sooner, for words of the dictionary. Empty for anything else."""
    if lang not in (None, "en") or not _UNSHOUTED_WORDS.fullmatch(text):
        return []
    parts = list(map(_surely_english, text.lower().split()))
    return combine(parts) if all(parts) else []


def read(text: str, lang: str | None = None) -> list[Reading]:
    """The ways to say `text`, the usual one first. `lang` settles what the script cannot."""
    written, text = text, normalize(text)
    if not text.strip():
        raise NoReading(written)
    han, host = han_language(text, lang), host_language(text, lang)
    ways = [_read_words(spoken, lang, han, host) for spoken in spoken_texts(text, lang)]
    if len(ways) == len(ways[0]) == 1:
        return ways[0]
    in_turn = filter(None, chain.from_iterable(zip_longest(*ways)))
    return list(dict.fromkeys(in_turn))[:MAX_READINGS]


def forget_words() -> None:
    """Frees what was kept of the words that have been read."""
    _surely_english.cache_clear()
    _english.cache_clear()
    _pinyin.cache_clear()


def with_roles(readings: tuple[Reading, ...], text: str, lang: str | None) -> tuple[Reading, ...]:
    """For readings that were stored without. English that `text` does not give is one word."""
    if not any(syllable.language == "en" for reading in readings for syllable in reading):
        return readings
    try:
        known = {without_roles(reading): reading for reading in read(text, lang)}
    except NoReading:
        known = {}

    def as_one_word(reading: Reading) -> Reading:
        runs = groupby(reading, key=lambda syllable: syllable.language == "en")
        return tuple(s for english, run in runs for s in (as_word("", (*run,)) if english else run))

    return tuple(known.get(reading) or as_one_word(reading) for reading in readings)
