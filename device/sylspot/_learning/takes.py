"""Finds the word in a recording."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sylspot._acoustic.frontend import FRAME, RATE
from sylspot._acoustic.model import Model
from sylspot._acoustic.network import hear
from sylspot._audio.channels import Tracks
from sylspot._audio.convert import Samples
from sylspot._audio.likeness import distinct_channels
from sylspot._lang.inventory import BLANK, LANGUAGES, span

MAX_WORD_SECONDS = 4

_LEAD = RATE // 2  # of silence before a recording that may have been cut close
_GAP_FRAMES = 15  # that part the word from a click or a breath; fewer cut a slow phrase in two
_MARGIN_FRAMES = 3
_BLANK_LOSS = 2.0  # less loses a foreign word's faint sounds, and more invents some
_VOICE_DB = 25  # under the loudest sound of speech; fainter ones are in the background
_LEAST_SOUNDS = 1.0  # frames' worth of units; more refuses foreign words, and less takes noise
_MOST_ELSEWHERE = 0.6  # of the word's own sounds


class Take(NamedTuple):
    name: str
    samples: Samples
    logits: dict[str, NDArray[np.float32]]  # by language, of the word's frames
    sounds: float  # about how many units it has
    problem: str | None


def _own_outputs(logits: NDArray[np.float32], model: Model, language: str) -> NDArray[np.float32]:
    first, places = model.outputs[f"{language}:{BLANK}"], span(language)
    return logits[:, first : first + places.stop - places.start]


def _speech_shares(logits: NDArray[np.float32]) -> NDArray[np.float32]:
    shares = np.exp(logits - logits.max(1, keepdims=True))
    return np.asarray(1 - shares[:, 0] / shares.sum(1))


def take_of(name: str, samples: Samples, model: Model) -> Take:
    samples = np.pad(samples, (_LEAD, 0))
    features, logits = hear(model, samples)
    logits = logits[model.view.lookahead :]
    by_language = {
        own: _own_outputs(logits, model, own) for own in LANGUAGES if own in model.curves
    }
    speech = np.mean([_speech_shares(own) for own in by_language.values()], 0)
    energy_db = np.pad(features["energy_db"].max(1)[: len(logits)], 2, "edge")
    near_db = np.lib.stride_tricks.sliding_window_view(energy_db, 5).max(1)
    loudest_db = near_db[speech > 0.5].max(initial=0)
    frames = np.flatnonzero((speech > 0.25) & (near_db > loudest_db - _VOICE_DB))
    stretches = np.split(frames, np.flatnonzero(np.diff(frames) > _GAP_FRAMES) + 1)
    word = max(stretches, key=lambda stretch: speech[stretch].sum())
    sounds = float(speech[word].sum())
    if sounds < _LEAST_SOUNDS:
        return Take(
            name, samples, {}, 0, "no speech is heard in it. Record it again, nearer the microphone"
        )
    problem = None
    is_long = (word[-1] - word[0]) * FRAME > MAX_WORD_SECONDS * RATE
    if is_long or speech[frames].sum() - sounds > _MOST_ELSEWHERE * sounds:
        problem = (
            f"it holds other speech. Record the word alone, once, in under {MAX_WORD_SECONDS} s"
        )
    kept = slice(max(word[0] - _MARGIN_FRAMES, 0), word[-1] + _MARGIN_FRAMES + 1)
    if model.heard:  # it was trained with other languages in the background, and passes over them
        for rows in by_language.values():
            rows[:, 0] -= _BLANK_LOSS
    return Take(
        name, samples, {own: rows[kept] for own, rows in by_language.items()}, sounds, problem
    )


def best_take(name: str, tracks: Tracks, model: Model) -> Take:
    """From the loudest channel that holds a word alone."""
    channels = distinct_channels(tracks, list(tracks)[:1]) or list(tracks)[:1]
    takes = [take_of(name, tracks[channel], model) for channel in channels]
    return min(takes, key=lambda take: (take.problem is not None, not take.sounds))
