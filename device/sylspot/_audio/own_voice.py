"""Drops what the device said itself.

A linear filter leaves a faint echo, in which a word can still be heard. So each result is sought
again in what was played.
"""

from collections.abc import Callable
from typing import Generic, Protocol, TypeVar

import numpy as np

from sylspot._acoustic.frontend import RATE
from sylspot._audio.convert import Samples
from sylspot._audio.recent import RecentAudio

_LONGEST_DELAY_SECONDS = 0.64  # of an echo, as in the core
_BEFORE_SECONDS = 1.0  # more, in which a search settles
_AFTER_SECONDS = 0.12  # less than the network looks ahead, so it has always come


class Spoken(Protocol):
    @property
    def start(self) -> float: ...
    @property
    def end(self) -> float: ...


_Result = TypeVar("_Result", bound=Spoken)


class OwnVoice(Generic[_Result]):
    """`find_again` gives the results in some samples that say the same as the one it is given."""

    def __init__(self, find_again: Callable[[_Result, Samples], list[_Result]], start: int) -> None:
        self._find_again, self.played = find_again, RecentAudio(start)

    def said(self, result: _Result) -> bool:
        first = max(round((result.start - _LONGEST_DELAY_SECONDS - _BEFORE_SECONDS) * RATE), 0)
        end = round((result.end + _AFTER_SECONDS) * RATE)
        samples = np.frombuffer(self.played.between(first, end), np.int16)
        if not samples.any():
            return False
        earliest_end = result.end - _LONGEST_DELAY_SECONDS - _AFTER_SECONDS - first / RATE
        return any(each.end >= earliest_end for each in self._find_again(result, samples))
