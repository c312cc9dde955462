"""The one place where an input's channels are chosen, for files, pipes, feed() and microphones."""

from collections.abc import Iterable, Iterator
from numbers import Integral
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sylspot._audio.convert import MAX_CHANNELS, Converter, Samples, as_block, width_of
from sylspot._errors import SylspotError

Tracks = dict[int, Samples]  # equally long, by their channels' numbers, which count from 1
Sound = Samples | Tracks  # what is searched: mono has no number


def tracks_of(sound: Sound) -> Tracks:
    return sound if isinstance(sound, dict) else {1: sound}


def length_of(sound: Sound) -> int:
    return len(next(iter(tracks_of(sound).values())))


def track_or_silence(sound: Sound, channel: int) -> Samples:
    track = tracks_of(sound).get(channel)
    return np.zeros(length_of(sound), np.int16) if track is None else track


def joined(sounds: list[Sound]) -> Tracks:
    channels = sorted({channel for sound in sounds for channel in tracks_of(sound)})
    return {c: np.concatenate([track_or_silence(sound, c) for sound in sounds]) for c in channels}


class Choice(NamedTuple):
    """What the user said of the channels."""

    channels: tuple[int, ...] = ()  # none stands for all

    @classmethod
    def of(cls, channels: int | Iterable[int] | None) -> "Choice":
        if channels is None:
            return cls()
        given = list(channels) if isinstance(channels, Iterable) else [channels]
        if not given or not all(isinstance(n, Integral) and 1 <= n <= MAX_CHANNELS for n in given):
            raise SylspotError(f"the channels {channels!r}. Give numbers from 1 to {MAX_CHANNELS}.")
        return cls(tuple(sorted(set(map(int, given)))))

    @property
    def least_width(self) -> int:
        """How many channels the input must have."""
        return max(self.channels, default=1)


ALL_CHANNELS = Choice()


class Picker:
    """Of one stream at 16 kHz. A chosen channel must be there at first, and may fall away later."""

    def __init__(self, choice: Choice) -> None:
        self._choice, self._is_checked = choice, False

    def check(self, block: Samples) -> None:
        if len(block) and not self._is_checked:
            if (width := width_of(block)) < (wanted := self._choice.least_width):
                raise SylspotError(
                    f"no channel {wanted}: the audio has {width}. Choose among those, from 1."
                )
            self._is_checked = True

    def pick(self, block: Samples) -> Sound:
        """`block` is shaped (time,) or (time, channels)."""
        self.check(block)
        if block.ndim == 1 and self._choice.least_width == 1:
            return block
        tracks = dict(enumerate(np.ascontiguousarray(np.atleast_2d(block.T)), 1))
        return {n: track_or_silence(tracks, n) for n in self._choice.channels or tracks}


def picked(blocks: Iterable[Samples], choice: Choice) -> Iterator[Sound]:
    return map(Picker(choice).pick, blocks)


class Feeder:
    """Converts what a caller feeds, whose first block sets the rate."""

    def __init__(self, choice: Choice = ALL_CHANNELS) -> None:
        self._choice, self._picker = choice, Picker(choice)
        self._converter: Converter | None = None

    def convert(self, samples: ArrayLike, rate: int) -> Sound:
        self._picker.check(block := as_block(samples))
        converter = self._converter = self._converter or Converter(rate, mixes=False)
        if rate != converter.rate:
            raise SylspotError(
                f"the rate changed from {converter.rate} to {rate} Hz. Call flush() first."
            )
        return self._picker.pick(converter.convert(block))

    def drain(self) -> Sound:
        """Ends the stream, so that the next may have another rate."""
        converter, picker = self._converter, self._picker
        self._converter, self._picker = None, Picker(self._choice)
        return picker.pick(converter.drain()) if converter else np.zeros(0, np.int16)
