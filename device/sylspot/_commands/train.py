"""sylspot train: an acoustic model from speech."""

import argparse
from dataclasses import replace
from pathlib import Path

from sylspot._commands import count
from sylspot._errors import MissingExtra, SylspotError
from sylspot._lang.inventory import LANGUAGES

_SELF_TRAINING_RATE = 1e-4


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [RECIPE] --work DIR [options]"
    add = parser.add_argument
    add("recipe", type=Path, nargs="?", help="a TOML file of models and corpora")
    add("--work", type=Path, required=True, help="the folder for caches, checkpoints and the model")
    add("--data", type=Path, help="the folder that the recipe's paths are under (default: its own)")
    add("--model", default="default", metavar="NAME", help="which of the recipe's models to train")
    add("--init", metavar="FILE", help='a model to train on from, or "shipped" or "small"')
    add("--workers", type=count, metavar="N", help="processes (default: one a core, up to 8)")
    schedule = parser.add_argument_group("the schedule, in place of the recipe's")
    length = schedule.add_mutually_exclusive_group().add_argument
    length("--minutes", type=float, metavar="M", help="its length (default: 120)")
    length("--steps", type=count, metavar="N", help="or in steps, so that a run can be repeated")
    schedule.add_argument(
        "--learning-rate",
        type=float,
        metavar="R",
        help="its peak (default: 0.002, or 0.0001 with --unlabelled)",
    )
    add = parser.add_argument_group("audio with no transcripts").add_argument
    add("--unlabelled", type=Path, metavar="DIR", help="audio for the model to label and train on")
    add("--lang", metavar="|".join(LANGUAGES), help="its language")
    add(
        "--confidence",
        type=float,
        default=0.75,
        metavar="C",
        help="to keep a label (default: 0.75)",
    )


def run(options: argparse.Namespace) -> int:
    try:
        from sylspot_export.corpora.recipe import Recipe, read_recipe
        from sylspot_export.pipeline import train
        from sylspot_export.training.self_training import Unlabelled
    except ModuleNotFoundError as error:
        raise MissingExtra("training", "train") from error
    if not options.recipe and not options.unlabelled:
        raise SylspotError("nothing to train on. Give a recipe, --unlabelled DIR, or both.")
    recipe = Recipe([], [], [])
    if options.recipe:
        recipe = read_recipe(options.recipe, (options.data or options.recipe.parent).resolve())
    plan, init, unlabelled = recipe.plan(options.model), options.init, None
    if options.unlabelled:
        plan, init = replace(plan, learning_rate=_SELF_TRAINING_RATE), init or "shipped"
        unlabelled = Unlabelled(options.unlabelled, options.lang, options.confidence)
    try:
        if options.minutes is not None:
            plan = replace(plan, minutes=options.minutes, steps=None)
        if options.steps:
            plan = replace(plan, steps=options.steps)
        if options.learning_rate is not None:
            plan = replace(plan, learning_rate=options.learning_rate)
    except ValueError as error:
        raise SylspotError(f"{error}.") from error
    train(recipe, plan, options.work, init, options.workers, unlabelled)
    return 0
