"""Calibrates a model on the recipe's dev speakers, and leaves its weights as they are.

python -m tools.shipped.calibrate --data DATA --work WORK --model WORK/unfinished.model OUT
"""

import argparse
import random
from pathlib import Path

from sylspot._acoustic.model import Model
from sylspot_export.calibration.calibrate import MOST_MINUTES
from sylspot_export.calibration.metadata import finish_model, split_clips
from sylspot_export.calibration.near_misses import learn_near_misses
from sylspot_export.calibration.spoken import listen
from sylspot_export.corpora.recipe import read_recipe
from sylspot_export.training.model_file import read_network, write_model
from sylspot_export.training.surroundings import load_sounds
from tools.common.running import run_tool
from tools.common.tasks import RECIPE


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--work", type=Path, required=True, help="as for training, for its cache")
    parser.add_argument("--recipe", type=Path, default=RECIPE)
    parser.add_argument("--model", help='a file, or "small"')
    parser.add_argument("--lang", nargs="+", help="only these languages")
    parser.add_argument("--near-misses", action="store_true", help="keep scores and thresholds")
    options = parser.parse_args()
    model, recipe = Model(options.model), read_recipe(options.recipe, options.data.resolve())
    metadata = {key: value for key, value in model.metadata.items() if key != "progress"}
    languages = options.lang or sorted(model.calibrations)
    noises = load_sounds(recipe.noises, options.work / "cache")
    if not options.near_misses:
        finish_model(read_network(model), metadata, recipe, languages, noises, options.out)
        return
    for language in languages:
        splits = split_clips(recipe, language)
        spoken = listen(model, splits["dev"], random.Random(0), MOST_MINUTES)
        sentences = [clip.text for clip in splits["train"]]
        weights = learn_near_misses(model, language, spoken, sentences, noises)
        metadata["calibrations"][language]["near_misses"] = weights
        print(language, weights, flush=True)
    write_model(read_network(model), metadata, options.out)


if __name__ == "__main__":
    run_tool(main)
