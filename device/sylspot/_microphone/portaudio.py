"""Finding and opening inputs through PortAudio, which is loaded only here."""

import ctypes
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from sylspot._acoustic.frontend import RATE
from sylspot._errors import SylspotError
from sylspot._microphone.capture import Capture

_BLOCK_SECONDS = 0.04
_LATENCY_SECONDS = 0.12  # asked of the driver; more rides out longer stalls, and delays each hit
_MOST_REAL_CHANNELS = 18  # a sound server offers 32 or more, whatever its source has
_DEFAULT_MONITOR, _PULSE_SOURCE = "@DEFAULT_MONITOR@", "PULSE_SOURCE"
_ALSA_PLUGIN = re.compile(rb"(?m)/\S*/libasound_module_\w+\.so$")

_kept_plugins: dict[bytes, ctypes.CDLL] = {}


def _cannot_start(error: Exception) -> SylspotError:
    return SylspotError(
        f"PortAudio cannot start ({error.args[0]}). Most often no sound server answers: start "
        "PipeWire or PulseAudio for this user, or pipe arecord into `sylspot spot -`."
    )


def _sounddevice() -> Any:
    try:
        import sounddevice
    except OSError as error:
        raise SylspotError(
            "the microphone needs PortAudio. Install it with `sudo apt install libportaudio2` "
            "(Debian, Raspberry Pi OS), `sudo dnf install portaudio` or `brew install portaudio`."
        ) from error
    except Exception as error:
        if type(error).__name__ != "PortAudioError":  # its class went with the failed import
            raise
        raise _cannot_start(error) from error
    return sounddevice


def _keep_plugins_loaded() -> None:
    """A restart unloads ALSA's plugins, and the libraries behind them leak on each loading."""
    with suppress(OSError):
        for path in set(_ALSA_PLUGIN.findall(Path("/proc/self/maps").read_bytes())):
            if path not in _kept_plugins:
                _kept_plugins[path] = ctypes.CDLL(os.fsdecode(path))


def _restart() -> None:
    """PortAudio lists devices only as it starts, and sounddevice has no public restart."""
    audio = _sounddevice()
    _keep_plugins_loaded()
    with suppress(audio.PortAudioError):  # the last start may have failed
        audio._terminate()
    try:
        audio._initialize()
    except audio.PortAudioError as error:
        raise _cannot_start(error) from error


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


def find_device(wanted: str | None) -> dict[str, Any]:
    """`wanted` is a number from list_devices(), or a part of a name."""
    audio = _sounddevice()
    try:
        chosen = int(wanted) if wanted and wanted.isdecimal() else wanted
        return dict(audio.query_devices(chosen, "input"))
    except (ValueError, OverflowError, audio.PortAudioError) as error:
        cause = f'no single microphone matches "{wanted}"' if wanted else "no default microphone"
        choices = "\n".join(list_devices())
        raise SylspotError(f"{cause}. Choose one with --device:\n{choices}") from error


def find_again(wanted: str | None, name: str) -> dict[str, Any]:
    """The device that `wanted` found under `name`, among those that are plugged in now."""
    _restart()
    if not wanted or not wanted.isdecimal():
        return find_device(wanted)
    # Its number may be another's by now, and so may the number of its card.
    with suppress(SylspotError):
        return find_device(name)
    return find_device(re.sub(r"\(hw:\d+,\d+\)$", "", name))


def _widths(device: dict[str, Any], least: int) -> list[int]:
    """The numbers of channels to ask for, the best first."""
    most = device["max_input_channels"]
    if most < least:
        raise SylspotError(
            f'no channel {least}: "{device["name"]}" has {most}. Choose among those, from 1.'
        )
    widths = [most if most <= _MOST_REAL_CHANNELS else max(least, 2), 2, 1, most]
    return [width for width in dict.fromkeys(widths) if width >= least]


def open_device(
    device: dict[str, Any], since: float | None, least_width: int = 1
) -> tuple[Any, Capture]:
    """At the device's own rate first: the resampler here is better than most drivers'."""
    audio = _sounddevice()
    for rate in dict.fromkeys([int(device["default_samplerate"]), 48000, 44100, RATE]):
        for channels in _widths(device, least_width):
            capture, stream = Capture(rate, since), None
            try:
                stream = audio.InputStream(
                    rate,
                    round(rate * _BLOCK_SECONDS),
                    device["index"],
                    channels,
                    "int16",
                    _LATENCY_SECONDS,
                    callback=capture.on_audio,
                )
                stream.start()
                return stream, capture
            except audio.PortAudioError as error:
                failure = error
                if stream is not None:
                    stream.close()
    raise SylspotError(
        f'cannot open "{device["name"]}" ({failure.args[0]}). '
        "Close other programs that use it, or choose another with --device."
    )


def open_playback(wanted: str) -> tuple[str, Any, Capture]:
    """Of a device as find_device() takes it, or of a sound server's monitor. Gives its name too."""
    is_monitor = wanted.endswith(".monitor") or wanted == _DEFAULT_MONITOR
    usual_source = os.environ.get(_PULSE_SOURCE)
    try:
        device = find_device("pulse" if is_monitor else wanted)
        if is_monitor:  # PortAudio lists no monitors, but ALSA's plugin opens the source named here
            os.environ[_PULSE_SOURCE] = wanted
        return wanted if is_monitor else device["name"], *open_device(device, None)
    except SylspotError as error:
        raise SylspotError(
            f'cannot open the reference "{wanted}". Give --reference-device an input from '
            f"--list-devices, {_DEFAULT_MONITOR}, or a monitor from `pactl list short sources`. "
            "A monitor needs ALSA's PulseAudio plugin (libasound2-plugins)."
        ) from error
    finally:
        os.environ.pop(_PULSE_SOURCE, None)
        if usual_source is not None:
            os.environ[_PULSE_SOURCE] = usual_source


def is_running(stream: Any) -> bool:
    with suppress(_sounddevice().PortAudioError):
        return bool(stream.active)
    return False
