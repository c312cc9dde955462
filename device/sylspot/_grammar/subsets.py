"""The values of one list that suit each block, in parts that blocks can share."""

import json
from collections import defaultdict
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

from hassil.util import check_excluded_context, check_required_context

from sylspot._grammar.definitions import Block
from sylspot._grammar.pieces import Wording, Wordings

# A subset is searched best as one part. Past this many copies of the list, which is more than
# Home Assistant's templates need, subsets are put together from shared parts.
_WHOLE_COPIES = 8
_SMALLEST_SHARED = 64  # values
_DEEPEST_NESTING = 3  # each level is a part of its own


class _Kind(NamedTuple):
    context: tuple[tuple[str, str], ...]
    nesting: int
    is_keyword: bool


def _suits(context: dict[str, Any], block: Block) -> bool:
    try:
        is_required = check_required_context(block.requires, context, allow_missing_keys=True)
        return is_required and check_excluded_context(block.excludes, context)
    except TypeError:  # a list where a single value belongs
        return False


def _as_json(value: Any) -> str:
    """A context's value may stand alone, or as {value: ...}."""
    return json.dumps(value.get("value") if isinstance(value, dict) else value, ensure_ascii=False)


class Subsets:
    """Each entry is a wording with its context. A place is an entry's number."""

    def __init__(self, entries: list[tuple[Wording, dict[str, Any]]]) -> None:
        self._entries = entries
        self._contexts = [
            {key: _as_json(value) for key, value in context.items() if value is not None}
            for _, context in entries
        ]
        self._groups: dict[object, dict[_Kind, list[int]]] = {}
        self._made: dict[tuple[int, ...], Wordings] = {}
        self._spare = _WHOLE_COPIES * len(entries)

    @cached_property
    def _nestings(self) -> list[int]:
        found: dict[str, int] = {}
        for text in sorted((wording.text for wording, _ in self._entries), key=len):
            ends = (end for at in range(1, len(text)) for end in (text[:at], text[at:]))
            inner = max((found[end] for end in ends if end in found), default=-1)
            found[text] = min(inner + 1, _DEEPEST_NESTING)
        return [found[wording.text] for wording, _ in self._entries]

    def _grouped(self, block: Block, is_name: bool) -> dict[_Kind, list[int]]:
        """The places of each kind, which a block that asks the same takes or leaves together."""
        keys = tuple(sorted({*block.requires, *block.excludes}))
        asked = (keys, is_name, block.keywords)
        if asked not in self._groups:
            groups = self._groups[asked] = defaultdict(list)
            for place, (wording, _) in enumerate(self._entries):
                context = self._contexts[place]
                pairs = tuple((key, context[key]) for key in keys if key in context)
                nesting = self._nestings[place] if is_name else 0
                groups[_Kind(pairs, nesting, block.is_keyword_in(wording.text))].append(place)
        return self._groups[asked]

    def suiting(self, block: Block, is_name: bool) -> list[Wordings]:
        """Values share a part only if their sentences end alike: see `Endings`."""
        groups, alike = self._grouped(block, is_name), defaultdict[object, list[int]](list)
        copied = block.slots_from_context()
        for kind, places in groups.items():
            if _suits(self._entries[places[0]][1], block):
                given = [
                    p if p[0] in copied else p[0] for p in kind.context if p[0] in block.requires
                ]
                alike[kind.nesting, kind.is_keyword, *given] += places
        order = list(chain.from_iterable(groups.values()))
        return [part for places in alike.values() for part in self._parts(places, order)]

    def _parts(self, places: list[int], order: list[int]) -> list[Wordings]:
        whole = tuple(sorted(places))
        if whole not in self._made:
            if len(places) > self._spare:
                return self._shared(set(places), order)
            self._spare -= len(places)
        return [self._part(whole)]

    def _shared(self, wanted: set[int], among: list[int]) -> list[Wordings]:
        """It halves the list until a half is all wanted, so that other subsets find the same."""
        places = wanted.intersection(among)
        if len(places) == len(among) or len(places) <= _SMALLEST_SHARED:
            return [self._part(tuple(sorted(places)))] if places else []
        middle = len(among) // 2
        return self._shared(places, among[:middle]) + self._shared(places, among[middle:])

    def _part(self, places: tuple[int, ...]) -> Wordings:
        if places not in self._made:
            contexts = [self._contexts[place] for place in places]
            keys = set(contexts[0]).intersection(*contexts)
            self._made[places] = Wordings(
                tuple(self._entries[place][0] for place in places),
                context=tuple(pair for pair in contexts[0].items() if pair[0] in keys),
                nesting=min(self._nestings[place] for place in places),
            )
        return self._made[places]
