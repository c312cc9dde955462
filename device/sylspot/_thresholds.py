"""Sets each reading's threshold from its pronunciation and the model's false-alarm curves."""

import math
import warnings
from typing import NamedTuple

from sylspot._errors import SylspotError, SylspotWarning
from sylspot._keywords import Keyword
from sylspot._lang.inventory import MONOSYLLABIC
from sylspot._lang.syllable import TONES, Reading, Syllable
from sylspot._model import Model
from sylspot._tuning import Tuning

_COUNTED_SHARE = 0.6  # of a syllable's prior, against its units'; higher overrates rare syllables
_CLEAR_SPEECH_LOSS = 2.0  # nats that even a well spoken keyword loses
_MOST_WARNINGS = 5  # of one kind, so that a long list does not bury the terminal


class Entry(NamedTuple):
    keyword: int
    reading: Reading
    information: tuple[float, ...]  # of each syllable
    threshold: float


def prior_name(syllable: Syllable, tone: int) -> str:
    return f"{syllable.language}:{' '.join(syllable.units)} {tone}"


def information_of(syllable: Syllable, model: Model) -> float:
    """Minus the log of the syllable's prior, in nats."""
    priors = model.priors
    prior = math.prod(priors[f"{syllable.language}:{unit}"] for unit in syllable.units)
    if syllable.language in MONOSYLLABIC:
        tones = syllable.tones or range(1, TONES + 1)
        prior *= sum(priors[f"tone:{tone}"] for tone in tones)
        counted = sum(priors.get(prior_name(syllable, tone), 0) for tone in tones)
        prior += _COUNTED_SHARE * (counted - prior)
    return -math.log(prior)


def credit(information: float, tuning: Tuning) -> float:
    """What a perfect match scores. It grows slowly for a long keyword, whose likely rival is no
    longer chance but the same words with one changed."""
    return min(
        information, tuning.full_credit + tuning.late_credit * (information - tuning.full_credit)
    )


def _warn(messages: list[str]) -> None:
    if len(messages) > _MOST_WARNINGS:
        messages[_MOST_WARNINGS:] = [
            f"and so for {len(messages) - _MOST_WARNINGS:,} more keywords."
        ]
    for text in messages:
        warnings.warn(text, SylspotWarning, stacklevel=5)


def plan_entries(
    keywords: list[Keyword],
    model: Model,
    false_alarms_per_hour: float,
    threshold: float | None,
) -> list[Entry]:
    rarity = math.log(len(keywords)) - math.log(false_alarms_per_hour)
    bars = {name: offset + slope * rarity for name, (offset, slope) in model.curves.items()}
    worth: dict[Syllable, float] = {}
    entries = []
    for index, keyword in enumerate(keywords):
        spoken = [r for r in keyword.readings if all(s.language in bars for s in r)]
        if not spoken:
            raise SylspotError(
                f"{keyword.origin}: {model.path} was not trained on the language of "
                f'"{keyword.text}". Use a model that was.'
            )
        for reading in spoken:
            for syllable in reading:
                if syllable not in worth:
                    worth[syllable] = information_of(syllable, model)
            information = tuple(worth[syllable] for syllable in reading)
            bar = threshold if keyword.threshold is None else keyword.threshold
            if bar is None:
                bar = max(bars[syllable.language] for syllable in reading)
            entries.append(Entry(index, reading, information, bar))
    return entries


def warn_of_unheard(keywords: list[Keyword], entries: list[Entry], tuning: Tuning) -> None:
    """Names the keywords that clear speech would not make fire."""
    reachable, distinct = set(), set()
    first_with: dict[Reading, Entry] = {}
    twins = {}
    for entry in entries:
        if (
            credit(sum(entry.information), tuning) + 2 * tuning.pause_bonus - _CLEAR_SPEECH_LOSS
            >= entry.threshold
        ):
            reachable.add(entry.keyword)
        first = first_with.setdefault(entry.reading, entry)
        if first.keyword == entry.keyword or entry.threshold < first.threshold:
            distinct.add(entry.keyword)
        else:
            twins[entry.keyword] = keywords[first.keyword].text
    _warn(
        [
            f'{keyword.origin}: "{keyword.text}" is too short for its threshold. '
            "Lengthen it, allow more false alarms an hour, or lower the threshold."
            for index, keyword in enumerate(keywords)
            if index not in reachable
        ]
    )
    _warn(
        [
            f'{keywords[index].origin}: "{keywords[index].text}" sounds the same as "{twin}", '
            "which will be reported for both. Remove one, or give it another reading."
            for index, twin in twins.items()
            if index not in distinct
        ]
    )
