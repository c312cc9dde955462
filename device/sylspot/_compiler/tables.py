"""Lays readings out as the core's tree of keyword endings."""

from itertools import chain
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sylspot._acoustic.numbered import NumberedReadings
from sylspot._acoustic.structs import record
from sylspot._compiler.information import credit
from sylspot._compiler.nesting import Places, unfinished_syllables
from sylspot._compiler.thresholds import Entry
from sylspot._compiler.tuning import Tuning
from sylspot._core import lib
from sylspot._lang.syllable import Role

NODE, ENTRY, PARTS = record("syl_node"), record("syl_entry"), record("syl_parts")

Units = tuple[str, ...]
Numbers = dict[tuple[str, Units], int]  # of the syllables that a list uses


class Tables(NamedTuple):
    syllables: list[tuple[str, Units]]  # each with its language, sorted
    entries: NDArray[np.void]
    nodes: NDArray[np.void]
    parts: NDArray[np.void]  # of each entry, or empty if near matches may fire


def _fixed_points(nats: ArrayLike) -> NDArray[np.int16]:
    most = 32767 / lib.SYL_NAT
    return np.asarray(np.rint(np.asarray(nats, float).clip(-most, most) * lib.SYL_NAT), np.int16)


def fixed_point(nats: float) -> int:
    return round(max(-32767, min(nats * lib.SYL_NAT, 32767)))


def _entry_table(
    entries: list[Entry], readings: NumberedReadings, languages: list[str]
) -> NDArray[np.void]:
    keywords = [entry.keyword for entry in entries]
    columns = (
        keywords,
        _fixed_points([entry.perfect for entry in entries]),
        _fixed_points([entry.threshold for entry in entries]),
        _fixed_points([sum(entry.information) - entry.handicap for entry in entries]),
        [
            languages.index(e.language) + (lib.SYL_LEARNT if e.reading[0].learnt else 0)
            for e in entries
        ],
        unfinished_syllables(readings, keywords),
    )
    table = np.zeros(len(entries), ENTRY)
    for name, column in zip(ENTRY.names or (), columns, strict=True):
        table[name] = column
    return table


def _tree(
    entries: list[Entry], readings: NumberedReadings, numbers: Numbers, tuning: Tuning, group: bool
) -> NDArray[np.void]:
    """Sorted by their endings, readings are already in preorder. A step is a syllable's number and
    its tones. The nodes are made a depth at a time."""
    steps = [(numbers[s.language, s.units], s.tone_set) for s in readings.kinds]
    kinds = sorted(set(steps))
    ranks = {step: rank for rank, step in enumerate(kinds)}
    letters = {id(s): ranks[step] for s, step in zip(readings.kinds, steps, strict=True)}
    endings = [text[::-1] for text in readings.texts(lambda syllable: letters[id(syllable)])]
    order = np.array(sorted(range(len(entries)), key=endings.__getitem__))
    lengths = readings.lengths[order]
    starts = np.cumsum(lengths) - lengths
    backwards = np.repeat(readings.bounds[order + 1] - 1 + starts, lengths) - np.arange(
        lengths.sum()
    )
    taken = readings.column(lambda syllable: letters[id(syllable)], np.int32)[backwards]
    worths = chain.from_iterable(map(attrgetter("information"), entries))
    information, step_table = np.fromiter(worths, float, len(taken))[backwards], np.array(kinds)
    shared = _shared_endings(taken, starts, lengths) if group else np.zeros_like(lengths)
    after = np.cumsum(lengths - shared)  # each reading's nodes
    nodes, earned = np.zeros(after[-1], NODE), np.zeros(len(entries))
    nodes["entry"] = -1
    nodes["entry"][after - 1] = order
    for depth in range(1, lengths.max() + 1):
        deep = np.flatnonzero(lengths >= depth)
        earned[deep] += information[starts[deep] + depth - 1]
        own = deep[shared[deep] < depth]
        at, places = starts[own] + depth - 1, after[own] - 1 - (lengths[own] - depth)
        nodes["syllable"][places], nodes["tones"][places] = step_table[taken[at]].T
        nodes["credit"][places] = _fixed_points(credit(earned[own], tuning))
        nodes["deletion"][places] = _fixed_points(tuning.deletion + information[at])
        nodes["depth"][places] = depth
        # A subtree ends before the next reading that does not share its root.
        others = np.append(np.flatnonzero(shared < depth), len(entries))
        nodes["next"][places] = after[others[np.searchsorted(others, own, "right")] - 1]
    return nodes


def _shared_endings(taken: NDArray[Any], starts: Places, lengths: Places) -> Places:
    """How many steps each reading shares with the one before. Its first syllable is never shared,
    so that homophones each get a node."""
    shared, alike = np.zeros_like(lengths), np.arange(1, len(lengths))
    for depth in range(lengths.max()):
        alike = alike[(lengths[alike] - 1 > depth) & (lengths[alike - 1] > depth)]
        alike = alike[taken[starts[alike] + depth] == taken[starts[alike - 1] + depth]]
        shared[alike] += 1
    return shared


def _parts_table(
    entries: list[Entry], readings: NumberedReadings, numbers: Numbers
) -> NDArray[np.void]:
    parts = np.zeros(len(entries), PARTS)
    roles = np.zeros((len(entries), lib.SYL_MAX_SYLLABLES), np.uint8)  # the last syllable's first
    is_said = np.arange(lib.SYL_MAX_SYLLABLES) < readings.lengths[:, None]
    roles[::-1][is_said[::-1]] = readings.column(attrgetter("role"), np.uint8)[::-1]
    fours = roles.reshape(len(entries), -1, 4)
    parts["roles"] = fours @ np.array([1, 4, 16, 64], np.uint8)
    rows = {
        own: [numbers["en", s.units] if s else -1 for s in own] or [-1] * lib.SYL_NEGATIONS
        for own in {entry.negations for entry in entries}
    }
    parts["negations"] = [rows[entry.negations] for entry in entries]
    return parts


def roles_of(parts: np.void, count: int) -> list[Role]:
    """In spoken order."""
    packed = int.from_bytes(parts["roles"].tobytes(), "little")
    return [Role(packed >> 2 * at & 3) for at in reversed(range(count))]


def lay_out(entries: list[Entry], tuning: Tuning, group: bool, with_parts: bool) -> Tables:
    readings = NumberedReadings([entry.reading for entry in entries])
    syllables = list(readings.kinds)
    if with_parts:
        syllables += filter(None, chain.from_iterable(map(attrgetter("negations"), entries)))
    used = sorted({(syllable.language, syllable.units) for syllable in syllables})
    languages = sorted({language for language, _ in used})
    numbers = {syllable: index for index, syllable in enumerate(used)}
    nodes = _tree(entries, readings, numbers, tuning, group)
    parts = _parts_table(entries, readings, numbers) if with_parts else np.zeros(0, PARTS)
    return Tables(used, _entry_table(entries, readings, languages), nodes, parts)
