"""Measures what a model needs to set thresholds: priors, and a false-alarm curve for each
language. A curve (a, b) says that a keyword scores over a + b ln(1 / r) about r times an hour."""

import random
from collections import Counter

import numpy as np

from sylspot._compiled import CompiledList
from sylspot._frontend import RATE
from sylspot._keywords import Keyword
from sylspot._lang import en
from sylspot._lang.inventory import OUTPUTS
from sylspot._lang.syllable import Reading, Syllable
from sylspot._model import Model
from sylspot._thresholds import plan_entries, prior_name
from sylspot._tuning import Tuning
from sylspot_export.labels import Word, label_names
from sylspot_export.prepare import Utterance
from sylspot_export.replay import Replay, hear

# What a well calibrated likelihood ratio gives, at some 15,000 syllables an hour.
DEFAULT_CURVE = [9.6, 1.0]

_LISTS, _LIST_SIZE = 40, 100  # short lists, so that few false alarms hide one another
_SYLLABLES = range(2, 5)
_MOST_CLIPS = 600
_FITTED_COUNTS = np.geomspace(20, 2000, 12).astype(int)  # the curve goes through these ranks


def _reading(words: list[Word], language: str) -> Reading:
    spelt = [tuple(label_names(language)[label] for label in word) for word in words]
    if language == "en":
        return tuple(syllable for phones in spelt for syllable in en.syllabify(phones))
    return tuple(Syllable("zh", (first,), (last[:-1],), (int(last[-1]),)) for first, last in spelt)


def count_priors(utterances: list[Utterance]) -> dict[str, float]:
    """Each output's share within its group, and each tonal syllable's within its language."""
    units, syllables = Counter(OUTPUTS), Counter[str]()
    for utterance in utterances:
        for syllable in _reading(utterance.words, utterance.language):
            units.update(f"{syllable.language}:{unit}" for unit in syllable.units)
            units.update(f"tone:{tone}" for tone in syllable.tones)
            syllables.update(prior_name(syllable, tone) for tone in syllable.tones)
    priors = {}
    for counts in (units, syllables):
        totals = Counter[str]()
        for name, count in counts.items():
            totals[name.split(":")[0]] += count
        for name in sorted(counts):
            priors[name] = float(f"{counts[name] / totals[name.split(':')[0]]:.3g}")
    return priors


def _spelling(reading: Reading) -> str:
    return "".join(f" {unit} " for syllable in reading for unit in syllable.units)


def _phrases(utterances: list[Utterance], rng: random.Random) -> list[Reading]:
    found: dict[Reading, None] = {}
    for utterance in rng.choices(
        utterances, [len(u.words) for u in utterances], k=_LISTS * _LIST_SIZE * 4
    ):
        first = rng.randrange(len(utterance.words))
        reading = _reading(utterance.words[first : first + rng.randint(1, 4)], utterance.language)
        if len(reading) in _SYLLABLES:
            found[reading] = None
    return list(found)[: _LISTS * _LIST_SIZE]


def false_alarm_curve(model: Model, utterances: list[Utterance]) -> list[float] | None:
    """Spots phrases of one language's training text in its dev speech. None if that is short."""
    rng, tuning = random.Random(0), Tuning()
    dev = [u for u in utterances if u.split == "dev"]
    dev = rng.sample(dev, min(len(dev), _MOST_CLIPS))
    phrases = _phrases([u for u in utterances if u.split == "train"], rng)
    clips = [(hear(model, u.samples), _spelling(_reading(u.words, u.language))) for u in dev]
    scores = []
    for first in range(0, len(phrases), _LIST_SIZE):
        readings = phrases[first : first + _LIST_SIZE]
        keywords = [Keyword("", (reading,)) for reading in readings]
        replay = Replay(CompiledList(plan_entries(keywords, model, 1, 0), model, tuning))
        for heard, said in clips:
            matches = replay.decode(heard)
            scores += [m.score for m in matches if _spelling(readings[m.keyword]) not in said]
    if len(scores) <= _FITTED_COUNTS[-1]:
        return None
    keyword_hours = len(phrases) * sum(len(u.samples) for u in dev) / RATE / 3600
    reached = np.sort(scores)[::-1][_FITTED_COUNTS]
    slope, offset = np.polyfit(np.log(keyword_hours / _FITTED_COUNTS), reached, 1)
    return [round(float(offset), 3), round(float(slope), 3)]
