"""A keyword list made ready for a model, shared by the Spotter and the commands."""

import math
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from numbers import Integral, Real

from sylspot._advice import warn_of_kanji, warn_of_unheard
from sylspot._audio import Samples
from sylspot._compiled import CompiledList
from sylspot._errors import SylspotError
from sylspot._frontend import RATE
from sylspot._keywords import Line, parse_keywords
from sylspot._lang.accents import read_accents
from sylspot._lang.inventory import LANGUAGES
from sylspot._model import Model
from sylspot._stream import Match, Stream
from sylspot._thresholds import plan_entries
from sylspot._tuning import Tuning


@dataclass(frozen=True)
class Hit:
    """A keyword as it was given, with its times in seconds from the start of the audio."""

    keyword: str
    start: float
    end: float
    score: float
    label: str | None = None


def _is_finite(value: object) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


class Search:
    def __init__(
        self,
        lines: list[Line],
        lang: str | None = None,
        false_alarms_per_hour: float = 1.0,
        threshold: float | None = None,
        model: str | os.PathLike[str] | None = None,
        accents: Iterable[str] = (),
        warn: bool = True,
    ) -> None:
        if lang not in (None, *LANGUAGES):
            raise SylspotError(
                f'the language "{lang}" is not supported. Use one of {", ".join(LANGUAGES)}.'
            )
        if not _is_finite(false_alarms_per_hour) or false_alarms_per_hour <= 0:
            raise SylspotError(
                f"{false_alarms_per_hour} false alarms an hour. Give a number above 0."
            )
        if threshold is not None and not _is_finite(threshold):
            raise SylspotError(f"a threshold of {threshold}. Give a finite number.")
        loaded, tuning = Model(model), Tuning(accents=read_accents(accents))
        keywords = parse_keywords(lines, lang)
        entries = plan_entries(keywords, loaded, tuning, false_alarms_per_hour, threshold, lang)
        if warn:
            warn_of_unheard(keywords, entries, loaded, tuning)
        if lang is None:
            warn_of_kanji(keywords)
        self._names = [(keyword.text, keyword.label) for keyword in keywords]
        self.compiled = CompiledList(entries, loaded, tuning)

    def as_hits(self, matches: list[Match]) -> list[Hit]:
        hits = []
        for keyword, start, end, score in matches:
            text, label = self._names[keyword]
            hits.append(
                Hit(text, round(start / RATE, 3), round(end / RATE, 3), round(score, 2), label)
            )
        return hits

    def run(self, blocks: Iterable[Samples], top: int | None = None) -> Iterator[Hit]:
        """Yields the hits of one stream. If it breaks off, those so far come before the error."""
        if top is not None and (not isinstance(top, Integral) or top < 1):
            raise SylspotError(f"the top {top} keywords. Give a whole number from 1.")
        stream, started = Stream(self.compiled, min(top or 0, len(self._names))), False
        try:
            for block in blocks:
                started = started or len(block) > 0
                yield from self.as_hits(stream.feed(block))
        except SylspotError:
            if started:
                yield from self.as_hits(stream.flush())
            raise
        yield from self.as_hits(stream.flush())
