"""False alarms against the rate that was asked for, over many random lists."""

import random
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from sylspot_export.corpora.phrases import phrase_list
from tools.common.measure import CachedNetwork, Listener, false_alarms, header, row
from tools.common.tasks import PAPER_LIST_SIZE, Task, Trial, split_clips

_SIZES, _RATES = (1, 12, 200, PAPER_LIST_SIZE), (1, 8, 30)
_SYLLABLES = {"zh": (2, 20), "en": (2, 6)}
_EXPECTED_ALARMS = 24  # in each cell, which keeps chance to about a fifth
_FEWEST_LISTS = {1: 12, 12: 6}  # and short lists differ more from one another
_MOST_CLIPS = 700  # for each list

Draw = Callable[[int, int], list[str]]  # from a size and a seed to a list


def measure_rate(
    network: CachedNetwork, language: str, draw: Draw, speech: list[Trial], size: int, rate: int
) -> str:
    """The mean false alarms an hour of enough random lists."""
    measured: list[float] = []
    count, hours = min(len(speech), _MOST_CLIPS), 0.0
    while hours * rate < _EXPECTED_ALARMS or len(measured) < _FEWEST_LISTS.get(size, 2):
        seed = 1000 * rate + len(measured)
        trials = random.Random(seed).sample(speech, count)
        listener = Listener(network.model, Task(language, draw(size, seed), []), rate)
        alarms = false_alarms(trials, listener.hits(network, trials))
        measured.append(alarms.rate)
        hours += alarms.hours
    return f"{np.mean(measured):.1f}"


def compare_rates(network: CachedNetwork, data: Path, speech: dict[str, list[Trial]]) -> None:
    header("Language", "Keywords", *(f"{rate} asked" for rate in _RATES))
    for language, trials in speech.items():
        texts = [clip.text for clip in split_clips(data, language)["train"]]
        draw = partial(phrase_list, texts, language, _SYLLABLES[language])
        for size in _SIZES:
            rates = (measure_rate(network, language, draw, trials, size, rate) for rate in _RATES)
            row(language, f"{size:,}", *rates)
