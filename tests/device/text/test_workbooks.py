import datetime
import tracemalloc
import zipfile

import openpyxl
import pytest

from support import call_cli
from sylspot import SylspotError, SylspotWarning
from sylspot._compiler.list_file import read_list
from sylspot._keywords.parse import parse_keywords
from sylspot._text.sentences import read_lines

pytestmark = pytest.mark.filterwarnings("error::sylspot.SylspotWarning")

SHEET = "xl/worksheets/sheet1.xml"


def save(path, *sheets, active=0):
    workbook = openpyxl.Workbook()
    for number, rows in enumerate(sheets):
        sheet = workbook.create_sheet(f"Page {number}") if number else workbook.active
        for row in rows:
            sheet.append(row)
    workbook.active = active
    workbook.save(path)
    return path


def with_part(path, name, change):
    with zipfile.ZipFile(path) as old:
        parts = {part: old.read(part) for part in old.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
        for part, data in (parts | {name: change(parts.get(name))}).items():
            new.writestr(part, data)
    return path


def texts(path, column=None):
    return [entry.body for entry in read_lines([path], column=column)]


def test_a_workbook_gives_what_its_csv_does(tmp_path):
    rows = [
        ["Hall"],
        [],
        [None, "Keyword", "Pinyin", "Label", "Threshold"],
        [None, "商行", "shang1 hang2", 7, 12.5],
        [None, 'hey,\n"you"; there'],
        [None, 101.0],
    ]
    (tmp_path / "a.csv").write_text(
        "Hall,,,,\n,,,,\n,Keyword,Pinyin,Label,Threshold\n,商行,shang1 hang2,7,12.5\n"
        ',"hey,\n""you""; there",,,\n,101,,,\n',
        "utf-8",
    )
    lines = read_list(save(tmp_path / "a.xlsx", rows))
    assert parse_keywords(lines, None) == parse_keywords(read_list(tmp_path / "a.csv"), None)
    assert [line.origin[-6:] for line in lines] == ["line 4", "line 5", "line 6"]


def test_cells_are_read_as_they_are_shown(tmp_path):
    workbook = openpyxl.Workbook()
    cells = [
        ("name", "General"),
        (7, "000"),
        (0.25, "0%"),
        (0.1 + 0.2, "General"),
        (datetime.date(2031, 5, 4), "d/m/yy"),
        (datetime.time(7, 30), "h:mm"),
    ]
    for row, (value, form) in enumerate(cells, 1):
        workbook.active.cell(row, 1, value).number_format = form
    workbook.save(tmp_path / "a.xlsx")
    assert texts(tmp_path / "a.xlsx") == ["007", "25%", "0.3", "2031-05-04", "7:30"]


def test_the_open_sheet_is_read_and_others_are_mentioned(tmp_path):
    assert texts(save(tmp_path / "a.xlsx", [], [["lamp"]], [])) == ["lamp"]
    with pytest.warns(SylspotWarning, match='only the sheet "Page 1" is read'):
        assert texts(save(tmp_path / "a.xlsx", [["fan"]], [["lamp"]], active=1)) == ["lamp"]


def test_a_formula_that_was_never_calculated_is_mentioned(tmp_path):
    with pytest.warns(SylspotWarning, match="no stored result"):
        assert texts(save(tmp_path / "a.xlsx", [["lamp"], ["=A1"]])) == ["lamp"]


def test_a_size_that_is_stated_wrongly_loses_no_row(tmp_path):
    path = save(tmp_path / "a.xlsx", [["lamp"], ["fan"]])
    assert texts(with_part(path, SHEET, lambda xml: xml.replace(b"A1:A2", b"A1"))) == [
        "lamp",
        "fan",
    ]


def test_every_command_takes_one(tmp_path):
    save(tmp_path / "a.xlsx", [["Forename", "Clan"], ["Rob", "MacGregor"]])
    source = ["a.xlsx", "--column", "Forename", "--column", "Clan"]
    call_cli("lm", *source, "--lang", "en", "--out", "a.arpa", cwd=tmp_path)
    assert "_rob_ _macgregor_" in (tmp_path / "a.arpa").read_text()
    call_cli("lexicon", *source, "--kind", "words", "--out", "a.lexicon", cwd=tmp_path)
    assert "macgregor" in (tmp_path / "a.lexicon").read_text()
    call_cli("search", "index", "--lang", "en", "--build", *source, cwd=tmp_path)
    assert "Rob MacGregor" in call_cli("search", "index", "--text", "rob", cwd=tmp_path).stdout


def _rows(xml_rows):
    return lambda xml: xml.replace(b"</sheetData>", xml_rows() + b"</sheetData>")


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        (SHEET, lambda xml: xml[:-30], "damaged"),
        (SHEET, lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml, "damaged"),
        (SHEET, _rows(lambda: b"<row><c><v>1</v></c></row>" * 210_000), "at most 200,000"),
        (SHEET, _rows(lambda: b"<row>" + b'<c s="0"/>' * 3_100_000 + b"</row>"), "3,000,000 cells"),
        (SHEET, _rows(lambda: b'<row><c r="XFD2"/></row>' * 200), "3,000,000 cells"),
        (SHEET, _rows(lambda: b'<row r="999999999"/>'), "3,000,000 cells"),
        (SHEET, _rows(lambda: b" " * (40 << 20)), "too large"),
        ("xl/styles.xml", lambda xml: xml + b" " * (17 << 20), "too large"),
    ],
    ids=range(8),
)
def test_a_bad_or_huge_workbook_is_refused_in_little_memory(tmp_path, name, change, message):
    path = with_part(save(tmp_path / "a.xlsx", [["lamp"]]), name, change)
    tracemalloc.start()
    try:
        with pytest.raises(SylspotError, match=message):
            read_list(path)
        assert tracemalloc.get_traced_memory()[1] < 100 << 20
    finally:
        tracemalloc.stop()


def test_other_office_files_are_named(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as archive:
        archive.writestr("content.xml", "<a/>")
    (tmp_path / "a.xls").write_bytes(bytes.fromhex("d0cf11e0a1b11ae1") + bytes(500))
    for name in ("a.ods", "a.xls"):
        with pytest.raises(SylspotError, match="Save it as .xlsx"):
            texts(tmp_path / name)
