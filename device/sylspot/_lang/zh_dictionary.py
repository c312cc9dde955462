"""pypinyin's dictionaries, read from its files. Importing it takes 45 MB and 0.3 s."""

import json
import re
from collections.abc import Container
from functools import cache
from importlib.util import find_spec
from pathlib import Path

_LONGEST_PHRASE = 12


def _file(name: str) -> bytes:
    spec = find_spec("pypinyin")
    assert spec and spec.origin
    return Path(spec.origin).with_name(name).read_bytes()


@cache
def _characters() -> dict[str, str]:
    return dict(json.loads(_file("pinyin_dict.json")))


@cache
def _phrases() -> tuple[bytes, dict[bytes, int]]:
    """The file, and where each phrase's readings start. They are parsed only if it is used."""
    data = _file("phrases_dict.json")
    return data, {found[1]: found.end() for found in re.finditer(rb'"([^"]+)":', data)}


def character_spellings(character: str) -> list[str]:
    """With tone marks, the usual one first."""
    return [s for s in _characters().get(str(ord(character)), "").split(",") if s]


@cache
def usual_spelling(character: str) -> str:
    return "".join(character_spellings(character)[:1])


def spell_phrases(text: str, ignored: Container[str] = ()) -> list[str]:
    """Each character's pinyin by the longest phrase at each place, or "" if it is in none."""
    (data, starts), spelt = _phrases(), list[str]()
    while (at := len(spelt)) < len(text):
        for end in range(min(at + _LONGEST_PHRASE, len(text)), at + 1, -1):
            if (start := starts.get(text[at:end].encode())) and text[at:end] not in ignored:
                readings = re.match(rb"(?s).*?\]\s*\]", memoryview(data)[start:])
                assert readings
                spelt += [options[0] for options in json.loads(bytes(readings[0]))]
                break
        else:
            spelt.append("")
    return spelt
