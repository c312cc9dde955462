"""One keyword, with its readings, from its fields."""

import re
import unicodedata
from dataclasses import dataclass, field, replace

from sylspot._core import lib
from sylspot._errors import SylspotError
from sylspot._keywords.fields import Fields, Line
from sylspot._keywords.other_spotters import markup_in
from sylspot._lang import zh
from sylspot._lang.reading import read, read_plain_english
from sylspot._lang.syllable import MAX_UNITS, NoReader, NoReading, Reading

_HANZI_THEN_LETTERS = rf"([{zh.HAN}]+)\W+([^{zh.HAN}]+?)\W*"


class TooLong(SylspotError):
    """A keyword is past a limit."""


@dataclass(frozen=True, slots=True)
class Keyword:
    text: str
    readings: tuple[Reading, ...]
    label: str | None = None
    threshold: float | None = None
    origin: str = field(default="", compare=False)


def _check_one_keyword(text: str, reading: Reading, origin: str) -> None:
    """A reading or a second column without its "=" would be listened for as more syllables."""
    parts = None if text.isascii() else re.fullmatch(_HANZI_THEN_LETTERS, text)
    if parts and len(reading) == 2 * (count := len(parts[1])):
        echoes = sum(a.units == b.units for a, b in zip(reading, reading[count:], strict=False))
        if 2 * echoes >= count:
            raise SylspotError(
                f'{origin}: "{parts[2]}" looks like a reading. Write "{parts[1]} = {parts[2]}".'
            )
    if "\t" in text:
        raise SylspotError(
            f'{origin}: a tab inside the keyword. Write "keyword = reading @label", use a space, '
            "or give --column for a table."
        )


def _as_typed(piece: str, line: str) -> str:
    """In quotes, as it was before it was normalized, and by number if it cannot be seen."""
    if piece not in line:
        piece = next((c for c in line if piece in unicodedata.normalize("NFKC", c)), piece)
    unseen = len(piece) == 1 and unicodedata.category(piece)[0] in "CM"
    return f"U+{ord(piece):04X}" if unseen else f'"{piece}"'


def with_pinyin(keyword: Keyword) -> Keyword:
    """If its English words all spell pinyin, as "shanghai" does, it is heard as that too."""
    words = keyword.text.split()
    if keyword.readings[0][0].language != "en" or not all(map(zh.read_pinyin, words)):
        return keyword
    if list(keyword.readings) != read(keyword.text):  # one was given
        return keyword
    mandarin = [said for said in read(keyword.text, "zh") if len(said) <= lib.SYL_MAX_SYLLABLES]
    return replace(keyword, readings=(*mandarin, *keyword.readings))


def plain_keyword(line: Line, lang: str | None) -> Keyword | None:
    """For a line of nothing but known English words, which needs none of the other checks."""
    readings = [] if any(line.cells or ()) else read_plain_english(line.text, lang)
    if readings and max(map(len, readings)) <= lib.SYL_MAX_SYLLABLES:
        return Keyword(line.text, tuple(readings), None, None, line.origin)
    return None


def read_keyword(line: Line, fields: Fields, lang: str | None) -> Keyword:
    text, reading = fields.text, fields.spoken if fields.has_reading else ""
    if not text:
        raise SylspotError(f"{line.origin}: the keyword is empty. Give the words to listen for.")
    if markup := markup_in(fields.spoken, is_cell=line.cells is not None):
        raise SylspotError(f"{line.origin}: {markup}.")
    if reading and re.search(f"[{zh.HAN}]", text) and all(map(zh.read_pinyin, reading.split())):
        lang = "zh"
    try:
        readings = read(fields.spoken, lang)
    except NoReader as error:
        raise SylspotError(f'{line.origin}: {error}: "{text} = ...".') from error
    except NoReading as error:
        message = (
            f"{line.origin}: no reading for {_as_typed(str(error), line.text)}. Remove it, or give "
            f'a reading after the keyword, as pinyin, kana, Hangul or English: "{text} = ...".'
        )
        if str(error) < "\u0800" and not line.origin.startswith("keyword "):
            message += " If that is not what you wrote, give --encoding."
        raise SylspotError(message) from error
    if max(map(len, readings)) > lib.SYL_MAX_SYLLABLES:
        raise TooLong(
            f"{line.origin}: over {lib.SYL_MAX_SYLLABLES} syllables. Use a part of the keyword."
        )
    if any(len(s.initial) + len(s.final) > MAX_UNITS for said in readings for s in said):
        raise SylspotError(
            f"{line.origin}: a syllable of over {MAX_UNITS} sounds cannot be said. "
            "Check the spelling."
        )
    if not reading:
        _check_one_keyword(text, readings[0], line.origin)
    return Keyword(text, tuple(readings), fields.label, fields.threshold, line.origin)
