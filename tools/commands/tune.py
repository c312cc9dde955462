"""Measures each constant of the search for commands on dev speakers, and fits its weights."""

import random
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from sylspot._acoustic.model import Model
from sylspot._acoustic.network import NetworkOutput, hear
from sylspot._audio.convert import Samples
from sylspot._core import lib
from sylspot._grammar.tuning import CommandTuning, command_tuning
from sylspot._lang.inventory import LANGUAGES
from sylspot_export.calibration.spoken import speakers_in_turn
from sylspot_export.calibration.suspicion import Case, fit_weights, log_odds
from sylspot_export.corpora.layouts import Clip
from sylspot_export.training.levels import add_noise
from sylspot_export.training.model_file import read_network, write_model
from tools.commands.made_up import EXTRA, KINDS, OPPOSITE, SAID, UNKNOWN, Maker, Trial, usable_clips
from tools.commands.replay import Heard, decode_trials
from tools.common.measure import audio, common_options, header, row, share
from tools.common.running import run_tool
from tools.common.sounds import HOUSEHOLD, held_out_sounds
from tools.common.tasks import split_clips
from tools.spotting.conditions import as_stream, in_quiet

_CLIPS, _NOISY_EVERY, _NOISE_DB = 800, 3, (8, 24)
_PASSED_SHARE = 0.045  # of commands with a word that the grammar lacks; lower loses true ones
_OPPOSITE_IMPORTANCE = 4  # it does the most harm
_RISING = (
    lib.SYL_REFUSAL_LOSS,
    lib.SYL_REFUSAL_LOG_LOSS,
    lib.SYL_REFUSAL_PAIR_LOSS,
    lib.SYL_REFUSAL_DECISIVE,
)
_SUSPECTS_NONE = (-30.0,)
_SHARPNESSES = np.arange(0.1, 1.01, 0.05)
_CHANGES: dict[str, tuple[Any, ...]] = {
    "beam": (16, 30),
    "max_hypotheses": (96, 1000),
    "most_loss": (8, 20),
    "passing_loss": (0, 4),
}


def _dev_clips(data: Path, language: str) -> list[Clip]:
    """Learners of English would have the limit set by speech that is seldom understood."""
    clips = [c for c in split_clips(data, language)["dev"] if "speechocean762" not in c.path.parts]
    return speakers_in_turn(clips, random.Random(0))


def _hear_all(clips: list[Clip], noise: Samples, model: Model) -> list[NetworkOutput]:
    rng, outputs = random.Random(0), []
    for at, clip in enumerate(clips):
        samples = in_quiet(clip.cut(audio(clip.path)))
        if at % _NOISY_EVERY == 0:
            samples = add_noise(samples, noise, rng.uniform(*_NOISE_DB), rng)
        outputs.append(hear(model, samples))
    return outputs


def _sharpness(trials: list[Trial], heard: list[list[Heard]], used: float) -> float:
    """That at which a lead is likeliest to tell right slots from wrong ones."""
    pairs = [
        (min(each.command.confidence, 0.9999), trial.is_met_by(each.command))
        for trial, some in zip(trials, heard, strict=True)
        for each in some
        if trial.kind == SAID and each.command.intent == str(trial.clip)
    ]
    confidences, is_right = map(np.array, zip(*pairs, strict=True))
    leads = np.log(confidences / (1 - confidences)) / used * np.where(is_right, 1, -1)
    return float(min(_SHARPNESSES, key=lambda k: np.logaddexp(0, -k * leads).sum()).round(2))


def _fit(
    name: str, trials: list[Trial], outputs: list[NetworkOutput], tuning: CommandTuning
) -> dict[str, Any]:
    """Prints the row of a tuning with weights fitted to it, and returns those."""
    lenient = replace(
        tuning, weights=_SUSPECTS_NONE, end_frames=tuning.pause_frames, min_confidence=0
    )
    heard = decode_trials(trials, outputs, lenient)
    cases = [
        Case(
            t.kind != SAID,
            _OPPOSITE_IMPORTANCE if t.kind == OPPOSITE else 1,
            [h.features() for h in some if t.kind != SAID or t.is_met_by(h.command)],
        )
        for t, some in zip(trials, heard, strict=True)
    ]
    weights = fit_weights(
        cases, [feature in _RISING for feature in range(lib.SYL_REFUSAL_FEATURES)]
    )
    odds, kinds = (
        np.array([log_odds(c.matches, weights) for c in cases]),
        np.array([t.kind for t in trials]),
    )
    lacking = np.sort(odds[np.isin(kinds, [UNKNOWN, EXTRA])])
    limit = lacking[round(_PASSED_SHARE * len(lacking))]
    weights[lib.SYL_REFUSAL_BIAS] -= limit
    row(name, *(share(list(odds[kinds == kind] < limit) or [False]) for kind in KINDS))
    sharpness = _sharpness(trials, heard, tuning.sharpness)
    return {"sharpness": sharpness, "weights": weights.round(2).tolist()}


def main() -> None:
    parser = common_options(__doc__)
    parser.add_argument("--lang", nargs="+", choices=LANGUAGES, default=LANGUAGES)
    parser.add_argument("--fit", type=Path, metavar="OUT", help="only write the model, fitted")
    options = parser.parse_args()
    model, sounds = Model(options.model), held_out_sounds(options.data, HOUSEHOLD, dev=True)
    noise = as_stream([audio(path) for path in sounds[::4]])
    fits = dict(model.command_fits)
    for language in options.lang:
        spoken, tuning = _dev_clips(options.data, language), command_tuning(model, language)
        clips = usable_clips(spoken, language)[:_CLIPS]
        trials = list(Maker(language, [clip.text for clip in spoken], model).trials(clips))
        outputs = _hear_all(clips, noise, model)
        header(f"{language}, {len(clips)} sentences: gives a command", *KINDS)
        fits[language] = _fit("As it is", trials, outputs, tuning)
        for name, values in () if options.fit else _CHANGES.items():
            for value in values:
                _fit(f"{name} = {value}", trials, outputs, replace(tuning, **{name: value}))
    if options.fit:
        write_model(read_network(model), model.metadata | {"commands": fits}, options.fit)


if __name__ == "__main__":
    run_tool(main)
