"""What files of commands define. Each `origin` is a file and a line, for messages."""

import json
import re
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from sylspot._errors import SylspotError
from sylspot._lang import zh

HOMES_OWN_LISTS = ("name", "area", "floor")  # Home Assistant fills them, and its files do not
INLINE_RANGE = re.compile(r"(-?\d{1,12})\.\.(-?\d{1,12})(?:,(\d{1,12}))?")


class Template(NamedTuple):
    text: str
    origin: str


class ListValue(NamedTuple):
    said: Template
    out: str | None  # as JSON; None stands for the words that were said
    context: dict[str, Any]
    reading: str = ""  # with one, `said` is plain text and no template


def list_value(
    said: Template, out: str | None = None, context: dict[str, Any] | None = None
) -> ListValue:
    """`text = reading`, as for a keyword. Pinyin whose `out` is its characters means the same."""
    text, _, reading = map(str.strip, said.text.replace("＝", "=").partition("="))
    characters = json.loads(out) if out and out.startswith('"') else ""
    if not reading and re.fullmatch(f"[{zh.HAN}]+", characters):
        words = [zh.read_pinyin(word) or () for word in text.split()]
        if all(words) and sum(map(len, words)) == len(characters):
            text, reading = characters, text
    if text and reading:
        return ListValue(said._replace(text=text), out, context or {}, reading)
    return ListValue(said, out, context or {})


class Range(NamedTuple):
    first: int
    last: int
    step: int = 1
    parts: int = 1  # into which a whole number divides: 2 for halves, and 10 for tenths
    multiplier: float = 1
    in_digits: bool = True  # or else its numbers are written as words


def inline_range(text: str) -> Range | None:
    found = INLINE_RANGE.fullmatch(text)
    return found and Range(int(found[1]), int(found[2]), int(found[3] or 1))


@dataclass
class SlotList:
    """A wildcard has neither values nor numbers."""

    origin: str
    values: list[ListValue] = field(default_factory=list)
    numbers: Range | None = None
    is_wildcard: bool = False

    def holds_the_same(self, other: "SlotList") -> bool:
        if (self.numbers, len(self.values)) != (other.numbers, len(other.values)):
            return False
        pairs = zip(self.values, other.values, strict=True)
        return all(a.said.text == b.said.text and a[1:] == b[1:] for a, b in pairs)


def defined_twice(name: str, origin: str, first_origin: str) -> SylspotError:
    return SylspotError(
        f"{origin}: {name:.42} is defined otherwise at {first_origin}. Remove one, or rename it."
    )


@dataclass
class Scope:
    """With `replaces`, the later of two definitions that conflict stands."""

    rules: dict[str, Template] = field(default_factory=dict)
    lists: dict[str, SlotList] = field(default_factory=dict)
    replaces: bool = False

    def add_rule(self, name: str, added: Template) -> None:
        own = self.rules.get(name)
        if own and not self.replaces and own.text.split() != added.text.split():
            raise defined_twice(f"<{name}>", added.origin, own.origin)
        self.rules[name] = added

    def add_list(self, name: str, added: SlotList) -> None:
        """Values add up, and anything takes the place of a wildcard."""
        own = self.lists.get(name)
        if own and (own.values or own.numbers):
            if own.holds_the_same(added) or not (added.values or added.numbers):
                return
            if own.values and added.values:
                own.values += added.values
                return
            if not self.replaces:
                raise defined_twice(f"{{{name}}}", added.origin, own.origin)
        self.lists[name] = replace(added, values=added.values.copy())

    def add(self, other: "Scope") -> None:
        for name, rule in other.rules.items():
            self.add_rule(name, rule)
        for name, added in other.lists.items():
            self.add_list(name, added)


@dataclass
class Block:
    """Templates that mean the same."""

    intent: str
    templates: list[Template]
    slots: dict[str, str] = field(default_factory=dict)  # filled whatever is said, as JSON
    requires: dict[str, Any] = field(default_factory=dict)  # of a list value's context
    excludes: dict[str, Any] = field(default_factory=dict)
    scope: Scope = field(default_factory=Scope)
    is_named: bool = True  # or else only the text tells what was meant, as with (on|off)
    is_official: bool = False  # one of Home Assistant's own
    keywords: frozenset[str] = frozenset()  # if there are any, a sentence needs one

    def is_keyword_in(self, text: str) -> bool:
        return bool(self.keywords) and not self.keywords.isdisjoint(text.split())

    def slots_from_context(self) -> dict[str, str]:
        """Each key that is required as {slot: true}, or as {slot: name}, with its slot."""
        asked = {k: v.get("slot") for k, v in self.requires.items() if isinstance(v, dict)}
        return {key: slot if isinstance(slot, str) else key for key, slot in asked.items() if slot}


@dataclass
class Definitions:
    name: str
    language: str | None = None
    blocks: list[Block] = field(default_factory=list)
    scope: Scope = field(default_factory=Scope)
    skip_words: list[Template] = field(default_factory=list)
    is_official: bool = False

    def templates(self) -> list[Template]:
        return [template for block in self.blocks for template in block.templates]
