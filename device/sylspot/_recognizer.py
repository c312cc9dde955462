import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Generic, cast, overload

from numpy.typing import ArrayLike

from sylspot._acoustic.frontend import RATE
from sylspot._acoustic.model import Model
from sylspot._audio.channels import Choice, Feeder
from sylspot._audio.files import stream_channels
from sylspot._errors import SylspotError
from sylspot._forking import ForkSafeLock
from sylspot._grammar.stream import CommandEngine
from sylspot._grammar.tuning import CommandLimits
from sylspot._lm.loading import open_language_model
from sylspot._recognition.engine import RecognitionEngine, check_nbest
from sylspot._results import Command, Transcript

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    from sylspot._grammar.sources import CommandSource

    _Result = TypeVar("_Result", bound=Transcript, default=Transcript)
else:
    from typing import TypeVar

    _Result = TypeVar("_Result")

_Path = str | os.PathLike[str] | None


def open_engine(
    lang: str | None,
    lm: _Path,
    commands: "CommandSource | None",
    nbest: int,
    model: _Path,
    limits: CommandLimits,
    encoding: str | None = None,
) -> RecognitionEngine | CommandEngine:
    if commands is None:
        limits.refuse()
        return RecognitionEngine(open_language_model(lm, lang), Model(model), nbest)
    from sylspot._grammar.compiling import compile_commands

    if lm is not None:
        raise SylspotError("commands take no language model. Give one or the other.")
    check_nbest(nbest)
    grammar = compile_commands(commands, Model(model), lang, encoding, limits)
    if lang not in (None, grammar.language):
        raise SylspotError(f"the commands are in {grammar.language}, not {lang}. Give no language.")
    return CommandEngine(grammar)


class Recognizer(Generic[_Result]):
    """Writes down short queries, from files with recognize(), and live with feed() and flush().

    `lang` is "zh", "en", "ja" or "ko". `lm` is a language model other than the shipped one: an ARPA
    file, or one from `sylspot lm`, which knows its own language. Each result is up to `nbest`
    transcripts, ranked from 1. `model` is a file, or "small". `channels` is as for Spotter, and
    each channel has its own results. Bad input raises SylspotError.

    With `commands`, each result is one Command, and other speech gives nothing. They are the path
    of a file or folder, a list of templates, or a dictionary in Home Assistant's form. A command
    under `min_confidence`, 0.75 by default, is refused. One that could go on waits for `end_pause`
    seconds of quiet, 1 by default.
    """

    @overload
    def __init__(
        self: "Recognizer[Transcript]",
        lang: str | None = None,
        *,
        lm: _Path = None,
        commands: None = None,
        nbest: int = 1,
        model: _Path = None,
        channels: int | Iterable[int] | None = None,
        reference_channel: int | None = None,
    ) -> None: ...

    @overload
    def __init__(
        self: "Recognizer[Command]",
        lang: str | None = None,
        *,
        commands: "CommandSource",
        nbest: int = 1,
        model: _Path = None,
        min_confidence: float | None = None,
        end_pause: float | None = None,
        channels: int | Iterable[int] | None = None,
        reference_channel: int | None = None,
    ) -> None: ...

    def __init__(
        self,
        lang: str | None = None,
        *,
        lm: _Path = None,
        commands: "CommandSource | None" = None,
        nbest: int = 1,
        model: _Path = None,
        min_confidence: float | None = None,
        end_pause: float | None = None,
        channels: int | Iterable[int] | None = None,
        reference_channel: int | None = None,
    ) -> None:
        self._choice = Choice.of(channels, reference_channel)
        limits = CommandLimits(min_confidence, end_pause)
        self._engine = open_engine(lang, lm, commands, nbest, model, limits)
        self._stream = self._engine.live_stream()
        self._feeder, self._lock = Feeder(self._choice), ForkSafeLock()

    def recognize(self, path: str | os.PathLike[str]) -> list[_Result]:
        """The transcripts of a whole audio file, and none for silence.

        It leaves a stream that is being fed untouched.
        """
        return cast(list[_Result], self._engine.run(stream_channels(path, None, self._choice)))

    def feed(
        self, samples: ArrayLike, *, rate: int = RATE, reference: ArrayLike | None = None
    ) -> list[_Result]:
        """Takes audio as Spotter.feed() does, and returns the transcripts of each utterance that
        a pause has ended."""
        with self._lock:
            return cast(
                list[_Result], self._stream.feed(self._feeder.convert(samples, rate, reference))
            )

    def flush(self) -> list[_Result]:
        """Ends the stream, and returns the transcripts of what was still being said."""
        with self._lock:
            last = [each for sound in self._feeder.drain() for each in self._stream.feed(sound)]
            results = [*last, *self._stream.flush()]
        return cast(list[_Result], results)

    def reset(self) -> None:
        """Forgets the stream, and whatever was being said."""
        self.flush()
