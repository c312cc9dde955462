"""Wake words in a client's stream."""

import sys

import numpy as np
from wyoming.event import Event
from wyoming.wake import Detection, NotDetected

from sylspot._acoustic.frontend import FRAME
from sylspot._audio.convert import Samples
from sylspot._audio.recent import RecentAudio
from sylspot._spotting.stream import Match
from sylspot._wyoming.chunks import Chunks
from sylspot._wyoming.handover import Handovers, Tail
from sylspot._wyoming.services import Services

_CONTEXT = 50 * FRAME  # before a word's end, from which the network hears the command again


class Waking:
    """The whole list is searched, so that a near keyword is not taken for the one asked for."""

    def __init__(
        self, services: Services, names: list[object] | None, handovers: Handovers, peer: str
    ) -> None:
        assert services.wake_engine
        self._engine, self._saved_audio = services.wake_engine, services.saved_audio
        known = services.wake_words
        self._names = {name for name in names or known if isinstance(name, str) and name in known}
        self._handovers, self._peer = handovers, peer
        self._stream, self._recent = self._engine.stream_for(self._names), RecentAudio()
        self._tail: Tail | None = None

    def _keep(self, samples: Samples) -> None:
        self._recent.add(samples)
        if self._tail:
            self._tail.add(samples)

    def _hand_over(self, word_end: int) -> None:
        if self._tail:
            self._tail.is_taken = True
        context = self._recent.between(word_end - _CONTEXT, word_end)
        audio = np.frombuffer(context + self._recent.between(word_end, sys.maxsize), np.int16)
        self._tail = Tail(self._peer, len(context) // 2, audio)
        self._handovers.offer(self._tail)

    def _detections(self, matches: list[Match], chunks: Chunks) -> list[Event]:
        events = []
        for match, hit in zip(matches, self._engine.as_hits(matches), strict=True):
            if hit.keyword not in self._names:
                continue
            self._hand_over(match.end_sample)
            events.append(Detection(hit.keyword, round(chunks.timestamp)).event())
            if self._saved_audio:
                self._saved_audio.save(hit, self._recent)
        return events

    def feed(self, samples: Samples, chunks: Chunks) -> list[Event]:
        self._keep(samples)
        return self._detections(self._stream.feed(samples), chunks)

    def finish(self, chunks: Chunks) -> list[Event]:
        last = self.feed(chunks.drain(), chunks) + self._detections(self._stream.flush(), chunks)
        return last if self._tail else [NotDetected().event()]
