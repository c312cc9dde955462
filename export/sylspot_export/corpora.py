"""Lists the clips of a corpus in one of the standard layouts."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from sylspot._errors import SylspotError
from sylspot_export.recipe import Corpus


class Clip(NamedTuple):
    path: Path
    speaker: str
    text: str
    doubtful: bool = False  # listeners rejected it, so it is used only if it aligns well
    seconds: tuple[float, float] | None = None  # a part of the file, as in Kaldi's segments


def _rows(path: Path) -> Iterator[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        yield from csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE, restval="")


def _table(path: Path) -> dict[str, str]:
    lines = (line.split(maxsplit=1) for line in path.read_text(encoding="utf-8-sig").splitlines())
    return {fields[0]: fields[1].strip() for fields in lines if len(fields) == 2}


def _common_voice(corpus: Corpus) -> Iterator[Clip]:
    for name, doubtful in (("validated.tsv", False), ("invalidated.tsv", True)):
        if not doubtful or (corpus.path / name).exists():
            for row in _rows(corpus.path / name):
                path = corpus.path / "clips" / row["path"]
                yield Clip(path, row["client_id"], row["sentence"], doubtful)


def _librispeech(corpus: Corpus) -> Iterator[Clip]:
    for transcript in sorted(corpus.path.rglob("*.trans.txt")):
        for name, text in _table(transcript).items():
            yield Clip(transcript.with_name(f"{name}.flac"), name.split("-")[0], text)


def _kaldi(corpus: Corpus) -> Iterator[Clip]:
    files, speakers = _table(corpus.path / "wav.scp"), _table(corpus.path / "utt2spk")
    segments = _table(corpus.path / "segments") if (corpus.path / "segments").exists() else {}
    for name, text in _table(corpus.path / "text").items():
        recording, *times = segments.get(name, name).split()
        if files[recording].endswith("|"):
            raise SylspotError(
                f"{corpus.path / 'wav.scp'}: {recording} is a command, and none is run. "
                "List audio files instead."
            )
        folders = (corpus.path, *corpus.path.parents)
        root = next((f for f in folders if (f / files[recording]).exists()), corpus.path)
        seconds = (float(times[0]), float(times[1])) if times else None
        yield Clip(root / files[recording], speakers[name], text, seconds=seconds)


def _tsv(corpus: Corpus) -> Iterator[Clip]:
    for row in _rows(corpus.path):
        yield Clip(corpus.path.parent / row["path"], row["speaker"], row["text"])


def _names(corpus: Corpus) -> Iterator[Clip]:
    for path in sorted(corpus.path.rglob("*")):
        if match := re.fullmatch(corpus.pattern, path.relative_to(corpus.path).as_posix()):
            named = match.groupdict()
            yield Clip(path, named.get("speaker", corpus.name), named["text"])


_LAYOUTS = {
    "commonvoice": _common_voice,
    "librispeech": _librispeech,
    "kaldi": _kaldi,
    "tsv": _tsv,
    "names": _names,
}


def list_clips(corpus: Corpus) -> list[Clip]:
    if corpus.layout not in _LAYOUTS:
        raise SylspotError(f'Unknown layout "{corpus.layout}". Use one of: {", ".join(_LAYOUTS)}.')
    try:
        return list(_LAYOUTS[corpus.layout](corpus))
    except (OSError, KeyError, ValueError, IndexError, re.error) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise SylspotError(
            f"{corpus.path}: not in the {corpus.layout} layout ({cause}). See docs/training.md."
        ) from error
