"""Measures changes to the beam search's constants on dev speakers, one row for each.

python -m tools.recognition.tune --data DATA --lang zh lm_weight=0.6,0.8+token_bonus=0,1 beam=12
"""

import argparse
import time
from dataclasses import replace
from pathlib import Path

from sylspot._acoustic.frontend import RATE
from sylspot._acoustic.model import Model
from sylspot._lm.loading import open_language_model
from sylspot._recognition.stream import RecognitionStream
from sylspot._recognition.tuning import BEAM_TUNINGS
from tools.common.measure import audio
from tools.common.running import run_tool
from tools.recognition.spoken_sets import error_rate, spoken_clips
from tools.spotting.tune import read_changes


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--lang", required=True)
    parser.add_argument("--model")
    parser.add_argument("--lm", action="append", help="other than the shipped one; repeatable")
    parser.add_argument("--clips", type=int, default=200)
    parser.add_argument("changes", nargs="*", metavar="NAME=VALUE,...")
    options = parser.parse_args()
    model, usual = Model(options.model), replace(BEAM_TUNINGS[options.lang], end_frames=50)
    clips = spoken_clips(options.data, options.lang, "dev")[: options.clips]
    seconds = sum(len(audio(clip.path)) for clip in clips) / RATE
    print("Percent wrong, and CPU milliseconds for a second of speech")
    for path in options.lm or [None]:
        lm = open_language_model(path, options.lang)
        for change in [{}, *(c for argument in options.changes for c in read_changes(argument))]:
            tuning = replace(usual, **{k: type(getattr(usual, k))(v) for k, v in change.items()})
            stream, pairs, began = RecognitionStream(model, lm, tuning), [], time.process_time()
            for clip in clips:
                parts = stream.feed(audio(clip.path)) + stream.flush()
                pairs.append((clip.text, " ".join(part.guesses[0].text for part in parts)))
            cpu = 1000 * (time.process_time() - began) / seconds
            name = " ".join(map("=".join, change.items())) or path or "as shipped"
            print(f"{name:44} {100 * error_rate(pairs, options.lang):5.1f} {cpu:5.1f}", flush=True)


if __name__ == "__main__":
    run_tool(main)
