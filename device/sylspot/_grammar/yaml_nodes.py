"""YAML or JSON as nodes that know their lines, and that say so when they hold the wrong thing.

A library's loader would lose each value's line, and the limit on what aliases may stand for."""

import json
import math
import re
from collections.abc import Container
from typing import Any

import yaml

from sylspot._errors import SylspotError
from sylspot._grammar.definitions import Template
from sylspot._grammar.limits import MAX_DEPTH, MAX_YAML_NODES

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_TAG = "tag:yaml.org,2002:"
_SURROGATE_PAIR = re.compile(r"\\u[dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2}")
_NO_TEXT = re.compile(r"(?i)true|false|[-+]?(?:(?:0|[1-9]\d*)(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?")
_JSON_CURE = "Check its commas and brackets, and remove any comments."
_QUOTE = "Put a template in quotes, and indent with spaces."


class Node:
    def __init__(self, node: Any, file: str, lines: list[str]) -> None:
        self._node, self._file, self._lines = node, file, lines
        self.line: int = node.start_mark.line + 1
        self.origin = f"{file}, line {self.line}"
        self.is_mapping = isinstance(node, yaml.MappingNode)
        self.is_list = isinstance(node, yaml.SequenceNode)
        self._kind: str = node.tag.removeprefix(_TAG)

    def mistake(self, message: str) -> SylspotError:
        return SylspotError(f"{self.origin}: {message}")

    def _child(self, node: Any) -> "Node":
        return Node(node, self._file, self._lines)

    def _expect(self, is_right: bool, otherwise: str) -> None:
        if self._kind.startswith(("!", "python/")):
            raise self.mistake(f'"{self._kind:.40}" is not plain YAML. Write it out, in quotes.')
        if not is_right:
            raise self.mistake(otherwise)

    def pairs(
        self, example: str, once: Container[str] | None = None
    ) -> list[tuple["Node", "Node"]]:
        """With those of a merge key that it does not replace. A key that stands twice is an error
        if it is among `once`, as all are by default. Otherwise it comes twice."""
        if self._kind == "null":
            return []
        self._expect(self.is_mapping, f'expected names with colons. Write it like "{example}".')
        pairs, merged, firsts = [], [], dict[str, tuple[Node, Node]]()
        for key, value in (map(self._child, pair) for pair in self._node.value):
            if key._kind == "merge":
                merged += value.items(example) if value.is_list else [value]
                continue
            first_key, first = firsts.setdefault(key.text(), (key, value))
            if first is not value and (once is None or key.text() in once):
                if first.value() == value.value():
                    continue
                raise key.mistake(
                    f'"{key.text():.40}" stands at line {first_key.line} too. Join the two, or '
                    "start a new item with a dash."
                )
            pairs.append((key, value))
        for key, value in (pair for source in merged for pair in source.pairs(example)):
            if firsts.setdefault(key.text(), (key, value))[0] is key:
                pairs.append((key, value))
        return pairs

    def items(self, example: str) -> list["Node"]:
        if self._kind == "null":
            return []
        self._expect(self.is_list, f'expected a list. Start each item with a dash: "- {example}".')
        return list(map(self._child, self._node.value))

    def text(self) -> str:
        """As it is written, where YAML would take `on` for true."""
        self._expect(not self.is_mapping and not self.is_list, "expected text. Put it in quotes.")
        text, end = str(self._node.value), self._node.end_mark
        rest = self._lines[end.line][end.column :] if end.line < len(self._lines) else ""
        if not self._node.style and (
            cut := re.match(r"\s+(#\d\S*)" if text else r"\s+(#\S+)", rest)
        ):
            raise self.mistake(
                f'YAML takes "{cut[1]:.20}" for a comment. Put the value in quotes, or a space '
                'after the "#".'
            )
        return text

    def template(self) -> Template:
        return Template(self.text(), self.origin)

    def value(self) -> Any:
        """As YAML 1.2 has it, where PyYAML would take on for true, 7:30 for 450 and 010 for 8."""
        if self.is_mapping:
            return {key.text(): value.value() for key, value in self.pairs("domain: light")}
        if self.is_list:
            return [item.value() for item in self.items("light")]
        text = self.text()
        if self._kind not in ("bool", "int", "float") or not _NO_TEXT.fullmatch(text):
            return None if self._kind == "null" else text
        if text.isalpha():
            return text.lower() == "true"
        if not math.isfinite(float(text)):
            raise self.mistake("it is no number that JSON can hold. Put it in quotes.")
        return int(text) if text.lstrip("-+").isdecimal() else float(text)

    def json(self) -> str:
        return json.dumps(self.value(), ensure_ascii=False)


def _check_size(text: str, file: str) -> None:
    """Before anything recurses. A few aliases can stand for billions of nodes."""
    count, anchors = 0, dict[str, tuple[int, int]]()  # each one's nodes and depth
    opened: list[list[Any]] = []  # an anchor, the count before it, and the depth below it
    for event in yaml.parse(text, _LOADER):
        size, depth = 1, 0
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append([event.anchor, count, 0])
            anchors[event.anchor or ""] = (MAX_YAML_NODES, 0)  # if it holds itself
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before, below = opened.pop()
            size, depth = 0, below + 1
            anchors[anchor or ""] = (count - before, depth)
        elif isinstance(event, yaml.AliasEvent):
            size, depth = anchors.get(event.anchor or "", (1, 0))
        count += size
        if opened:
            opened[-1][2] = max(opened[-1][2], depth)
        if count > MAX_YAML_NODES or len(opened) + depth > MAX_DEPTH:
            raise SylspotError(
                f"{file}, line {event.start_mark.line + 1}: over {MAX_YAML_NODES:,} items, or "
                f"{MAX_DEPTH} levels. Give fewer, and check its aliases."
            )


def read_documents(text: str, file: str) -> list[Node]:
    is_json = text.lstrip().startswith("{") or file.lower().endswith(".json")
    if is_json:  # JSON writes an emoji as two halves, which YAML refuses
        text = _SURROGATE_PAIR.sub(lambda pair: json.loads(f'"{pair[0]}"'), text)
    try:
        _check_size(text, file)
        lines = text.splitlines()
        return [Node(node, file, lines) for node in yaml.compose_all(text, _LOADER)]
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        if error.context_mark and "block" not in (error.context or ""):
            mark = error.context_mark  # where the quote or bracket that never ends was opened
        line = f", line {mark.line + 1}" if mark else ""
        kind, cure = ("JSON", _JSON_CURE) if is_json else ("YAML", _QUOTE)
        raise SylspotError(f"{file}{line}: not {kind} ({error.problem}). {cure}") from error
    except yaml.reader.ReaderError as error:
        number = text.count("\n", 0, text.find(chr(error.character))) + 1
        raise SylspotError(
            f"{file}, line {number}: the character U+{error.character:04X}. Remove it."
        ) from error
