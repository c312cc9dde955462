import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Generic, TypedDict, Unpack, cast, overload

from numpy.typing import ArrayLike

from sylspot._acoustic.frontend import RATE
from sylspot._acoustic.model import Model
from sylspot._audio.channels import Choice, Feeder
from sylspot._audio.files import stream_channels
from sylspot._compiler.list_file import ListOptions, read_list
from sylspot._forking import ForkSafeLock
from sylspot._grammar.tuning import CommandLimits
from sylspot._keywords.parse import number_lines
from sylspot._lang.accents import read_accents
from sylspot._spotting.engine import Event, Hit, SpottingEngine
from sylspot._spotting.live import LiveStream

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    from sylspot._grammar.sources import CommandSource

    _Found = TypeVar("_Found", bound=Event, default=Hit)
else:
    from typing import TypeVar

    _Found = TypeVar("_Found")

_Keywords = Iterable[str] | os.PathLike[str]


class _Options(TypedDict, total=False):
    """For type checkers, which can then tell that a Spotter without commands gives only hits."""

    lang: str | None
    false_alarms_per_hour: float
    threshold: float | None
    model: str | os.PathLike[str] | None
    accents: Iterable[str]
    near_matches: bool
    backend: str
    encoding: str | None
    column: str | int | Sequence[str | int] | None
    skip_bad_lines: bool
    min_confidence: float | None
    end_pause: float | None
    channels: int | Iterable[int] | None
    reference_channel: int | None


class Spotter(Generic[_Found]):
    """Finds keywords in files with spot(), and in live audio with feed() and flush().

    `keywords` is a list of lines, or the pathlib.Path of a file of them. `false_alarms_per_hour`
    counts for the whole list, and `threshold` overrides it. `lang` ("zh", "en", "ja" or "ko")
    is the language that is spoken, and settles what a keyword's script leaves open. `accents` names
    pairs of Mandarin sounds that speakers may swap, such as "z/zh". `near_matches` also gives hits
    of which a word or syllable was something else. `model` is a file, or "small". `backend` "onnx"
    runs the network in onnxruntime. `encoding` and `column` settle how a file of keywords is read,
    where that is unclear; a list of columns is joined. Bad input raises SylspotError, but with
    `skip_bad_lines` a keyword that cannot be read is left out with a warning.

    With `commands`, the Command that is said after a hit follows it. They, `min_confidence` and
    `end_pause` are as Recognizer takes them.

    Channels that differ are searched separately. `channels` chooses among them, counting from 1.
    `reference_channel` holds what the device played, whose echo is taken out of the others.
    """

    @overload
    def __init__(
        self: "Spotter[Hit]",
        keywords: _Keywords,
        *,
        commands: None = None,
        **options: Unpack[_Options],
    ) -> None: ...

    @overload
    def __init__(
        self: "Spotter[Event]",
        keywords: _Keywords,
        *,
        commands: "CommandSource",
        **options: Unpack[_Options],
    ) -> None: ...

    def __init__(
        self,
        keywords: _Keywords,
        *,
        commands: "CommandSource | None" = None,
        lang: str | None = None,
        false_alarms_per_hour: float = 1.0,
        threshold: float | None = None,
        model: str | os.PathLike[str] | None = None,
        accents: Iterable[str] = (),
        near_matches: bool = False,
        backend: str = "core",
        encoding: str | None = None,
        column: str | int | Sequence[str | int] | None = None,
        skip_bad_lines: bool = False,
        min_confidence: float | None = None,
        end_pause: float | None = None,
        channels: int | Iterable[int] | None = None,
        reference_channel: int | None = None,
    ) -> None:
        self._choice = Choice.of(channels, reference_channel)
        self._options = ListOptions(
            lang, false_alarms_per_hour, threshold, read_accents(accents), bool(near_matches)
        )
        self._model, self._backend = Model(model), backend
        columns = column if isinstance(column, list | tuple) else [column]
        self._column = [str(each) for each in columns if each is not None]
        self._encoding, self._skip_bad_lines = encoding, skip_bad_lines
        self._grammar, limits = None, CommandLimits(min_confidence, end_pause)
        if commands is None:
            limits.refuse()
        else:
            from sylspot._grammar.compiling import compile_commands

            self._grammar = compile_commands(commands, self._model, lang, encoding, limits)
        self._live = LiveStream(self._compile(keywords))
        self._feeder, self._lock = Feeder(self._choice), ForkSafeLock()

    def _compile(self, keywords: _Keywords) -> SpottingEngine:
        if isinstance(keywords, os.PathLike):
            lines = read_list(keywords, encoding=self._encoding, column=self._column)
        else:
            lines = number_lines([keywords] if isinstance(keywords, str) else keywords)
        engine = SpottingEngine(
            lines, self._options, self._model, self._backend, skip_bad_lines=self._skip_bad_lines
        )
        engine.grammar = self._grammar
        return engine

    def set_keywords(self, keywords: _Keywords) -> None:
        """Replaces the list, and keeps the other options. Any thread may call it, at any time.

        A stream that is being fed goes on, and so do its times. A word that is being spoken is
        heard once, if either list has it. A bad list raises SylspotError, and changes nothing.
        """
        engine = self._compile(keywords)
        with self._lock:
            self._live.replace(engine)

    def spot(self, path: str | os.PathLike[str], *, top: int | None = None) -> list[_Found]:
        """The hits of an audio file in order of time, or its `top` best keywords, best first.

        It leaves a stream that is being fed untouched.
        """
        return cast(
            list[_Found],
            list(self._live.engine.events(stream_channels(path, None, self._choice), top)),
        )

    def feed(
        self, samples: ArrayLike, *, rate: int = RATE, reference: ArrayLike | None = None
    ) -> list[_Found]:
        """Takes any amount of audio, and returns the hits that it completes.

        Samples are int16, the bytes of int16, or floats from -1 to 1, with the shape (time,) or
        (time, channels). `reference` is what the device played meanwhile, as long and at the same
        rate. Its echo is taken out.
        """
        with self._lock:
            return cast(
                list[_Found], self._live.feed(self._feeder.convert(samples, rate, reference))
            )

    def flush(self) -> list[_Found]:
        """Ends the stream and returns its last hits. The next feed() starts again at time 0."""
        with self._lock:
            last = [hit for sound in self._feeder.drain() for hit in self._live.feed(sound)]
            return cast(list[_Found], last + self._live.flush())

    def reset(self) -> None:
        """Forgets the stream, and any hit that was still to come. The next feed() is at time 0."""
        self.flush()
