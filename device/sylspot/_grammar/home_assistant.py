"""Reads Home Assistant's files of sentences."""

import math
import re
import warnings
from difflib import get_close_matches
from functools import lru_cache
from pathlib import Path
from typing import Any

from sylspot._errors import SylspotWarning
from sylspot._grammar.definitions import (
    Block,
    Definitions,
    ListValue,
    Range,
    Scope,
    SlotList,
    Template,
    list_value,
)
from sylspot._grammar.syntax import UNNAMED_RANGE
from sylspot._grammar.yaml_nodes import Node, read_documents
from sylspot._lang.inventory import LANGUAGES
from sylspot._text.decoding import decode_file

_SCOPE_KEYS = ("lists", "expansion_rules")
_TOP_KEYS = ("language", "intents", *_SCOPE_KEYS, "skip_words", "data", "responses", "settings")
_MEANING_KEYS = (
    *("slots", "inferred_domain", "requires_context", "excludes_context", "name_domains"),
    "required_keywords",
)
_BLOCK_KEYS = (
    *("sentences", *_MEANING_KEYS, *_SCOPE_KEYS),
    *("response", "metadata", "settings", "example", "speech_to_phrase"),
)
_LIST_KEYS = ("values", "range", "wildcard")
_VALUE_KEYS = ("in", "out", "context")
_RANGE_KEYS = ("from", "to", "step", "fractions", "multiplier", "digits")
_RANGE_KEYS_OF_TEXT = ("type", "words", "words_language")
# To lose one of these would change what a command does.
_DECISIVE_KEYS = ("sentences", *_MEANING_KEYS, *_LIST_KEYS, *_VALUE_KEYS, *_RANGE_KEYS)
_PARTS = {"halves": 2, "tenths": 10}
_CANTONESE = ("zh-hk", "zh-yue")


def _fields(
    node: Node, known: tuple[str, ...], once: tuple[str, ...] = _DECISIVE_KEYS
) -> list[tuple[str, Node]]:
    fields = []
    for key, value in node.pairs(f"{known[0]}: ...", once):
        name = key.text()
        if name in known:
            fields.append((name, value))
            continue
        message = f'"{name:.40}" is not used. Check its spelling and indent.'
        # At the top, any name may hold an anchor.
        if known is not _TOP_KEYS and get_close_matches(name.lower(), _DECISIVE_KEYS, 1, 0.66):
            raise key.mistake(message)
        if not name.startswith(("x-", ".", "_")):
            warnings.warn(f"{key.origin}: {message}", SylspotWarning, stacklevel=2)
    return fields


def _repository(file: str) -> Path | None:
    """The list of intents of Home Assistant's repository, if the file lies in a copy of that."""
    path = Path(file).absolute()
    for folder, below in zip(path.parents[1:4], path.parents, strict=False):
        if below.name in ("sentences", "rules", "lists") and (folder / "intents.yaml").is_file():
            return folder / "intents.yaml"
    return None


@lru_cache(1)
def _catalogue(path: Path, changed_ns: int) -> list[Any]:
    return [node.value() for node in read_documents(decode_file(path), str(path))]


def _name_domains(node: Node, file: str) -> Any:
    """A list of them, or the name of a group that the repository gives for that file."""
    if node.is_list:
        return node.value()
    path, catalogue = Path(file).absolute(), _repository(file)
    found = catalogue and _catalogue(catalogue, catalogue.stat().st_mtime_ns)
    try:
        combination = (found or [])[0][path.parent.name]["slot_combinations"][path.stem]
        return combination["name_domain_groups"][node.text()]
    except (LookupError, TypeError):
        raise node.mistake(
            f'no group of domains is named "{node.text():.40}". List them, as [light, fan], or '
            "leave the file in Home Assistant's repository, whose intents.yaml has its groups."
        ) from None


def _template(node: Node) -> Template:
    """Within brackets, or beside a bar, a line may be broken."""
    text = bare = node.text().strip()
    while "\n" in bare and bare != (less := re.sub(r"[(\[][^()\[\]]*[)\]]", "x", bare)):
        bare = less
    if re.search(r"[^|\s]\s*\n\s*[^|\s]", bare):
        raise node.mistake(
            'its lines would be one sentence. Start each with a dash, or join them with ">".'
        )
    if unnamed := UNNAMED_RANGE.search(text):
        warnings.warn(
            f"{node.origin}: Home Assistant refuses a range with no name. Write "
            f"{unnamed[0][:-1]}:number}}.",
            SylspotWarning,
            stacklevel=2,
        )
    return node.template()


def _language(node: Node) -> str:
    tag = node.text().strip().lower().replace("_", "-")
    if tag.partition("-")[0] not in LANGUAGES or tag in _CANTONESE:
        raise node.mistake(
            f'the language "{tag:.40}" is not supported. Use one of {", ".join(LANGUAGES)}.'
        )
    return tag.partition("-")[0]


def _context(node: Node) -> dict[str, Any]:
    return {key.text(): value.value() for key, value in node.pairs("domain: light")}


def _value(node: Node) -> ListValue:
    if not node.is_mapping:
        return list_value(_template(node))
    fields = dict(_fields(node, (*_VALUE_KEYS, "metadata")))
    if "in" not in fields:
        raise node.mistake('a value has no "in". Give the words to say, as "in: kitchen".')
    out = fields["out"].json() if "out" in fields else "null"
    context = _context(fields["context"]) if "context" in fields else {}
    return list_value(_template(fields["in"]), None if out == "null" else out, context)


def _whole_number(node: Node) -> int:
    if not (found := re.fullmatch(r"([-+]?\d{1,12})(\.0*)?", node.text().strip())):
        raise node.mistake(f'"{node.text():.40}" in a range. Give a whole number.')
    return int(found[1])


def _multiplier(node: Node) -> float:
    try:
        if math.isfinite(float(node.text()) * 1e15):
            return float(node.text())
    except ValueError:
        pass
    raise node.mistake(f'a multiplier of "{node.text():.40}". Give a number.')


def _is_true(node: Node) -> bool:
    return node.text().lower() in ("true", "yes", "on")


def _range(node: Node) -> Range:
    fields = dict(_fields(node, _RANGE_KEYS + _RANGE_KEYS_OF_TEXT))
    if not {"from", "to"} <= fields.keys():
        raise node.mistake('a range lacks an end. Give it "from" and "to".')
    step = _whole_number(fields["step"]) if "step" in fields else 1
    numbers = Range(_whole_number(fields["from"]), _whole_number(fields["to"]), step)
    if fractions := fields.get("fractions"):
        if fractions.text() not in _PARTS:
            raise fractions.mistake(f'no fractions "{fractions.text():.40}". Use halves or tenths.')
        numbers = numbers._replace(parts=_PARTS[fractions.text()])
    if multiplier := fields.get("multiplier"):
        numbers = numbers._replace(multiplier=_multiplier(multiplier))
    if digits := fields.get("digits"):
        numbers = numbers._replace(in_digits=_is_true(digits))
    return numbers


def _slot_list(name: Node, node: Node) -> SlotList:
    fields = dict(_fields(node, _LIST_KEYS))
    if "values" in fields and "range" in fields:
        raise name.mistake('a list has both "values" and "range". Make it two lists.')
    if "values" in fields:
        return SlotList(name.origin, [_value(each) for each in fields["values"].items("kitchen")])
    if "range" in fields:
        return SlotList(name.origin, numbers=_range(fields["range"]))
    if "wildcard" in fields and _is_true(fields["wildcard"]):
        return SlotList(name.origin, is_wildcard=True)
    raise name.mistake(f'the list "{name.text():.40}" holds nothing. Give it "values" or "range".')


def _read_scope(key: str, node: Node, scope: Scope) -> None:
    if key == "lists":
        for name, body in node.pairs("room: {values: [kitchen]}", once=()):
            scope.add_list(name.text(), _slot_list(name, body))
    elif key == "expansion_rules":
        for name, body in node.pairs("turn: (turn|switch)", once=()):
            scope.add_rule(name.text(), _template(body))


def _block(intent: str, node: Node, file: Definitions) -> Block:
    block = Block(intent, [])
    # Two lists of sentences are one, unless a dash may be missing between them.
    has_meaning = any(key.text() in _MEANING_KEYS for key, _ in node.pairs("sentences: ...", ()))
    for key, value in _fields(node, _BLOCK_KEYS, _DECISIVE_KEYS if has_meaning else ()):
        _read_scope(key, value, block.scope)
        if key == "sentences":
            block.templates += map(_template, value.items("turn on the light"))
        elif key == "slots":
            block.slots |= {name.text(): out.json() for name, out in value.pairs("domain: light")}
        elif key == "inferred_domain":
            block.slots["domain"] = value.json()
        elif key == "requires_context":
            block.requires |= _context(value)
        elif key == "excludes_context":
            block.excludes |= _context(value)
        elif key == "name_domains":
            block.requires["domain"] = _name_domains(value, file.name)
        elif key == "required_keywords":
            block.keywords = frozenset(each.text().lower() for each in value.items("light"))
        elif key == "metadata" and value.is_mapping:  # the package marks its blocks so
            file.is_official |= any(k.text() == "slot_combination" for k, _ in value.pairs("", ()))
    if not block.templates:
        raise node.mistake(f'{intent:.40} has no "sentences" here. Give a list of templates.')
    return block


def _blocks(intent: str, data: Node, file: Definitions) -> list[Block]:
    return [_block(intent, each, file) for each in data.items("sentences: ...")]


def _intent(name: Node, body: Node, file: Definitions) -> list[Block]:
    if all(key.text() != "data" for key, _ in body.pairs("data: ...", ())):
        raise name.mistake(
            f'{name.text():.40} has no "data". Put "data:" under it, and "- sentences:" under that.'
        )
    found = _fields(body, ("data",))
    return [block for _, data in found for block in _blocks(name.text(), data, file)]


def _document(node: Node, file: str) -> Definitions:
    found = Definitions(file, is_official=bool(_repository(file)))
    found.scope.replaces = found.is_official
    for key, value in _fields(node, _TOP_KEYS, once=("language",)):
        _read_scope(key, value, found.scope)
        if key == "language":
            found.language = _language(value)
        elif key == "intents":
            for name, body in value.pairs("TurnOn: {data: ...}", once=()):
                found.blocks += _intent(name, body, found)
        elif key == "data":  # in a folder for each intent
            intent = Path(file).absolute().parent.name
            found.blocks += _blocks(intent, value, found)
            found.is_official |= intent.startswith("Hass")
        elif key == "skip_words":
            found.skip_words += map(_template, value.items("please"))
    return found


def read_home_assistant(text: str, file: str) -> list[Definitions]:
    return [_document(node, file) for node in read_documents(text, file)]
