"""Live audio through PortAudio, which is loaded only here."""

import queue
import threading
import warnings
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sylspot._audio import Converter, Samples
from sylspot._errors import SylspotError, SylspotWarning
from sylspot._frontend import RATE

_BLOCK_SECONDS = 0.04
_QUEUED_BLOCKS = 1500
_POLL_SECONDS = 0.1
_SILENT_POLLS = 50  # with no audio at all, after which the device counts as gone


def _sounddevice() -> Any:
    try:
        import sounddevice
    except OSError as error:
        raise SylspotError(
            "the microphone needs PortAudio. Install it with `sudo apt install libportaudio2` "
            "(Debian, Raspberry Pi OS), `sudo dnf install portaudio` or `brew install portaudio`."
        ) from error
    return sounddevice


def list_devices() -> list[str]:
    """A line for each input, with a star on the default."""
    audio = _sounddevice()
    lines = [
        f"{'*' if device['index'] == audio.default.device[0] else ' '}{device['index']:3} "
        f"{device['name']} ({device['default_samplerate']:.0f} Hz)"
        for device in audio.query_devices()
        if device["max_input_channels"]
    ]
    if not lines:
        raise SylspotError("no microphone was found. Plug one in, and check that you may use it.")
    return lines


class Microphone:
    def __init__(self, device: str | None) -> None:
        """`device` is a number from list_devices(), or a part of a name."""
        self._audio = _sounddevice()
        self._blocks: queue.Queue[NDArray[np.int16]] = queue.Queue(_QUEUED_BLOCKS)
        self._lost_audio = False
        try:
            chosen = int(device) if device and device.isdecimal() else device
            self._device = self._audio.query_devices(chosen, "input")
        except (ValueError, OverflowError, self._audio.PortAudioError) as error:
            wanted = (
                f'no single microphone matches "{device}"' if device else "no default microphone"
            )
            choices = "\n".join(list_devices())
            raise SylspotError(f"{wanted}. Choose one with --device:\n{choices}") from error
        self.name: str = self._device["name"]
        self._input = self._open()
        self.rate = int(self._input.samplerate)

    def _open(self) -> Any:
        """At the device's own rate first: the resampler here is better than most drivers'."""
        rates = dict.fromkeys([int(self._device["default_samplerate"]), 48000, 44100, RATE])
        for rate in rates:
            for channels in dict.fromkeys([1, 2, self._device["max_input_channels"]]):
                try:
                    stream = self._audio.InputStream(
                        rate,
                        round(rate * _BLOCK_SECONDS),
                        self._device["index"],
                        channels,
                        "int16",
                        callback=self._on_audio,
                    )
                    stream.start()
                    return stream
                except self._audio.PortAudioError as error:
                    failure = error
        raise SylspotError(
            f'cannot open "{self.name}" ({failure.args[0]}). '
            "Close other programs that use it, or choose another with --device."
        )

    def _on_audio(self, block: NDArray[np.int16], _frames: int, _time: Any, status: Any) -> None:
        self._lost_audio |= status.input_overflow
        try:
            self._blocks.put_nowait(block.copy())
        except queue.Full:
            self._lost_audio = True

    def blocks(self, stop: threading.Event) -> Iterator[Samples]:
        """16 kHz mono audio, up to the moment at which `stop` is set."""
        converter, empty_polls = Converter(self.rate), 0
        try:
            with closing(self._input):
                while not stop.is_set():
                    try:
                        block, empty_polls = self._blocks.get(timeout=_POLL_SECONDS), 0
                    except queue.Empty:
                        if (
                            empty_polls := empty_polls + 1
                        ) > _SILENT_POLLS or not self._input.active:
                            raise self._audio.PortAudioError("it sends no audio") from None
                        continue
                    if self._lost_audio:
                        self._lost_audio = False
                        warnings.warn("audio was lost: the processor is busy.", SylspotWarning, 1)
                    yield converter.convert(block)
        except self._audio.PortAudioError as error:
            raise SylspotError(
                f'"{self.name}" stopped ({error.args[0]}). Check that it is plugged in.'
            ) from error
        while not self._blocks.empty():
            yield converter.convert(self._blocks.get())
        yield converter.drain()
