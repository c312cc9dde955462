"""Writes a model and a compiled list as C data, beside the core's sources."""

import os
import re
import struct
import zlib
from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np

from sylspot._acoustic.model import Model
from sylspot._core import ffi, lib
from sylspot._grammar.tables import Grammar
from sylspot._spotting.engine import SpottingEngine

NATIVE = Path(str(resources.files("sylspot._native")))

_CHECKED_FROM, _PER_LINE = 16, 12
_COUNTS = {"entries": "entry_count"}  # of the arrays whose count is not named as the others' are
_CORE = (
    *("sylspot.h", "spotter.c", "commands/observer.h", "echo/*.[ch]"),
    *(f"{name}/*.[ch]" for name in ("base", "frontend", "kernels", "network", "spotting")),
)

_HEADER = """\
/* Written by sylspot export. */
#ifndef SYLSPOT_TABLES_H
#define SYLSPOT_TABLES_H

#include "sylspot.h"

#ifdef __cplusplus
extern "C" {{
#endif

{declarations}
#ifdef __cplusplus
}}
#endif

#endif
"""
_MODEL = """\
#define SYLSPOT_MODEL_BYTES {model_bytes}
#define SYLSPOT_MEMORY_BYTES {memory_bytes} /* no less than sylspot_size() */
#define SYLSPOT_KEYWORD_COUNT {count}

extern const uint32_t sylspot_model_words[];
"""
_KEYWORDS = """\
extern const sylspot_list sylspot_keyword_list;
/* By a hit's `keyword`, in UTF-8. A label is NULL if the keyword has none. */
extern const char *const sylspot_keywords[], *const sylspot_labels[];
"""
_ALIGNED = """\
#ifdef __GNUC__
__attribute__((aligned(64)))
#endif
"""
_COMMANDS = """
#define SYLSPOT_COMMAND_MEMORY_BYTES {memory_bytes} /* no less than sylspot_commands_size() */

extern const sylspot_grammar sylspot_command_grammar;
"""


def _without_metadata(model: Model) -> tuple[bytes, int]:
    """The model's file and its checksum. Only the compiler of lists reads the metadata."""
    size = lib.syl_find_layers(model.view, ffi.new("syl_layers *"))
    checked = struct.pack("<2I", size, 0) + model.data[_CHECKED_FROM + 8 : size].tobytes()
    checksum = zlib.crc32(checked)
    start = model.data[: _CHECKED_FROM - 4].tobytes() + struct.pack("<I", checksum)
    return start + checked, checksum


def _string(text: str | None) -> str:
    """In octal, so that no keyword can end the string or form a trigraph."""
    if text is None:
        return "NULL"
    data = text.encode(errors="replace")
    escaped = re.sub(rb"[^\w ]", lambda byte: b"\\%03o" % ord(byte[0]), data)
    return f'"{escaped.decode()}"'


def _definition(declaration: str, items: list[str], per_line: int = 1) -> str:
    lines = (", ".join(items[first : first + per_line]) for first in range(0, len(items), per_line))
    return f"{declaration}[] = {{\n" + ",\n".join(lines) + "\n};\n"


def _initializer(value: Any, path: str, arrays: list[str]) -> str:
    """Of one of the core's structs, or a part of one. What it points to is added to `arrays`."""
    if isinstance(value, int):
        return str(value)
    if isinstance(value, float):
        return f"{value.hex()}f"
    if ffi.typeof(value).kind == "array":
        return "{" + ", ".join(_initializer(item, path, arrays) for item in value) + "}"
    parts = []
    for name, field in ffi.typeof(value).fields:
        member = getattr(value, name)
        if field.type.kind != "pointer":
            parts.append(_initializer(member, path, arrays))
        elif count := getattr(value, _COUNTS.get(name, f"{name[:-1]}_count")):
            items = [_initializer(member[at], f"{name}{at}_", arrays) for at in range(count)]
            per_line = _PER_LINE if field.type.item.kind == "primitive" else 1
            arrays.append(
                _definition(f"static const {field.type.item.cname} {path}{name}", items, per_line)
            )
            parts.append(path + name)
        else:
            parts.append("NULL")
    return "{" + ", ".join(parts) + "}"


def _exported(source: Path) -> Path:
    """An export is flat but for `kernels/`, so that one short line builds it."""
    return Path("kernels" if source.parent.name == "kernels" else "", source.name)


def _copy_source(source: Path, folder: Path) -> None:
    def moved(include: re.Match[str]) -> str:
        header = os.path.relpath(_exported(source.parent / include[1]), _exported(source).parent)
        return f'#include "{Path(header).as_posix()}"'

    text = re.sub(r'#include "(.*)"', moved, source.read_text(encoding="utf-8"))
    (folder / _exported(source)).write_text(text, encoding="utf-8")


def _copy_core(folder: Path, has_commands: bool) -> None:
    (folder / "kernels").mkdir(parents=True, exist_ok=True)
    for pattern in (*_CORE, "commands/*.[ch]") if has_commands else _CORE:
        for source in NATIVE.glob(pattern):
            _copy_source(source, folder)


def _define(declaration: str, table: Any, checksum: int, prefix: str, parts: list[str]) -> None:
    retargeted = ffi.new(ffi.typeof(table), table[0])
    retargeted.model_checksum = checksum
    initializer = _initializer(retargeted[0], prefix, parts)
    parts.append(f"const {declaration} = {initializer};\n")


def write_tables(engine: SpottingEngine | Grammar, folder: Path) -> None:
    """Of keywords and any commands that follow them, or of commands alone."""
    if isinstance(engine, SpottingEngine):
        model, table, names = engine.compiled.model, engine.compiled.table, engine.names
        grammar = engine.grammar
    else:
        model, table, names, grammar = engine.model, ffi.NULL, [], engine
    data, checksum = _without_metadata(model)
    # A 64-bit target needs a little more for its pointers than a 32-bit one that exports for it.
    spare = 4096 * (ffi.sizeof("void *") < 8)
    memory = lib.sylspot_size(model.view, table) + spare
    declarations = _MODEL.format(model_bytes=len(data), memory_bytes=memory, count=len(names))
    parts = ['/* Written by sylspot export. */\n#include "tables.h"\n']
    words = [f"{word:#x}" for word in np.frombuffer(data, "<u4").tolist()]
    parts.append(_ALIGNED + _definition("const uint32_t sylspot_model_words", words, _PER_LINE))
    if names:
        declarations += _KEYWORDS
        parts.append('#include "keyword_list.h"\n')
        _define("sylspot_list sylspot_keyword_list", table, checksum, "", parts)
        for name, texts in zip(("keywords", "labels"), zip(*names, strict=True), strict=True):
            parts.append(
                _definition(f"const char *const sylspot_{name}", list(map(_string, texts)))
            )
    if grammar:
        memory = lib.sylspot_commands_size(grammar.table) + spare
        declarations += _COMMANDS.format(memory_bytes=memory)
        parts.append('#include "command_grammar.h"\n')
        _define(
            "sylspot_grammar sylspot_command_grammar", grammar.table, checksum, "grammar_", parts
        )
    _copy_core(folder, grammar is not None)
    (folder / "tables.h").write_text(_HEADER.format(declarations=declarations), encoding="ascii")
    (folder / "tables.c").write_text("\n".join(parts), encoding="ascii")
