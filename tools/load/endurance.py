"""Feeds days of audio to one Spotter, and prints its memory and how exact its times stay.

    python -m tools.load.endurance --data DATA --hours 76 --rate 48000

Every ten minutes a real speaker says a wake word, after digital zeros, hiss, noise or speech. Each
night has six hours of unbroken zeros. A hit is due where a new Spotter hears the same clip, plus
the time at which the clip was fed. It reads its memory from /proc, and so needs Linux.
"""

import argparse
import csv
import mmap
import time
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path

import numpy as np
import soxr

from sylspot import Hit, Spotter
from sylspot._acoustic.frontend import RATE
from sylspot._audio.convert import Samples
from sylspot._audio.files import read_audio
from tools.common.running import run_tool

_SCENE_SECONDS, _SCENES_PER_HOUR = 600, 6
_NIGHT = range(12, 18)  # hours of each day
_LEVELS = (0, 3, 30, 300)  # of the noise
_SENTENCES_PER_SCENE = 3
_LEAD_SECONDS, _TAIL_SECONDS = 5, 2  # of the scene's noise, around the keyword's clip


@dataclass
class Tally:
    due: int = 0
    heard: int = 0
    exact: int = 0
    others: int = 0
    worst_seconds: float = 0.0
    best_missed: float = 0.0

    def add(self, hits: list[Hit], due: list[Hit], offset: int) -> None:
        self.due += len(due)
        self.others += len(hits)
        for one in due:
            errors = [
                max(abs(hit.start - offset - one.start), abs(hit.end - offset - one.end))
                for hit in hits
                if hit.keyword == one.keyword and hit.start >= offset
            ]
            if errors:
                self.heard, self.others = self.heard + 1, self.others - 1
                self.exact += round(min(errors), 3) == 0
                self.worst_seconds = max(self.worst_seconds, min(errors))
            else:
                self.best_missed = max(self.best_missed, one.score)


def _clips(voices: Path, folder: str, rate: int) -> list[tuple[str, Samples]]:
    """Each with its text, and padded to whole seconds."""
    with (voices / "index.tsv").open(encoding="utf-8") as file:
        rows = [r for r in csv.DictReader(file, delimiter="\t") if r["path"].startswith(folder)]
    clips = [soxr.resample(read_audio(voices / row["path"]), RATE, rate) for row in rows]
    return [(r["text"], np.pad(c, (0, -len(c) % rate))) for r, c in zip(rows, clips, strict=True)]


def _feed(spotter: Spotter, parts: list[Samples], rate: int) -> list[Hit]:
    return [
        hit for part in parts for s in part.reshape(-1, rate) for hit in spotter.feed(s, rate=rate)
    ]


def _scenes(
    words: list[Samples], sentences: list[Samples], rate: int
) -> Iterator[tuple[list[Samples], list[Samples]]]:
    """What comes first, and then the keyword with the noise around it."""
    rng, speech = np.random.default_rng(0), cycle(sentences)
    noises = [rng.normal(0, level, (10, rate)).astype(np.int16) for level in _LEVELS]
    while True:
        noise = noises[rng.integers(len(noises))]
        spoken = [noise[:_LEAD_SECONDS], words[rng.integers(len(words))], noise[:_TAIL_SECONDS]]
        talk = [next(speech) for _ in range(_SENTENCES_PER_SCENE)]
        rest = _SCENE_SECONDS - sum(part.size for part in talk + spoken) // rate
        quiet = [noise[second % len(noise)] for second in range(rest)]
        yield (talk + quiet if rng.integers(2) else quiet + talk), spoken


def _resident_mb() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * mmap.PAGESIZE / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--hours", type=int, default=76, help="2^32 samples are 74.6 at 16 kHz")
    parser.add_argument("--rate", type=int, default=RATE)
    parser.add_argument("--replace", action="store_true", help="replace the list in each scene")
    where = parser.add_mutually_exclusive_group(required=True)
    where.add_argument("--data", type=Path, help="the folder that holds voices/")
    where.add_argument("--voices", type=Path, help="the test voices, if not in DATA/voices")
    options = parser.parse_args()
    rate: int = options.rate
    voices = options.voices or options.data / "voices"
    words, sentences = (_clips(voices, folder, rate) for folder in ("wake", "sentences"))
    keywords = sorted({text for text, _ in words})
    scenes = _scenes([clip for _, clip in words], [clip for _, clip in sentences], rate)
    spotter, judge, tally, memory = Spotter(keywords), Spotter(keywords), Tally(), []
    print("hour  samples fed     MB  due  heard  exact  other hits  worst error (s)  CPU (s)")
    for hour in range(options.hours):
        for scene in range(1, _SCENES_PER_HOUR + 1):
            if hour % 24 in _NIGHT:
                tally.add(_feed(spotter, [np.zeros(rate, np.int16)] * _SCENE_SECONDS, rate), [], 0)
                continue
            before, spoken = next(scenes)
            due = _feed(judge, spoken, rate) + judge.flush()
            hits = _feed(spotter, before + spoken[:1], rate)
            if options.replace:
                spotter.set_keywords(keywords)
            hits += _feed(spotter, spoken[1:], rate)
            end = hour * 3600 + scene * _SCENE_SECONDS
            tally.add(hits, due, end - sum(part.size for part in spoken) // rate)
        memory.append(_resident_mb())
        if hour == 0 or (hour + 1) % 12 == 0 or hour + 1 == options.hours:
            print(
                f"{hour + 1:4} {(hour + 1) * 3600 * rate:12} {memory[-1]:6.1f} {tally.due:4} "
                f"{tally.heard:6} {tally.exact:6} {tally.others:11} {tally.worst_seconds:16.3f} "
                f"{time.process_time():8.0f}",
                flush=True,
            )
    growth = max(memory) - memory[0]
    print(f"The most memory after any hour was {growth:.1f} MB over that after the first.")
    if tally.heard < tally.due:
        print(f"No keyword that was missed had been due to score over {tally.best_missed}.")


if __name__ == "__main__":
    run_tool(main)
