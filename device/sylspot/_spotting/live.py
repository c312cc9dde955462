"""A stream whose keyword list can be replaced as it runs.

A new list gets a core of its own, which first hears the last few seconds again. The old core runs
on beside it until the words that began before the change are over.
"""

import math
import threading
from collections import deque
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from sylspot._acoustic.frontend import RATE
from sylspot._audio.channels import Sound
from sylspot._audio.convert import Samples
from sylspot._audio.searches import Searches
from sylspot._audio.spans import same_speech
from sylspot._core import lib
from sylspot._spotting.engine import Event, Hit, SpottingEngine, in_order, words_of
from sylspot._spotting.stream import Match, SpottingStream

_REPLAYED = 5 * RATE  # longer lets a new list hear a word that began earlier, and slows the change
# How long an old list runs on. Longer waits for slower speech, and costs time.
_OVERLAP, _OVERLAP_PER_SYLLABLE = 3 * RATE, RATE // 2
_REMEMBERED_HITS = 32  # more than can be said while two lists overlap


@dataclass
class _Term:
    """One list's time in force. Places are in samples from the start of the whole stream."""

    engine: SpottingEngine
    stream: SpottingStream
    number: int = 0
    origin: int = 0  # where its core began
    since: int = 0
    until: float = math.inf

    def hits(self, matches: list[Match]) -> list[Hit]:
        """Of the words that were spoken, at least in part, during the term."""
        placed = (Match(k, self.origin + a, self.origin + b, score) for k, a, b, score in matches)
        return self.engine.as_hits(
            [m for m in placed if m.end_sample > self.since and m.start_sample < self.until]
        )

    def events(self, matches: list[Match]) -> list[Event]:
        origin = self.origin / RATE
        commands = [
            replace(each, start=round(origin + each.start, 3), end=round(origin + each.end, 3))
            for each in self.stream.take_commands()
        ]
        return in_order(self.hits(matches), [c for c in commands if c.start * RATE < self.until])

    def is_over(self, place: int) -> bool:
        syllables: int = self.engine.compiled.table.longest
        return place > self.until + _OVERLAP + syllables * _OVERLAP_PER_SYLLABLE


class _Channel:
    """One channel's search, under each list in turn."""

    def __init__(self, engine: SpottingEngine) -> None:
        self._terms, self._place, self._recent = [_Term(engine, engine.stream())], 0, bytearray()
        self._reported: deque[tuple[int, Event]] = deque(maxlen=_REMEMBERED_HITS)

    def replace(self, engine: SpottingEngine) -> None:
        stream, recent = engine.stream(), np.frombuffer(bytes(self._recent), np.int16)
        # On the same grid of frames, so that a word has the same times under either list.
        recent = recent[(len(recent) - self._place) % lib.SYL_FRAME :]
        stream.feed(recent)
        stream.take_commands()
        old = self._terms[-1]
        old.until = self._place
        earlier = [term for term in self._terms if term.since < term.until]
        new = _Term(engine, stream, old.number + 1, self._place - len(recent), self._place)
        self._terms = [*earlier, new]

    def feed(self, samples: Samples) -> list[Event]:
        hits: list[Event] = []
        self._recent += samples[-_REPLAYED:].tobytes()
        del self._recent[: -_REPLAYED * samples.itemsize]
        while len(samples):
            # Lists that overlap keep step, so that the size of a block cannot favour one.
            to_frame = lib.SYL_FRAME - self._place % lib.SYL_FRAME
            step = samples[:to_frame] if len(self._terms) > 1 else samples
            samples, self._place = samples[len(step) :], self._place + len(step)
            for term in self._terms:
                hits += self._unreported(term, term.stream.feed(step))
            if self._place % lib.SYL_FRAME == 0:
                self._terms = [term for term in self._terms if not term.is_over(self._place)]
        return hits

    def flush(self) -> list[Event]:
        return [hit for t in self._terms for hit in self._unreported(t, t.stream.flush())]

    def _unreported(self, term: _Term, matches: list[Match]) -> list[Event]:
        hits = [
            hit
            for hit in term.events(matches)
            if not any(
                n != term.number
                and type(h) is type(hit)
                and same_speech((hit.start, hit.end), (h.start, h.end))
                for n, h in self._reported
            )
        ]
        self._reported.extend((term.number, hit) for hit in hits)
        return hits


class LiveStream:
    """Any thread may call any method."""

    def __init__(self, engine: SpottingEngine) -> None:
        self.engine, self._lock = engine, threading.Lock()
        self._searches = Searches(
            lambda *_: _Channel(self.engine), words_of, lambda *both: self.engine.find_again(*both)
        )

    def replace(self, engine: SpottingEngine) -> None:
        with self._lock:
            self.engine = engine
            for search in self._searches.running:
                cast(_Channel, search).replace(engine)

    def feed(self, sound: Sound) -> list[Event]:
        with self._lock:
            return self._searches.feed(sound)

    def flush(self) -> list[Event]:
        """Returns the last hits, and starts again at time 0 with the newest list."""
        with self._lock:
            return self._searches.flush()
