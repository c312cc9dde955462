"""Measures a workbook by its bytes, before it is parsed.

openpyxl has no limits: a row of empty cells that packs into 10 kB takes it 200 MB.
"""

import re
import zipfile
from collections.abc import Iterator
from typing import NamedTuple

from sylspot._errors import SylspotError
from sylspot._text.limits import MOST_CELLS, TITLE_ROWS, Limits, too_many_cells, too_many_lines

_CHUNK = 1 << 20
_MOST_UNPACKED = 1 << 30
_MOST_HELD_BYTES = 16 << 20  # of a part that openpyxl holds whole, at twenty times its size
_TAG_BYTES = 50  # of markup, above which a tag's bytes count as text
_TAGS_PER_CELL = 4
_SHEET = re.compile(r"(?i)xl/(worksheets/)?sheet[^/]*\.xml|xl/worksheets/[^/]+\.xml")
_STRINGS = re.compile(r"(?i)xl/sharedStrings\.xml")
_HELD = re.compile(r"(?i)(styles|workbook|Content_Types\]|core|custom)\.xml$|\.rels$")
_PREFIX = re.compile(rb"(</?)\w+:")  # some writers give each tag its namespace
_FAR_ROW = re.compile(rb'<row r="\d{8}')
_UNCALCULATED = re.compile(rb'<c (?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


class SheetSurvey(NamedTuple):
    is_filled: bool
    refusal: SylspotError | None  # it counts only if this is the sheet to be read
    lacks_results: bool = False  # of some formula


def _too_large(path: object) -> SylspotError:
    return SylspotError(f"{path}: the workbook is too large. Save the list alone, or as CSV.")


def _chunks(archive: zipfile.ZipFile, name: str, path: object, limits: Limits) -> Iterator[bytes]:
    tags = size = 0
    with archive.open(name) as part:
        while chunk := part.read(_CHUNK):
            if b"<!DOCTYPE" in chunk:
                raise ValueError("no spreadsheet writes one, and its entities may be endless")
            tags += chunk.count(b"<") - chunk.count(b"</")
            size += len(chunk)
            if tags > _TAGS_PER_CELL * MOST_CELLS or size > limits.size + _TAG_BYTES * tags:
                raise _too_large(path)
            yield chunk if b"<row" in chunk else _PREFIX.sub(rb"\1", chunk)


def _survey_sheet(chunks: Iterator[bytes], path: object, limits: Limits) -> SheetSurvey:
    cells = rows = 0
    is_filled = lacks_results = False
    for chunk in chunks:
        is_filled = is_filled or b"</v>" in chunk or b"</is>" in chunk
        cells += chunk.count(b"<c ") + chunk.count(b"<c>")
        rows += chunk.count(b"</c></row>")  # an empty cell has no closing tag
        if cells > MOST_CELLS or _FAR_ROW.search(chunk):
            return SheetSurvey(True, too_many_cells(path))
        if rows > limits.rows + TITLE_ROWS:
            return SheetSurvey(True, too_many_lines(path, limits.rows))
        lacks_results |= b"</f>" in chunk and bool(_UNCALCULATED.search(chunk))
    return SheetSurvey(is_filled or lacks_results, None, lacks_results)


def survey(archive: zipfile.ZipFile, path: object, limits: Limits) -> dict[str, SheetSurvey]:
    """Each sheet, by the name of its part. A workbook that is too large to open is refused."""
    sizes = {part.filename: part.file_size for part in archive.infolist()}
    if sum(size for name, size in sizes.items() if name.endswith(".xml")) > _MOST_UNPACKED:
        raise _too_large(path)
    if any(_HELD.search(name) and size > _MOST_HELD_BYTES for name, size in sizes.items()):
        raise _too_large(path)
    for name in filter(_STRINGS.fullmatch, sizes):
        if sum(chunk.count(b"<si>") for chunk in _chunks(archive, name, path, limits)) > MOST_CELLS:
            raise too_many_cells(path)
    return {
        name: _survey_sheet(_chunks(archive, name, path, limits), path, limits)
        for name in filter(_SHEET.fullmatch, sizes)
    }
