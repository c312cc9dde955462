"""A search for each channel that has a sound of its own, and one result for each utterance.

A channel's search starts when it first differs from the others, and hears the last seconds again.
It stops once the channel has long been silent or a copy. All is decided at fixed places, counted
from the stream's start, so that cuts change nothing.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Generic, Protocol, TypeVar

import numpy as np

from sylspot._acoustic.frontend import FRAME, RATE
from sylspot._audio.channels import Sound, length_of, track_or_silence, tracks_of
from sylspot._audio.convert import Samples
from sylspot._audio.echo import Cleaned
from sylspot._audio.likeness import distinct_channels, mostly_shared, nearest_channel
from sylspot._audio.own_voice import OwnVoice
from sylspot._audio.recent import RecentChannels
from sylspot._audio.spans import same_speech

STEP = 16 * FRAME  # between comparisons: longer costs less, and delays a channel's first hit

_TICK = 4 * FRAME  # a result waits one or two for the other channels'; more delays it
_REPLAYED = 5 * STEP
_SETTLING = STEP  # a search may start inside a word, and take the rest of it for another
_IDLE = 16 * STEP  # before a search stops; it outlasts the wait for a command
_REMEMBERED = 14 * RATE  # no more than RecentAudio holds


class Timed(Protocol):
    """A frozen dataclass, with times in seconds."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    @property
    def start(self) -> float: ...
    @property
    def end(self) -> float: ...
    @property
    def channel(self) -> int | None: ...


_Result = TypeVar("_Result", bound=Timed)


class Search(Protocol[_Result]):
    def feed(self, samples: Samples) -> list[_Result]: ...
    def flush(self) -> list[_Result]: ...


@dataclass
class _Running(Generic[_Result]):
    """Places are in samples from the start of the whole stream."""

    search: Search[_Result]
    origin: int
    since: int  # what ended earlier was for other searches to hear
    needed_at: int


class Searches(Generic[_Result]):
    """`start` makes the search of a channel, which is None for mono, from a place in the stream.

    `words` gives what a result says. Without it, none is taken for a repeat of another channel's.
    `find_again` is as for OwnVoice. Without it, what is left of an echo may give results.
    """

    def __init__(
        self,
        start: Callable[[int | None, int], Search[_Result]],
        words: Callable[[_Result], object] | None,
        find_again: Callable[[_Result, Samples], list[_Result]] | None = None,
    ) -> None:
        self._start, self._words, self._find_again = start, words, find_again
        self._reset()

    def _reset(self) -> None:
        self._place = 0
        self._running: dict[int, _Running[_Result]] = {}
        self._recent: RecentChannels | None = None  # while the stream is mono
        self._distinct: list[int] = []
        self._held: list[tuple[int, _Result]] = []  # each with the place at which it is due
        self._reported: list[_Result] = []
        self._own_voice: OwnVoice[_Result] | None = None

    @property
    def running(self) -> list[Search[_Result]]:
        return [each.search for each in self._running.values()]

    def feed(self, sound: Sound) -> list[_Result]:
        if isinstance(sound, Cleaned):
            if self._find_again:
                self._own_voice = self._own_voice or OwnVoice(self._find_again, self._place)
                self._own_voice.played.add(sound.reference)
            sound = sound[1] if sound.is_mono else sound
        return self._not_played(self._search(sound))

    def _not_played(self, results: list[_Result]) -> list[_Result]:
        return [each for each in results if not (self._own_voice and self._own_voice.said(each))]

    def _search(self, sound: Sound) -> list[_Result]:
        if not (length := length_of(sound)):
            return []
        if not self._running:
            first = min(tracks_of(sound))
            search = self._start(first if isinstance(sound, dict) else None, 0)
            self._running[first], self._distinct = _Running(search, 0, 0, 0), [first]
        if self._recent is None and not isinstance(sound, dict):
            self._place += length
            return self._running[1].search.feed(sound)
        self._recent = self._recent or RecentChannels(self._place)
        results, done = [], 0
        while done < length:
            unit = _TICK if len(self._running) > 1 else STEP
            end = min(done + unit - self._place % unit, length)
            part = {channel: track[done:end] for channel, track in tracks_of(sound).items()}
            self._recent.add(part)
            self._place, done = self._place + end - done, end
            for channel, each in self._running.items():
                self._hold(channel, each.search.feed(track_or_silence(part, channel)))
            results += self._release(everything=len(self._running) == 1)
            if self._place % STEP == 0:
                self._start_needed()
                self._stop_idle()
        return results

    def flush(self) -> list[_Result]:
        """Returns the last results, and starts again at time 0."""
        if self._recent is None:
            results = [result for search in self.running for result in search.flush()]
        else:
            self._start_needed()
            for channel, each in self._running.items():
                self._hold(channel, each.search.flush())
            results = self._release(everything=True)
        results = self._not_played(results)
        self._reset()
        return results

    def run(self, sounds: Iterable[Sound]) -> Iterator[_Result]:
        for sound in sounds:
            yield from self.feed(sound)
        yield from self.flush()

    def _audio(self, channel: int, first: int, end: int) -> Samples:
        assert self._recent
        first = max(first, self._place - _REMEMBERED)
        recent = self._recent.channels.get(channel)
        return np.frombuffer(recent.between(first, end) if recent else b"", np.int16)

    def _start_needed(self) -> None:
        assert self._recent
        if len(self._running.keys() | self._recent.channels) == 1:
            return
        place = self._place
        tracks = {c: self._audio(c, place - STEP, place) for c in self._recent.channels}
        distinct = distinct_channels(tracks, self._distinct)
        self._distinct = distinct or self._distinct
        for channel in distinct:
            if channel not in self._running:
                origin = max(place - place % STEP - _REPLAYED, 0)
                search = self._start(channel, origin)
                self._running[channel] = _Running(search, origin, place - 2 * STEP, place)
                self._hold(channel, search.feed(self._audio(channel, origin, place)))
            self._running[channel].needed_at = place

    def _stop_idle(self) -> None:
        for channel, each in list(self._running.items()):
            if self._place - each.needed_at >= _IDLE and channel != self._distinct[0]:
                # What it is hearing now would be cut short, and another search has all of that.
                until = (self._place - _IDLE // 2 - each.origin) / RATE
                self._hold(channel, [r for r in each.search.flush() if r.end < until])
                del self._running[channel]

    def _hold(self, channel: int, results: list[_Result]) -> None:
        origin, since = self._running[channel].origin, self._running[channel].since
        due = self._place + -self._place % _TICK + _TICK
        for result in results:
            is_whole = not origin or result.start * RATE >= _SETTLING
            if is_whole and origin + result.end * RATE >= since:
                start, end = (round(origin / RATE + at, 3) for at in (result.start, result.end))
                self._held.append((due, replace(result, start=start, end=end, channel=channel)))

    def _release(self, everything: bool) -> list[_Result]:
        released = []
        self._held.sort(key=lambda held: (held[1].end, held[1].channel))
        ready = [result for due, result in self._held if everything or due <= self._place]
        for result in ready:
            if self._words is None:
                released.append(result)
            elif not any(r is result or self._repeats(result, r) for r in self._reported):
                rivals = [result, *(r for _, r in self._held if self._repeats(result, r))]
                by_channel = {rival.channel or 1: rival for rival in reversed(rivals)}
                best = by_channel[nearest_channel({c: self._during(result, c) for c in by_channel})]
                if not any(r is best for r in self._reported):
                    self._reported.append(best)
                    released.append(best)
        self._held = [held for held in self._held if not everything and held[0] > self._place]
        if ready:
            self._reported = [r for r in self._reported if r.end * RATE > self._place - _REMEMBERED]
        return released

    def _during(self, result: _Result, channel: int | None) -> Samples:
        return self._audio(channel or 1, round(result.start * RATE), round(result.end * RATE))

    def _repeats(self, a: _Result, b: _Result) -> bool:
        """Two channels heard the same words at once, or made different words of one sound."""
        shared = min(a.end, b.end) - max(a.start, b.start)
        if a.channel == b.channel or type(a) is not type(b) or shared <= 0 or not self._words:
            return False
        return self._words(a) == self._words(b) or (
            same_speech((a.start, a.end), (b.start, b.end))
            and mostly_shared(self._during(a, a.channel), self._during(a, b.channel))
        )
