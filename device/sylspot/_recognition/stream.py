"""One stream of 16 kHz samples through the core's recognizer."""

import threading
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import Any, NamedTuple

from sylspot._acoustic.model import Model, aligned_bytes
from sylspot._audio.convert import Samples
from sylspot._core import ffi, lib
from sylspot._errors import SylspotError
from sylspot._lang.inventory import BLANK
from sylspot._lm.lm_file import LanguageModel
from sylspot._recognition.tuning import BeamTuning


class Guess(NamedTuple):
    text: str
    confidence: float
    score: float


class Utterance(NamedTuple):
    guesses: list[Guess]  # the best first
    unit_count: int


def collect_utterance(n_best: Any, user: Any) -> None:
    guesses = []
    for text in n_best.texts[0 : n_best.text_count]:
        words = ffi.buffer(text.bytes)[text.start :].decode(errors="replace")
        guesses += [Guess(words, text.confidence, text.score)] * bool(words)
    ffi.from_handle(user).append(Utterance(guesses, n_best.unit_count))


ffi.def_extern()(collect_utterance)


def _units(model: Model, lm: LanguageModel) -> tuple[Any, Any]:
    """The network's heads that the language model uses, and its units' places."""
    languages = list(dict.fromkeys(language for language, _, _ in lm.units))
    try:
        heads = [
            (model.outputs[f"{name}:{BLANK}"], sum(o.startswith(f"{name}:") for o in model.outputs))
            for name in languages
        ]
        units = [(model.outputs["".join(unit)], languages.index(unit[0])) for unit in lm.units]
        runs = [*heads, (model.outputs["tone:1"], lib.SYL_TONES), *((at, 1) for at, _ in units)]
    except KeyError as error:
        raise SylspotError(
            f"{model.path} was not trained on the sound {error}, which {lm.name} needs. "
            "Use a model of its languages."
        ) from error
    if any(at + count > model.view.outputs or count > lib.SYL_MAX_UNITS for at, count in runs):
        raise SylspotError(f"{model.path}: its outputs are out of order. Train it again.")
    return ffi.new("syl_head[]", heads), ffi.new("syl_phone[]", units)


class RecognitionStream:
    def __init__(self, model: Model, lm: LanguageModel, tuning: BeamTuning) -> None:
        self.end_frames = tuning.end_frames  # of quiet, which end an utterance
        heads, units = _units(model, lm)
        settings = ffi.new("syl_beam_tuning *", asdict(tuning))
        settings.heads, settings.head_count = heads, len(heads)
        settings.units, settings.unit_count = units, len(units)
        settings.first_tone = model.outputs["tone:1"]
        memory = ffi.from_buffer(aligned_bytes(lib.syl_recognizer_size(model.view, settings)))
        self._core = lib.syl_recognizer_init(memory, model.view, lm.view, settings)
        self._in_use = model, lm, heads, units, settings, memory
        self._lock = threading.Lock()  # the core runs without the interpreter's

    def feed(self, samples: Samples) -> list[Utterance]:
        ended: list[Utterance] = []
        buffer, user = ffi.from_buffer("int16_t[]", samples), ffi.new_handle(ended)
        with self._lock:
            lib.syl_recognizer_feed(self._core, buffer, len(buffer), lib.collect_utterance, user)
        return ended

    def flush(self) -> list[Utterance]:
        ended: list[Utterance] = []
        user = ffi.new_handle(ended)
        with self._lock:
            lib.syl_recognizer_flush(self._core, lib.collect_utterance, user)
        return ended

    def run(self, blocks: Iterable[Samples]) -> Iterator[Utterance]:
        for block in blocks:
            yield from self.feed(block)
        yield from self.flush()
