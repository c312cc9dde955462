"""Which files of a folder hold commands."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from sylspot._errors import SylspotError

YAML_SUFFIXES = (".yaml", ".yml", ".json")
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")
SUFFIXES = (*YAML_SUFFIXES, ".txt", *TABLE_SUFFIXES)

_SKIPPED = re.compile(
    r"(?i)[.~#].*|__MACOSX|@eaDir|backups?|bak|old"
    r"|(?:readme|licen[cs]e|changelog|notes|requirements|CMakeLists)(?:\W.*)?\.txt"
)
# What editors, file managers and people add to the name of a file that they copy.
_COPY = re.compile(
    r"(?i)^(?:copy|backup) of |(?:[ ._-]+(?:copy|backup|bak|old|orig|副本|複製|拷贝|コピー|복사본)"
    r"|[ ._-]+20\d\d-?\d\d-?\d\d| ?\(\d+\)| \(.*conflicted copy|\.sync-conflict|~).*"
)


def _originals(names: list[str]) -> list[str]:
    """A name is a backup's only beside its original: start_backup.yaml may hold a command."""
    stems = {Path(name).stem for name in names}

    def is_backup(stem: str) -> bool:
        original = _COPY.sub("", stem)
        return original != stem and Path(original).stem in stems

    return [n for n in names if not _SKIPPED.fullmatch(n) and not is_backup(Path(n).stem)]


def _refuse(error: OSError) -> None:
    raise SylspotError(f"{error.filename}: {error.strerror}. Allow it, or move it.") from error


def _walk(top: Path) -> Iterator[Path]:
    for folder, folders, names in os.walk(top, onerror=_refuse):
        files = _originals([name for name in names if name.lower().endswith(SUFFIXES)])
        # While Home Assistant's repository had light_HassTurnOn.yaml, HassTurnOn/ was a draft.
        flat = {Path(name).stem.rpartition("_Hass")[2] for name in files if "_Hass" in name}
        folders[:] = [name for name in _originals(folders) if name.removeprefix("Hass") not in flat]
        yield from (Path(folder, name) for name in files)


def files_in(folder: Path) -> list[Path]:
    if not (files := sorted(_walk(folder), key=lambda file: (len(file.parts), file))):
        raise SylspotError(
            f"{folder}: it has no file of commands. Give a folder with {', '.join(SUFFIXES)} files."
        )
    return files
