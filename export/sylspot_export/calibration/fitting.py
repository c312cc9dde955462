"""The two regressions of a calibration: of a match's score, and of a reading's false alarms."""

from typing import Any, NamedTuple

import numpy as np
import torch
from scipy import optimize, special
from torch import Tensor

from sylspot._acoustic.calibration import (
    EVEN_SCORE,
    EVIDENCE,
    SCORE_PER_NAT,
    Floats,
    Traits,
    chance,
    threshold_terms,
)

# More loss must never score higher, even far from the matches that were fitted. Running speech
# says nothing of words said alone, so those two weights are a tuned constant.
_BOUNDS = {
    "loss": (None, -0.05),
    "pauses": (0, None),
    **dict.fromkeys(["alone", "louder"], (0, 0)),
}
_SCORE_RIDGE = 0.15

_HIDDEN, _STEPS = 12, 500
_NET_RIDGE, _UNIT_RIDGE = 1.0, 6.0
_BUSY_COUNT = 3.0  # false alarms of one reading, past which more are mostly the same word again


class Counts(NamedTuple):
    """Rows of a reading and a threshold: the false alarms that it had, in so many hours."""

    reading: np.ndarray[Any, np.dtype[np.intp]]
    threshold: float
    alarms: Floats
    hours: Floats


def _rounded(array: Any) -> Any:
    return np.round(np.asarray(array, float), 4).tolist()


def fit_scores(
    terms: Floats, evidence: Floats, spoken: Floats, weights: Floats, log_prior_odds: float
) -> dict[str, Any]:
    """A logistic regression of whether a match was spoken, turned into a likelihood ratio."""
    rows = np.c_[terms, evidence]
    mean = np.r_[0, rows[:, 1:].mean(0)]
    scale = np.r_[1, np.maximum(rows[:, 1:].std(0), 1e-3)]
    standard = (rows - mean) / scale

    def cost(slopes: Floats) -> tuple[float, Floats]:
        odds = standard @ slopes
        value = weights @ (np.logaddexp(0, odds) - spoken * odds) + _SCORE_RIDGE * slopes @ slopes
        errors = weights * (special.expit(odds) - spoken)
        return value, errors @ standard + 2 * _SCORE_RIDGE * slopes

    limits = [(None, None)] * terms.shape[1] + [_BOUNDS.get(name, (None, 0)) for name in EVIDENCE]
    bounds = [
        [None if limit is None else limit * size for limit in pair]
        for pair, size in zip(limits, scale, strict=True)
    ]
    best = optimize.minimize(cost, np.zeros(len(scale)), jac=True, bounds=bounds)
    slopes = best.x / scale
    slopes[0] -= slopes @ mean + log_prior_odds
    perfect, weighed = np.split(slopes * SCORE_PER_NAT, [terms.shape[1]])
    perfect[0] += EVEN_SCORE
    return {
        "perfect": _rounded(perfect),
        "evidence": dict(zip(EVIDENCE, _rounded(weighed), strict=True)),
    }


def fit_rates(traits: Traits, perfect: Floats, counts: list[Counts]) -> dict[str, Any]:
    """A Poisson regression, by the small network of Calibration.rates."""

    def joined(arrays: list[Any]) -> Tensor:
        return torch.from_numpy(np.concatenate(arrays)).float()

    readings = joined([c.reading for c in counts]).long()
    terms = joined([traits.rate_terms(perfect)])[readings]
    units = joined([traits.units / np.sqrt(traits.syllables)[:, None]])
    levels = joined([threshold_terms(perfect[c.reading], c.threshold) for c in counts])
    exposure = joined([np.log(c.hours) + chance(c.threshold) for c in counts])
    alarms = joined([c.alarms for c in counts])
    torch.manual_seed(0)
    net = {
        "from_traits": 0.3 * torch.randn(terms.shape[1], _HIDDEN),
        "from_threshold": 0.3 * torch.randn(levels.shape[1], _HIDDEN),
        "output": torch.zeros(_HIDDEN),
        "units": torch.zeros(units.shape[1]),
        "offset": alarms.sum().log() - exposure.logsumexp(0),
    }

    def log_expected() -> Tensor:
        hidden = torch.tanh(terms @ net["from_traits"] + levels @ net["from_threshold"])
        return exposure + (units @ net["units"])[readings] + net["offset"] + hidden @ net["output"]

    def cost() -> Tensor:
        """The negative binomial's, which a keyword with one frequent neighbour sways less."""
        optimizer.zero_grad()
        expected = log_expected()
        spread = torch.nn.functional.softplus(expected - np.log(_BUSY_COUNT))
        total = ((alarms + _BUSY_COUNT) * spread - alarms * expected).sum()
        total += _UNIT_RIDGE * len(counts) * net["units"].square().sum()
        for name in ("from_traits", "from_threshold"):
            total += _NET_RIDGE * net[name].square().sum()
        total = (total + 0.1 * _NET_RIDGE * net["output"].square().sum()) / 100
        total.backward()
        return total

    parameters = [array.requires_grad_() for array in net.values()]
    optimizer = torch.optim.LBFGS(
        parameters, max_iter=_STEPS, history_size=30, line_search_fn="strong_wolfe"
    )
    optimizer.step(cost)
    return {name: _rounded(array.detach()) for name, array in net.items()}
