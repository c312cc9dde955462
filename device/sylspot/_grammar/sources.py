"""Finds and reads the commands that a user gives: files, folders, lines or a dictionary."""

import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from sylspot._errors import SylspotError
from sylspot._grammar.definitions import Block, Definitions, Template
from sylspot._grammar.home_assistant import read_home_assistant
from sylspot._grammar.limits import MAX_BYTES, MAX_TEMPLATES, MAX_VOCABULARY
from sylspot._lang.inventory import check_language
from sylspot._lang.written import host_language
from sylspot._text.decoding import decode_text, filled_lines

CommandSource = str | os.PathLike[str] | Mapping[str, Any] | Iterable[str | os.PathLike[str]]

_YAML_SUFFIXES = (".yaml", ".yml", ".json")
_YAML_KEY = re.compile(r'(?m)^[ \t{]*"?(?:language|intents|lists|expansion_rules)"?\s*:')
_LABEL = re.compile(r"(.*\S)\s+[@＠]([^{}()\[\]<>|]+)")
_FENCE = re.compile(r"(?m)^```\w*")
_COMMENT = re.compile(r"\s[#＃](?:\s.*|$)")
_IN_CODE = "commands"


def _plain_block(line: str, origin: str) -> Block:
    text, intent = _COMMENT.sub("", line).strip(), None
    if labelled := _LABEL.fullmatch(text):
        text, intent = labelled[1], labelled[2].strip()
    return Block(intent or text, [Template(text, origin)], is_named=bool(intent))


def _too_many_templates(name: str) -> SylspotError:
    return SylspotError(f"{name}: over {MAX_TEMPLATES:,} templates. Join some, as (one|other).")


def _read_lines(text: str, name: str) -> Definitions:
    try:
        lines = filled_lines(text, name, MAX_TEMPLATES, "[#＃]")
    except SylspotError as error:
        raise _too_many_templates(name) from error
    return Definitions(name, blocks=[_plain_block(t, f"{name}, line {n}") for n, t in lines])


def _has_key(file: Path, key: bytes) -> bool:
    with suppress(OSError), file.open("rb") as opened:
        return bool(re.search(b"(?m)^" + key + b":", opened.read(MAX_BYTES)))
    return False


def _files(paths: list[Path]) -> Iterator[Path]:
    for path in paths:
        if not path.is_dir():
            yield path
            continue
        found = (p for p in path.rglob("[!.]*") if p.suffix.lower() in _YAML_SUFFIXES[:2])
        if not (files := sorted(found, key=lambda file: (len(file.parts), file))):
            raise SylspotError(f"{path}: it has no .yaml file. Give a file or folder of commands.")
        # Home Assistant's repository has held its sentences in both forms at once, and used these.
        if any(file.parent == path and _has_key(file, b"intents") for file in files):
            files = [file for file in files if file.parent == path or not _has_key(file, b"data")]
        yield from files


def _read_files(paths: list[Path], encoding: str | None) -> Iterator[Definitions]:
    left = MAX_BYTES
    for path in _files(paths):
        try:
            with path.open("rb") as file:
                data = file.read(left + 1)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", error)
            raise SylspotError(f"{path}: {cause}. Give the path of a file of commands.") from error
        if (left := left - len(data)) < 0:
            raise SylspotError(f"{path}: over {MAX_BYTES >> 20} MB of commands. Give fewer.")
        text = decode_text(data, path, encoding=encoding)
        text = _FENCE.sub("", text.replace("\xa0", " "))  # both come with text from a web page
        if path.suffix.lower() in _YAML_SUFFIXES or _YAML_KEY.search(text):
            yield read_home_assistant(text, str(path))
        else:
            yield _read_lines(text, str(path))


def _is_file_name(text: object) -> bool:
    return bool(re.search(r"(?i)\.(ya?ml|json|txt)$", str(text)))


def _read(source: CommandSource, encoding: str | None) -> list[Definitions]:
    if isinstance(source, Mapping):
        try:
            text = json.dumps(dict(source), indent=1, ensure_ascii=False)
        except (TypeError, ValueError, RecursionError) as error:
            raise SylspotError(f"{_IN_CODE}: {error}. Give only what JSON can hold.") from error
        return [read_home_assistant(text.encode(errors="replace").decode(), _IN_CODE)]
    if isinstance(source, str | os.PathLike):
        return list(_read_files([Path(source)], encoding))
    items = list(islice(source, MAX_TEMPLATES + 1)) if isinstance(source, Iterable) else [source]
    are_texts = all(isinstance(item, str) for item in items)
    if are_texts and not (items and all(map(_is_file_name, items))):
        return [_read_lines("\n".join(map(str, items)), _IN_CODE)]
    if are_texts or all(isinstance(item, os.PathLike) for item in items):
        return list(_read_files(list(map(Path, items)), encoding))
    raise SylspotError(
        f"{_IN_CODE}: give a path, a list of templates or of paths, or a dictionary."
    )


def _guess_language(parts: list[Definitions]) -> str:
    texts = (t.text for part in parts for block in part.blocks for t in block.templates)
    return host_language(" ".join(texts), None) or "en"


def read_definitions(
    source: CommandSource, lang: str | None = None, encoding: str | None = None
) -> list[Definitions]:
    """One for each language. A file that names none, such as a list of devices, joins them all.
    If no file does, it is `lang`, or else that of the script."""
    if lang:
        check_language(lang)
    parts = _read(source, encoding)
    named = dict.fromkeys(part.language for part in parts if part.language)
    joined = []
    for language in named or [lang or _guess_language(parts)]:
        own = [part for part in parts if part.language in (language, None)]
        joined.append(whole := Definitions(own[0].name, language))
        for part in own:
            whole.add(part)
        if not whole.blocks:
            raise SylspotError(
                f'{whole.name}: it has no commands. Give "intents", or a template on each line.'
            )
        texts = [template.text for block in whole.blocks for template in block.templates]
        if len(texts) > MAX_TEMPLATES:
            raise _too_many_templates(whole.name)
        if len(set(re.findall(r"\w+", " ".join(texts)))) > MAX_VOCABULARY:
            raise SylspotError(
                f"{whole.name}: over {MAX_VOCABULARY:,} different words. Give fewer."
            )
    return joined
