"""Decodes the text files that users bring."""

import codecs
import os

from sylspot._errors import SylspotError

_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode_text(data: bytes, path: str | os.PathLike[str]) -> str:
    encoding = next((name for mark, name in _MARKED_ENCODINGS if data.startswith(mark)), "utf-8")
    try:
        text = data.decode(encoding)
        if "\0" not in text:
            return text.replace("\ufeff", "").rstrip("\x1a")
        bad = data.index(0)
    except UnicodeDecodeError as error:
        bad = error.start
    number = len(data[: bad + 1].splitlines())
    raise SylspotError(f"{path}, line {number}: not UTF-8 text. Save the file as UTF-8.")
