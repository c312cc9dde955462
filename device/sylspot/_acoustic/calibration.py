"""What a model has measured of one language: how to score a match, and how often a reading will
fire by chance. Both follow from the reading alone."""

import math
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sylspot._acoustic.familiarity import Ngrams
from sylspot._acoustic.numbered import NumberedReadings, batches
from sylspot._lang.inventory import LANGUAGES
from sylspot._lang.syllable import Syllable

# In the order of the core's evidence. docs/core.md says what each measures.
EVIDENCE = (
    *("loss", "bulk", "doubt", "breaks", "pauses", "alone"),
    *("foreign", "louder", "unsure", "haste", "lead_in", "run_on"),
)
# In the order of the core's, in native/spotting/keyword_list.h, which says what each measures.
NEAR_MISS_FEATURES = (
    *("bias", "loss", "information", "entropy"),
    *("part_loss", "part_information", "part_entropy", "part_share"),
    *("neighbour", "others", "length", "edge", "weak", "decisive"),
    *("unsure", "surplus"),
)
# A stored model may lack these, and then gives them no weight.
_OPTIONAL = {"foreign", "louder", "unsure", "haste", "lead_in", "run_on", "surplus"}
# It may also weigh `spread`, the root of the squared losses: about this share of their sum.
_SPREAD_SHARE = 0.5
# A score is EVEN_SCORE + SCORE_PER_NAT * (a log likelihood ratio). These two are fixed, so that a
# threshold in a user's list means about the same with every model.
EVEN_SCORE, SCORE_PER_NAT = 14.0, 1.5

_MOST_BONUS = 10.0  # more than pauses can add to a score
_MOST_WEIGHT = 1000.0  # far above any that is learnt, and too low to overflow the core's scores

Floats = NDArray[np.float64]


def check_weights(values: ArrayLike, *shape: int) -> None:
    if np.shape(values) != shape or not (np.abs(values) <= _MOST_WEIGHT).all():
        raise ValueError("weights of the wrong shape or size")


def _columns(*columns: Floats) -> Floats:
    return np.asarray(np.stack(columns, 1), float)


class Traits(NamedTuple):
    """Of several readings, a row for each."""

    information: Floats
    familiarity: Floats
    syllables: Floats
    units: NDArray[np.float32]  # how often it holds each unit of the language

    def score_terms(self) -> Floats:
        information, familiarity, syllables, _ = self
        constant, mean = np.ones_like(syllables), familiarity / syllables
        return _columns(constant, np.log(information), information, familiarity, mean, syllables)

    def rate_terms(self, perfect: Floats) -> Floats:
        """Each is scaled to about 1."""
        information, familiarity, syllables, _ = self
        return _columns(
            np.ones_like(perfect),
            perfect / 10 - 2,
            np.log(information) - 3,
            np.log(syllables) - 1,
            information / syllables / 2 - 4,
            familiarity / syllables,
            np.arcsinh(familiarity / 4),
        )


def threshold_terms(perfect: Floats, threshold: float) -> Floats:
    headroom = np.maximum(perfect + _MOST_BONUS - threshold, 0)
    return _columns(np.full_like(perfect, threshold / 10 - 1), 2 * np.log1p(headroom) - 6)


def chance(threshold: float) -> float:
    """The log rate at which a true likelihood ratio passes a threshold, less a constant."""
    return (EVEN_SCORE - threshold) / SCORE_PER_NAT


def traits_of(
    readings: NumberedReadings, information: Floats, language: str, ngrams: Ngrams
) -> Traits:
    columns = {unit: index for index, unit in enumerate(chain(*LANGUAGES[language]))}

    def numbered(syllable: Syllable) -> list[int]:
        return [columns[unit] for unit in syllable.units if syllable.language == language]

    familiarity = ngrams.familiarity(readings)
    units = np.zeros((len(readings.lengths), len(columns)), np.float32)
    for rows, numbers, lengths in readings.runs(numbered):
        cells = np.repeat(np.arange(len(lengths)) * len(columns), lengths) + numbers
        units[rows] = np.bincount(cells, minlength=units[rows].size).reshape(len(lengths), -1)
    return Traits(information, familiarity, readings.lengths.astype(float), units)


def _named(stored: dict[str, Any], names: tuple[str, ...]) -> dict[str, float]:
    weights = dict.fromkeys(_OPTIONAL, 0) | stored
    return {name: float(weights[name]) for name in names}


class Calibration:
    def __init__(self, stored: dict[str, Any]) -> None:
        self.ngrams = Ngrams(stored["ngrams"])
        self.weights = _named(stored["evidence"], EVIDENCE)
        self.weights["loss"] += _SPREAD_SHARE * float(stored["evidence"].get("spread", 0))
        fitted = stored.get("near_misses")
        self.near_miss_weights = _named(fitted, NEAR_MISS_FEATURES) if fitted else {}
        self._score = np.array(stored["perfect"], float)
        self._rate = {name: np.array(array, float) for name, array in stored["rate"].items()}
        self._foreign = {name: float(margin) for name, margin in stored.get("foreign", {}).items()}

    def check(self, language: str) -> None:
        """Raises ValueError or KeyError unless every part is there, and fits the others."""
        one, net = np.ones(1), self._rate
        traits, hidden = Traits(one, one, one, one.astype(np.float32)), net["output"].size
        for named in (self.weights, self.near_miss_weights, self._foreign):
            check_weights(list(named.values()), len(named))
        check_weights(self._score, traits.score_terms().size)
        check_weights(net["from_traits"], traits.rate_terms(one).size, hidden)
        check_weights(net["from_threshold"], threshold_terms(one, 0).size, hidden)
        check_weights(net["output"], hidden)
        check_weights(net["units"], sum(map(len, LANGUAGES[language])))
        check_weights(net["offset"])

    def margin(self, spoken: dict[str, float]) -> float:
        """The rise in threshold that keeps the rate, in speech with these shares of languages."""
        odds = (s * math.exp(self._foreign.get(n, 0) / SCORE_PER_NAT) for n, s in spoken.items())
        return SCORE_PER_NAT * math.log(sum(odds)) if spoken else 0.0

    def perfect(self, traits: Traits) -> Floats:
        """The score of a flawless match, before the bonus for pauses."""
        return np.asarray(traits.score_terms() @ self._score, float)

    def rates(self, traits: Traits, threshold: float, handicaps: Floats | float = 0.0) -> Floats:
        """Each reading's false alarms an hour."""
        rates = np.zeros(len(traits.syllables))
        handicaps = np.broadcast_to(handicaps, rates.shape)
        for rows in batches(len(rates)):
            some = Traits._make(column[rows] for column in traits)
            rates[rows] = self._rates(some, threshold, handicaps[rows])
        return rates

    def _rates(self, traits: Traits, threshold: float, handicaps: Floats) -> Floats:
        perfect, net = self.perfect(traits), self._rate
        hidden = traits.rate_terms(perfect) @ net["from_traits"]
        hidden += threshold_terms(perfect, threshold) @ net["from_threshold"]
        own = traits.units @ net["units"].astype(np.float32) / np.sqrt(traits.syllables)
        rates = np.exp(chance(threshold) + net["offset"] + own + np.tanh(hidden) @ net["output"])
        rates *= np.exp(-handicaps / SCORE_PER_NAT)
        return np.where(threshold + handicaps < perfect + _MOST_BONUS, rates, 0.0)
