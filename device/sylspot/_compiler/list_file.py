"""A compiled list as a file. docs/formats.md has the format."""

import json
import math
import os
import struct
import sys
import zlib
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from sylspot._acoustic.model import DAMAGE
from sylspot._compiler.tables import ENTRY, NODE, PARTS, Tables
from sylspot._compiler.tuning import Tuning
from sylspot._core import lib
from sylspot._errors import SylspotError
from sylspot._keywords.parse import MAX_KEYWORDS, Keyword, Line
from sylspot._keywords.text_file import decode_lines, read_list_bytes
from sylspot._lang.accents import read_accents
from sylspot._lang.inventory import LANGUAGES, MONOSYLLABIC
from sylspot._lang.reading import with_roles
from sylspot._lang.syllable import (
    MAX_READINGS,
    MAX_UNITS,
    TONES,
    Reading,
    Role,
    Syllable,
)
from sylspot._text.csv_columns import Columns

MAGIC, VERSION = b"SYLSPOTL", 2

_HEADER = struct.Struct("<8s2I")
_MOST_BYTES = 256 << 20  # once unpacked
_LAYOUT = str([NODE.descr, ENTRY.descr])  # tables in another layout are compiled again
_MOST_GROUPS = MAX_KEYWORDS * (MAX_READINGS + 4)  # in the JSON, where each takes 60 bytes to hold


@dataclass(frozen=True)
class ListOptions:
    lang: str | None = None
    false_alarms_per_hour: float = 1.0
    threshold: float | None = None
    accents: tuple[tuple[str, str], ...] = ()
    near_matches: bool = False

    def tuning(self) -> Tuning:
        return Tuning(accents=self.accents, near_matches=self.near_matches, spoken=self.lang)


def _damaged(path: object) -> SylspotError:
    return SylspotError(f"{path}: the list is damaged or truncated. Copy or export it again.")


def _syllable(
    language: str,
    initial: list[str],
    final: list[str],
    tones: list[int],
    borrowed: bool,
    role: int = 0,
    learnt: bool = False,
) -> Syllable:
    units = {unit for kind in LANGUAGES[language] for unit in kind}
    syllable = Syllable(
        language,
        tuple(initial),
        tuple(final),
        tuple(tones),
        bool(borrowed),
        Role(role),
        bool(learnt),
    )
    checks = (
        final and len(syllable.units) <= MAX_UNITS and {*syllable.units} <= units,
        len(initial) == 1 or language not in MONOSYLLABIC,
        all(type(tone) is int and 1 <= tone <= TONES for tone in tones),
        len({*tones}) == len(tones),  # their bits are added up
    )
    if not all(checks):
        raise ValueError("no such syllable")
    return syllable


def _are_options(options: ListOptions) -> bool:
    return (
        options.lang in (None, *LANGUAGES)
        and 0 < options.false_alarms_per_hour <= sys.float_info.max
        and (options.threshold is None or math.isfinite(options.threshold))
        and set(options.accents) <= set(read_accents("all"))
        and isinstance(options.near_matches, bool)
    )


def _is_keyword(fields: list[Any]) -> bool:
    text, label, threshold, readings = fields
    return (
        isinstance(text, str)
        and isinstance(label, str | None)
        and (threshold is None or not math.isnan(threshold))
        and 0 < min(map(len, readings)) <= max(map(len, readings)) <= lib.SYL_MAX_SYLLABLES
    )


def _is_sound(tables: Tables, keyword_count: int) -> bool:
    """The core trusts its tables, so no index may lead outside them, and no loss be a gain."""
    nodes, entries, parts = tables.nodes, tables.entries, tables.parts
    places, depths = np.arange(len(nodes)), nodes["depth"].astype(int)
    if not len(entries) or ((nodes["next"] <= places) | (nodes["next"] > len(nodes))).any():
        return False
    checks = (
        np.diff(depths, prepend=0) <= 1,
        np.append(depths, 1)[nodes["next"]] <= depths,
        (depths >= 1) & (depths <= lib.SYL_MAX_SYLLABLES),
        nodes["entry"] < len(entries),
        nodes["syllable"] < len(tables.syllables),
        nodes["tones"] < lib.SYL_TONE_SETS,
        (nodes["deletion"] >= 0) & (nodes["deletion"] <= -lib.SYL_IMPOSSIBLE),
        (entries["keyword"] >= 0) & (entries["keyword"] < keyword_count),
        entries["language"] & ~np.uint8(lib.SYL_LEARNT)
        < len({language for language, _ in tables.syllables}),
        parts["negations"] < len(tables.syllables),
    )
    return (
        len(nodes) > 0 and len(parts) in (0, len(entries)) and all(check.all() for check in checks)
    )


class ListFile:
    def __init__(self, data: bytes, path: str | os.PathLike[str]) -> None:
        self.path = path
        try:
            _, version, text_size = _HEADER.unpack_from(data)
            if version > VERSION:
                raise SylspotError(f"{path}: the list is in a newer format. Upgrade sylspot.")
            self._has_roles = version > 1
            unpacker = zlib.decompressobj()
            body = unpacker.decompress(data[_HEADER.size :], _MOST_BYTES)
            if not unpacker.eof or unpacker.unused_data:
                raise ValueError("it ends early or late")
            if body.count(b"[", 0, text_size) + body.count(b"{", 0, text_size) > _MOST_GROUPS:
                raise ValueError("it holds more than a list may")
            self._read(json.loads(body[:text_size]), body[text_size:])
        except DAMAGE as error:
            raise _damaged(path) from error

    def _read(self, stored: dict[str, Any], arrays: bytes) -> None:
        accents = tuple((unit, other) for unit, other in stored["options"]["accents"])
        self.options = ListOptions(**{**stored["options"], "accents": accents})
        self.model_checksum: int = stored["model"]["checksum"]
        self.for_shipped_model: bool = stored["model"]["shipped"]
        self.names: list[tuple[str, str | None]] = [(k[0], k[1]) for k in stored["keywords"]]
        self._keywords = stored["keywords"]
        if not _are_options(self.options) or not self.names:
            raise ValueError("no such options, or no keywords")
        if not all(map(_is_keyword, self._keywords)):
            raise ValueError("no such keyword")
        self._syllables = [_syllable(*fields) for fields in stored["syllables"]]
        self.tables: Tables | None = None
        if (described := stored["tables"])["layout"] == _LAYOUT:
            used = sorted({(s.language, s.units) for s in map(self._at, described["syllables"])})
            nodes = np.frombuffer(arrays, NODE, described["nodes"])
            parts = np.frombuffer(arrays, PARTS, described.get("parts", 0), nodes.nbytes)
            entries = np.frombuffer(arrays[nodes.nbytes + parts.nbytes :], ENTRY)
            self.tables = Tables(used, entries, nodes, parts)
            if not _is_sound(self.tables, len(self.names)):
                raise ValueError("an index leads outside its table")

    def _at(self, number: int) -> Syllable:
        return self._syllables[number]

    def _readings(self, text: str, said: list[list[int]]) -> tuple[Reading, ...]:
        readings = tuple(tuple(map(self._at, numbers)) for numbers in said)
        return readings if self._has_roles else with_roles(readings, text, self.options.lang)

    def keywords(self) -> list[Keyword]:
        """With their readings, from which the tables can be compiled for another model."""
        try:
            return [
                Keyword(text, self._readings(text, said), label, bar, str(self.path))
                for text, label, bar, said in self._keywords
            ]
        except DAMAGE as error:
            raise _damaged(self.path) from error


def read_list(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    column: Columns = None,
) -> list[Line] | ListFile:
    data = read_list_bytes(path)
    if data.startswith(b"SYLSPOTM"):
        raise SylspotError(f"{path}: it is a model, not a keyword list. Give it as the model.")
    if data.startswith(MAGIC):
        return ListFile(data, path)
    return decode_lines(data, path, encoding, column)


def write_list(
    keywords: list[Keyword], options: ListOptions, tables: Tables, model: dict[str, Any], path: Path
) -> None:
    syllables = sorted({s for keyword in keywords for reading in keyword.readings for s in reading})
    negations = set(tables.syllables) - {(s.language, s.units) for s in syllables}
    syllables += [Syllable(language, (), units) for language, units in sorted(negations)]
    numbers = {syllable: number for number, syllable in enumerate(syllables)}
    examples = {(s.language, s.units): number for s, number in numbers.items()}
    stored: dict[str, Any] = {
        "options": asdict(options),
        "model": model,
        "syllables": syllables,
        "keywords": [
            (k.text, k.label, k.threshold, [[numbers[s] for s in r] for r in k.readings])
            for k in keywords
        ],
        "tables": {
            "layout": _LAYOUT,
            "syllables": [examples[syllable] for syllable in tables.syllables],
            "nodes": len(tables.nodes),
            "parts": len(tables.parts),
        },
    }
    arrays = tables.nodes.tobytes() + tables.parts.tobytes() + tables.entries.tobytes()
    path.write_bytes(_packed(VERSION, stored, arrays))


def _packed(version: int, stored: dict[str, Any], arrays: bytes) -> bytes:
    text = json.dumps(stored, separators=(",", ":")).encode()
    return _HEADER.pack(MAGIC, version, len(text)) + zlib.compress(text + arrays)


def as_digested(data: bytes) -> bytes:
    """A list as a batch's state knows it: without what version 2 adds, if it uses none of that."""
    size, body = _HEADER.unpack_from(data)[2], zlib.decompress(data[_HEADER.size :])
    stored = json.loads(body[:size])
    tables, syllables = stored["tables"], stored["syllables"]
    if tables.pop("parts") or stored["options"].pop("near_matches") or any(s[6] for s in syllables):
        return data
    numbers: dict[str, int] = {}
    places = [numbers.setdefault(json.dumps(s[:5]), len(numbers)) for s in syllables]
    stored["syllables"] = list(map(json.loads, numbers))
    tables["syllables"] = [places[at] for at in tables["syllables"]]
    for keyword in stored["keywords"]:
        keyword[3] = [[places[at] for at in reading] for reading in keyword[3]]
    return _packed(1, stored, body[size:])
