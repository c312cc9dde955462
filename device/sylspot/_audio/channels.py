"""The one place where an input's channels are chosen, for files, pipes, feed() and microphones."""

from collections.abc import Iterable, Iterator
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sylspot._audio.convert import MAX_CHANNELS, Converter, Samples, as_block, to_floats, width_of
from sylspot._audio.echo import Canceller
from sylspot._errors import SylspotError

Tracks = dict[int, Samples]  # equally long, by their channels' numbers, which count from 1
Sound = Samples | Tracks  # what is searched: mono has no number
APPENDED = -1  # for a reference that came on its own, and was put after the channels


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


def _is_channel(number: object) -> bool:
    return isinstance(number, Integral) and 1 <= int(number) <= MAX_CHANNELS


class Choice(NamedTuple):
    """What the user said of the channels."""

    channels: tuple[int, ...] = ()  # none stands for all
    reference: int | None = None  # the one that holds what the device played

    @classmethod
    def of(cls, channels: int | Iterable[int] | None, reference: int | None = None) -> "Choice":
        if reference is not None and not _is_channel(reference):
            raise SylspotError(
                f"the reference channel {reference!r}. Give a number from 1 to {MAX_CHANNELS}."
            )
        if channels is None:
            return cls((), reference)
        given = list(channels) if isinstance(channels, Iterable) else [channels]
        if not given or not all(map(_is_channel, given)):
            raise SylspotError(f"the channels {channels!r}. Give numbers from 1 to {MAX_CHANNELS}.")
        if reference in given:
            raise SylspotError(f"channel {reference} is the reference. Choose others to hear.")
        return cls(tuple(sorted(set(map(int, given)))), reference)

    @property
    def least_width(self) -> int:
        """How many channels the input must have."""
        if self.reference in (None, APPENDED):
            return max(self.channels, default=1)
        return max(*self.channels, self.reference or 0, 2)


ALL_CHANNELS = Choice()


class Picker:
    """Of one stream at 16 kHz. A chosen channel must be there at first, and may fall away later."""

    def __init__(self, choice: Choice) -> None:
        self.choice, self._is_checked = choice, False
        self._canceller: Canceller | None = None

    def check(self, block: Samples) -> None:
        if len(block) and not self._is_checked:
            width, wanted = width_of(block), self.choice.least_width
            if width == 1 and self.choice.reference not in (None, APPENDED):
                raise SylspotError(
                    "the audio is mono, so no channel can be a reference. "
                    "Give the microphone and what was played as two channels."
                )
            if width < wanted:
                raise SylspotError(
                    f"no channel {wanted}: the audio has {width}. Choose among those, from 1."
                )
            self._is_checked = True

    def _chosen(self, block: Samples) -> Sound:
        self.check(block)
        if block.ndim == 1 and self.choice.least_width == 1:
            return block
        tracks = dict(enumerate(np.ascontiguousarray(np.atleast_2d(block.T)), 1))
        others = [n for n in tracks if n != self.choice.reference] or [2]
        return {n: track_or_silence(tracks, n) for n in self.choice.channels or others}

    def pick(self, block: Samples) -> Sound:
        """`block` is shaped (time,) or (time, channels)."""
        if (number := self.choice.reference) is None or not len(block):
            return self._chosen(block)
        if number == APPENDED:
            reference, block = block[:, -1], block[:, :-1] if width_of(block) > 2 else block[:, 0]
        elif block.ndim == 2 and number <= width_of(block):
            reference = block[:, number - 1]
        else:
            reference = np.zeros(len(block), np.int16)
        self._canceller = self._canceller or Canceller()
        return self._canceller.cancel(self._chosen(block), reference)

    def drain(self) -> list[Sound]:
        return [self._canceller.drain()] if self._canceller else []


def picked(blocks: Iterable[Samples], choice: Choice) -> Iterator[Sound]:
    picker = Picker(choice)
    yield from map(picker.pick, blocks)
    yield from picker.drain()


def _with_reference(block: NDArray[Any], reference: ArrayLike | None) -> NDArray[Any]:
    """Side by side, so that one resampler keeps them in step."""
    played = np.zeros(len(block), block.dtype) if reference is None else as_block(reference)
    if len(played) != len(block):
        raise SylspotError(
            f"a reference of {len(played)} samples, for {len(block)} of the microphone. "
            "Give what was played during the same time, at the same rate."
        )
    if played.ndim == 2 or played.dtype != block.dtype:
        block, played = to_floats(block), to_floats(played)
    return np.column_stack([block, played.mean(axis=1) if played.ndim == 2 else played])


class Feeder:
    """Converts what a caller feeds, whose first block sets the rate."""

    def __init__(self, choice: Choice = ALL_CHANNELS) -> None:
        self._choice, self._picker = choice, Picker(choice)
        self._converter: Converter | None = None

    def convert(self, samples: ArrayLike, rate: int, reference: ArrayLike | None = None) -> Sound:
        """Once a stream has had a reference, a block without one means that nothing was played."""
        if reference is not None and self._choice.reference:
            raise SylspotError("a reference was given, and a reference channel too. Leave one out.")
        self._picker.check(block := as_block(samples))
        if reference is not None or self._picker.choice.reference == APPENDED:
            block = _with_reference(block, reference)
        converter = self._converter = self._converter or Converter(rate, mixes=False)
        if rate != converter.rate:
            raise SylspotError(
                f"the rate changed from {converter.rate} to {rate} Hz. Call flush() first."
            )
        if reference is not None and len(block):
            self._picker.choice = self._choice._replace(reference=APPENDED)
        return self._picker.pick(converter.convert(block))

    def drain(self) -> list[Sound]:
        """Ends the stream, so that the next may have another rate."""
        converter, picker = self._converter, self._picker
        self._converter, self._picker = None, Picker(self._choice)
        return [picker.pick(converter.drain()), *picker.drain()] if converter else []
