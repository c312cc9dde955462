"""Writes a file so that a failure leaves the old one whole, and no other kind of file is lost."""

import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from sylspot._errors import SylspotError
from sylspot._signals import before_dying

_START_BYTES = 256
# Suffixes by which a user would expect another program to open the file.
_FORMATS = """
    .csv .tsv .json .jsonl .xls .xlsx .xlsm .xlsb .ods .numbers .parquet .db .sqlite .sqlite3
    .pdf .doc .docx .odt .rtf .pages .ppt .pptx .htm .html .xml .yaml .yml .toml
    .srt .vtt .ass .lrc .textgrid .eaf .png .jpg .jpeg .svg .wav .flac .mp3 .ogg .m4a .mp4
    .zip .gz .tgz .bz2 .xz .zst .tar .7z .onnx .tflite
""".split()


def check_suffix(path: Path, *written: str) -> None:
    """Refuses a name that promises a well-known format, but for those that are `written`."""
    if (suffix := path.suffix.lower()) in _FORMATS and suffix not in written:
        raise SylspotError(
            f"{path}: this command writes no {suffix} file. End the name in {' or '.join(written)}."
        )


def check_destination(path: Path, is_ours: Callable[[bytes], bool]) -> None:
    """`is_ours` tells by a file's start whether it may be replaced."""
    if str(path) == "-":
        raise SylspotError("this is not written to standard output. Give the name of a file.")
    if above := next((folder for folder in path.parents if folder.is_file()), None):
        raise SylspotError(f"{above}: it is a file, not a folder. Give another path.")
    if path.exists() and not path.is_file():
        raise SylspotError(f"{path}: it is a folder or a device. Give the name of a file.")
    if path.exists():
        with path.open("rb") as file:
            if (start := file.read(_START_BYTES)) and not is_ours(start):
                raise SylspotError(f"{path}: another file has that name. Give a new one.")


def put_in_place(draft: Path, path: Path) -> None:
    """The draft reaches the disk first, so that a power cut leaves the old file or the new."""
    with draft.open("r+b") as file:
        os.fsync(file.fileno())
    draft.replace(path)


@contextmanager
def drafting(path: Path) -> Iterator[Path]:
    """Gives a draft to write, which takes the place of `path` if all goes well."""
    folder = tempfile.TemporaryDirectory(prefix=".sylspot-", dir=path.parent)
    with folder, before_dying(folder.cleanup, "SIGTERM", "SIGHUP"):
        yield (draft := Path(folder.name, "draft"))
        put_in_place(draft, path)


@contextmanager
def replacing(path: Path, is_ours: Callable[[bytes], bool]) -> Iterator[Path]:
    """As `drafting`, for a path that a user gave: it may name another file, or a new folder."""
    check_destination(path, is_ours)
    path.parent.mkdir(parents=True, exist_ok=True)
    with drafting(path) as draft:
        yield draft
