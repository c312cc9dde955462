"""How much commoner a reading's sounds are in a row than apart, by n-grams of ordinary text.

A model stores `tokens`, the commonest first; `strengths`, for smoothing each order from 2;
`key_steps`, the i64 differences of the sorted keys; and `log_counts`, a byte for each key. A key is
its tokens' numbers from 1, as digits in base len(tokens) + 1. pack() encodes the last two.
"""

import base64
import math
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sylspot._acoustic.numbered import NumberedReadings
from sylspot._lang.inventory import MONOSYLLABIC
from sylspot._lang.syllable import Syllable

COUNT_STEPS = 8  # a count is stored as a byte, with this many steps to one nat

_KEPT_BACK = 0.2  # of each context's counts, for the n-grams that were too rare to store
_UNSEEN = 3.0  # added to each token's count
_MOST_BYTES = 16 << 20  # of an array once unpacked, which is 25 times what training writes

Keys = NDArray[np.int64]


def tokens_of(syllable: Syllable) -> tuple[str, ...]:
    """A Mandarin token is a syllable with its likeliest tone, and an English one is a phone."""
    if syllable.language not in MONOSYLLABIC:
        return syllable.units
    return (" ".join([*syllable.units[:2], *map(str, syllable.tones[:1])]),)


def pack(values: NDArray[Any]) -> str:
    """Each byte plane in turn, which compresses far better."""
    planes = values.view(np.uint8).reshape(len(values), values.itemsize).T
    return base64.b64encode(zlib.compress(planes.tobytes(), 9)).decode()


def _unpack(text: str, dtype: str) -> NDArray[Any]:
    unpacker = zlib.decompressobj()
    planes = np.frombuffer(unpacker.decompress(base64.b64decode(text), _MOST_BYTES), np.uint8)
    if not unpacker.eof:
        raise ValueError("an array ends early or late")
    return planes.reshape(np.dtype(dtype).itemsize, -1).T.copy().view(dtype).ravel()


def longer_keys(keys: Keys, numbers: Keys, base: int) -> Keys:
    """From the n-gram that ends at each token, the next order's. 0 parts runs, and is no key."""
    before = np.roll(keys, 1)
    return np.where((before > 0) & (numbers > 0), before * base + numbers, 0)


class Ngrams:
    def __init__(self, stored: dict[str, Any]) -> None:
        self._keys = np.cumsum(_unpack(stored["key_steps"], "<i8"))
        self._counts = np.exp(_unpack(stored["log_counts"], "u1") / COUNT_STEPS)
        self._strengths = [float(strength) for strength in stored["strengths"]]
        self._base = len(stored["tokens"]) + 1
        self._total = self._counts[self._keys < self._base].sum()
        if not self._total or not all(0 < strength < math.inf for strength in self._strengths):
            raise ValueError("they give no probabilities")
        self._numbers = {token: number for number, token in enumerate(stored["tokens"], 1)}
        for token, number in list(self._numbers.items()):  # the commonest come first
            self._numbers.setdefault(token.rstrip(" 12345"), number)  # for pinyin with no tones

    def _count(self, keys: Keys) -> NDArray[np.float64]:
        if (span := keys.max() + 1) < len(keys):  # short n-grams are fewer than their uses
            keys, places = np.arange(span), keys
        else:
            keys, places = np.unique(keys, return_inverse=True)  # sorted keys are found far sooner
        at = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        return np.where(self._keys[at] == keys, self._counts[at], 0.0)[places]

    def familiarity(self, readings: NumberedReadings) -> NDArray[np.float64]:
        """For each reading, the log of its probability over the product of its tokens'."""

        def numbered(syllable: Syllable) -> list[int]:
            return [self._numbers.get(token, 0) for token in tokens_of(syllable)]

        result = np.zeros(len(readings.lengths))
        for rows, numbers, lengths in readings.runs(numbered):
            starts = np.cumsum(lengths) - lengths
            ratios = self._log_ratios(np.insert(numbers, starts, 0))
            result[rows] = np.add.reduceat(ratios, starts + np.arange(len(starts)))
        return result

    def _log_ratios(self, numbers: Keys) -> NDArray[np.float64]:
        """For each token, of runs that each start with a 0."""
        keys = numbers
        counts = self._count(keys)
        probability = alone = (counts + _UNSEEN) / self._total
        for strength in self._strengths:
            keys = longer_keys(keys, numbers, self._base)
            context, counts = np.roll(counts, 1) * (keys > 0), self._count(keys)
            seen = counts * (1 - _KEPT_BACK)
            probability = (seen + (strength + _KEPT_BACK * context) * probability) / (
                context + strength
            )
        return np.asarray(np.log(probability / alone))
