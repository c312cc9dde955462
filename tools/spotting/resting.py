"""The keywords that are lost because the network rested before them.

python -m tools.spotting.resting --data DATA
"""

import random
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from sylspot._acoustic.frontend import RATE
from sylspot._acoustic.model import Model
from sylspot._audio.convert import Samples
from sylspot_export.training.levels import speech_level, without_clipping
from tools.common.measure import (
    CachedNetwork,
    Contest,
    Listener,
    audio,
    common_options,
    contests,
    found,
    header,
    row,
    share,
    voices_folder,
)
from tools.common.running import run_tool
from tools.common.sounds import HOUSEHOLD, held_out_sounds
from tools.spotting.conditions import as_stream
from tools.spotting.cpu import quiet_room

_REST_SECONDS, _MOST_CLIPS, _HOUSEHOLD_DB = 2, 800, 10


def _amid(sound: Samples, ratio_db: float | None, path: Path) -> Samples:
    clip = np.pad(audio(path), (_REST_SECONDS * RATE, 0))
    first = random.Random(path.name).randrange(len(sound) - len(clip))
    around = sound[first : first + len(clip)]
    gain = 1.0
    if ratio_db is not None:
        gain = speech_level(audio(path)) / speech_level(around) * 10 ** (-ratio_db / 20)
    return without_clipping(clip + around * np.float32(gain))


def compare_resting(every: list[Contest], data: Path, model: Model) -> None:
    household = as_stream(list(map(audio, held_out_sounds(data, HOUSEHOLD, dev=False))))
    after = f"After {_REST_SECONDS} s of"
    scenes: dict[str, Callable[[Path], Samples]] = {
        "As recorded": audio,
        f"{after} a quiet room": partial(_amid, quiet_room(60 * RATE), None),
        f"{after} household sound at {_HOUSEHOLD_DB} dB": partial(_amid, household, _HOUSEHOLD_DB),
    }
    for scene, load in scenes.items():
        header(scene, "Clips", "Found", "If it never rests")
        for name, task, _, rate in every:
            listener = Listener(model, task, rate)
            trials = task.trials[:: 1 + len(task.trials) // _MOST_CLIPS]
            hits = (listener.hits(CachedNetwork(model, load, r), trials) for r in (True, False))
            row(name, len(trials), *(share(found(trials, some)) for some in hits))


def main() -> None:
    options = common_options(__doc__).parse_args()
    every = contests(options.data, voices_folder(options))
    compare_resting(every, options.data, Model(options.model))


if __name__ == "__main__":
    run_tool(main)
