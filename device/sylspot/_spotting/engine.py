"""A keyword list made ready for a model, shared by the Spotter and the commands."""

import gc
import heapq
import math
import os
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from numbers import Integral, Real
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from sylspot._acoustic.frontend import RATE
from sylspot._acoustic.model import Model, message
from sylspot._acoustic.numbered import NumberedReadings
from sylspot._acoustic.onnx_backend import OnnxNetwork, open_session
from sylspot._audio.channels import Sound
from sylspot._audio.convert import Samples
from sylspot._audio.searches import Searches
from sylspot._compiler.advice import warn_of_file_names, warn_of_kanji, warn_of_unheard
from sylspot._compiler.compiled_list import CompiledList
from sylspot._compiler.list_file import ListFile, ListOptions, write_list
from sylspot._compiler.nesting import unfinished_syllables
from sylspot._compiler.thresholds import plan_entries, trained_readings
from sylspot._core import lib
from sylspot._errors import SylspotError
from sylspot._grammar.stream import CommandEngine
from sylspot._keywords.parse import Keyword, Line, parse_keywords
from sylspot._lang.inventory import check_language
from sylspot._results import Command, meaning
from sylspot._spotting.stream import Match, SpottingStream

if TYPE_CHECKING:
    from sylspot._grammar.tables import Grammar

BACKENDS = ("core", "onnx")


@dataclass(frozen=True)
class Hit:
    """A keyword as it was given, with its times in seconds from the start of the audio.

    `channel` counts from 1, and is None for mono.
    """

    keyword: str
    start: float
    end: float
    score: float
    label: str | None = None
    channel: int | None = field(default=None, compare=False)


Event = Hit | Command


def in_order(hits: list[Hit], commands: list[Command]) -> list[Event]:
    """As the core gave them."""
    return list(heapq.merge(hits, commands, key=attrgetter("end")))


def words_of(event: Event) -> object:
    return event.keyword if isinstance(event, Hit) else meaning(event)


def _best(hits: list[Event], top: int) -> list[Event]:
    """Of the rankings of several searches."""
    best: dict[object, Event] = {}
    for hit in sorted(hits, key=attrgetter("score"), reverse=True):
        best.setdefault(attrgetter("keyword", "label")(hit), hit)
    return list(best.values())[:top]


def _is_finite(value: object) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


def _check(options: ListOptions) -> None:
    lang, rate, threshold = options.lang, options.false_alarms_per_hour, options.threshold
    if lang is not None:
        check_language(lang)
    if not _is_finite(rate) or rate <= 0:
        raise SylspotError(f"{rate} false alarms an hour. Give a number above 0.")
    if threshold is not None and not _is_finite(threshold):
        raise SylspotError(f"a threshold of {threshold}. Give a finite number.")


@contextmanager
def _without_collections() -> Iterator[None]:
    """A long list is millions of objects in no cycle, which Python would search again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled and not gc.get_freeze_count():
            gc.freeze()  # these two make them old at once, or they would be searched as they age
            gc.unfreeze()
        if was_enabled:
            gc.enable()


class SpottingEngine:
    def __init__(
        self,
        source: list[Line] | ListFile,
        options: ListOptions,
        model: Model | str | os.PathLike[str] | None = None,
        backend: str = "core",
        warn: bool = True,
        skip_bad_lines: bool = False,
    ) -> None:
        _check(options)
        if backend not in BACKENDS:
            raise SylspotError(f'no backend "{backend}". Use one of {", ".join(BACKENDS)}.')
        self._model = model if isinstance(model, Model) else Model(model)
        self._options = options
        self.grammar: Grammar | None = None  # of the command that may follow a hit
        self._session = open_session(self._model) if backend == "onnx" else None
        if isinstance(source, ListFile):
            self._load(source)
            return
        with _without_collections():
            check = partial(trained_readings, model=self._model)
            keywords = parse_keywords(source, options.lang, skip_bad_lines, check)
            self._keywords: Callable[[], list[Keyword]] = lambda: keywords
            self.names = [(keyword.text, keyword.label) for keyword in keywords]
            self._compile(warn)

    def _compile(self, warn: bool) -> None:
        keywords, model, options = self._keywords(), self._model, self._options
        tuning, rate = options.tuning(), options.false_alarms_per_hour
        entries = plan_entries(keywords, model, tuning, rate, options.threshold, options.lang)
        if warn:
            warn_of_unheard(keywords, entries, model, tuning)
            warn_of_file_names(keywords)
        if warn and options.lang is None:
            warn_of_kanji(keywords)
        self.compiled = CompiledList(entries, model, tuning)

    def _load(self, file: ListFile) -> None:
        if self._options not in (ListOptions(), file.options):
            raise SylspotError(
                f"{file.path}: a compiled list has its own language, accents and thresholds, and "
                "its own rule for near matches. Leave those options out,"
                " or export its text again with them."
            )
        self._options, self._keywords, self.names = file.options, file.keywords, file.names
        same_model = file.model_checksum == self._model.view.checksum
        if same_model and file.tables:
            if not {language for language, _ in file.tables.syllables} <= self._model.curves.keys():
                raise SylspotError(f"{file.path}: {message(lib.SYLSPOT_WRONG_LIST)}")
            self.compiled = CompiledList(file.tables, self._model, file.options.tuning())
        elif same_model or (file.for_shipped_model and self._model.is_shipped):
            self._compile(warn=False)  # an earlier release wrote it, or for the other model
        else:
            raise SylspotError(f"{file.path}: {message(lib.SYLSPOT_WRONG_LIST)}")

    def save(self, path: Path) -> None:
        model = {"checksum": self._model.view.checksum, "shipped": self._model.is_shipped}
        write_list(self._keywords(), self._options, self.compiled.tables, model, path)

    def stream(self, top: int = 0) -> SpottingStream:
        network = OnnxNetwork(self._session) if self._session else None
        stream = SpottingStream(self.compiled, min(top, len(self.names)), network=network)
        if self.grammar and not top:
            stream.add_commands(self.grammar)
        return stream

    def stream_for(self, wanted: Collection[str]) -> SpottingStream:
        """In which a hit waits for no longer keyword but those that are wanted."""
        entries = self.compiled.entries
        if not entries["unfinished"].any() or all(text in wanted for text, _ in self.names):
            return self.stream()
        asked = [(at, k) for at, k in enumerate(self._keywords()) if k.text in wanted]
        owners = [at for at, keyword in asked for _ in keyword.readings]
        readings = [reading for _, keyword in asked for reading in keyword.readings]
        waits = np.zeros(len(self.names), np.uint8)
        if readings:
            np.maximum.at(waits, owners, unfinished_syllables(NumberedReadings(readings), owners))
        entries = entries.copy()
        entries["unfinished"] = np.minimum(entries["unfinished"], waits[entries["keyword"]])
        return SpottingStream(self.compiled.with_entries(entries))

    def as_hits(self, matches: list[Match]) -> list[Hit]:
        hits = []
        for keyword, start, end, score in matches:
            text, label = self.names[keyword]
            hits.append(
                Hit(text, round(start / RATE, 3), round(end / RATE, 3), round(score, 2), label)
            )
        return hits

    def find_again(self, event: Event, samples: Samples) -> list[Event]:
        """Where the samples say the same. A command needs no keyword before it."""
        if isinstance(event, Command):
            assert self.grammar
            return list(CommandEngine(self.grammar).find_again(event, samples))
        stream = self.stream()
        hits = self.as_hits(stream.feed(samples) + stream.flush())
        return [hit for hit in hits if hit.keyword == event.keyword]

    def run(self, blocks: Iterable[Sound], top: int | None = None) -> Iterator[Hit]:
        """Yields the hits of one stream. If it breaks off, those so far come before the error."""
        return (event for event in self.events(blocks, top) if isinstance(event, Hit))

    def events(self, blocks: Iterable[Sound], top: int | None = None) -> Iterator[Event]:
        """With the commands. One that the stream broke off in may be half of one, and is lost."""
        if top is not None and (not isinstance(top, Integral) or top < 1):
            raise SylspotError(f"the top {top} keywords. Give a whole number from 1.")
        words, find_again = (None, None) if top else (words_of, self.find_again)
        searches = Searches(lambda *_: _EventStream(self, top or 0), words, find_again)
        ranked: list[Event] = []
        failure = None
        try:
            for block in blocks:
                if top:
                    ranked += searches.feed(block)  # from a search that has stopped
                else:
                    yield from searches.feed(block)
        except SylspotError as error:
            failure = error
        last = [event for event in searches.flush() if not failure or isinstance(event, Hit)]
        yield from _best(ranked + last, top) if top else last
        if failure:
            raise failure


class _EventStream:
    def __init__(self, engine: SpottingEngine, top: int) -> None:
        self._engine, self._stream = engine, engine.stream(top)

    def _events(self, matches: list[Match]) -> list[Event]:
        return in_order(self._engine.as_hits(matches), self._stream.take_commands())

    def feed(self, samples: Samples) -> list[Event]:
        return self._events(self._stream.feed(samples))

    def flush(self) -> list[Event]:
        return self._events(self._stream.flush())
