"""What a model keeps of its corpora besides weights: priors, durations and n-grams."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import chain
from typing import Any

import numpy as np

from sylspot._acoustic.familiarity import COUNT_STEPS, longer_keys, pack, tokens_of
from sylspot._acoustic.frontend import FRAME
from sylspot._compiler.information import prior_name
from sylspot._lang import en, zh
from sylspot._lang.inventory import HEARD_PREFIX, OUTPUTS, SCRIPTS, rival_syllables
from sylspot._lang.syllable import NoReading, Reading, Syllable
from sylspot_export.training.cache import Utterance
from sylspot_export.training.labels import Word, label_names, read_clauses

# For each order from 2, the count of a context at which it is trusted as much as a shorter one.
_STRENGTHS = defaultdict(lambda: [48.0] * 4, zh=[240.0, 24.0])
_MOST_NGRAMS = defaultdict(lambda: 20_000, zh=80_000, en=80_000)  # at about 3 bytes each
_LONGEST_SYLLABLE = 15  # frames; a longer stretch between two cuts holds a pause
_BORROWED = 10  # durations of the average syllable, that steady those of a rare one


def _reading(words: list[Word], language: str) -> Reading:
    spelt = [tuple(label_names(language)[label] for label in word) for word in words]
    if language != "zh":  # only their units are counted
        return tuple(Syllable(language, (), units) for units in spelt)
    return tuple(Syllable("zh", (first,), (last[:-1],), (int(last[-1]),)) for first, last in spelt)


def count_priors(utterances: list[Utterance]) -> dict[str, float]:
    """Each output's share within its group, and each tonal syllable's within its language."""
    units, syllables = Counter(o for o in OUTPUTS if not o.startswith(HEARD_PREFIX)), Counter[str]()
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


def count_durations(utterances: list[Utterance]) -> dict[str, list[float]]:
    """The mean and deviation, in frames, of each Mandarin syllable inside an aligned sentence."""
    found: dict[tuple[str, ...], list[float]] = defaultdict(list)
    for utterance in utterances:
        if utterance.language == "zh" and utterance.cuts is not None:
            inner = zip(
                _reading(utterance.words, "zh"), np.diff(utterance.cuts) / FRAME, strict=True
            )
            for syllable, frames in list(inner)[1:-1]:
                if frames <= _LONGEST_SYLLABLE:
                    found[syllable.units].append(frames)
    if not (every := list(chain.from_iterable(found.values()))):
        return {}
    borrowed = np.quantile(every, (np.arange(_BORROWED) + 0.5) / _BORROWED)
    steadied = {units: np.r_[found[units], borrowed] for units in rival_syllables("zh")}
    return {
        f"zh:{' '.join(units)}": [round(float(frames.mean()), 1), round(float(frames.std()), 1)]
        for units, frames in steadied.items()
    }


def _token_runs(sentences: list[str], language: str) -> Iterator[list[str]]:
    """A run ends at punctuation, and at a word with no certain reading."""
    look_up = cache(en.look_up)
    for sentence in sentences:
        if language in SCRIPTS:
            with suppress(NoReading):
                for said in read_clauses(sentence, language):
                    yield [unit for syllable in said for unit in syllable.units]
            continue
        if language == "zh":
            for clause in re.findall(f"[{zh.HAN}]+", sentence):
                try:
                    reading = zh.apply_sandhi(zh.read_characters(clause))
                except NoReading:
                    continue
                yield [token for syllable in reading for token in tokens_of(syllable)]
            continue
        for clause in re.split(r"[^a-z' -]", sentence.lower().replace("’", "'")):
            words = [look_up(word) for word in re.findall(r"[a-z][a-z']*", clause)]
            if all(words):
                yield [phone for variants in words for phone in variants[0]]


def count_ngrams(sentences: list[str], language: str) -> dict[str, Any] | None:
    """As _acoustic/familiarity.py reads them. None if nothing in the text has a reading."""
    runs = list(_token_runs(sentences, language))
    tokens = [token for token, _ in Counter(chain.from_iterable(runs)).most_common()]
    if not tokens:
        return None
    number_of = {token: number for number, token in enumerate(tokens, 1)}
    numbers = np.array([n for run in runs for n in (0, *map(number_of.__getitem__, run))], np.int64)
    orders = [numbers]
    for _ in _STRENGTHS[language]:
        orders.append(longer_keys(orders[-1], numbers, len(tokens) + 1))
    keys, counts = (array[1:] for array in np.unique(np.concatenate(orders), return_counts=True))
    most = _MOST_NGRAMS[language]
    rare = np.sort(counts)[-most] if len(counts) > most else 1
    kept = (counts > rare) | (keys <= len(tokens))
    return {
        "tokens": tokens,
        "strengths": _STRENGTHS[language],
        "key_steps": pack(np.diff(keys[kept], prepend=0).astype("<i8")),
        "log_counts": pack(np.rint(np.log(counts[kept]) * COUNT_STEPS).astype(np.uint8)),
    }
