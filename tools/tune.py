"""Measures changes to the search's constants on dev speakers, one row for each.

python tools/tune.py --data DATA beam=6,10 top_n=8,32+floor_margin=2
"""

import argparse
import time
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from sylspot._compiled import CompiledList
from sylspot._files import read_audio
from sylspot._frontend import FRAME, RATE
from sylspot._keywords import number_lines, parse_keywords
from sylspot._model import Model
from sylspot._thresholds import plan_entries
from sylspot._tuning import Tuning
from sylspot_export.replay import Heard, Replay, hear
from tasks import PAPER_LIST_SIZE, Task, sentence_task, split_clips

# Dev speech is short, so several lists are drawn, the last of the short keywords that fail most.
_LONGEST_KEYWORDS = {"zh": (20, 20, 20, 4), "en": (20, 4)}
_LIST_SIZES = {"zh": PAPER_LIST_SIZE, "en": 250}
_CLIPS = {"zh": 220, "en": 140}
_FALSE_ALARMS_PER_HOUR = (30, 300)


class Bench:
    def __init__(self, model: Model, task: Task, heard: dict[Path, Heard]) -> None:
        self._model, self._task, self._heard = model, task, heard
        self._keywords = parse_keywords(number_lines(task.lines), task.language)

    def measure(self, tuning: Tuning) -> list[float]:
        """Right one first, then found at each false-alarm rate, then CPU milliseconds a second."""
        entries = plan_entries(self._keywords, self._model, 1, 0)
        compiled = CompiledList(entries, self._model, tuning)
        ranker, spotter = Replay(compiled, top=1), Replay(compiled)
        first, true, false, seconds, cpu = [], [], [0.0] * 1000, 0.0, 0.0
        for path, keyword, _ in self._task.trials:
            heard, answer = self._heard[path], self._task.keywords.index(keyword or "")
            first.append(ranker.decode(heard)[0].keyword == answer)
            began = time.process_time()
            matches = spotter.decode(heard)
            cpu += time.process_time() - began
            true.append(max((m.score for m in matches if m.keyword == answer), default=0))
            false += [m.score for m in matches if m.keyword != answer]
            seconds += len(heard.features) * FRAME / RATE
        bars = [sorted(false)[-1 - int(rate * seconds / 3600)] for rate in _FALSE_ALARMS_PER_HOUR]
        found = [100 * float(np.mean(np.array(true) > bar)) for bar in bars]
        return [100 * float(np.mean(first)), *found, 1000 * cpu / seconds]


def _benches(model: Model, data: Path, language: str) -> list[Bench]:
    splits = split_clips(data, language)
    dev = splits["dev"][:: max(1, len(splits["dev"]) // _CLIPS[language])]
    heard = {clip.path: hear(model, read_audio(clip.path)) for clip in dev}
    return [
        Bench(
            model,
            sentence_task(
                dev,
                [clip.text for clip in splits["train"]],
                language,
                most,
                _LIST_SIZES[language],
                seed,
            ),
            heard,
        )
        for seed, most in enumerate(_LONGEST_KEYWORDS[language])
    ]


def _changes(argument: str) -> list[dict[str, str]]:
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
    model, usual = Model(options.model), Tuning()
    benches = {language: _benches(model, options.data, language) for language in options.lang}
    print(f"Any length, then short: first %, found % at {_FALSE_ALARMS_PER_HOUR} an hour, CPU ms/s")
    for change in [{}, *(c for argument in options.changes for c in _changes(argument))]:
        tuning = replace(usual, **{k: type(getattr(usual, k))(v) for k, v in change.items()})
        row = f"{' '.join(map('='.join, change.items())) or 'as shipped':34}"
        for language, lists in benches.items():
            figures = np.reshape([b.measure(tuning) for b in lists], (-1, 4))
            figures = np.concatenate([figures[:-1].mean(0), figures[-1]])
            row += f" | {language} " + " ".join(f"{figure:5.1f}" for figure in figures)
        print(row, flush=True)


if __name__ == "__main__":
    main()
