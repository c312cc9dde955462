"""Measures changes to the search's constants on dev speakers, one row for each.

python -m tools.spotting.tune --data DATA beam=6,10 top_n=8,32+floor_margin=2
"""

import argparse
import time
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from sylspot._acoustic.frontend import RATE
from sylspot._acoustic.model import Model
from sylspot._compiler.tuning import Tuning
from sylspot_export.corpora.phrases import contains
from tools.common.measure import CachedNetwork, Listener, audio, decodable
from tools.common.running import run_tool
from tools.common.tasks import PAPER_LIST_SIZE, Task, sentence_task, split_clips

# Dev speech is short, so several lists are drawn, the last of the short keywords that fail most.
_LONGEST_KEYWORDS = {"zh": (20, 20, 20, 4), "en": (20, 4), "ja": (20, 4), "ko": (20, 4)}
_LIST_SIZES = {"zh": PAPER_LIST_SIZE, "en": 250, "ja": 250, "ko": 250}
_CLIPS = {"zh": 380, "en": 200, "ja": 200, "ko": 200}
_FALSE_ALARMS_PER_HOUR = (8, 30, 100)
_THRESHOLD = 12.0  # gives more than the highest of those


def _measure(network: CachedNetwork, task: Task, tuning: Tuning) -> list[float]:
    """Right one first, found at each false-alarm rate, and the cost of a second of speech."""
    ranker = Listener(network.model, task, top=1, tuning=tuning)
    spotter = Listener(network.model, task, threshold=_THRESHOLD, tuning=tuning)
    first, true, false, seconds, cpu = [], [], [0.0] * 1000, 0.0, 0.0
    for path, keyword, text in decodable(task.trials):
        first.append(ranker.scored_hits(network.hear(path))[0][0] == keyword)
        began = time.process_time()
        hits = spotter.scored_hits(network.hear(path))
        cpu += time.process_time() - began
        true.append(max((score for hit, score in hits if hit == keyword), default=0))
        false += [score for hit, score in hits if not contains(text, hit)]
        seconds += len(audio(path)) / RATE
    bars = [sorted(false)[-1 - int(rate * seconds / 3600)] for rate in _FALSE_ALARMS_PER_HOUR]
    found = [100 * float(np.mean(np.array(true) > bar)) for bar in bars]
    nodes = spotter.nodes
    return [100 * float(np.mean(first)), *found, 1000 * cpu / seconds, nodes / seconds / 1000]


def _tasks(data: Path, language: str) -> list[Task]:
    splits = split_clips(data, language)
    dev = splits["dev"][:: max(1, len(splits["dev"]) // _CLIPS[language])]
    others = [clip.text for clip in splits["train"]]
    return [
        sentence_task(dev, others, language, most, _LIST_SIZES[language], seed)
        for seed, most in enumerate(_LONGEST_KEYWORDS[language])
    ]


def read_changes(argument: str) -> list[dict[str, str]]:
    axes = dict(axis.split("=") for axis in argument.split("+"))
    return [
        dict(zip(axes, v, strict=True)) for v in product(*(a.split(",") for a in axes.values()))
    ]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--model")
    parser.add_argument("--lang", nargs="+", default=["zh", "en"])
    parser.add_argument("changes", nargs="*", metavar="NAME=VALUE,...")
    options = parser.parse_args()
    network, usual = CachedNetwork(Model(options.model)), Tuning()
    tasks = {language: _tasks(options.data, language) for language in options.lang}
    print(f"Any length, then short: first %, found % at {_FALSE_ALARMS_PER_HOUR} an hour,")
    print("then CPU milliseconds and thousands of nodes for a second of speech")
    for change in [{}, *(c for argument in options.changes for c in read_changes(argument))]:
        tuning = replace(usual, **{k: type(getattr(usual, k))(v) for k, v in change.items()})
        row = f"{' '.join(map('='.join, change.items())) or 'as shipped':34}"
        for language, lists in tasks.items():
            figures = np.reshape(
                [_measure(network, task, tuning) for task in lists], (len(lists), -1)
            )
            figures = np.concatenate([figures[:-1].mean(0), figures[-1]])
            row += f" | {language} " + " ".join(f"{figure:5.1f}" for figure in figures)
        print(row, flush=True)


if __name__ == "__main__":
    run_tool(main)
