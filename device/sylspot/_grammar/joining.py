"""Joins the files of one language, and refuses definitions that conflict."""

import re
from dataclasses import replace

from sylspot._errors import SylspotError
from sylspot._grammar.definitions import (
    HOMES_OWN_LISTS,
    Definitions,
    ListValue,
    Scope,
    SlotList,
    defined_twice,
)


def _check_shared_names(parts: list[Definitions]) -> None:
    """A file may add to another's list. Two that each use their own did not mean to share one."""
    firsts: dict[str, SlotList] = {}
    for part in parts:
        texts = (template.text for template in [*part.templates(), *part.scope.rules.values()])
        used = set(re.findall(r"\{@?([^{}:]+)", " ".join(texts))).difference(HOMES_OWN_LISTS)
        for name, found in part.scope.lists.items():
            if name in used and found.values:
                first = firsts.setdefault(name, found)
                if not first.holds_the_same(found):
                    raise defined_twice(f"{{{name}}}", found.origin, first.origin)


def _check_values(found: SlotList) -> None:
    firsts: dict[tuple[str, str], ListValue] = {}
    for value in found.values:
        text, origin = value.said
        first = firsts.setdefault((text.casefold(), repr(value.context)), value)
        if (first.out or "").casefold() != (value.out or "").casefold() and first.out and value.out:
            raise SylspotError(
                f'{origin}: "{text:.40}" fills its slot otherwise at {first.said.origin}. '
                "Remove one."
            )


def join(parts: list[Definitions], language: str) -> Definitions:
    """A user's own rules and ranges replace Home Assistant's, as they do there."""
    whole, own = Definitions(parts[0].name, language, scope=Scope(replaces=True)), Scope()
    for part in parts:
        whole.blocks += [replace(block, is_official=part.is_official) for block in part.blocks]
        whole.skip_words += part.skip_words
        (whole.scope if part.is_official else own).add(part.scope)
    _check_shared_names([part for part in parts if not part.is_official])
    for scope in [own, *(block.scope for block in whole.blocks if not block.is_official)]:
        for name, found in scope.lists.items():
            if name not in HOMES_OWN_LISTS:  # a home may have two devices of one name
                _check_values(found)
    whole.scope.add(own)
    return whole
