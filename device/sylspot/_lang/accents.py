"""Pairs of Mandarin sounds that many speakers do not keep apart."""

import re
from collections.abc import Iterable

from sylspot._errors import SylspotError

PAIRS = ("z/zh", "c/ch", "s/sh", "n/l", "r/l", "f/h", "in/ing", "en/eng", "an/ang")

# These finals change along with the pair.
_ALONG = {
    **dict.fromkeys(("z/zh", "c/ch", "s/sh"), ("iz/ir",)),
    "an/ang": ("ian/iang", "uan/uang"),
}


def read_accents(names: Iterable[str]) -> tuple[tuple[str, str], ...]:
    """From names such as "z/zh,n/l" or "all": each unit, with one that may be said for it."""
    chosen: set[str] = set()
    given = [names] if isinstance(names, str) or not isinstance(names, Iterable) else names
    for name in re.findall(r"[^\s,，]+", " ".join(map(str, given)).lower()):
        pairs = [p for p in PAIRS if name == "all" or set(p.split("/")) == set(name.split("/"))]
        if not pairs:
            raise SylspotError(
                f'"{name}" is no accent pair. Use all, or any of {", ".join(PAIRS)}.'
            )
        chosen.update(pairs, *(_ALONG.get(pair, ()) for pair in pairs))
    units = (pair.partition("/")[::2] for pair in sorted(chosen))
    return tuple(way for first, second in units for way in ((first, second), (second, first)))
