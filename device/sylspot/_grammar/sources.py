"""Finds and reads the commands that a user gives: files, folders, lines or a dictionary."""

import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

from sylspot._errors import SylspotError
from sylspot._grammar.definitions import Definitions
from sylspot._grammar.folders import SUFFIXES, YAML_SUFFIXES, files_in
from sylspot._grammar.home_assistant import read_home_assistant
from sylspot._grammar.joining import join
from sylspot._grammar.limits import MAX_BYTES, MAX_TEMPLATES, MAX_VOCABULARY
from sylspot._grammar.lines import read_lines, read_lines_or_table
from sylspot._lang.inventory import check_language
from sylspot._lang.written import host_language
from sylspot._text.decoding import Sheet, decode_list
from sylspot._text.limits import Limits

CommandSource = str | os.PathLike[str] | Mapping[str, Any] | Iterable[str | os.PathLike[str]]

_YAML_KEY = re.compile(r'(?m)^[ \t{]*"?(?:language|intents|lists|expansion_rules)"?\s*:')
_JSON_KEY = re.compile(r'"(?:intents|lists|expansion_rules|skip_words|sentences)"\s*:')
_FENCE = re.compile(r"(?m)^```\w*")
_IN_CODE = "commands"


def _read_files(paths: list[Path], encoding: str | None) -> Iterator[Definitions]:
    left = MAX_BYTES
    for path in (file for each in paths for file in (files_in(each) if each.is_dir() else [each])):
        try:
            with path.open("rb") as file:
                data = file.read(left + 1)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", error)
            raise SylspotError(f"{path}: {cause}. Give the path of a file of commands.") from error
        if (left := left - len(data)) < 0:
            raise SylspotError(f"{path}: over {MAX_BYTES >> 20} MB of commands. Give fewer.")
        text = decode_list(data, path, Limits(MAX_TEMPLATES, MAX_BYTES), encoding)
        if not isinstance(text, Sheet):
            text = _FENCE.sub("", text.replace("\xa0", " "))  # both come with text from a web page
        if path.suffix.lower() == ".json" and path not in paths and not _JSON_KEY.search(text):
            continue  # a folder may hold another program's settings
        if path.suffix.lower() in YAML_SUFFIXES or _YAML_KEY.search(text):
            yield from read_home_assistant(text, str(path))
        else:
            yield read_lines_or_table(text, path)


def _read(source: CommandSource, encoding: str | None) -> list[Definitions]:
    if isinstance(source, Mapping):
        try:
            text = json.dumps(dict(source), indent=1, ensure_ascii=False)
        except (TypeError, ValueError, RecursionError) as error:
            raise SylspotError(f"{_IN_CODE}: {error}. Give only what JSON can hold.") from error
        return read_home_assistant(text.encode(errors="replace").decode(), _IN_CODE)
    if isinstance(source, str | os.PathLike):
        source = [Path(source)]
    items = list(islice(source, MAX_TEMPLATES + 1)) if isinstance(source, Iterable) else [source]
    are_texts = all(isinstance(item, str) for item in items)
    if are_texts and not (items and all(str(item).lower().endswith(SUFFIXES) for item in items)):
        return [read_lines("\n".join(map(str, items)), _IN_CODE)]
    if are_texts or all(isinstance(item, os.PathLike) for item in items):
        paths = list(map(Path, items))
        return list(_read_files(paths, encoding)) or [Definitions(str(paths[0]))]
    raise SylspotError(
        f"{_IN_CODE}: give a path, a list of templates or of paths, or a dictionary."
    )


def _guess_language(parts: list[Definitions]) -> str:
    texts = (template.text for part in parts for template in part.templates())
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
        whole = join([part for part in parts if part.language in (language, None)], language)
        joined.append(whole)
        if not whole.blocks:
            raise SylspotError(
                f'{whole.name}: it has no commands. Give "intents", or a template on each line.'
            )
        texts = [template.text for template in whole.templates()]
        if len(texts) > MAX_TEMPLATES:
            raise SylspotError(
                f"{whole.name}: over {MAX_TEMPLATES:,} templates. Join some, as (one|other)."
            )
        if len(set(re.findall(r"\w+", " ".join(texts)))) > MAX_VOCABULARY:
            raise SylspotError(
                f"{whole.name}: over {MAX_VOCABULARY:,} different words. Give fewer."
            )
    return joined
