"""Thousands of numbers share a few words, so their sounds are put together from those words'."""

import re
from collections.abc import Callable
from functools import cache
from itertools import chain, takewhile

from sylspot._grammar.phones import Sounds, outputs_of
from sylspot._lang.numbers import PATTERN, say_number
from sylspot._lang.syllable import Role

_NUMBER = re.compile(PATTERN)
_LONG = re.compile(r"[1-9][0-9]{3,}")
_LONG_DECIMAL = re.compile(r"[1-9][0-9]{2,}\.[0-9]")
_ENDING = re.compile(r"[1-9]0{2,}$|..$")  # all that a following word can change
_SYLLABLE = re.compile(r"\S[ャュョ]?[ーンッ]?")  # of hanzi, Hangul or katakana

Change = tuple[Sounds, Sounds]  # an ending, and what it becomes


def _shared_length(one: Sounds, other: Sounds) -> int:
    pairs = zip(outputs_of(one), outputs_of(other), strict=False)
    return len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))


class LongNumbers:
    """`read` gives the ways to say a text, the usual one first."""

    def __init__(self, language: str, read: Callable[[str], list[Sounds]]) -> None:
        self._language, self._read = language, read
        self._syllable, self._word = cache(self._read_syllable), cache(self._read_word)
        self._changes = cache(self._find_changes)

    def takes(self, text: str) -> bool:
        is_decimal = self._language != "en" and _LONG_DECIMAL.fullmatch(text)
        return bool(is_decimal or _LONG.fullmatch(text))

    def stand_in(self, text: str) -> str:
        """What meets the next word in its place: 1034 for 5234. An English ending may change
        the whole number, as in 1980s."""
        if self._language == "en" or not self.takes(text):
            return text
        start = _ENDING.sub("", text)
        return "1".ljust(len(start), "0") + text[len(start) :] if start else text

    def ways(self, number: str, other_ways: list[str]) -> list[Sounds]:
        match = _NUMBER.fullmatch(number)
        assert match
        join = self._by_words if self._language == "en" else self._by_syllables
        texts = say_number(match, self._language) + other_ways
        return list(chain.from_iterable(map(join, texts)))

    def changed(self, ways: list[Sounds], stand_in: str, beside: list[Sounds]) -> list[Sounds]:
        """The ways, with the endings that their stand-in has beside other words."""
        return [
            way[: len(way) - len(old)] + new
            for old, new in self._changes(stand_in, tuple(beside))
            for way in ways
            if way[len(way) - len(old) :] == old
        ]

    def _find_changes(self, stand_in: str, beside: tuple[Sounds, ...]) -> list[Change]:
        changes, ways = dict[Change, None](), self.ways(stand_in, [])
        for met in beside:
            lengths = [_shared_length(way, met) for way in ways]
            kept = max(lengths)
            old = ways[lengths.index(kept)][kept:]
            if old or met[kept:]:
                changes[old, met[kept:]] = None
        return list(changes)

    def _read_word(self, word: str) -> tuple[Sounds, Sounds]:
        options = self._read(word)
        return options[0], options[1] if len(options) > 1 else options[0]

    def _by_words(self, said: str) -> list[Sounds]:
        """With its words' first pronunciations, or else their second."""
        careful: Sounds = ()
        casual: Sounds = ()
        for first, second in map(self._word, said.split()):
            careful += first
            casual += second
        return [careful] if careful == casual else [careful, casual]

    def _read_syllable(self, before: str, own: str, after: str) -> Sounds:
        """As it sounds between the two. A consonant that moves on to the next still counts here."""
        start = len(self._read(before)[0]) if before else 0
        sounds = self._read(before + own + after)[0][start : len(self._read(before + own)[0])]
        if self._language == "zh":
            return (sounds[0].in_role(Role.DECISIVE), *sounds[1:])
        return sounds

    def _by_syllables(self, said: str) -> list[Sounds]:
        row = _SYLLABLE.findall(said)
        return [tuple(chain.from_iterable(map(self._syllable, ["", *row], row, [*row[1:], ""])))]
