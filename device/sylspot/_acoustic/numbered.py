"""Many readings as arrays, so that a long list needs no Python for each of its syllables."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import chain, count, pairwise
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from sylspot._lang.syllable import Reading, Syllable

_BATCH = 4096


def batches(count: int) -> Iterator[slice]:
    """Of a list's readings, so that the arrays of a long one never stand in memory all at once."""
    return (slice(first, first + _BATCH) for first in range(0, count, _BATCH))


class NumberedReadings:
    """The syllables of all of them in a row, each as its place in `kinds`.

    Kinds are told apart by identity, which is far quicker than hashing them, so two may be equal.
    """

    def __init__(self, readings: list[Reading]) -> None:
        row = list(chain.from_iterable(readings))
        places = defaultdict[int, int](count().__next__)
        self.numbers = np.fromiter(map(places.__getitem__, map(id, row)), np.int32, len(row))
        examples = np.zeros(len(places), np.intp)
        examples[self.numbers] = np.arange(len(row))
        self.kinds = [row[at] for at in examples.tolist()]
        self.lengths = np.fromiter(map(len, readings), np.intp, len(readings))
        self.bounds = np.append(0, np.cumsum(self.lengths))  # of each reading in the row

    def column(self, value: Callable[[Syllable], object], dtype: DTypeLike) -> NDArray[Any]:
        """The value of each syllable in the row."""
        return np.fromiter(map(value, self.kinds), dtype, len(self.kinds))[self.numbers]

    def runs(
        self, items: Callable[[Syllable], list[int]]
    ) -> Iterator[tuple[slice, NDArray[np.int64], NDArray[np.intp]]]:
        """For each batch: its readings, their syllables' items in a row, and how many each has."""
        of_kinds = list(map(items, self.kinds))
        sizes = np.fromiter(map(len, of_kinds), np.intp, len(of_kinds))
        table = np.fromiter(chain.from_iterable(of_kinds), np.int64)
        firsts = np.cumsum(sizes) - sizes
        for rows in batches(len(self.lengths)):
            bounds = self.bounds[rows.start : rows.stop + 1]
            kinds = self.numbers[bounds[0] : bounds[-1]]
            starts = np.append(0, np.cumsum(sizes[kinds]))
            places = np.repeat(firsts[kinds] - starts[:-1], sizes[kinds]) + np.arange(starts[-1])
            yield rows, table[places], np.diff(starts[bounds - bounds[0]])

    def tuples(self, value: Callable[[Syllable], Any]) -> list[tuple[Any, ...]]:
        """The values of each reading's syllables."""
        row = tuple(self.column(value, object))
        return [row[start:end] for start, end in pairwise(self.bounds.tolist())]

    def texts(self, code: Callable[[Syllable], int]) -> list[str]:
        """Each reading with a character for each syllable, which sorts and hashes quickly."""
        row = self.column(code, "<u4").tobytes().decode("utf-32-le", "surrogatepass")
        return [row[start:end] for start, end in pairwise(self.bounds.tolist())]
