"""A second input that carries what the device plays, kept in step with the microphone."""

import queue
import time
from contextlib import suppress

import numpy as np

from sylspot._acoustic.frontend import RATE
from sylspot._audio.convert import Converter, Samples
from sylspot._errors import SylspotError
from sylspot._microphone.portaudio import is_running, open_playback
from sylspot._terminal import say

# The reference must come before its echo, so it is read ahead of the microphone. Further allows for
# more jitter in the drivers, and delays each hit.
_AHEAD_SECONDS = 0.15
_SLIP_SECONDS = (
    0.1  # by which two clocks may part before a jump, after which the echo is found anew
)
_PATIENCE_SECONDS = 0.5  # for audio that is due
_RETRY_SECONDS = 2.0


class Playback:
    def __init__(self, device: str) -> None:
        self._wanted, self._tried_at = device, time.monotonic()
        self._open()

    def _open(self) -> None:
        self.name, self._input, self._capture = open_playback(self._wanted)
        self._converter = Converter(self._capture.rate, mixes=False)
        self._waiting, self._until = np.zeros(0, np.int16), self._capture.heard_until

    def close(self) -> None:
        """The next take() opens it again."""
        self._input.close()

    def _keep_open(self) -> None:
        if not self._input.closed and not is_running(self._input):
            self.close()
            say(f'warning: "{self.name}" stopped. No echo is cancelled until it is back.')
        if self._input.closed and time.monotonic() > self._tried_at + _RETRY_SECONDS:
            self._tried_at = time.monotonic()
            with suppress(SylspotError):
                self._open()

    def _read_until(self, moment: float) -> None:
        with suppress(queue.Empty):
            while self._until < moment and not self._input.closed:
                left = moment + _PATIENCE_SECONDS - time.monotonic()
                captured = self._capture.queue.get(timeout=max(left, 0))
                mono = captured.block.mean(axis=1).round().astype(np.int16)
                self._waiting = np.r_[self._waiting, self._converter.convert(mono)]
                self._until = captured.until

    def take(self, count: int, until: float) -> Samples:
        """For the `count` samples that the microphone gave up to the moment `until`."""
        self._keep_open()
        self._read_until(until + _AHEAD_SECONDS + _SLIP_SECONDS)
        beyond = round((self._until - until - _AHEAD_SECONDS) * RATE)
        surplus = len(self._waiting) - count - max(beyond, 0)
        if abs(surplus) > _SLIP_SECONDS * RATE or len(self._waiting) < count:
            self._waiting = np.pad(self._waiting[max(surplus, 0) :], (max(-surplus, 0), 0))
        taken, self._waiting = np.split(self._waiting, [count])
        return taken
