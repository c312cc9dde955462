"""Finds the columns that are wanted in a table, below any title and header."""

import csv
import os
import re
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from sylspot._errors import SylspotError, SylspotWarning
from sylspot._text import numbered
from sylspot._text.csv_headings import (
    Row,
    header_place,
    likeliest_columns,
    may_be_heading,
    plain_heading,
    script_of,
)
from sylspot._text.decoding import Sheet, filled_lines
from sylspot._text.limits import MOST_CELLS, TITLE_ROWS, too_many_cells

_DELIMITERS = "\t;,"  # where two fit, the earlier is less likely to be part of a cell
_TOP_ROWS = 20  # they show the delimiter, and hold any title and header
_LONGEST_ROW = 100_000
_DECLARED = re.compile(r'"?sep=([^"\r\n])"?[\t;,]*(?=[\r\n])', re.IGNORECASE)
_EMPTY_ROW = r'(?:[,;\t ]|"")*+$'
# A lone # heads a column of numbers, and "# 1 Fan" is a name.
_COMMENT = re.compile(r'\s*"?[#＃]+(?: +[^\d\s,;]|[^\0-\x7f\d]|[-=]*$)')

_Path = str | os.PathLike[str]
Columns = str | Sequence[str] | None  # each a heading, or a number from 1


class Table(NamedTuple):
    header: list[str]  # empty if it has none
    rows: list[Row]  # those with something in the columns
    columns: list[int]

    def text(self, row: Row) -> str:
        return " ".join(filter(None, map(row.cell, self.columns)))


def _row(line: int, cells: list[str]) -> Row:
    cells = [cell.strip().replace(Sheet.CELL_BREAK, "\n") for cell in cells]
    multiline = tuple(at for at, cell in enumerate(cells) if "\n" in cell)
    return Row(line, [cell.replace("\n", " ") for cell in cells], multiline)


def _rows(
    lines: list[tuple[int, str]], delimiter: str | None, path: _Path
) -> tuple[list[Row], list[int]]:
    """And the line numbers of the comments, which are not parsed: one may hold a lone quote."""
    if delimiter and sum(text.count(delimiter) + 1 for _, text in lines) > MOST_CELLS:
        raise too_many_cells(path)
    rows: list[Row] = []
    starts: list[int] = []
    comments: list[int] = []

    def texts() -> Iterator[str]:
        for number, text in lines:
            is_inside_quotes = len(starts) > len(rows)
            if not is_inside_quotes and _COMMENT.match(text):
                comments.append(number)
                continue
            if not is_inside_quotes:
                starts.append(number)
            yield text.strip(" ") + "\n"

    reader = csv.reader(texts(), delimiter=delimiter or "\0", skipinitialspace=True, strict=True)
    try:
        for cells in reader:
            rows.append(_row(starts[-1], cells))
    except csv.Error as error:
        raise SylspotError(
            f"{path}, line {starts[-1]}: a quote is open or astray. Close or remove it."
        ) from error
    return [row for row in rows if row.filled], comments


def _headed_delimiter(texts: list[str], loosely: bool) -> str | None:
    """The one that sets off a known heading."""
    rows = ((delimiter, text.split(delimiter)) for delimiter in _DELIMITERS for text in texts)
    return next((d for d, cells in rows if cells[1:] and likeliest_columns(cells, loosely)), None)


def _common_delimiter(texts: list[str], is_asked: bool) -> str | None:
    """The one that divides most rows. A spreadsheet puts no space after it, but a writer does."""
    bare = [re.sub('"[^"]*"' if is_asked else '"[^"]*"|[,;] (?=\\D)', "x", text) for text in texts]
    counts = {delimiter: sum(delimiter in text for text in bare) for delimiter in _DELIMITERS}
    best = max(counts, key=counts.__getitem__)
    return best if 2 * counts[best] > len(texts) else None


def _choose(header: list[str], rows: list[Row], column: str, path: _Path) -> int:
    first = header or max(rows[:_TOP_ROWS], key=lambda row: row.filled).cells
    if column.isdecimal():
        fitting = [at for at in range(len(first)) if str(at + 1) == column]
    elif column:
        fitting = [at for at, h in enumerate(header) if plain_heading(h) == plain_heading(column)]
    else:
        rows = rows[: _TOP_ROWS**2]
        filled = {(at, bool(script_of(c))) for row in rows for at, c in enumerate(row.cells) if c}
        worded = {at for at, has_letters in filled if has_letters}
        fitting = likeliest_columns(header) or list(worded or {at for at, _ in filled})
    if len(fitting) == 1:
        return fitting[0]
    cause = f'no single column "{column}"' if column else "several columns could hold the list"
    shown = ", ".join(f'{at} "{cell[:20]}"' for at, cell in enumerate(first[:8], 1))
    raise SylspotError(
        f"{path}: {cause}. Give --column with its heading, or its number if it has none: {shown}."
    )


def _warn_of_heading(table: Table, path: _Path) -> None:
    """A first row that stands apart, is in another script than the rest, or has the usual words."""
    first, *rest = table.rows[:_TOP_ROWS]
    cell, kinds = first.cell(table.columns[0]), {script_of(table.text(row)) for row in rest}
    is_apart = rest and rest[0].line > first.line + 1 and rest[-1].line - rest[0].line < len(rest)
    is_unlike = len(rest) > 1 and len(kinds) == 1 and script_of(table.text(first)) not in kinds
    if is_apart or is_unlike or (rest and any(map(may_be_heading, first.cells))):
        warnings.warn(
            f'{path}, line {first.line}: "{table.text(first)}" is taken as part of the list. '
            f'If it is a heading or a title, give --column "{cell}".',
            SylspotWarning,
            stacklevel=2,
        )


def _warn_of_comments(comments: list[int], path: _Path) -> None:
    if comments:
        others = f", as are {len(comments) - 1:,} more" if comments[1:] else ""
        warnings.warn(
            f"{path}, line {comments[0]}: the row is skipped as a comment{others}. "
            'If it is part of the list, remove its "#".',
            SylspotWarning,
            stacklevel=2,
        )


def _parse(text: str, path: _Path, is_asked: bool, most: int) -> tuple[list[Row], list[int]]:
    declared = None if isinstance(text, Sheet) else _DECLARED.match(text)
    lines = filled_lines(text, path, most, _EMPTY_ROW, TITLE_ROWS)[bool(declared) :]
    if long := next((number for number, line in lines if len(line) > _LONGEST_ROW), None):
        raise SylspotError(f"{path}, line {long}: over {_LONGEST_ROW:,} characters. Shorten it.")
    if isinstance(text, Sheet) or declared:
        return _rows(lines, declared[1] if declared else ",", path)
    top = [line for _, line in lines[: _TOP_ROWS**2] if not _COMMENT.match(line)][:_TOP_ROWS]
    headed = _headed_delimiter(top[:TITLE_ROWS], loosely=True)
    return _rows(lines, headed or _common_delimiter(top, is_asked), path)


def _first_lines(text: str) -> list[str]:
    """Of a file that may be no table, less its empty rows and comments."""
    skipped = re.compile(rf'{_EMPTY_ROW}|"?[#＃](?!"?[\t;,])')
    return [line for line in text[:4096].splitlines() if not skipped.match(line.strip())]


def _numbered_table(text: str, start: list[str], path: _Path, most: int) -> Table | None:
    has_header = bool(start and numbered.is_header(start[0]))
    first = start[has_header:]
    if not first or not all(map(numbered.START.match, first[:-1] or first)):  # one may be cut
        return None
    lines = filled_lines(text, path, most, f"{_EMPTY_ROW}|[#＃]", has_header)
    rows = numbered.numbered_rows(lines[has_header:])
    return Table(["label", "keyword"], rows, [1]) if rows else None


def read_table(text: str, path: _Path, column: Columns, most: int) -> Table | None:
    """None if the text is no table. The cells of several columns are joined."""
    wanted = list(filter(None, [column] if isinstance(column, str) else column or ()))
    is_named = Path(path).suffix.lower() in (".csv", ".tsv") or isinstance(text, Sheet)
    if not (is_named or wanted or _DECLARED.match(text)):
        start = _first_lines(text)
        if not _headed_delimiter(start[:TITLE_ROWS], loosely=False):
            return _numbered_table(text, start, path, most)
    rows, comments = _parse(text, path, bool(wanted), most)
    place = header_place(rows[:_TOP_ROWS], wanted) if rows else None
    header_line = 0 if place is None else rows[place].line
    header, rows = ([], rows) if place is None else (rows[place].cells, rows[place + 1 :])
    _warn_of_comments([number for number in comments if number > header_line], path)
    if not rows:
        return Table(header, [], [0])
    chosen = [_choose(header, rows, each, path) for each in wanted or [""]]
    table = Table(header, [], list(dict.fromkeys(chosen)))
    table.rows.extend(row for row in rows if table.text(row) and row.cells != header)
    if table.rows and not header:
        _warn_of_heading(table, path)
    return table
