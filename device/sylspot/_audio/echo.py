"""Takes the device's own sound out of what its microphone heard."""

import numpy as np

from sylspot._audio.convert import Samples
from sylspot._core import ffi, lib

_LATENCY: int = lib.SYLSPOT_ECHO_LATENCY


class Cleaned(dict[int, Samples]):
    """Tracks without their echo. `reference` is what was played, and may run a little ahead."""

    def __init__(self, tracks: dict[int, Samples], reference: Samples, is_mono: bool) -> None:
        super().__init__(tracks)
        self.reference, self.is_mono = reference, is_mono


class Canceller:
    """The core's, for each channel of one stream. It hides the core's latency, so no time moves."""

    def __init__(self) -> None:
        self._cores: dict[int, object] = {}
        self._unskipped, self._is_mono = _LATENCY, True

    def cancel(self, sound: Samples | dict[int, Samples], reference: Samples) -> Cleaned:
        tracks = sound if isinstance(sound, dict) else {1: sound}
        self._is_mono = self._is_mono and not isinstance(sound, dict)
        for channel in tracks.keys() - self._cores.keys():
            self._cores[channel] = ffi.new("sylspot_echo *")
        played = ffi.from_buffer("int16_t[]", np.ascontiguousarray(reference))
        skipped, cleaned = min(self._unskipped, len(reference)), {}
        self._unskipped -= skipped
        for channel, core in sorted(self._cores.items()):
            samples = np.zeros(len(reference), np.int16)
            samples[:] = tracks.get(channel, 0)
            lib.sylspot_cancel_echo(
                core, ffi.from_buffer("int16_t[]", samples), played, len(played)
            )
            cleaned[channel] = samples[skipped:]
        return Cleaned(cleaned, reference, self._is_mono)

    def drain(self) -> Cleaned:
        """Ends the stream."""
        silence = np.zeros(_LATENCY, np.int16)
        return self.cancel(silence if self._is_mono else {}, silence)
