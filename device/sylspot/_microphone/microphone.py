"""Live audio without a break: silence stands in for what is lost, so that times stay right."""

import math
import queue
import threading
import time
from collections.abc import Iterator
from contextlib import closing, suppress

import numpy as np

from sylspot._acoustic.frontend import RATE
from sylspot._audio.convert import Converter, Samples
from sylspot._errors import SylspotError
from sylspot._microphone.capture import Captured
from sylspot._microphone.playback import Playback
from sylspot._microphone.portaudio import find_again, find_device, is_running, open_device
from sylspot._terminal import say

_POLL_SECONDS = 0.1
_SILENT_POLLS = 50  # with no audio at all, after which the device counts as gone
# A device is sought each second at first, and then after a share of its time away. Shorter waits
# reopen it sooner, but each search restarts PortAudio, which probes every device.
_LEAST_WAIT_SECONDS, _WAIT_SHARE, _MOST_WAIT_SECONDS = 1.0, 0.05, 60.0
_REPORT_SECONDS = 10.0  # between warnings of overflows, so that they cannot flood a log


def _silence(seconds: float) -> Iterator[Samples]:
    for left in range(round(seconds * RATE), 0, -RATE):
        yield np.zeros(min(left, RATE), np.int16)


class Microphone:
    def __init__(
        self, device: str | None, least_width: int = 1, reference: str | None = None
    ) -> None:
        """`device` is a number from list_devices(), or a part of a name. So is `reference`."""
        found = find_device(device)
        self._wanted, self.name = device, str(found["name"])
        self._least_width = least_width
        self._playback = None if reference is None else Playback(reference)
        self._input, self._capture = open_device(found, None, least_width)
        self._until = self._capture.heard_until
        self.overflows, self.lost_seconds = 0, 0.0
        self._reported_overflows, self._reported_at = 0, -math.inf

    @property
    def rate(self) -> int:
        return self._capture.rate

    def blocks(self, stop: threading.Event) -> Iterator[Samples]:
        """All channels at 16 kHz, and then any reference, up to the moment when `stop` is set."""
        if not self._playback:
            yield from self._heard(stop)
            return
        with closing(self._playback):
            for block in self._heard(stop):
                yield np.column_stack([block, self._playback.take(len(block), self._until)])

    def _heard(self, stop: threading.Event) -> Iterator[Samples]:
        while True:
            converter = Converter(self.rate, mixes=False)
            for gap_seconds, overflowed, block, until in self._captured(stop):
                if overflowed:
                    self.overflows += 1
                    self.lost_seconds += gap_seconds
                if time.monotonic() >= self._reported_at + _REPORT_SECONDS:
                    self._report_overflows()
                if gap_seconds:
                    yield converter.drain()
                    yield from _silence(gap_seconds)
                    converter = Converter(self.rate, mixes=False)
                self._until = until
                yield converter.convert(block)
            yield converter.drain()
            self._report_overflows()
            if stop.is_set():
                return
            yield from self._until_reopened(stop)
            if self._input.closed:
                return

    def _captured(self, stop: threading.Event) -> Iterator[Captured]:
        """Until `stop` is set or the device fails. Either way, it is closed."""
        waiting, empty_polls = self._capture.queue, 0
        with closing(self._input):
            while not stop.is_set():
                try:
                    captured, empty_polls = waiting.get(timeout=_POLL_SECONDS), 0
                except queue.Empty:
                    empty_polls += 1
                    if empty_polls > _SILENT_POLLS or not is_running(self._input):
                        break
                else:
                    yield captured
        while not waiting.empty():
            yield waiting.get()
        yield from self._capture.dropped()

    def _until_reopened(self, stop: threading.Event) -> Iterator[Samples]:
        say(f'warning: "{self.name}" stopped. Check that it is plugged in. Waiting for it.')
        lost_at = sought_at = silent_until = self._capture.heard_until
        while not stop.is_set():
            time.sleep(_LEAST_WAIT_SECONDS)  # stop.wait() holds a lock that a signal may need
            since, silent_until = silent_until, time.monotonic()
            yield from _silence(silent_until - since)
            away = silent_until - lost_at
            if silent_until - sought_at < min(away * _WAIT_SHARE, _MOST_WAIT_SECONDS):
                continue
            sought_at = silent_until
            if self._playback:
                self._playback.close()  # PortAudio is about to restart
            with suppress(SylspotError):
                found = find_again(self._wanted, self.name)
                self._input, self._capture = open_device(found, silent_until, self._least_width)
                self.name = found["name"]
                say(f'listening again to "{self.name}" at {self.rate} Hz, after {away:.0f} s.')
                return

    def _report_overflows(self) -> None:
        if self.overflows > self._reported_overflows:
            self._reported_overflows, self._reported_at = self.overflows, time.monotonic()
            say(
                f"warning: audio was lost (overflows so far: {self.overflows}, "
                f"{self.lost_seconds:.2f} s in all). "
                "The processor is too busy, or nothing reads the output."
            )
