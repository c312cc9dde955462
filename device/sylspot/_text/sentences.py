"""Text for lexicons and language models: as it was saved, and as it would be said."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from sylspot._errors import SylspotError
from sylspot._lang import ja, zh
from sylspot._lang.latin import ACCENTS, LATIN, plain_forms
from sylspot._text.csv_columns import Columns, read_table
from sylspot._text.decoding import decode_list
from sylspot._text.limits import Limits

MAX_BYTES = 256 << 20  # of all files together; counting takes about 30 times as much memory
# A mark that is said, and so belongs to its word: in -5, $9.99, 10:30, 1/2, 3-5, 50%, #1 and AT&T.
SPOKEN_MARK = (
    r"(?<![a-zA-Z\d-])[-−](?=[$¥€£₩]?\d)|[$¥€£₩#](?=\d)|(?<=\d)(?:[-–~.,:/](?=\d)|[%°])"
    r"|(?<=[a-zA-Z])&(?=[a-zA-Z])"
)

_LIMITS = Limits(1_000_000, MAX_BYTES)
_UNSPACED = f"[{zh.HAN}{ja.SCRIPT}]"
_STOP = re.compile(r"[!?;。…]|(?<!\b[a-z])(?<!\b(?:mr|ms|dr|st))(?<!\bmrs)\.(?![a-z\d])|:(?!\d)")
_SPOKEN_MARK = re.compile(SPOKEN_MARK)
_WORD = re.compile(rf"(?:[^\W_][{ACCENTS}]*|(?<=[{LATIN}])'(?=[{LATIN}])|{SPOKEN_MARK})+")
_MARK_IN_RUN = re.compile(rf"(?<={_UNSPACED})[^\w\s]+|[^\w\s]+(?={_UNSPACED})")


class Entry(NamedTuple):
    """A line, a table's row, or a whole document."""

    body: str
    source: str
    line: int | None = None  # None for a document

    @property
    def origin(self) -> str:
        return f"{self.source}, line {self.line}" if self.line else self.source


def source_name(path: str | os.PathLike[str]) -> str:
    return os.fsencode(path).decode(errors="replace")


def read_text(path: str | os.PathLike[str], encoding: str | None) -> str:
    try:
        with Path(path).open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > MAX_BYTES
            data = b"" if too_large else file.read(MAX_BYTES + 1)
    except OSError as error:
        raise SylspotError(f"{path}: {error.strerror}. Give the path of a text file.") from error
    if too_large or len(data) > MAX_BYTES:
        raise SylspotError(f"{path}: over {MAX_BYTES >> 20} MB of text. Give a part of it.")
    return decode_list(data, path, _LIMITS, encoding)


def split_entries(text: str, path: str | os.PathLike[str], column: Columns) -> Iterator[Entry]:
    """The lines that are not blank, or the wanted cells of a table."""
    source = source_name(path)
    if table := read_table(text, path, column, _LIMITS.rows):
        return (Entry(table.text(row), source, row.line) for row in table.rows)
    lines = enumerate(text.splitlines(), 1)
    return (Entry(line, source, number) for number, line in lines if line.strip())


def read_lines(
    paths: Iterable[str | os.PathLike[str]],
    encoding: str | None = None,
    column: Columns = None,
) -> list[Entry]:
    entries: list[Entry] = []
    size = 0
    for path in paths:
        text = read_text(path, encoding)
        if (size := size + len(text)) > MAX_BYTES:
            raise SylspotError(f"over {MAX_BYTES >> 20} MB of text in all. Give fewer files.")
        entries += split_entries(text, path, column)
    return entries


def _spoken_marks(marks: re.Match[str]) -> str:
    text = marks.string
    return "".join(text[at] for at in range(*marks.span()) if _SPOKEN_MARK.match(text, at))


def clauses(line: str) -> list[str]:
    """Its sentences, in lower case and with no punctuation. Spaces stay where they were."""
    text = plain_forms(line).lower()
    parts = _STOP.split(text)
    if not text.isascii():
        parts = [_MARK_IN_RUN.sub(_spoken_marks, part) for part in parts]
    return [" ".join(words) for words in map(_WORD.findall, parts) if words]


def sentences_of(entries: Iterable[Entry]) -> tuple[list[str], list[Entry]]:
    """The clauses of all, and the entry that each came from."""
    sentences: list[str] = []
    owners: list[Entry] = []
    for entry in entries:
        own = [clause for line in entry.body.splitlines() for clause in clauses(line)]
        sentences += own
        owners += [entry] * len(own)
    return sentences, owners
