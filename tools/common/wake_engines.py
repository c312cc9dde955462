"""Wake-word engines, which each hear scene after scene as one stream."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Protocol

import numpy as np

from sylspot._acoustic.frontend import RATE
from sylspot._acoustic.model import Model
from sylspot._audio.convert import Samples
from sylspot._compiler.list_file import ListOptions
from sylspot._keywords.parse import number_lines
from sylspot._spotting.engine import SpottingEngine
from tools.common.open_wake_word import FRAME, OpenAlexa

_SAME_DETECTION = 2 * RATE  # samples


class WakeEngine(Protocol):
    def hear(self, samples: Samples) -> list[str]: ...


class Sylspot:
    def __init__(self, model: Model, keywords: list[str]) -> None:
        self._engine = SpottingEngine(number_lines(keywords), ListOptions(), model, warn=False)
        self._stream = self._engine.stream()

    def hear(self, samples: Samples) -> list[str]:
        return [hit.keyword for hit in self._engine.as_hits(self._stream.feed(samples))]


class _Framed:
    """Cuts the stream into an engine's frames, and counts close detections once."""

    def __init__(self, frame: int, detect: Callable[[Samples], Iterable[str | None]]) -> None:
        self._frame, self._detect = frame, detect
        self._waiting, self._time = np.zeros(0, np.int16), 0
        self._latest: dict[str, int] = {}

    def hear(self, samples: Samples) -> list[str]:
        samples, heard = np.concatenate([self._waiting, samples]), []
        whole = len(samples) // self._frame * self._frame
        self._waiting = samples[whole:]
        for keyword in self._detect(samples[:whole].reshape(-1, self._frame)):
            self._time += self._frame
            if keyword:
                if self._time - self._latest.get(keyword, -_SAME_DETECTION) >= _SAME_DETECTION:
                    heard.append(keyword)
                self._latest[keyword] = self._time
        return heard


def porcupine(keywords: list[str]) -> WakeEngine:
    """Version 1.9, its makers' last that needs no key, at its default sensitivity."""
    import pvporcupine

    engine = pvporcupine.create(keywords=keywords)

    def detect(frame: Samples) -> str | None:
        return keywords[at] if (at := engine.process(frame.tolist())) >= 0 else None

    return _Framed(engine.frame_length, partial(map, detect))


def _alexa_over(limit: float, probabilities: Callable[[Samples], Iterable[float]]) -> WakeEngine:
    return _Framed(
        FRAME, lambda frames: ("alexa" if p > limit else None for p in probabilities(frames))
    )


def micro_wake_word() -> WakeEngine:
    from pymicro_wakeword import MicroWakeWord, MicroWakeWordFeatures
    from pymicro_wakeword import Model as Builtin

    word, front = MicroWakeWord.from_builtin(Builtin.ALEXA), MicroWakeWordFeatures()

    def highest(frame: Samples) -> float:
        rows = front.process_streaming(frame.tobytes())
        return max((word.process_streaming_prob(row) or 0 for row in rows), default=0)

    return _alexa_over(0.9, partial(map, highest))


def open_wake_word() -> WakeEngine:
    return _alexa_over(0.5, OpenAlexa().probabilities)
