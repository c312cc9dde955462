"""Keeps what was said after a wake word, for the stream that goes on with it.

Home Assistant sends speech to text only the audio after a detection, which comes some time after
the word. It does so on a new connection, with no overlap, timestamp or name to tie the two
together, and all its satellites share its address. So only the sound can show that they are one.
"""

import threading
import time
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from sylspot._acoustic.frontend import RATE
from sylspot._audio.convert import Samples
from sylspot._wyoming.loudness import starts_loud
from sylspot._wyoming.seams import find_seam

_FRESH_SECONDS = 2.0  # since a wake stream's last audio; longer waits for a busier client
_LONGEST_TAIL = 6 * RATE  # a stream that sends more was not handed on
_MOST_TAILS = 64
_MOST_CLAIMS = 8  # on a tail; more allow for a busier house, and for more guesses at its sound
_PAUSE = RATE // 5  # samples; speech closer than this to both sides of a cut runs through it
_WORD_DECAY = RATE // 10  # samples after a wake word's end in which it still sounds


@dataclass(eq=False)
class Tail:
    """A wake stream, from some time before the word's end."""

    peer: str
    word_end: int
    samples: Samples
    heard_at: float = field(default_factory=time.monotonic)
    claims: int = 0
    is_taken: bool = False

    def add(self, samples: Samples) -> None:
        if len(self.samples) < _LONGEST_TAIL:
            self.samples, self.heard_at = np.r_[self.samples, samples], time.monotonic()

    def may_run_into(self, head: Samples) -> bool:
        """Whether `head` may be the rest of a command that had begun here."""
        after_word = len(self.samples) - self.word_end - _WORD_DECAY
        return starts_loud(self.samples[::-1], min(after_word, _PAUSE)) and starts_loud(
            head, _PAUSE
        )


class Joined(NamedTuple):
    tail: Tail
    samples: Samples
    own_start: int  # where those of the stream itself begin
    is_certain: bool

    @property
    def repeats_word(self) -> bool:
        """The client sent some of the wake word again, so it has lost nothing."""
        return self.own_start < self.tail.word_end


class Handovers:
    """Any thread may call any method."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._tails: list[Tail] = []

    def _fresh(self) -> list[Tail]:
        since = time.monotonic() - _FRESH_SECONDS
        return [tail for tail in self._tails if tail.heard_at > since and not tail.is_taken]

    def offer(self, tail: Tail) -> None:
        with self._lock:
            self._tails = [*self._fresh(), tail][-_MOST_TAILS:]

    def claim(self, peer: str) -> list[Tail]:
        """Those that a stream which starts now could continue."""
        with self._lock:
            tails = [t for t in self._fresh() if t.peer == peer and t.claims < _MOST_CLAIMS]
            for tail in tails:
                tail.claims += 1
        return tails

    def join(self, tails: list[Tail], head: Samples) -> Joined | None:
        """The start of a stream, after the tail that it fits best."""
        seams = {t: s for t in tails if not t.is_taken and (s := find_seam(t.samples, head))}
        if not seams:
            return None
        tail = max(seams, key=seams.__getitem__)
        _, place, is_certain = seams[tail]
        if not (is_certain or tail.may_run_into(head)):
            return None
        return Joined(tail, np.r_[tail.samples[:place], head], place, is_certain)

    def take(self, tail: Tail) -> bool:
        """False if another stream has had it."""
        with self._lock:
            was_taken, tail.is_taken = tail.is_taken, True
        return not was_taken
