"""An .xlsx workbook as the CSV that a spreadsheet would save of it."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from sylspot._errors import SylspotError, SylspotWarning
from sylspot._text.decoding import Sheet
from sylspot._text.limits import MOST_CELLS, Limits, too_many_cells
from sylspot._text.workbook_survey import SheetSurvey, survey

_LAST_ROW = 1 << 20  # of a sheet in Excel
_CURE = "Save it as .xlsx, as CSV or as text."


def _shown_number(number: float, form: str) -> str:
    if form.endswith("%"):
        return f"{number * 100:.12g}%"
    if re.fullmatch("0+", form):
        return f"{number:0{len(form)}.0f}"  # 007
    return f"{number:.15g}" if isinstance(number, float) else str(number)


def _shown(cell: Any) -> str:
    """Near enough as the spreadsheet shows it, and on one line."""
    match value := cell.value:
        case None:
            return ""
        case str():
            return Sheet.CELL_BREAK.join(value.replace("_x000D_", "").splitlines())
        case bool():
            return str(value).upper()
        case int() | float():
            return _shown_number(value, cell.number_format)
        case datetime.datetime():
            return f"{value:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
        case datetime.time():
            return f"{value.hour}:{value:%M}"
    return str(value)


def _rows(sheet: Any, path: object) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some writers state them wrongly
    cells = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells += len(row)
        if cells > MOST_CELLS or number > _LAST_ROW:
            raise too_many_cells(path)
        yield list(map(_shown, row))


def _filled_sheets(workbook: Any, surveys: dict[str, SheetSurvey]) -> list[tuple[Any, SheetSurvey]]:
    """The one that was open when the workbook was saved comes first."""
    visible = [sheet for sheet in workbook.worksheets if sheet.sheet_state == "visible"]
    visible.sort(key=lambda sheet: sheet is not workbook.active)
    # openpyxl has no public way to tell a sheet's part.
    surveyed = [(sheet, surveys[sheet._worksheet_path]) for sheet in visible]
    return [(sheet, found) for sheet, found in surveyed if found.is_filled]


def _as_csv(data: bytes, path: object, limits: Limits) -> tuple[str, list[str]]:
    """With warnings of what is left out."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    if "xl/workbook.xml" not in archive.namelist():
        raise SylspotError(f"{path}: it is an archive or another kind of document. {_CURE}")
    surveys = survey(archive, path, limits)
    refusals = [found.refusal for found in surveys.values() if found.is_filled]
    if refusals and refusals[0] and all(refusals):
        raise refusals[0]
    from openpyxl import load_workbook

    workbook = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    if not (sheets := _filled_sheets(workbook, surveys)):
        return "", []
    sheet, found = sheets[0]
    if found.refusal:
        raise found.refusal
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in _rows(sheet, path):
        if text.tell() + sum(map(len, row)) > limits.size:
            raise SylspotError(f"{path}: over {limits.size >> 20} MB of text. Give a part of it.")
        writer.writerow(row)
    left_out = []
    if sheets[1:]:
        left_out.append(
            f'only the sheet "{sheet.title}" is read. To change that, save with another open.'
        )
    if found.lacks_results:
        left_out.append(
            "a formula with no stored result is read as empty. Save it from a spreadsheet."
        )
    return text.getvalue(), left_out


def read_workbook(data: bytes, path: object, limits: Limits) -> str:
    """Each row is one line, so that a line's number is the row's."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # of styles that it would drop
            text, left_out = _as_csv(data, path, limits)
    except (SylspotError, MemoryError, ImportError):
        raise
    except Exception as error:  # openpyxl has no error of its own for damage
        raise SylspotError(f"{path}: the workbook is damaged or truncated. {_CURE}") from error
    for message in left_out:
        warnings.warn(f"{path}: {message}", SylspotWarning, stacklevel=2)
    return text
