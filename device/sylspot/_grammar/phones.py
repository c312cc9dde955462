"""The phones of a grammar's words."""

from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import chain
from operator import attrgetter

from sylspot._lang.syllable import SHARED_SYLLABLES, Reading, Role, Syllable


@dataclass(frozen=True, eq=False, slots=True)
class Phone:
    """Equal ones are one object, since a large range hashes millions of them."""

    output: str
    tones: int  # a bit for each that is accepted
    role: Role

    def in_role(self, role: Role) -> "Phone":
        return _phone(self.output, self.tones, role)

    def with_tones_of(self, other: "Phone") -> "Phone":
        return _phone(self.output, self.tones | other.tones, self.role)


Sounds = tuple[Phone, ...]

_phone = cache(Phone)


@lru_cache(maxsize=SHARED_SYLLABLES)
def _phones(syllable: Syllable) -> Sounds:
    return tuple(
        _phone(
            f"{syllable.language}:{unit}",
            syllable.tone_set if at >= len(syllable.initial) else 0,
            Role.CONTINUES if at else syllable.role,
        )
        for at, unit in enumerate(syllable.units)
    )


def sounds_of(reading: Reading) -> Sounds:
    return tuple(chain.from_iterable(map(_phones, reading)))


def outputs_of(sounds: Sounds) -> tuple[str, ...]:
    return tuple(map(attrgetter("output"), sounds))
