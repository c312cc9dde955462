from typing import NamedTuple

TONES = 5


class Syllable(NamedTuple):
    language: str
    initial: tuple[str, ...]  # the units before the vowel
    final: tuple[str, ...]  # the vowel and what follows it
    tones: tuple[int, ...] = ()  # those accepted, from 1 to 5, the likeliest first; none means any

    @property
    def units(self) -> tuple[str, ...]:
        return self.initial + self.final


Reading = tuple[Syllable, ...]


class NoReading(ValueError):
    """Raised with the piece of text that cannot be spoken."""
