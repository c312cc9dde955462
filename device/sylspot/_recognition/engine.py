"""A language model made ready for a network, shared by the Recognizer and the commands."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from sylspot._acoustic.frontend import FRAME, RATE
from sylspot._acoustic.model import Model
from sylspot._audio.channels import Sound
from sylspot._audio.convert import Samples
from sylspot._audio.searches import STEP, Searches
from sylspot._core import lib
from sylspot._errors import SylspotError
from sylspot._lm.lm_file import LanguageModel
from sylspot._recognition.stream import Guess, RecognitionStream, Utterance
from sylspot._recognition.tuning import BEAM_TUNINGS, RECORDING_END_FRAMES
from sylspot._results import Transcript as Transcript

MAX_NBEST: int = lib.SYL_MAX_TEXTS

_COMPARED_SECONDS = 1.2  # of an utterance's end, to tell if another channel heard it too


def check_nbest(nbest: int) -> None:
    if not isinstance(nbest, int | np.integer) or not 1 <= nbest <= MAX_NBEST:
        raise SylspotError(f"an nbest of {nbest!r}. Give a whole number from 1 to {MAX_NBEST}.")


@dataclass(frozen=True)
class _Said:
    utterance: Utterance
    start: float
    end: float
    channel: int | None = None

    def words(self) -> list[str]:
        return [guess.text for guess in self.utterance.guesses[:1]]


class _TimedStream:
    """The core gives no times, so an utterance is placed by the step in which it is reported."""

    def __init__(self, stream: RecognitionStream) -> None:
        self._stream, self._place = stream, 0

    def _timed(self, utterances: list[Utterance], end_sample: int) -> list[_Said]:
        end = end_sample / RATE
        return [_Said(each, end - _COMPARED_SECONDS, end) for each in utterances]

    def feed(self, samples: Samples) -> list[_Said]:
        said = []
        while len(samples):
            step_end = self._place - self._place % STEP + STEP
            part, samples = np.split(samples, [step_end - self._place])
            self._place += len(part)
            said += self._timed(self._stream.feed(part), step_end - self._stream.end_frames * FRAME)
        return said

    def flush(self) -> list[_Said]:
        return self._timed(self._stream.flush(), self._place)


class RecognitionEngine:
    def __init__(self, lm: LanguageModel, model: Model, nbest: int = 1) -> None:
        check_nbest(nbest)
        self.lm, self._model, self._nbest = lm, model, nbest
        self.stream(live=True)  # so that a model and a language that do not suit fail now

    def stream(self, live: bool) -> RecognitionStream:
        """Nobody waits for the end of speech in a recording, so a pause may be longer there."""
        tuning = BEAM_TUNINGS[self.lm.lang]
        tuning = tuning if live else replace(tuning, end_frames=RECORDING_END_FRAMES)
        return RecognitionStream(self._model, self.lm, tuning)

    def searches(self, live: bool) -> Searches[_Said]:
        return Searches(lambda *_: _TimedStream(self.stream(live)), _Said.words)

    def join(self, utterances: Iterable[Utterance], channel: int | None = None) -> list[Transcript]:
        """The best texts of these utterances in a row. Silence has none."""
        space, best = " " * (self.lm.lang in ("en", "ko")), [Guess("", 1, 0)]
        for utterance in utterances:
            pairs = [(a, b) for a in best for b in utterance.guesses[: self._nbest]]
            pairs.sort(key=lambda pair: -pair[0].score - pair[1].score)
            best = [
                Guess(f"{a.text}{space}{b.text}", a.confidence * b.confidence, a.score + b.score)
                for a, b in pairs[: self._nbest]
            ]
        return [
            Transcript(guess.text.strip(), round(guess.confidence, 4), rank, channel=channel)
            for rank, guess in enumerate(best, 1)
            if guess.text
        ]

    def live_stream(self) -> "LiveTranscripts":
        return LiveTranscripts(self)

    def run(self, blocks: Iterable[Sound]) -> list[Transcript]:
        """Of a whole recording, for one channel after another."""
        heard: dict[int | None, list[Utterance]] = {}
        for said in self.searches(live=False).run(blocks):
            heard.setdefault(said.channel, []).append(said.utterance)
        channels = sorted(heard, key=lambda channel: channel or 0)
        return [each for channel in channels for each in self.join(heard[channel], channel)]


class LiveTranscripts:
    """The transcripts of each utterance, as a pause ends it."""

    def __init__(self, engine: RecognitionEngine) -> None:
        self._engine, self._stream = engine, engine.searches(live=True)

    def _transcripts(self, heard: list[_Said]) -> list[Transcript]:
        return [
            each for said in heard for each in self._engine.join([said.utterance], said.channel)
        ]

    def feed(self, sound: Sound) -> list[Transcript]:
        return self._transcripts(self._stream.feed(sound))

    def flush(self) -> list[Transcript]:
        return self._transcripts(self._stream.flush())
