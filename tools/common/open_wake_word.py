"""openWakeWord's "alexa", on a stretch of sound at a time.

Its package computes each embedding from a window of its own, though they overlap by nine tenths.
The network is all convolutions, so one longer input gives the same embeddings in far less time.
"""

import ctypes
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sylspot._audio.convert import Samples

FRAME = 1280  # samples for each probability

_MEL_WINDOW, _BANDS, _EMBEDDING = 1760, 32, 96
_KEPT_ROWS, _UNUSED_ROWS = 72, 4  # of mels, as in the package's stream
_PRIMING_FRAMES = 32  # of silence, which fill the networks' windows
_MOST_FRAMES = 64  # at a time, to stay in the processor's cache

Floats = NDArray[np.float32]


class _Interpreter:
    def __init__(self, library: Any, handle: int) -> None:
        self._library, self._handle = library, handle

    def __call__(self, given: Floats) -> Floats:
        lite, handle = self._library, self._handle
        shape = (ctypes.c_int32 * given.ndim)(*given.shape)
        lite.TfLiteInterpreterResizeInputTensor(handle, 0, shape, given.ndim)
        lite.TfLiteInterpreterAllocateTensors(handle)
        source = lite.TfLiteInterpreterGetInputTensor(handle, 0)
        lite.TfLiteTensorCopyFromBuffer(source, given.ctypes.data, given.nbytes)
        if lite.TfLiteInterpreterInvoke(handle):
            raise RuntimeError("openWakeWord's network refused its input")
        target = lite.TfLiteInterpreterGetOutputTensor(handle, 0)
        result = np.empty(lite.TfLiteTensorByteSize(target) // given.itemsize, np.float32)
        lite.TfLiteTensorCopyToBuffer(target, result.ctypes.data, result.nbytes)
        return result


class OpenAlexa:
    def __init__(self) -> None:
        from pyopen_wakeword import Model, OpenWakeWord, OpenWakeWordFeatures

        self._word = OpenWakeWord.from_builtin(Model.ALEXA)
        self._front = front = OpenWakeWordFeatures.from_builtin()  # owns the interpreters
        self._mel = _Interpreter(front.lib, front.mel_interpreter)
        self._embed = _Interpreter(front.lib, front.emb_interpreter)
        self._last_frame = np.zeros(FRAME, np.float32)
        self._rows = np.zeros((_KEPT_ROWS, _BANDS), np.float32)
        list(self.probabilities(np.zeros((_PRIMING_FRAMES, FRAME), np.int16)))

    def _mel_rows(self, frame: Samples) -> Floats:
        """A frame at a time, since its floor follows the loudest band of its input."""
        window = np.concatenate([self._last_frame, frame])[:_MEL_WINDOW]
        self._last_frame = frame.astype(np.float32)
        return np.asarray(self._mel(window[None]).reshape(-1, _BANDS) / 10 + 2, np.float32)

    def probabilities(self, frames: Samples) -> Iterator[float]:
        for first in range(0, len(frames), _MOST_FRAMES):
            new = map(self._mel_rows, frames[first : first + _MOST_FRAMES])
            rows = np.concatenate([self._rows, *new])
            self._rows = rows[-_KEPT_ROWS:]
            embeddings = self._embed(rows[None, :-_UNUSED_ROWS, :, None])
            yield from self._word.process_streaming(embeddings.reshape(1, 1, -1, _EMBEDDING))
