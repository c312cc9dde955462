"""Fits the odds that a part of a keyword or a command was something else."""

from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from sylspot._acoustic.calibration import Floats

_RIDGE = 0.1


class Case(NamedTuple):
    is_near_miss: bool
    importance: float
    matches: list[Floats]  # the features of each one's suspect parts; any of them may pass


def log_odds(matches: list[Floats], weights: Floats) -> float:
    """As the core adds them up, for the match that is least suspect."""
    odds = (np.logaddexp.reduce(features @ weights, initial=-np.inf) for features in matches)
    return float(min(odds, default=np.inf))


def fit_weights(cases: list[Case], is_rising: list[bool]) -> Floats:
    """A logistic regression. Cases with no match, or one above suspicion, cannot sway it."""
    cases = [case for case in cases if case.matches and all(map(len, case.matches))]
    matches = [features for case in cases for features in case.matches]
    rows, sizes = np.concatenate(matches), np.array([len(features) for features in matches])
    counts = np.array([len(case.matches) for case in cases])
    is_near = np.array([case.is_near_miss for case in cases])
    importance = np.array([case.importance for case in cases])

    def cost(weights: Floats) -> tuple[float, Floats]:
        by_row = rows @ weights
        by_match = np.logaddexp.reduceat(by_row, np.cumsum(sizes) - sizes)
        odds = -np.logaddexp.reduceat(-by_match, np.cumsum(counts) - counts)  # a soft least
        value = importance @ (np.logaddexp(0, odds) - is_near * odds) + _RIDGE * weights @ weights
        errors = importance * (special.expit(odds) - is_near)
        errors = errors.repeat(counts) * np.exp(odds.repeat(counts) - by_match)
        errors = errors.repeat(sizes) * np.exp(by_row - by_match.repeat(sizes))
        return value, errors @ rows + 2 * _RIDGE * weights

    bounds = [(0 if rises else None, None) for rises in is_rising]
    return np.asarray(optimize.minimize(cost, np.zeros(len(bounds)), jac=True, bounds=bounds).x)
