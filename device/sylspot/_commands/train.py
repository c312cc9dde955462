"""sylspot train: an acoustic model from speech."""

import argparse
from pathlib import Path

from sylspot._commands import count
from sylspot._errors import MissingExtra, SylspotError
from sylspot._lang.inventory import LANGUAGES

_LEARNING_RATE, _SELF_TRAINING_RATE = 2e-3, 1e-4


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [RECIPE] --work DIR [options]"
    add = parser.add_argument
    add("recipe", type=Path, nargs="?", metavar="RECIPE", help="a TOML file that lists the corpora")
    add("--work", type=Path, required=True, metavar="DIR", help="for caches and the model")
    add("--data", type=Path, metavar="DIR", help="the corpora (default: the recipe's folder)")
    add("--minutes", type=float, default=120.0, metavar="N", help="to train for (default: 120)")
    add("--init", metavar="FILE", help='a model to start from, or "shipped" or "small"')
    add = parser.add_argument_group("audio without transcripts").add_argument
    add("--unlabelled", type=Path, metavar="DIR", help="audio for the model to label and train on")
    add("--lang", metavar="|".join(LANGUAGES), help="the language of that audio")
    add(
        "--confidence",
        type=float,
        default=0.75,
        metavar="C",
        help="the least that keeps a label (default: 0.75)",
    )
    add = parser.add_argument_group("advanced").add_argument
    add(
        "--learning-rate",
        type=float,
        metavar="R",
        help="its peak (default: 0.002, or 0.0001 with --unlabelled)",
    )
    add("--workers", type=count, metavar="N", help="processes (default: one a core, up to 8)")


def run(options: argparse.Namespace) -> int:
    try:
        from sylspot_export.pipeline import train
        from sylspot_export.training.self_training import Unlabelled
    except ModuleNotFoundError as error:
        raise MissingExtra("training", "train") from error
    if not options.recipe and not options.unlabelled:
        raise SylspotError("nothing to train on. Give a recipe, --unlabelled DIR, or both.")
    init, rate, unlabelled = options.init, _LEARNING_RATE, None
    if options.unlabelled:
        init, rate = init or "shipped", _SELF_TRAINING_RATE
        unlabelled = Unlabelled(options.unlabelled, options.lang, options.confidence)
    rate = rate if options.learning_rate is None else options.learning_rate
    minutes, workers = options.minutes, options.workers
    train(options.recipe, options.data, options.work, minutes, rate, init, workers, unlabelled)
    return 0
