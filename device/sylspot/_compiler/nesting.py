"""Finds the readings that lie inside longer ones, and so must wait for them."""

from bisect import bisect_right
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from sylspot._acoustic.numbered import NumberedReadings
from sylspot._lang.inventory import OUTPUTS
from sylspot._lang.syllable import Syllable

_SEVERAL = -1  # in place of a keyword
_LETTERS = {output: chr(number) for number, output in enumerate(OUTPUTS)}
_SPARE_BITS = 5  # of a hash, beyond those that number the texts

Places = NDArray[np.intp]


def unit_letters(syllable: Syllable) -> str:
    """A character for each unit. English syllables divide differently in a longer word."""
    return "".join([_LETTERS[f"{syllable.language}:{unit}"] for unit in syllable.units])


def _openings(texts: list[str]) -> list[int]:
    """For each of the sorted texts, the place of the longest other that it starts with, or -1."""
    places: list[int] = []
    for at, text in enumerate(texts):
        place = at - 1
        while place >= 0 and not text.startswith(texts[place]):
            place = places[place]
        places.append(place)
    return places


def _may_start_a_text(row: str, bounds: Places, places: Places) -> NDArray[np.bool_]:
    """For each of the places in a row of texts. It is seldom true in vain, and never false so.

    A text is known by a hash of at least its first half, which is the sum of its letters' own.
    """
    hashes = np.arange(1, len(_LETTERS) + 1, dtype=np.uint32) ** 5 * np.uint32(0x9E3779B1)
    sums = hashes[np.frombuffer(f"\0{row}".encode("utf-16-le"), "<u2")]
    sums = np.cumsum(sums, dtype=np.uint32, out=sums)
    lengths, found = np.diff(bounds), np.zeros(len(places), bool)
    width, bits = int(lengths.min()), len(lengths).bit_length() + _SPARE_BITS

    def hashed(starts: Places) -> NDArray[np.uint32]:
        return np.asarray((sums.take(starts + width, mode="clip") - sums[starts]) >> (32 - bits))

    while width <= lengths.max():
        known = np.zeros(1 << bits, bool)
        known[hashed(bounds[:-1][(width <= lengths) & (lengths < 2 * width)])] = True
        found |= known[hashed(places)]
        width *= 2
    return found


def unfinished_syllables(readings: NumberedReadings, keywords: list[int]) -> list[int]:
    """For each reading, the most syllables that follow it within another keyword."""
    row = "".join(readings.column(unit_letters, object).tolist())
    edges = np.append(0, np.cumsum(readings.column(lambda each: len(each.units), np.intp)))
    texts = [row[start:end] for start, end in pairwise(edges[readings.bounds].tolist())]
    owners: dict[str, int] = {}
    for text, keyword in zip(texts, keywords, strict=True):
        owners[text] = keyword if owners.get(text, keyword) == keyword else _SEVERAL
    ordered, most = sorted(owners), dict[str, int]()
    openings = _openings(ordered)
    opened = {text for text, place in zip(ordered, openings, strict=True) if place >= 0}
    is_tried = _may_start_a_text(row, edges[readings.bounds], edges[:-1])
    is_tried[readings.bounds[:-1]] = list(map(opened.__contains__, texts))
    tried = np.flatnonzero(is_tried)
    holders = np.searchsorted(readings.bounds, tried, "right") - 1
    ends = readings.bounds[holders + 1]
    for holder, start, end, stop in np.stack(
        [holders, edges[tried], ends, edges[ends]], 1
    ).tolist():
        rest = row[start : stop - 1]  # a reading that ends with this one waits for nothing
        # Whatever the rest starts with, the text that sorts just before it starts with too.
        place = bisect_right(ordered, rest) - 1
        while place >= 0:
            part, place = ordered[place], openings[place]
            if rest.startswith(part) and owners[part] != keywords[holder]:
                following = end + 1 - int(edges.searchsorted(start + len(part), "right"))
                most[part] = max(most.get(part, 0), following)
    return [most.get(text, 0) for text in texts]
