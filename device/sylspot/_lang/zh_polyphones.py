"""Chooses among a character's readings: by its word, or by its neighbours. Failing both, it
keeps each one that is plausible."""

import re
from collections.abc import Iterator
from functools import cache

from sylspot._lang import zh_dictionary
from sylspot._lang.zh_contexts import ALONE, CONTEXTS, IGNORED_WORDS
from sylspot._lang.zh_dictionary import Spellings

_RARE_WORDS = 8  # a character that starts fewer is met mostly in names, with any of its readings
_LIGHT = "5"
_SUFFIXES = "头地得"  # light for all speakers, in the words that have them so
_BEFORE_SURNAME = re.compile("(^|[给叫找系是请和跟向与姓老小阿])$")
_TITLE = re.compile(
    "先生|女士|小姐|太太|夫人|经理|总$|董$|老板|老师|教授|博士|同学|师傅|医生|大夫|律师|主任|书记"
    "|[校院局处科部厂行队]长|阿姨|叔叔|爷爷|奶奶|[哥姐]$"
)
_pattern = cache(re.compile)


def _best_words(text: str) -> Iterator[tuple[int, list[Spellings], bool]]:
    """Each word of every division of the text into the fewest: its start, its spellings (none for a
    character that stands alone), and whether it is in the likeliest, whose long words come late."""
    found: list[list[list[Spellings]]] = []
    for start in range(len(text)):
        entries = zh_dictionary.words_at(text, start)
        found.append([[()], *(spelt for word, spelt in entries if word not in IGNORED_WORDS)])
    fewest = [0] * (len(text) + 1)  # from each place to the end
    for start in reversed(range(len(text))):
        fewest[start] = 1 + min(fewest[start + len(word)] for word in found[start])
    reached, likeliest = {0}, 0
    for start, words in enumerate(found):
        for word in words if start in reached else ():
            if fewest[end := start + len(word)] + 1 == fewest[start]:
                reached.add(end)
                yield start, word, start == likeliest
                likeliest = end if start == likeliest else likeliest


@cache
def _alone(character: str) -> Spellings:
    if character in ALONE:
        return ALONE[character]
    usual = zh_dictionary.character_spellings(character)[:1]
    is_particle = "".join(usual).endswith(_LIGHT)
    if zh_dictionary.count_words(character) < _RARE_WORDS and not is_particle:
        return tuple(dict.fromkeys(usual + zh_dictionary.as_a_word(character)))
    return usual


@cache
def _stressed(character: str, spelling: str) -> Spellings:
    """A light syllable may have its character's own tone, as in Taiwan and in careful speech."""
    if not spelling.endswith(_LIGHT):
        return ()
    known = _alone(character) + zh_dictionary.character_spellings(character)
    return tuple(own for own in known if own[:-1] == spelling[:-1] and own != spelling)[:1]


def _by_context(text: str, at: int) -> Spellings:
    around = f"{text[max(0, at - 2) : at]}_{text[at + 1 : at + 3]}"
    for spelling, pattern in CONTEXTS.get(text[at], {}).items():
        if _pattern(pattern).search(around):
            return (spelling,)
    return ()


def _outside_words(text: str, at: int) -> Spellings:
    chosen, surnames = _by_context(text, at), zh_dictionary.as_a_name(text[at])
    if surnames and _TITLE.match(text, at + 1):
        return surnames + (chosen or _alone(text[at]))
    if surnames and not chosen and _BEFORE_SURNAME.search(text, 0, at):
        return _alone(text[at]) + surnames
    return chosen or _alone(text[at])


@cache
def _in_a_word(character: str, spellings: Spellings) -> Spellings:
    """The usual one first."""
    usual = sorted(spellings, key=lambda spelling: spelling not in _alone(character)[:1])
    if character in _SUFFIXES or usual[0] in zh_dictionary.character_spellings(character)[:1]:
        return tuple(usual)
    return (*_stressed(character, usual[0]), *usual)


def _tones_in_a_name(text: str, at: int, word: str, spellings: Spellings) -> Spellings:
    """The dictionary's tone is sometimes wrong in a name, as in 曲靖, so the context's is heard."""
    others = tuple(own for own in _by_context(text, at) if own[:-1] == spellings[0][:-1])
    return others if others and zh_dictionary.is_name(word) else ()


def _in_order(text: str, at: int, spellings: Spellings) -> Spellings:
    if len(spellings) > 1 and not _TITLE.match(text, at + 1):
        spellings = (*(own for own in _by_context(text, at) if own in spellings), *spellings)
    return tuple(dict.fromkeys(spellings and spellings + _stressed(text[at], spellings[0])))


def spell(text: str) -> list[Spellings]:
    """Each simplified character's plausible readings, the likeliest first."""
    spelt: list[Spellings] = [()] * len(text)
    for start, word, is_likeliest in _best_words(text):
        for at, spellings in enumerate(word, start):
            own = _in_a_word(text[at], spellings) if spellings else _outside_words(text, at)
            if spellings and text[at] in CONTEXTS:
                own += _tones_in_a_name(text, at, text[start : start + len(word)], spellings)
            spelt[at] = own + spelt[at] if is_likeliest else spelt[at] + own
    return [_in_order(text, at, spellings) for at, spellings in enumerate(spelt)]
