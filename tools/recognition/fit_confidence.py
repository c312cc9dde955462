"""Fits the confidence constants of the recognizer on dev speakers, by maximum likelihood.

Sentences, and short phrases cut from them, are heard with the shipped language model and with
those of lists, long and short, that hold only some of them.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import softmax

from sylspot._acoustic.model import Model
from sylspot._audio.convert import Samples
from sylspot._lang.inventory import LANGUAGES
from sylspot._lm.lm_file import LanguageModel
from sylspot._lm.loading import open_language_model
from sylspot._recognition.engine import RecognitionEngine
from tools.common import tasks
from tools.common.measure import audio, common_options, header, row, share
from tools.common.running import run_tool
from tools.recognition.spoken_sets import scored_units, spoken_clips
from tools.recognition.voice_search import (
    build_index,
    list_model,
    phrase_queries,
    sentence_catalogue,
    short_lists,
)

_QUERIES, _LONG_LIST = 250, 2000
_LEAST_CHANCE = 1e-4  # so that one misread sentence does not rule the fit
_NAMES = "sharpness", "unheard_loss", "unheard_loss_per_unit"

Queries = list[tuple[Samples, str]]


class Case(NamedTuple):
    scores: list[float]
    unit_count: int
    is_right: bool

    def confidence(self, constants: NDArray[np.float64]) -> float:
        """Of the best text, as the core's weigh() gives it."""
        unheard = -constants[1] - constants[2] * self.unit_count
        return float(softmax(constants[0] * np.r_[self.scores, unheard])[0])


def _cases(lm: LanguageModel, model: Model, queries: Queries) -> list[Case]:
    stream, cases = RecognitionEngine(lm, model).stream(live=False), []
    for samples, text in queries:
        if len(heard := list(stream.run([samples]))) == 1:
            guesses, unit_count = heard[0]
            is_right = scored_units(guesses[0].text, lm.lang) == scored_units(text, lm.lang)
            cases.append(Case([guess.score for guess in guesses], unit_count, is_right))
    return cases


def _groups(data: Path, lang: str, model: Model) -> Iterator[tuple[str, list[Case]]]:
    shipped = open_language_model(None, lang)
    catalogue = sentence_catalogue(data, lang, "dev", _QUERIES)
    sentences = [(audio(path), text) for path, text in catalogue.queries + catalogue.absent]
    with tempfile.TemporaryDirectory() as folder:
        indexed = build_index(catalogue, Path(folder)).language_model()
    yield "Sentences, shipped", _cases(shipped, model, sentences)
    yield "Sentences, index", _cases(indexed, model, sentences)
    phrases = phrase_queries(spoken_clips(data, lang, "dev"), lang, model)
    texts = [clip.text for clip in tasks.split_clips(data, lang)["train"]]
    others = tasks.sentence_task([], texts, lang, 6, _LONG_LIST).keywords
    yield "Phrases, shipped", _cases(shipped, model, phrases)
    listed = list_model([text for _, text in phrases[::2]] + others, lang)
    yield "Phrases, long list", _cases(listed, model, phrases)
    cases = [case for lm, _, some in short_lists(phrases, lang) for case in _cases(lm, model, some)]
    yield "Phrases, short lists", cases


def _surprise(constants: NDArray[np.float64], cases: list[Case]) -> float:
    errors = np.array([abs(case.is_right - case.confidence(constants)) for case in cases])
    return -float(np.log(np.maximum(1 - errors, _LEAST_CHANCE)).mean())


def main() -> None:
    options = common_options(__doc__).parse_args()
    model = Model(options.model)
    for lang in LANGUAGES:
        groups = dict(_groups(options.data, lang, model))
        every = [case for cases in groups.values() for case in cases]
        fitted = minimize(_surprise, [0.6, 5, 1], (every,), "Nelder-Mead").x
        constants = ", ".join(f"{n}={value:.2f}" for n, value in zip(_NAMES, fitted, strict=True))
        header(f"{lang}: {constants}", "Clips", "Mean confidence", "Exactly right")
        for name, cases in groups.items():
            mean = np.mean([case.confidence(fitted) for case in cases])
            row(name, len(cases), f"{mean:.2f}", share([case.is_right for case in cases]))


if __name__ == "__main__":
    run_tool(main)
