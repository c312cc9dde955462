"""The network's outputs, by name. A model file lists its own, so that languages can be added."""

from sylspot._lang import en, zh
from sylspot._lang.syllable import TONES

# Each group has its own softmax. A language's group is its blank, its initials, then its finals.
LANGUAGES = {"zh": (zh.INITIALS, zh.FINALS), "en": (en.CONSONANTS, en.VOWELS)}
MONOSYLLABIC = {"zh"}  # built of few syllables, each an initial, a final and a tone
BLANK = "-"
OUTPUTS = (
    *(f"tone:{tone + 1}" for tone in range(TONES)),
    *(
        f"{language}:{unit}"
        for language, (initials, finals) in LANGUAGES.items()
        for unit in (BLANK, *initials, *finals)
    ),
)


def span(language: str) -> slice:
    """Where a language's blank and units stand among the outputs."""
    first = OUTPUTS.index(f"{language}:{BLANK}")
    return slice(first, first + 1 + sum(map(len, LANGUAGES[language])))


def rival_syllables(language: str) -> list[tuple[str, ...]]:
    """The syllables whose Nth best sets a segment's floor, whatever the list holds."""
    if language == "zh":
        return sorted(set(zh.SYLLABLES.values()))
    # English has too many to score them all. The simplest ones stand for the rest.
    onsets = [(), *((consonant,) for consonant in en.CONSONANTS)]
    return [(*onset, vowel) for onset in onsets for vowel in en.VOWELS]
