"""Keyword lines, `text [= reading] [@label] [>threshold]`, and the files that hold them."""

import os
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from sylspot._core import lib
from sylspot._errors import SylspotError
from sylspot._lang import zh
from sylspot._lang.reading import read
from sylspot._lang.syllable import NoReader, NoReading, Reading
from sylspot._text import decode_text

MAX_KEYWORDS = 200_000
MAX_LINE_CHARACTERS = 500
MAX_FILE_BYTES = 32 << 20

_LABEL, _THRESHOLD = r"[@＠](?P<label>[^@＠>＞]+)", r"[>＞]\s*(?P<threshold>[-+]?\d+(?:\.\d+)?)\s*"
_LINE = re.compile(
    r"(?:(?P<written>[^=＝]*)[=＝])?(?P<spoken>[^@＠>＞]*)"
    rf"(?:(?!.*[@＠].*[@＠]){_LABEL}|{_THRESHOLD}){{0,2}}"
)


class Line(NamedTuple):
    text: str
    origin: str  # how an error names it


@dataclass(frozen=True)
class Keyword:
    text: str
    readings: tuple[Reading, ...]
    label: str | None = None
    threshold: float | None = None
    origin: str = field(default="", compare=False)


def number_lines(texts: Iterable[str]) -> list[Line]:
    if not isinstance(texts, Iterable):
        raise SylspotError(f"a {type(texts).__name__} is no keyword list. Give a list of strings.")
    lines = [Line(text, f"keyword {number}") for number, text in enumerate(texts, 1)]
    for text, origin in lines:
        if not isinstance(text, str):
            raise SylspotError(f"{origin}: a {type(text).__name__} is no keyword. Give a string.")
    return lines


def read_list_bytes(path: str | os.PathLike[str]) -> bytes:
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise SylspotError(f"{path}: {error.strerror}. Give the path of a keyword list.") from error
    if len(data) > MAX_FILE_BYTES:
        raise SylspotError(f"{path}: over {MAX_FILE_BYTES >> 20} MB. Give a shorter keyword list.")
    return data


def decode_lines(data: bytes, path: str | os.PathLike[str]) -> list[Line]:
    texts = decode_text(data, path).splitlines()
    lines = [
        Line(text, f"{path}, line {number}")
        for number, text in enumerate(texts, 1)
        if text.strip() and not text.lstrip().startswith(("#", "＃"))
    ]
    if not lines:
        raise SylspotError(f"{path}: the list is empty. Write one keyword on each line.")
    return lines


def _check_one_keyword(text: str, reading: Reading, origin: str) -> None:
    """A reading or a second column without its "=" would be listened for as more syllables."""
    parts = re.fullmatch(rf"([{zh.HAN}]+)\W+([^{zh.HAN}]+?)\W*", text)
    if parts and len(reading) == 2 * (count := len(parts[1])):
        echoes = sum(a.units == b.units for a, b in zip(reading, reading[count:], strict=False))
        if 2 * echoes >= count:
            raise SylspotError(
                f'{origin}: "{parts[2]}" looks like a reading. Write "{parts[1]} = {parts[2]}".'
            )
    if "\t" in text:
        raise SylspotError(
            f'{origin}: a tab inside the keyword. Write "keyword = reading @label", or use a space.'
        )


def _as_typed(piece: str, line: str) -> str:
    """In quotes, as it was before it was normalized, and by number if it cannot be seen."""
    if piece not in line:
        piece = next((c for c in line if piece in unicodedata.normalize("NFKC", c)), piece)
    unseen = len(piece) == 1 and unicodedata.category(piece)[0] in "CM"
    return f"U+{ord(piece):04X}" if unseen else f'"{piece}"'


def _parse(line: Line, lang: str | None) -> Keyword:
    if len(line.text) > MAX_LINE_CHARACTERS:
        raise SylspotError(
            f"{line.origin}: over {MAX_LINE_CHARACTERS} characters. Write one keyword on each line."
        )
    fields = _LINE.fullmatch(line.text.strip())
    if not fields or len(line.text.strip().splitlines()) > 1:
        raise SylspotError(
            f"{line.origin}: not one keyword. Write it as: text [= reading] [@label] [>threshold]"
        )
    text, reading = fields["spoken"].strip(), ""
    if fields["written"] is not None:
        text, reading = fields["written"].strip(), text
    if not text:
        raise SylspotError(f"{line.origin}: the keyword is empty. Give the words to listen for.")
    if reading and re.search(f"[{zh.HAN}]", text) and all(map(zh.read_pinyin, reading.split())):
        lang = "zh"
    try:
        readings = read(reading or text, lang)
    except NoReader as error:
        raise SylspotError(f'{line.origin}: {error}: "{text} = ...".') from error
    except NoReading as error:
        raise SylspotError(
            f"{line.origin}: no reading for {_as_typed(str(error), line.text)}. Remove it, or give "
            f'a reading after the keyword, as pinyin, kana, Hangul or English: "{text} = ...".'
        ) from error
    if max(map(len, readings)) > lib.SYL_MAX_SYLLABLES:
        raise SylspotError(
            f"{line.origin}: over {lib.SYL_MAX_SYLLABLES} syllables. Use a part of the keyword."
        )
    if not reading:
        _check_one_keyword(text, readings[0], line.origin)
    threshold = float(fields["threshold"]) if fields["threshold"] else None
    label = (fields["label"] or "").strip() or None
    return Keyword(text, tuple(readings), label, threshold, line.origin)


def parse_keywords(lines: list[Line], lang: str | None) -> list[Keyword]:
    """Lines with the same keyword and label are one keyword, with all of their readings."""
    if not lines:
        raise SylspotError("no keywords. Give at least one.")
    if len(lines) > MAX_KEYWORDS:
        raise SylspotError(f"{len(lines):,} keywords. A list holds at most {MAX_KEYWORDS:,}.")
    keywords: dict[tuple[str, str | None], Keyword] = {}
    for line in lines:
        new = _parse(line, lang)
        if old := keywords.get((new.text, new.label)):
            readings = tuple(dict.fromkeys(old.readings + new.readings))
            threshold = old.threshold if new.threshold is None else new.threshold
            new = Keyword(new.text, readings, new.label, threshold, old.origin)
        keywords[new.text, new.label] = new
    return list(keywords.values())
