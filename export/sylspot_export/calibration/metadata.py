"""From trained weights to a model file, with all that a list is compiled against."""

import random
import re
import sys
from pathlib import Path
from typing import Any

from sylspot._acoustic.frontend import RATE
from sylspot._acoustic.model import Model
from sylspot._audio.convert import Samples
from sylspot._lang.inventory import OUTPUTS
from sylspot._text.decoding import decode_file
from sylspot_export.calibration.calibrate import calibrate
from sylspot_export.calibration.counts import count_durations, count_ngrams, count_priors
from sylspot_export.calibration.distractors import Distractor, hear_distractor
from sylspot_export.calibration.foreign_margins import foreign_margins
from sylspot_export.calibration.spoken import LEAST_MINUTES, listen
from sylspot_export.corpora.layouts import Clip, list_clips
from sylspot_export.corpora.recipe import Recipe
from sylspot_export.training.cache import Utterance
from sylspot_export.training.model_file import write_model
from sylspot_export.training.network import Network

# What a true likelihood ratio gives, at some 15,000 syllables an hour.
_DEFAULT_CURVE = [9.6, 1.0]


def split_clips(recipe: Recipe, language: str) -> dict[str, list[Clip]]:
    """The validated sentences of the corpora that hold speakers out, by split."""
    splits: dict[str, list[Clip]] = {"train": [], "dev": [], "test": []}
    for corpus in (c for c in recipe.corpora if c.language == language and c.dev):
        for clip in list_clips(corpus):
            if not clip.doubtful and clip.path.exists():
                splits[corpus.split_of(clip.speaker)].append(clip)
    return splits


def other_sentences(recipe: Recipe, language: str, spoken: list[Clip]) -> list[str]:
    """The recipe's text, less what its speakers read, which must not look more familiar."""

    def letters(text: str) -> str:
        return re.sub(r"\W", "", text.lower())

    known = {letters(clip.text) for clip in spoken}
    folders = [text.path for text in recipe.texts if text.language == language]
    files = [p for f in folders for p in (sorted(f.rglob("*.txt")) if f.is_dir() else [f])]
    lines = (line for path in files for line in decode_file(path).splitlines())
    return [line for line in lines if letters(line) not in known]


def _calibration(
    model: Model,
    recipe: Recipe,
    language: str,
    noises: list[Samples],
    distractors: list[Distractor],
) -> dict[str, Any] | None:
    splits = split_clips(recipe, language)
    sentences = [clip.text for clip in splits["train"]]
    text = other_sentences(recipe, language, [clip for some in splits.values() for clip in some])
    inherited = model.metadata["calibrations"].get(language, {}).get("ngrams")
    ngrams = count_ngrams(text, language) or inherited or count_ngrams(sentences, language)
    if not ngrams:
        return None
    return calibrate(model, language, ngrams, splits["dev"], sentences, noises, distractors)


def _learnt_priors(model: Model) -> dict[str, float]:
    groups = {*model.curves, *["tone"] * ("zh" in model.curves)}
    return {name: prior for name, prior in model.priors.items() if name.split(":")[0] in groups}


def uncalibrated_metadata(trained_on: list[Utterance], parent: Model | None) -> dict[str, Any]:
    """What a model needs to run. Its calibrations, if any, are the parent's."""
    languages = sorted({utterance.language for utterance in trained_on})
    inherited = parent.metadata if parent else {}
    # A small corpus of one's own says less about a language than the parent's did.
    return {
        "outputs": OUTPUTS,
        "priors": count_priors(trained_on) | (_learnt_priors(parent) if parent else {}),
        "durations": inherited.get("durations") or count_durations(trained_on),
        "false_alarm_curves": dict.fromkeys(languages, _DEFAULT_CURVE)
        | inherited.get("false_alarm_curves", {}),
        "calibrations": dict(inherited.get("calibrations", {})),
        "commands": inherited.get("commands", {}),
    }


def _distractors(model: Model, recipe: Recipe) -> dict[str, Distractor]:
    """By name or language. A network that tells no language could only raise every threshold."""
    if not model.heard:
        return {}
    heard = {sounds.name: hear_distractor(model, sounds) for sounds in recipe.distractors}
    for language in sorted({corpus.language for corpus in recipe.corpora}):
        dev = split_clips(recipe, language)["dev"]
        if spoken := listen(model, dev, random.Random(0), LEAST_MINUTES):
            hours = sum(len(clip.samples) for clip in spoken) / RATE / 3600
            heard[language] = Distractor([clip.heard for clip in spoken], hours)
    return heard


def finish_model(
    network: Network,
    metadata: dict[str, Any],
    recipe: Recipe,
    languages: list[str],
    noises: list[Samples],
    path: Path,
) -> None:
    """Quantizes the weights, then calibrates those languages through the core."""
    write_model(network, metadata, path)
    measured, distractors = {}, _distractors(Model(path), recipe)
    for language in languages:
        others = [heard for name, heard in distractors.items() if name != language and heard.pieces]
        if calibration := _calibration(Model(path), recipe, language, noises, others):
            before = metadata["calibrations"].get(language, {}).get("foreign", {})
            metadata["calibrations"][language] = calibration | {"foreign": dict(before)}
            measured[language] = split_clips(recipe, language)
            if not calibration["near_misses"]:
                print(
                    f"{language}: near misses will fire, since its dev speech gives too few to "
                    "learn from. Add dev speakers.",
                    file=sys.stderr,
                )
        else:
            print(
                f"{language}: not calibrated, which takes {LEAST_MINUTES} minutes of dev speech "
                "and some hundreds of training sentences",
                file=sys.stderr,
            )
    write_model(network, metadata, path)
    if len(measured) > 1:
        for language, margins in foreign_margins(Model(path), measured).items():
            metadata["calibrations"][language]["foreign"] |= margins
        write_model(network, metadata, path)
