"""One client's speech, with its start from a wake stream if that is shown to be the same."""

import numpy as np

from sylspot._acoustic.frontend import RATE
from sylspot._audio.convert import Samples
from sylspot._grammar.stream import CommandEngine, CommandStream
from sylspot._recognition.engine import RecognitionEngine
from sylspot._recognition.stream import Utterance
from sylspot._results import Command, Transcript
from sylspot._wyoming.handover import Handovers, Joined
from sylspot._wyoming.loudness import starts_amid_sound

Engine = RecognitionEngine | CommandEngine

_HEAD = 2 * RATE  # samples that are judged; more show the background better, and answer later
_OWN_SECONDS = 0.15  # of a command, after a seam that is only likely; less could be heard in hiss
_CUT_OFF_SECONDS = 0.25  # a command that starts later follows some other sound, such as a chime


class _Dictation:
    def __init__(self, engine: RecognitionEngine) -> None:
        self._engine, self._stream = engine, engine.stream(live=False)
        self._utterances: list[Utterance] = []

    def feed(self, samples: Samples) -> None:
        self._utterances += self._stream.feed(samples)

    def finish(self) -> list[Transcript]:
        return self._engine.join([*self._utterances, *self._stream.flush()])


class _Commands:
    def __init__(self, engine: CommandEngine, first_sample: int = 0) -> None:
        self._stream = CommandStream(engine.grammar, live=False)
        self._commands: list[Command] = []
        if first_sample:
            self._stream.start_at(first_sample)

    def feed(self, samples: Samples) -> None:
        self._commands += self._stream.feed(samples)

    def finish(self) -> list[Command]:
        return self._commands + self._stream.flush()


class Hearing:
    def __init__(self, engine: Engine, handovers: Handovers, peer: str) -> None:
        self._engine, self._handovers, self._tails = engine, handovers, handovers.claim(peer)
        self._alone = _Commands(engine) if isinstance(engine, CommandEngine) else _Dictation(engine)
        self._head: Samples = np.zeros(0, np.int16)
        self._joined: tuple[Joined, _Commands | _Dictation] | None = None
        self._is_cut_off = False

    def feed(self, samples: Samples) -> None:
        self._alone.feed(samples)
        if self._joined:
            self._joined[1].feed(samples)
        elif len(self._head) < _HEAD:
            self._head = np.r_[self._head, samples]
            if len(self._head) >= _HEAD:
                self._join()

    def _join(self) -> None:
        joined = self._handovers.join(self._tails, self._head)
        if not (joined and joined.repeats_word):
            self._is_cut_off = any(tail.may_run_into(self._head) for tail in self._tails)
        if joined and isinstance(self._engine, CommandEngine):
            self._joined = joined, _Commands(self._engine, joined.tail.word_end)
            self._joined[1].feed(joined.samples)
        elif joined and joined.is_certain and isinstance(self._engine, RecognitionEngine):
            self._joined = joined, _Dictation(self._engine)
            self._joined[1].feed(joined.samples[min(joined.tail.word_end, joined.own_start) :])

    def _finish_alone(self) -> list[Transcript]:
        """The rest of a command may be another: "unlock the door" ends in "lock the door"."""
        heard = [*self._alone.finish()]
        is_early = heard and isinstance(heard[0], Command) and heard[0].start < _CUT_OFF_SECONDS
        return [] if self._is_cut_off or (is_early and starts_amid_sound(self._head)) else heard

    def finish(self) -> list[Transcript]:
        """The best first."""
        if len(self._head) < _HEAD:
            self._join()
        alone = self._finish_alone()
        if not self._joined:
            return alone
        joined, decoder = self._joined
        heard = [*decoder.finish()]
        if not joined.is_certain:  # then one command must also run on through the seam
            least_end = joined.own_start / RATE + _OWN_SECONDS
            if not (heard and isinstance(heard[0], Command) and heard[0].end > least_end):
                return []
        if not self._handovers.take(joined.tail):
            return alone
        if joined.repeats_word:  # that keyword may be the start of the command
            return heard or alone
        return heard
