"""The last seconds of a stream."""

from sylspot._acoustic.frontend import RATE
from sylspot._audio.channels import Sound, length_of, track_or_silence, tracks_of
from sylspot._audio.convert import Samples

_RECENT_BYTES = 2 * 15 * RATE  # for a long keyword, and a long wait for its hit


class RecentAudio:
    """Of one channel, whose first sample is at `start` in the stream."""

    def __init__(self, start: int = 0) -> None:
        self._bytes, self._count = bytearray(2 * min(start, _RECENT_BYTES // 2)), start

    def add(self, samples: Samples) -> None:
        del self._bytes[:-_RECENT_BYTES]
        self._bytes += samples.tobytes()
        self._count += len(samples)

    def between(self, first: int, end: int) -> bytes:
        """As much as is still there of these samples, counted from the start of the stream."""
        lost = self._count - len(self._bytes) // 2
        return bytes(self._bytes[2 * max(first - lost, 0) : 2 * max(end - lost, 0)])


class RecentChannels:
    """A channel is silent before it comes, and after it goes."""

    def __init__(self, start: int = 0) -> None:
        self.channels: dict[int, RecentAudio] = {}
        self._count = start

    def add(self, sound: Sound) -> None:
        for channel in tracks_of(sound).keys() - self.channels.keys():
            self.channels[channel] = RecentAudio(self._count)
        for channel, recent in self.channels.items():
            recent.add(track_or_silence(sound, channel))
        self._count += length_of(sound)
