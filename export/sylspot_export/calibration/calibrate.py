"""Spots thousands of phrases in a language's dev speech, through the core, to learn how to score a
match and how often a reading fires by chance. docs/core.md has the method."""

import copy
import random
import re
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sylspot._acoustic.calibration import Calibration, Floats, Traits
from sylspot._acoustic.familiarity import Ngrams
from sylspot._acoustic.frontend import RATE
from sylspot._acoustic.model import Model
from sylspot._acoustic.network import NetworkOutput
from sylspot._audio.convert import Samples
from sylspot._compiler.compiled_list import CompiledList
from sylspot._compiler.thresholds import entry_traits, plan_entries
from sylspot._compiler.tuning import Tuning
from sylspot._core import lib
from sylspot._keywords.parse import Keyword
from sylspot._lang.reading import read
from sylspot._lang.syllable import NoReading
from sylspot_export.calibration.distractors import Distractor
from sylspot_export.calibration.fitting import Counts, fit_rates, fit_scores
from sylspot_export.calibration.near_misses import learn_near_misses
from sylspot_export.calibration.replay import NO_MATCH, Replay
from sylspot_export.calibration.spoken import Spoken, listen
from sylspot_export.calibration.takes import takes_of
from sylspot_export.corpora.layouts import Clip
from sylspot_export.corpora.phrases import draw_phrase, phrases_by_length, plain

MOST_MINUTES = 60
_WIDE_FLOOR, _DEEP_FLOOR, _CEILING, _THRESHOLD_STEP = -30.0, 9.0, 34.0, 3.0
_USUAL_RATE, _SHORT_LIST, _LONG_LIST = 25, 20, 2_500
_MOST_RATE = 100  # an hour; far above it, one clip would hold several and count as one
_TONELESS_SHARE = 0.04
_KEPT_HALVES_EVERY = 2.0

Flags = NDArray[np.bool_]


class _Plan(NamedTuple):
    longest: tuple[int, ...] = (4, 4, 6, 6, 8, 16)  # syllables; one for each draw
    # Many phrases show the rare false alarms, and a few, with little pruning, the common ones.
    deep_phrases: int = 4_000
    wide_phrases: int = 700
    spoken_phrases: int = 8  # of each dev clip
    score_floor: float = 10.0  # sets the pruning while scores are learnt
    # Most false matches are plainly false. Under this first score, a falling share stands for all.
    all_kept_above: float = 16.0
    # The weights are fitted in sentences. The network is less sure of the language of a word said
    # alone, unless it is English, so only this share of the weight of `foreign` is kept.
    foreign_share: float = 0.4


_PLANS = defaultdict(
    _Plan,
    zh=_Plan((3, 4, 6, 8, 20, 20), 20_000, 2_500, 8, 5.0, 14.0),
    en=_Plan((3, 4, 4, 6, 6, 12), 4_000, 700, 4, 14.0, 18.0, foreign_share=1.0),
)


class _Pool:
    """Phrases as keywords, and the clips in whose text each of them is."""

    def __init__(self, phrases: list[str], language: str, spoken: list[Spoken]) -> None:
        rng, self.keywords = random.Random(0), []
        for phrase in dict.fromkeys(phrases):
            try:
                reading = read(phrase, language)[0]
            except NoReading:
                continue
            if rng.random() < _TONELESS_SHARE:
                reading = tuple(syllable._replace(tones=()) for syllable in reading)
            self.keywords.append(Keyword(phrase, (reading,)))
        gap = " " if language == "en" else ""
        texts = [f"{gap}{plain(clip.text)}{gap}\n" for clip in spoken]
        everything, ends = "".join(texts), np.cumsum([len(text) for text in texts])
        self.said = np.zeros((len(spoken), len(self.keywords)), bool)
        for column, keyword in enumerate(self.keywords):
            if (wanted := f"{gap}{plain(keyword.text)}{gap}") in everything:
                places = [found.start() for found in re.finditer(re.escape(wanted), everything)]
                self.said[np.searchsorted(ends, places, "right"), column] = True

    def search(self, model: Model, ngrams: Ngrams, floor: float) -> tuple[Replay, Traits]:
        entries = plan_entries(self.keywords, model, Tuning(), 1, floor)
        return Replay(CompiledList(entries, model, Tuning())), entry_traits(entries, ngrams)


def _draw(texts: list[str], language: str, rng: random.Random) -> list[str]:
    """One phrase of each text."""
    runs = (phrases_by_length(t, language, 1, rng.choice(_PLANS[language].longest)) for t in texts)
    return [draw_phrase(found, rng) for found in runs if found]


def _hours(spoken: list[Spoken]) -> Floats:
    return np.array([len(clip.samples) / RATE / 3600 for clip in spoken])


def _learn_scores(
    model: Model,
    language: str,
    ngrams: Ngrams,
    spoken: list[Spoken],
    others: list[str],
    noises: list[Samples],
    distractors: list[Distractor],
) -> dict[str, Any]:
    rng, chooser = random.Random(0), np.random.default_rng(0)
    own = [
        set(_draw([clip.text] * _PLANS[language].spoken_phrases, language, rng)) for clip in spoken
    ]
    pool = _Pool(
        [phrase for phrases in own for phrase in sorted(phrases)] + others, language, spoken
    )
    replay, traits = pool.search(model, ngrams, _PLANS[language].score_floor)
    columns = {keyword.text: column for column, keyword in enumerate(pool.keywords)}
    terms, rows, trials, hours = traits.score_terms(), [], 0, 0.0

    def add_rows(heard: NetworkOutput, meant: Flags, said: Flags, weight: float = 1) -> None:
        matches = replay.best_matches(heard)
        below = np.minimum(matches["score"] / lib.SYL_NAT - _PLANS[language].all_kept_above, 0)
        share = np.where(meant, 1, 2 ** (below / _KEPT_HALVES_EVERY))
        kept = (matches["score"] >= 0) & (meant | ~said) & (chooser.random(len(said)) < share)
        rows.append((terms[kept], matches["evidence"][kept], meant[kept], weight / share[kept]))

    for at, (phrases, length) in enumerate(zip(own, _hours(spoken), strict=True)):
        meant = np.zeros(len(pool.keywords), bool)
        meant[[columns[phrase] for phrase in phrases if phrase in columns]] = True
        for heard, clips in takes_of(model, spoken, at, noises, rng):
            add_rows(heard, meant, np.logical_or.reduce(pool.said[clips]))
            trials, hours = trials + meant.sum(), hours + length * len(meant)
    nothing = np.zeros(len(pool.keywords), bool)
    for pieces, length in distractors:
        for heard in pieces:  # each kind counts as much as the language's own speech
            add_rows(heard, nothing, nothing, _hours(spoken).sum() / length)
    terms, evidence, truth, weights = map(np.concatenate, zip(*rows, strict=True))
    return fit_scores(terms, evidence, truth, weights, np.log(trials / hours))


def _rivals(matches: NDArray[np.void], alarm: np.void, least_score: float) -> int:
    """The matches that would silence a false alarm, if their keywords were in its list."""
    matches = matches[matches["likelihood"] > alarm["likelihood"]]
    starts, ends, start, end = (
        m[f] for m in (matches, alarm) for f in ("start_frame", "end_frame")
    )
    shared = np.minimum(ends, end) - np.maximum(starts, start)
    fires = (2 * shared > np.minimum(ends - starts, end - start)) & (
        matches["score"] >= least_score
    )
    return int((fires | (ends == end) & (matches["syllables"] == alarm["syllables"])).sum())


def _count_alarms(
    replay: Replay, pool: _Pool, spoken: list[Spoken], first: int, thresholds: Floats
) -> list[Counts]:
    size, bars = len(pool.keywords), thresholds * lib.SYL_NAT
    alarms, matched = np.zeros((len(bars), size)), []
    for clip, said in zip(spoken, pool.said, strict=True):
        matches = replay.best_matches(clip.heard)
        alarms += np.where(said, NO_MATCH, matches["score"]) >= bars[:, None]
        (columns,) = np.nonzero(matches["score"] >= bars[0])
        matched.append((columns, matches[columns], said[columns]))
    hours, clips = _hours(spoken) @ ~pool.said, np.maximum((~pool.said).sum(0), 1)
    for bar, row in zip(bars, alarms, strict=True):
        # Only a long list has a high threshold, and its keywords silence one another.
        listed = min(_USUAL_RATE * hours.sum() / (row.sum() + 1), _LONG_LIST, size / 2)
        for columns, matches, said in matched if listed >= _SHORT_LIST else []:
            for at in np.flatnonzero((matches["score"] >= bar) & ~said):
                row[columns[at]] -= 1 - (1 - listed / size) ** _rivals(matches, matches[at], bar)
    alarms = -clips * np.log1p(-alarms.clip(0) / (clips + 1))  # a clip shows only its best
    counts = []
    for threshold, row, higher in zip(thresholds, alarms, alarms[1:], strict=False):
        (usable,) = np.nonzero(higher < _MOST_RATE * hours)
        counts.append(Counts(first + usable, float(threshold), row[usable], hours[usable]))
    return counts


def _learn_rates(
    model: Model, language: str, spoken: list[Spoken], phrases: list[str]
) -> dict[str, Any]:
    calibration = model.calibrations[language]
    counts, parts, first = [], [], 0
    for some, floor, ceiling in (
        (phrases[: _PLANS[language].wide_phrases], _WIDE_FLOOR, _DEEP_FLOOR + 2 * _THRESHOLD_STEP),
        (phrases, _DEEP_FLOOR, _CEILING),
    ):
        pool = _Pool(some, language, spoken)
        replay, traits = pool.search(model, calibration.ngrams, floor)
        thresholds = np.arange(floor, ceiling, _THRESHOLD_STEP)
        counts += _count_alarms(replay, pool, spoken, first, thresholds)
        parts.append(traits)
        first += len(pool.keywords)
    traits = Traits(*map(np.concatenate, zip(*parts, strict=True)))
    return fit_rates(traits, calibration.perfect(traits), counts)


def calibrate(
    model: Model,
    language: str,
    ngrams: dict[str, Any],
    dev: list[Clip],
    sentences: list[str],
    noises: list[Samples],
    distractors: list[Distractor],
) -> dict[str, Any] | None:
    """Phrases are cut from `sentences`. None if there are too few, or the dev speech is short."""
    rng, model = random.Random(0), copy.copy(model)
    spoken, wanted = listen(model, dev, rng, MOST_MINUTES), _PLANS[language].deep_phrases
    if not spoken or not sentences:
        return None
    phrases = list(dict.fromkeys(_draw(rng.choices(sentences, k=2 * wanted), language, rng)))
    if len(phrases) < _PLANS[language].wide_phrases:
        return None
    phrases, model.calibrations = phrases[:wanted], {}
    stored: dict[str, Any] = {"ngrams": ngrams, "rate": {}}
    stored |= _learn_scores(
        model, language, Ngrams(ngrams), spoken, phrases[::2], noises, distractors
    )
    stored["evidence"]["louder"] = Tuning().alone_bonus  # stored, since the rates count on it
    stored["evidence"]["foreign"] *= _PLANS[language].foreign_share
    model.calibrations = {language: Calibration(stored)}
    stored["near_misses"] = learn_near_misses(model, language, spoken, sentences, noises)
    return stored | {"rate": _learn_rates(model, language, spoken, phrases)}
