"""Parses templates with hassil, and checks all that each one refers to."""

import re
from collections import ChainMap

from hassil.expression import Expression, Group, ListReference, Permutation, RuleReference
from hassil.parse_expression import parse_sentence
from hassil.parser import ParseError

from sylspot._errors import SylspotError
from sylspot._grammar.definitions import (
    HOMES_OWN_LISTS,
    INLINE_RANGE,
    Scope,
    SlotList,
    Template,
    inline_range,
)
from sylspot._grammar.limits import MAX_DEPTH, MAX_PERMUTED, MAX_TEMPLATE_CHARACTERS

UNNAMED_RANGE = re.compile(rf"\{{{INLINE_RANGE.pattern}\}}")

_CLOSERS = {"(": ")", "[": "]", "{": "}", "<": ">"}
_FROM_FULL_WIDTH = str.maketrans("（）［］｛｝｜；", "()[]{}|;")
# Between words, and not in A/C, AC/DC, km/h or 1/2.
_SLASH = re.compile(r"(?:[a-z]{2}|[^\0-\x7f]|[\s)\]}>])[/／](?:[a-zA-Z]{2}|[^\0-\x7f]|[\s(\[{<])")


def _check_brackets(text: str, origin: str) -> None:
    opened: list[str] = []
    for mark in re.findall(r"[()\[\]{}<>]", re.sub(r"\\.", "", text)):
        if mark in _CLOSERS:
            opened.append(mark)
        elif not opened or _CLOSERS[opened[-1]] != mark:
            cure = f'Close the "{opened[-1]}" before it' if opened else "Remove it, or open it"
            raise SylspotError(f'{origin}: "{mark}" closes nothing. {cure}.')
        else:
            opened.pop()
        if len(opened) > MAX_DEPTH:
            raise _too_deep(origin)
    if opened:
        raise SylspotError(
            f'{origin}: "{opened[-1]}" is never closed. Add "{_CLOSERS[opened[-1]]}".'
        )


def _too_deep(origin: str) -> SylspotError:
    return SylspotError(f"{origin}: brackets and rules are over {MAX_DEPTH} deep. Use fewer.")


def _with_ranges_named(text: str) -> str:
    """{1..60} fills the slot "number", and a second one "number_2"."""
    names = (f"number_{n}" if n > 1 else "number" for n in range(1, len(text)))
    return UNNAMED_RANGE.sub(lambda found: f"{found[0][:-1]}:{next(names)}}}", text)


def check_slashes(template: Template) -> None:
    if _SLASH.search(re.sub(r"\{[^{}]*\}|<[^<>]*>", "{}", template.text)):
        raise SylspotError(
            f'{template.origin}: the words on both sides of "/" would be needed. Write a choice '
            "as (on|off), or else a space."
        )


def parse(template: Template) -> Expression:
    text, origin = template
    if len(text) > MAX_TEMPLATE_CHARACTERS:
        raise SylspotError(f"{origin}: over {MAX_TEMPLATE_CHARACTERS:,} characters. Divide it.")
    if re.search("[｜｛［]", text):
        text = text.translate(_FROM_FULL_WIDTH)
    _check_brackets(text, origin)
    try:
        return parse_sentence(_with_ranges_named(text)).expression
    except (ParseError, AssertionError) as error:
        raise SylspotError(
            f"{origin}: the template, or a bracket in it, is empty. Fill it, or remove it."
        ) from error


class Names:
    """The rules and lists that some templates can refer to, the first scope first."""

    def __init__(self, *scopes: Scope) -> None:
        self._rules = ChainMap(*(scope.rules for scope in scopes))
        self._lists = ChainMap(*(scope.lists for scope in scopes))
        self._parsed: dict[str, tuple[Expression, int]] = {}
        self._open_rules: list[str] = []

    def rule(self, name: str) -> Expression:
        """Of a template that was surveyed."""
        return self._parsed[name][0]

    def slot_list(self, name: str, origin: str) -> SlotList | None:
        """None for one that Home Assistant would have filled."""
        if name in self._lists:
            return self._lists[name]
        if numbers := inline_range(name):
            return SlotList(origin, numbers=numbers)
        if name not in HOMES_OWN_LISTS:
            raise SylspotError(
                f'{origin}: no list is named "{name:.40}". Define it under "lists", or in a text '
                f'file as "{{{name:.40}}} = one, other". Write numbers as {{1..60:slot}}.'
            )
        return None

    def survey(self, expression: Expression, origin: str, above: int = 0) -> int:
        """Checks it, and gives its depth."""
        depth = 0
        if isinstance(expression, ListReference):
            self.slot_list(expression.list_name, origin)
        elif isinstance(expression, RuleReference):
            depth = self._survey_rule(expression.rule_name, origin, above)
        elif isinstance(expression, Group):
            if isinstance(expression, Permutation) and len(expression.items) > MAX_PERMUTED:
                raise SylspotError(f"{origin}: over {MAX_PERMUTED} parts in any order. Use fewer.")
            # A group's own alternatives are groups too, but have no brackets.
            level = int(type(expression).__name__ != "Sequence")
            parts = [self.survey(item, origin, above + 1) for item in expression.items]
            depth = level + max(parts, default=0)
        if depth > MAX_DEPTH or above > 4 * MAX_DEPTH:
            raise _too_deep(origin)
        return depth

    def _survey_rule(self, name: str, origin: str, above: int) -> int:
        if name in self._open_rules:
            loop = [*self._open_rules[self._open_rules.index(name) :], name]
            raise SylspotError(
                f"{origin}: the rule <{'> uses <'.join(loop)}>, so it would never end. "
                "Write the repeats out, as optional parts."
            )
        if name not in self._rules:
            raise SylspotError(
                f'{origin}: no rule is named "{name:.40}". Add it under "expansion_rules".'
            )
        if len(self._open_rules) >= MAX_DEPTH:
            raise _too_deep(origin)
        if name not in self._parsed:
            self._open_rules.append(name)
            check_slashes(self._rules[name])
            expression = parse(self._rules[name])
            inner = self.survey(expression, self._rules[name].origin, above + 1)
            self._parsed[name] = expression, inner + 1
            self._open_rules.pop()
        return self._parsed[name][1]
