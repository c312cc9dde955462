"""The queue between the audio callback and the search, and the length of what it misses."""

import queue
import time
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_QUEUED_BLOCKS = 1500  # a minute; more rides out a longer stall, and answers later after it
_CLOCK_DRIFT = 0.001  # the most by which a sound card's clock is taken to run slow
_JITTER_SECONDS = 0.2  # less notices smaller losses, and takes a late block for one
_STEADY_SECONDS = 1.0  # without catching up, after which late audio counts as lost


class Captured(NamedTuple):
    gap_seconds: float  # missing before the block
    overflowed: bool
    block: NDArray[np.int16]
    until: float  # the moment at which it ended


class Capture:
    """Of one opening of a device. Its audio follows on from the moment `since`, if one is given.

    A driver does not say how much it lost, so that is measured by the clock.
    """

    def __init__(self, rate: int, since: float | None) -> None:
        self.rate = rate
        self.queue: queue.SimpleQueue[Captured] = queue.SimpleQueue()  # its put() never waits
        self.heard_until = time.monotonic() if since is None else since
        self._is_first, self._follows_gap = True, since is not None
        self._gap_seconds, self._overflowed = 0.0, False
        self._steady_delay, self._steady_seconds = 0.0, 0.0

    def on_audio(self, block: NDArray[np.int16], frames: int, _time: Any, status: Any) -> None:
        """Runs in PortAudio's thread, so it waits for nothing and prints nothing."""
        seconds = frames / self.rate
        delay = time.monotonic() - self.heard_until - seconds
        if self._is_first:
            self._gap_seconds = max(delay, 0) if self._follows_gap else 0
        elif status.input_overflow or self._stays_late(delay, seconds):
            self._gap_seconds, self._overflowed = self._gap_seconds + max(delay, 0), True
        else:
            delay = min(delay, seconds * _CLOCK_DRIFT)  # the rest may yet be caught up
        self.heard_until += seconds + delay
        self._is_first = False
        if self.queue.qsize() < _QUEUED_BLOCKS:
            self.queue.put(
                Captured(self._gap_seconds, self._overflowed, block.copy(), self.heard_until)
            )
            self._gap_seconds, self._overflowed = 0.0, False
        else:
            self._gap_seconds, self._overflowed = self._gap_seconds + seconds, True

    def _stays_late(self, delay: float, seconds: float) -> bool:
        """PulseAudio drops audio without a word. A mere backlog would come in a rush."""
        self._steady_seconds += seconds
        if delay < _JITTER_SECONDS or abs(delay - self._steady_delay) > _JITTER_SECONDS:
            self._steady_delay, self._steady_seconds = delay, 0
        return self._steady_seconds >= _STEADY_SECONDS

    def dropped(self) -> list[Captured]:
        """Once the device is closed: what found no room after the last block."""
        nothing = np.zeros(0, np.int16)
        return (
            [Captured(self._gap_seconds, True, nothing, self.heard_until)]
            if self._overflowed
            else []
        )
