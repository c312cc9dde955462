"""The parts of English words that carry meaning: the un- of unlock, the -teen of fifteen."""

import re
from functools import cache
from itertools import repeat

from sylspot._lang import en
from sylspot._lang.syllable import Reading, Role, Syllable, in_role

WEAK_WORDS = frozenset("a an and of the to".split())
# Speakers all but drop these around a command, and they do not change what it does.
LIGHT_WORDS = frozenset(
    "i i'd me my you your we us our it can could would may will with for".split()
)

_DECISIVE_WORDS = frozenset(
    "on off up down in out open close shut left right start stop more less high low yes no not "
    "don't zero one two three four five six seven eight nine ten eleven twelve twenty".split()
)
NEGATIONS = {"un": ("AX", "N"), "dis": ("D", "IH", "S"), "de": ("D", "IY")}
_PREFIXES = [(prefix, en.syllabify(phones)[0]) for prefix, phones in NEGATIONS.items()]
_PREFIXED = re.compile("(?:un|dis|de|in|non)(do|[a-z]{3,})")
_TEEN_OR_TEN = re.compile("(?:thir|fou?r|fif|six|seven|eigh|nine)(?:teen|ty|teenth|tieth)")
_CONTINUING = repeat(Role.CONTINUES)
_NEWER_NEGATIONS = frozenset("unmute unpause unpair unpin unfollow unsubscribe".split())


def as_word(word: str, reading: Reading) -> Reading:
    """Gives each syllable of one word its role."""
    word, roles = en.plain_word(word), {}
    if word in WEAK_WORDS and len(reading) == 1:
        roles = {0: Role.WEAK}
    elif word in _DECISIVE_WORDS:
        roles = {0: Role.DECISIVE}
    elif _TEEN_OR_TEN.fullmatch(word):
        roles = dict.fromkeys((0, len(reading) - 1), Role.DECISIVE)
    elif (prefixed := _PREFIXED.fullmatch(word)) and en.look_up(prefixed[1]):
        roles = {0: Role.DECISIVE if word.startswith("un") else Role.STARTS, 1: Role.STARTS}
    if not roles:
        return (reading[0], *map(in_role, reading[1:], _CONTINUING))
    return tuple(in_role(s, roles.get(at, Role.CONTINUES)) for at, s in enumerate(reading))


@cache
def _takers(prefix: str) -> set[str]:
    newer = {word.removeprefix(prefix) for word in _NEWER_NEGATIONS if word.startswith(prefix)}
    return en.words_after(prefix) | newer


def negations(word: str) -> tuple[Syllable | None, ...]:
    """For each of NEGATIONS, its syllable if it makes this lower-case word its opposite."""
    if len(word) < 3 or word in WEAK_WORDS:
        return ()
    return tuple([syllable if word in _takers(prefix) else None for prefix, syllable in _PREFIXES])
