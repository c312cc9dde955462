"""The lines of a keyword file, whether it was typed or saved from a spreadsheet."""

import os
import re
import warnings
from pathlib import Path

from sylspot._errors import SylspotError, SylspotWarning
from sylspot._keywords.fields import Cells, Line
from sylspot._keywords.parse import MAX_KEYWORDS
from sylspot._text.csv_columns import Columns, Table, read_table
from sylspot._text.csv_headings import Row, role_of
from sylspot._text.decoding import Sheet, decode_list, filled_lines
from sylspot._text.limits import Limits

MAX_FILE_BYTES = 32 << 20

_LIMITS = Limits(MAX_KEYWORDS, MAX_FILE_BYTES)
# Two hanzi in GBK, or Hangul in EUC-KR, may be valid UTF-8 for two such letters: 小写 is "Сд".
_MISREAD = re.compile(r"\s*[\x80-\u07ff]{2,}\s*")
_BULLET = re.compile(r"^\s*(?:[-*+–—]\s|[•·・●◦▪①-⑳]|[(（]?\d{1,5}[.)、．）](?!\d))\s*(?=\S)")


def read_list_bytes(path: str | os.PathLike[str]) -> bytes:
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise SylspotError(f"{path}: {error.strerror}. Give the path of a keyword list.") from error
    if len(data) > MAX_FILE_BYTES:
        raise SylspotError(f"{path}: over {MAX_FILE_BYTES >> 20} MB. Give a shorter keyword list.")
    return data


def _table_lines(table: Table, path: str | os.PathLike[str]) -> list[Line]:
    roles = {role_of(cell): at for at, cell in enumerate(table.header) if at not in table.columns}
    places = {role: roles[role] for role in Cells._fields if role in roles}
    no_cells = Cells()

    def cells(row: Row) -> Cells:
        return Cells(**{role: row.cell(at) for role, at in places.items()}) if places else no_cells

    return [Line(table.text(row), f"{path}, line {row.line}", cells(row)) for row in table.rows]


def _warn_of_columns(lines: list[Line], divider: str) -> None:
    """Such lines are not divided unasked, since a keyword may hold a comma."""
    if len(lines) > 1 and all(re.search(divider, line.text) for line in lines):
        warnings.warn(
            f"{lines[0].origin}: each whole line is one keyword. If it has columns, give --column.",
            SylspotWarning,
            stacklevel=2,
        )


def without_bullet(text: str) -> str:
    return _BULLET.sub("", text)


def typed_lines(text: str, path: str | os.PathLike[str], most: int) -> list[Line]:
    """Less blank lines and comments. If every line has a bullet or a number, those go too: on a
    few, they may be part of a name, as in "1. FC Köln"."""
    found = filled_lines(text, path, most, "[#＃]")
    if len(found) > 1 and all(_BULLET.match(line) for _, line in found):
        found = [(number, without_bullet(line)) for number, line in found]
    return [Line(line, f"{path}, line {number}") for number, line in found]


def decode_lines(
    data: bytes,
    path: str | os.PathLike[str],
    encoding: str | None = None,
    column: Columns = None,
) -> list[Line]:
    text = decode_list(data, path, _LIMITS, encoding)
    if table := read_table(text, path, column, MAX_KEYWORDS):
        lines = _table_lines(table, path)
    else:
        lines = typed_lines(text, path, MAX_KEYWORDS)
    if not lines:
        raise SylspotError(f"{path}: the list is empty. Write one keyword on each line.")
    is_sheet = isinstance(text, Sheet)
    if not encoding and not is_sheet and all(_MISREAD.fullmatch(line.text) for line in lines):
        raise SylspotError(
            f'{lines[0].origin}: "{lines[0].text[:20]}" is in no known language. '
            "If the file is not UTF-8, give --encoding."
        )
    if not table:
        _warn_of_columns(lines, r"\D[,;]\S|[,;][^\d\s]")
    elif not table.header and not column and not is_sheet:
        _warn_of_columns(lines, "[,;] ")
    return lines
