from enum import IntEnum
from functools import lru_cache
from itertools import islice, product
from typing import NamedTuple, TypeVar

TONES = 5
MAX_UNITS = 30  # in a syllable, so that the product of their priors is never rounded to zero
MAX_READINGS = 8  # each costs time and false alarms
SHARED_SYLLABLES = 1 << 16  # kept, so that a long list holds one copy of each

_Item = TypeVar("_Item")


class Role(IntEnum):
    """A hit needs evidence for each part of its keyword: a word, or a syllable with a meaning."""

    STARTS = 0  # a part
    CONTINUES = 1
    WEAK = 2  # a word such as "the", which speakers all but drop
    DECISIVE = 3  # starts a part that has an opposite, such as "on" or un-


class Syllable(NamedTuple):
    language: str
    initial: tuple[str, ...]  # the units before the vowel
    final: tuple[str, ...]  # the vowel and what follows it
    tones: tuple[int, ...] = ()  # those accepted, from 1 to 5, the likeliest first; none means any
    borrowed: bool = False  # it stands for English
    role: Role = Role.STARTS
    learnt: bool = False  # from recordings, so it may stand for any language

    @property
    def units(self) -> tuple[str, ...]:
        return self.initial + self.final

    @property
    def tone_set(self) -> int:
        """A bit for each accepted tone, as the core takes them."""
        return sum(1 << tone - 1 for tone in self.tones)


Reading = tuple[Syllable, ...]


@lru_cache(maxsize=SHARED_SYLLABLES)
def in_role(syllable: Syllable, role: Role) -> Syllable:
    return syllable._replace(role=role)


def without_roles(reading: Reading) -> Reading:
    """Equal for two readings that sound the same, however their words divide."""
    return tuple(in_role(s, Role.STARTS) if s.role else s for s in reading)


class NoReading(ValueError):
    """Raised with the piece of text that cannot be spoken."""


class NoReader(NoReading):
    """Raised with a sentence on what is not installed."""


def combine(parts: list[list[tuple[_Item, ...]]]) -> list[tuple[_Item, ...]]:
    """Each part's first option joined, then those that differ in one part, then any others."""
    usual = [options[0] for options in parts]
    if sum(map(len, parts)) == len(parts):
        return [sum(usual, ())]
    choices = [usual]
    for at, options in enumerate(parts):
        choices += ([*usual[:at], other, *usual[at + 1 :]] for other in options[1:])
    if len(choices) > max(map(len, parts)):  # several parts have options
        choices += map(list, islice(product(*parts), MAX_READINGS))
    return list(dict.fromkeys([sum(choice, ()) for choice in choices]))[:MAX_READINGS]
