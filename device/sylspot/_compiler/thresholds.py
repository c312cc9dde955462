"""Gives each reading its perfect score, and the threshold that the list's false alarms allow."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import chain, count
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from sylspot._acoustic.calibration import EVIDENCE, SCORE_PER_NAT, Floats, Traits, traits_of
from sylspot._acoustic.familiarity import Ngrams
from sylspot._acoustic.model import Model
from sylspot._acoustic.numbered import NumberedReadings
from sylspot._compiler.information import credit, information_of
from sylspot._compiler.tuning import Tuning
from sylspot._errors import SylspotError
from sylspot._keywords.parse import Keyword
from sylspot._lang.en_parts import negations
from sylspot._lang.inventory import LANGUAGES
from sylspot._lang.syllable import Reading, Syllable

_LANGUAGE = attrgetter("language")
_LOWEST, _STEP, _STEPS, _GUESSES = -40.0, 1 / 32, 4096, 8  # of the search for a threshold
_VARIANT_SHARE = 0.4  # of a further reading's false alarms are not those of the first as well

_Rates = tuple[NDArray[np.intp], Callable[[float], Floats]]  # each reading's keyword, and its rate


@dataclass(slots=True)
class Entry:
    keyword: int
    reading: Reading
    information: tuple[float, ...]  # of each syllable
    language: str  # that of most of its syllables
    is_mixed: bool = False  # it has syllables of another too
    perfect: float = math.nan  # the score of a flawless match, before the bonus for pauses
    handicap: float = 0.0  # that it must overcome, to fire or to beat another reading
    margin: float = 0.0  # over the list's threshold, for the other languages that are spoken
    threshold: float = math.nan
    negations: tuple[Syllable | None, ...] = ()  # after which it means the opposite


def evidence_weights(model: Model, language: str, tuning: Tuning) -> dict[str, float]:
    """A model that is not calibrated for the language scores by the losses and pauses alone."""
    if language not in model.calibrations:
        return {**dict.fromkeys(EVIDENCE, 0.0), "loss": -1.0, "pauses": tuning.pause_bonus}
    return {**model.calibrations[language].weights, "alone": tuning.alone_bonus}


def refuses_near_misses(model: Model, tuning: Tuning) -> bool:
    return not tuning.near_matches and any(c.near_miss_weights for c in model.calibrations.values())


def entry_traits(entries: list[Entry], ngrams: Ngrams) -> Traits:
    information = np.array([sum(entry.information) for entry in entries])
    readings = NumberedReadings([entry.reading for entry in entries])
    return traits_of(readings, information, entries[0].language, ngrams)


def trained_readings(keyword: Keyword, model: Model) -> Sequence[Reading]:
    """Those in the model's languages. A keyword that has none is an error."""
    known = model.curves.keys()
    if known >= LANGUAGES.keys():
        return keyword.readings
    if readings := [r for r in keyword.readings if known >= set(map(_LANGUAGE, r))]:
        return readings
    raise SylspotError(
        f"{keyword.origin}: {model.path} was not trained on the language of "
        f'"{keyword.text}". Use a model that was.'
    )


def _entries(keywords: list[Keyword], model: Model, tuning: Tuning) -> list[Entry]:
    heard = [trained_readings(keyword, model) for keyword in keywords]
    readings = NumberedReadings(list(chain.from_iterable(heard)))
    worths = iter(readings.tuples(cache(partial(information_of, model=model, tuning=tuning))))
    entries: list[Entry] = []
    for index, keyword in enumerate(keywords):
        for reading in heard[index]:
            entries.append(entry := Entry(index, reading, next(worths), reading[0].language))
            if entry.language == "en":
                entry.negations = negations(keyword.text.lower().partition(" ")[0])
    starts = readings.bounds[:-1]
    languages = readings.column(lambda s: 1 << list(LANGUAGES).index(s.language), np.intp)
    for at in np.flatnonzero(np.bitwise_or.reduceat(languages, starts) != languages[starts]):
        names = list(map(_LANGUAGE, entries[at].reading))
        entries[at].language, entries[at].is_mixed = max(sorted(set(names)), key=names.count), True
    is_borrowed = readings.column(lambda s: s.borrowed and s.language == "zh", bool)
    for at in np.flatnonzero(np.logical_or.reduceat(is_borrowed, starts)):
        entries[at].handicap = tuning.borrowing_margin
    return entries


def _spoken_shares(keywords: list[Keyword], lang: str | None) -> dict[str, float]:
    """Speech is taken to mix languages as the list does, and `lang` counts as much as the list."""
    counts = Counter({lang: len(keywords)} if lang else {})
    kinds = Counter(
        tuple([frozenset(map(_LANGUAGE, r)) for r in keyword.readings if not r[0].learnt])
        for keyword in keywords
    )
    kinds.pop((), None)
    for typed, keyword_count in kinds.items():
        for language in frozenset.intersection(*typed) or (() if lang else frozenset.union(*typed)):
            counts[language] += keyword_count
    return {language: count / counts.total() for language, count in sorted(counts.items())}


def _margins(
    entries: list[Entry], traits: Traits, model: Model, tuning: Tuning, spoken: dict[str, float]
) -> Floats:
    """For entries of one language, the rise that keeps their rates where others are spoken too.

    The model measured it on ordinary phrases. An English name scores more than those, for being
    rare in English, which makes it no rarer in another language.
    """
    language = entries[0].language
    calibration, own_share = model.calibrations[language], spoken.get(language, 0.0)
    margin = calibration.margin(spoken)
    if language != "en" or spoken.keys() <= {language}:
        return np.full(len(entries), margin)
    usual = traits._replace(familiarity=tuning.usual_familiarity * traits.syllables)
    unearned = np.maximum(calibration.perfect(traits) - calibration.perfect(usual), 0)
    unearned[[entry.is_mixed for entry in entries]] = 0
    other_odds = (math.exp(margin / SCORE_PER_NAT) - own_share) * np.exp(unearned / SCORE_PER_NAT)
    return np.asarray(SCORE_PER_NAT * np.log(own_share + other_odds))


def _learnt_margin(model: Model, language: str, tuning: Tuning) -> float:
    """A learnt reading loses nothing in a foreign language, so its threshold allows for any."""
    shares = dict.fromkeys(model.calibrations, 1 / len(model.calibrations))
    rise = model.calibrations[language].margin(shares)
    return tuning.learnt_margin + tuning.learnt_margin_share * rise


def _total_rate(groups: list[_Rates], counted: NDArray[np.bool_], threshold: float) -> float:
    total = 0.0
    for keywords, rates_at in groups:
        rates, highest = rates_at(threshold) * counted[keywords], np.zeros(len(counted))
        np.maximum.at(highest, keywords, rates)
        total += highest.sum() + _VARIANT_SHARE * (rates.sum() - highest.sum())
    return total


def _solve(rate_at: Callable[[float], float], wanted: float) -> float:
    """The lowest step whose rate is at most that wanted. A long list's rate is slow to compute, so
    the first tries follow the slope of a likelihood ratio, and only the later ones halve."""
    low, high, tried = 0, _STEPS, _STEPS // 2
    for tries in count(1):
        rate = rate_at(_LOWEST + tried * _STEP)
        low, high = (tried, high) if rate > wanted else (low, tried)
        if high - low == 1:
            break
        if rate and tries <= _GUESSES:
            rise = SCORE_PER_NAT * (math.log(rate) - math.log(wanted))
            tried = min(max(tried + round(rise / _STEP), low + 1), high - 1)
        else:
            tried = (low + high) // 2
    return _LOWEST + high * _STEP


def plan_entries(
    keywords: list[Keyword],
    model: Model,
    tuning: Tuning,
    false_alarms_per_hour: float,
    threshold: float | None = None,
    lang: str | None = None,
) -> list[Entry]:
    """A calibrated score already counts how rare its keyword is, so one threshold for all of them
    finds the most for the false alarms that it costs."""
    entries = _entries(keywords, model, tuning)
    spoken, groups = _spoken_shares(keywords, lang), list[_Rates]()
    for language in sorted({entry.language for entry in entries}):
        if calibration := model.calibrations.get(language):
            own = [entry for entry in entries if entry.language == language]
            traits = entry_traits(own, calibration.ngrams)
            perfects = calibration.perfect(traits).tolist()
            margins = _margins(own, traits, model, tuning, spoken).tolist()
            for entry, perfect, margin in zip(own, perfects, margins, strict=True):
                entry.perfect, entry.margin = perfect, margin
            rates = partial(
                calibration.rates, traits, handicaps=np.array([e.handicap for e in own])
            )
            groups.append((np.array([e.keyword for e in own]), rates))
    for entry in entries:
        if entry.language not in model.calibrations:
            entry.perfect = float(credit(sum(entry.information), tuning))
        entry.perfect -= entry.handicap
    given = [threshold if keyword.threshold is None else keyword.threshold for keyword in keywords]
    counted = np.zeros(len(keywords), bool)
    for numbers, _ in groups:
        counted[numbers] = [given[number] is None for number in numbers]
    common = math.nan
    if counted.any():
        share = false_alarms_per_hour * counted.mean()
        common = _solve(partial(_total_rate, groups, counted), share)
    rarity = math.log(len(keywords)) - math.log(false_alarms_per_hour)
    curves = {name: offset + slope * rarity for name, (offset, slope) in model.curves.items()}
    for entry in entries:
        if (bar := given[entry.keyword]) is not None:
            entry.threshold = bar
        elif entry.language in model.calibrations and entry.reading[0].learnt:
            entry.threshold = common + _learnt_margin(model, entry.language, tuning)
        elif entry.language in model.calibrations:
            entry.threshold = common + entry.margin
        else:
            entry.threshold = max(curves[syllable.language] for syllable in entry.reading)
    return entries
