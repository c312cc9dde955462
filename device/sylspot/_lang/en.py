"""English: words to phones, by the CMU dictionary or the letter-to-sound model, then syllables."""

import gzip
import io
import re
import shutil
import sys
from bisect import bisect_right
from functools import cache, lru_cache
from pathlib import Path

from sylspot._lang import letter_to_sound
from sylspot._lang.latin import ascii_letters
from sylspot._lang.syllable import SHARED_SYLLABLES, NoReading, Reading, Syllable

CONSONANTS = tuple("B CH D DH F G HH JH K L M N NG P R S SH T TH V W Y Z ZH".split())
# AX is the unstressed AH, a different sound and the commonest of all.
VOWELS = tuple("AA AE AH AO AW AX AY EH ER EY IH IY OW OY UH UW".split())
PHONES = CONSONANTS + VOWELS
DICTIONARY = Path(__file__).parent.parent / "_data" / "english-dictionary.gz"

_SPELLING = re.compile("[a-z']+")
_CLUSTERS = (
    "[PBTDKGF] R|[TS]H R|[PBKGFS] L|[TDKGS] W|[PBKGFVM] Y|HH Y|S [PTKMN]|S [PTK] R|S P L|S K [WY]"
)
# With a space after each phone. A vowel's name starts with one of AEIOU, and no consonant's does.
_CONSONANT, _VOWEL = r"(?:[^AEIOU]\w? )", r"[AEIOU]\w "
_ONSET = f"(?:(?!NG){_CONSONANT}|(?:{_CLUSTERS}) )?"
_SYLLABLE = re.compile(f"{_CONSONANT}*+{_VOWEL}{_CONSONANT}*?(?={_ONSET}[AEIOU]|$)")

_PAGE_BYTES = 1024  # smaller pages are searched sooner, and take longer to index
_INITIALS = 3  # letters; an unknown word this short is usually said one by one
_ACRONYM = 5  # capitals, at most, that may be said one by one
_COMPOUND_PART = 3  # letters; shorter parts are in the dictionary by accident

Phones = tuple[str, ...]


def plain_phones(marked: list[str]) -> Phones:
    """ARPAbet without its stress digits."""
    return tuple("AX" if phone == "AH0" else phone.rstrip("012") for phone in marked)


@cache
def _dictionary() -> bytes:
    """Sorted lines of "word<tab>phones<tab>phones", searched in place to start quickly."""
    unpacked = io.BytesIO()
    with gzip.open(DICTIONARY) as file:
        shutil.copyfileobj(file, unpacked)  # read at once, it would stand in memory twice
    return unpacked.getvalue()


@cache
def _pages() -> tuple[list[bytes], list[int]]:
    """The first word of each page of the dictionary, and where the pages start and end."""
    data = _dictionary()
    starts = [data.rfind(b"\n", 0, at) + 1 for at in range(0, len(data), _PAGE_BYTES)]
    return [data[at : data.index(b"\t", at) + 1] for at in starts], [*starts, len(data)]


def look_up(word: str) -> list[Phones]:
    """The dictionary's pronunciations of a lower-case word, the usual one first."""
    data, (heads, starts), wanted = _dictionary(), _pages(), word.encode() + b"\t"
    page = max(bisect_right(heads, wanted) - 1, 0)
    line = starts[page]
    if heads[page] != wanted:
        line = data.find(b"\n" + wanted, line, starts[page + 1]) + 1
        if not line:
            return []
    variants = data[line + len(wanted) : data.index(b"\n", line)].decode().split("\t")
    return [tuple(variant.split()) for variant in variants]


def words_after(prefix: str) -> set[str]:
    """What follows the prefix, in each word of the dictionary that has it."""
    (heads, starts), wanted = _pages(), prefix.encode()
    first, last = (bisect_right(heads, bound) for bound in (wanted, wanted + b"\xff"))
    lines = _dictionary()[starts[max(first - 1, 0)] : starts[last]].decode()
    return set(re.findall(rf"(?m)^{prefix}([^\t]+)", lines))


def spell_out(word: str) -> Phones:
    names = (("EY",) if letter == "a" else look_up(letter)[0] for letter in word if letter != "'")
    return tuple(phone for name in names for phone in name)


def _compound(word: str) -> Phones | None:
    for split in range(len(word) - _COMPOUND_PART, _COMPOUND_PART - 1, -1):
        if (head := look_up(word[:split])) and (tail := look_up(word[split:])):
            return head[0] + tail[0]
    return None


def plain_word(word: str) -> str:
    return ascii_letters(word).lower().strip("'")


def pronounce(word: str) -> list[Phones]:
    """A word outside the dictionary gets the model's guess, and may be spelt or compound."""
    plain = plain_word(word)
    if not _SPELLING.fullmatch(plain):
        raise NoReading(word)
    if known := look_up(plain):
        return known
    guessed = letter_to_sound.guess(plain, PHONES)
    if not re.search("[aeiouy]", plain) or not set(guessed) & set(VOWELS):
        return [spell_out(plain)]
    if len(plain) <= _INITIALS:
        return list(dict.fromkeys([spell_out(plain), guessed]))
    other = spell_out(plain) if word.isupper() and len(word) <= _ACRONYM else _compound(plain)
    return list(dict.fromkeys([guessed, other or guessed]))


@lru_cache(maxsize=SHARED_SYLLABLES)
def _syllable(spelt: str) -> Syllable:
    phones = tuple(map(sys.intern, spelt.split()))
    vowel = next((at for at, phone in enumerate(phones) if phone in VOWELS), -1)
    return Syllable("en", phones[:vowel], phones[vowel:])


def syllabify(phones: Phones) -> Reading:
    """Each vowel takes the longest run of consonants before it that can start a word."""
    spelt = " ".join(phones) + " "
    return tuple(map(_syllable, _SYLLABLE.findall(spelt) or [spelt]))
