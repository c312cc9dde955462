"""Decodes the text files that users bring."""

import codecs
import os
import re
from contextlib import suppress
from itertools import islice
from pathlib import Path

from sylspot._errors import SylspotError
from sylspot._text.limits import Limits, too_many_lines

_DETECTED = "utf-8 utf-16 utf-16-le utf-16-be utf-32 gb18030 big5 cp932 euc-jp cp949 cp1252".split()
_BYTE_ORDER_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
# chardet is shown only such phrases: among English ones, it takes most others for Windows-1252.
_FOREIGN_PHRASE = re.compile(rb"[a-zA-Z ]{0,16}[\x80-\xff][^\r\n\t,;]*")
_SAMPLED_PHRASES = 2000
# Of its best guess, and of that over the next. Less asks for --encoding less often, and errs more.
_LEAST_CONFIDENCE, _LEAST_LEAD = 0.012, 2
# What Windows saves under these names has more characters than the standards do.
_WIDER = {"gbk": "gb18030", "big5": "cp950", "shift_jis": "cp932", "euc_kr": "cp949"}
_OTHER_KINDS = {
    rb"SYLSPOT[MLN][\0-\x08]": "a model or a compiled list",
    rb"SQLite format 3\0": "an index or a database",
    rb'\{\s*"format": "sylspot lexicon"': "a lexicon",
    rb"(?s)RIFF....WAVE|fLaC[\0\x80]|OggS\0|ID3[\x02-\x04]\0": "audio",
    rb"PK\x03\x04": "a workbook or an archive",
    rb"%PDF-\d": "a PDF",
}
_OLD_OFFICE = b"\xd0\xcf\x11\xe0\xa1\xb1"
_LINE_ENDS = ("\r\n", *"\r\v\f\x1c\x1d\x1e\x85\u2028\u2029")
_CURE = "Save the file as UTF-8, or give --encoding"


class Sheet(str):
    """The text of a workbook, which is CSV whatever the file is called."""

    CELL_BREAK = "\x1f"  # stands for a line break in a cell, since each row is one line


def _codec(encoding: str) -> str:
    try:
        "a".encode(encoding)  # some codecs are not for text
        name = codecs.lookup(encoding).name
    except (LookupError, ValueError) as error:
        raise SylspotError(
            f'no encoding "{encoding}". Give one such as utf-8, gbk, big5, shift-jis or euc-kr.'
        ) from error
    return _WIDER.get("gbk" if name == "gb2312" else name, name)


def _detect(data: bytes, path: str | os.PathLike[str]) -> str:
    import chardet

    phrases = islice(_FOREIGN_PHRASE.finditer(data), _SAMPLED_PHRASES)
    sample = data if b"\0" in data else b"\n".join(phrase[0] for phrase in phrases)
    best, *others = chardet.detect_all(
        sample, ignore_threshold=True, include_encodings=_DETECTED, no_match_encoding=None
    )
    rival = others[0]["confidence"] if others else 0
    if not best["encoding"] or best["confidence"] < max(_LEAST_CONFIDENCE, _LEAST_LEAD * rival):
        raise SylspotError(f"{path}: its encoding is unclear. {_CURE}, such as gbk or euc-kr.")
    return best["encoding"]


def _decode(data: bytes, path: str | os.PathLike[str], encoding: str) -> str:
    try:
        text = data.decode(encoding)
        if "\0" not in text:
            return text.replace("\ufeff", "").rstrip("\x1a")
        before = text[: text.index("\0")]
    except UnicodeError as error:
        before = data[: getattr(error, "start", 0)].decode(encoding, "ignore")
    number = 1 + (before.count("\n") or before.count("\r"))
    raise SylspotError(f"{path}, line {number}: not {encoding.upper()} text. {_CURE}.")


def decode_text(data: bytes, path: str | os.PathLike[str], *, encoding: str | None = None) -> str:
    """A byte-order mark overrules `encoding`, which may be meant for another of several files."""
    if kind := next((kind for start, kind in _OTHER_KINDS.items() if re.match(start, data)), None):
        raise SylspotError(f"{path}: it is {kind}, not text. Give a text file here.")
    if encoding and not data.startswith(_BYTE_ORDER_MARKS):
        return _decode(data, path, _codec(encoding))
    with suppress(SylspotError):  # spares most files the 30 MB of chardet's models
        return _decode(data, path, "utf-8")
    return _decode(data, path, _detect(data, path))


def decode_list(
    data: bytes, path: str | os.PathLike[str], limits: Limits, encoding: str | None = None
) -> str:
    """As decode_text(), for a file that may be a workbook."""
    if data.startswith(_OLD_OFFICE):
        raise SylspotError(
            f"{path}: it is an old .xls or .doc file, or has a password. "
            "Save it as .xlsx with no password, as CSV or as text."
        )
    if data.startswith(b"PK\3\4"):
        from sylspot._text.workbook import read_workbook

        return Sheet(read_workbook(data, path, limits))
    return decode_text(data, path, encoding=encoding)


def decode_file(path: Path) -> str:
    """For a command that has no --encoding to offer."""
    try:
        return decode_text(path.read_bytes(), path)
    except SylspotError as error:
        raise SylspotError(f"{str(error).partition(_CURE)[0]}Save the file as UTF-8.") from error


def filled_lines(
    text: str, path: str | os.PathLike[str], most: int, skipped: str = "$", spare: int = 0
) -> list[tuple[int, str]]:
    """With their numbers, but for those that start with the pattern `skipped`.

    It stops at `most` and `spare` more, since millions of short lines would take gigabytes.
    """
    for line_end in _LINE_ENDS:
        text = text.replace(line_end, "\n")
    lines: list[tuple[int, str]] = []
    number, counted = 1, 0
    for found in re.finditer(rf"(?m)^(?=.)(?![^\S\n]*+(?:$|{skipped})).+", text):
        if len(lines) == most + spare:
            raise too_many_lines(path, most)
        number += text.count("\n", counted, found.start())
        counted = found.start()
        lines.append((number, found[0]))
    return lines
