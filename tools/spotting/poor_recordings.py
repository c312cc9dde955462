"""The real voices, saved in poorer ways, against their originals: see docs/results-more.md."""

import argparse
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import soundfile
import soxr
from numpy.typing import NDArray

from sylspot import Hit, Spotter, SylspotWarning
from sylspot._acoustic.frontend import RATE
from sylspot._audio.files import read_audio
from tools.common.measure import voices_folder
from tools.common.running import run_tool
from tools.common.tasks import Trial, voices_task

_LISTS = (("wake", "en", 1), ("words", "zh", 12))  # with their false alarms an hour
_NEAR_SECONDS = 0.081  # two of the network's frames


class Way(NamedTuple):
    change: Callable[[NDArray[Any]], NDArray[Any]] = lambda audio: audio
    rate: int = RATE
    subtype: str = "PCM_16"


_WAYS = {
    "Original": Way(),
    "10 ms later, as a control": Way(lambda audio: np.pad(audio, (RATE // 100, 0))),
    "30 dB quieter": Way(lambda audio: audio * 10 ** (-30 / 20)),
    "DC offset of 25%, at 75% of the level": Way(lambda audio: audio * 0.75 + 0.25),
    "8 kHz": Way(rate=8000),
    "8-bit": Way(subtype="PCM_U8"),
    "8 kHz and 8-bit": Way(rate=8000, subtype="PCM_U8"),
    "8 kHz µ-law": Way(rate=8000, subtype="ULAW"),
    "IMA ADPCM": Way(subtype="IMA_ADPCM"),
    "8-bit and 30 dB quieter": Way(lambda audio: audio * 10 ** (-30 / 20), subtype="PCM_U8"),
    "Stereo, one channel inverted": Way(lambda audio: np.outer(audio, [1, -1])),
    "8 channels, 7 of them silent": Way(lambda audio: np.outer(audio, np.arange(8) == 7)),
}


def _hit(spotter: Spotter, trial: Trial, way: Way) -> Hit | None:
    audio = way.change(read_audio(trial.path) / 32768)
    if way.rate != RATE:
        audio = soxr.resample(audio, RATE, way.rate)
    with tempfile.NamedTemporaryFile(suffix=".wav") as file:
        soundfile.write(file.name, audio.clip(-1, 1), way.rate, way.subtype)
        return next((hit for hit in spotter.spot(file.name) if hit.keyword == trial.keyword), None)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    where = parser.add_mutually_exclusive_group(required=True)
    where.add_argument("--data", type=Path, help="the folder that holds voices/")
    where.add_argument("--voices", type=Path, help="the test voices, if not in DATA/voices")
    voices, clips = voices_folder(parser.parse_args()), []
    warnings.simplefilter("ignore", SylspotWarning)
    for folder, language, rate in _LISTS:
        task = voices_task(voices, folder, language)
        spotter = Spotter(task.lines, lang=language, false_alarms_per_hour=rate)
        clips += [(folder, spotter, trial) for trial in task.trials]
    folders = np.array([folder for folder, _, _ in clips])
    originals: list[Hit | None] = []
    for name, way in _WAYS.items():
        hits = [_hit(spotter, trial, way) for _, spotter, trial in clips]
        originals = originals or hits
        found, before = (np.array(list(map(bool, some))) for some in (hits, originals))
        moves = [
            (abs(hit.start - original.start), abs(hit.end - original.end))
            for hit, original in zip(hits, originals, strict=True)
            if hit and original
        ]
        shares = [f"{found[folders == folder].mean():.1%}" for folder, _, _ in _LISTS]
        changes = (before & ~found).sum(), (found & ~before).sum()
        near = [f"{share:.0%}" for share in np.less(moves, _NEAR_SECONDS).mean(axis=0)]
        print(f"| {name}", *shares, *changes, *near, sep=" | ", end=" |\n", flush=True)


if __name__ == "__main__":
    run_tool(main)
