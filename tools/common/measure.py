"""Runs the core over a task. The network hears each clip once, however many lists are tried."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sylspot._acoustic.frontend import RATE
from sylspot._acoustic.model import Model
from sylspot._acoustic.network import NetworkOutput, hear
from sylspot._audio.convert import Samples
from sylspot._audio.files import read_audio
from sylspot._compiler.compiled_list import CompiledList
from sylspot._compiler.thresholds import plan_entries
from sylspot._compiler.tuning import Tuning
from sylspot._errors import SylspotError
from sylspot._keywords.parse import Keyword, number_lines, parse_keywords
from sylspot_export.calibration.replay import Replay
from sylspot_export.corpora.phrases import contains
from tools.common.tasks import (
    Task,
    Trial,
    as_speech,
    librispeech_test,
    mandarin_task,
    voices_task,
    wake_word_task,
)

Hits = list[list[str]]  # for each trial


class Alarms(NamedTuple):
    events: int
    hours: float

    @property
    def rate(self) -> float:
        return self.events / self.hours

    def __str__(self) -> str:
        return f"{self.rate:.1f} ({self.events} in {self.hours:.2f} h)"


def common_options(description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, required=True, help="the corpora, as for training")
    parser.add_argument("--voices", type=Path, help="the test voices, if not in DATA/voices")
    parser.add_argument("--peers", type=Path, help="the peers' models, if not in DATA/peers")
    parser.add_argument("--model", help='a file, or "small"')
    return parser


def voices_folder(options: argparse.Namespace) -> Path:
    return Path(options.voices or options.data / "voices")


def sherpa_folder(options: argparse.Namespace) -> Path:
    return Path(options.peers or options.data / "peers") / "sherpa-zh"


@cache
def audio(path: Path) -> Samples:
    """Empty if it does not decode."""
    try:
        return read_audio(path)
    except SylspotError:
        return np.zeros(0, np.int16)


class Contest(NamedTuple):
    name: str
    task: Task
    other_speech: list[Trial]  # in which false alarms are counted
    rate: float  # the one at which it is judged


def contests(data: Path, voices: Path) -> list[Contest]:
    """The three tasks of the README."""
    sentences, words, wake = map(
        playable,
        (mandarin_task(data), voices_task(voices, "words", "zh"), wake_word_task(data)),
    )
    return [
        Contest("2,611 Mandarin keywords in sentences", sentences, sentences.trials, 8),
        Contest("12 Mandarin words, said alone", words, sentences.trials, 12),
        Contest("6 English wake words", wake, decodable(as_speech(librispeech_test(data))), 1),
    ]


def playable(task: Task) -> Task:
    return replace(task, trials=decodable(task.trials))


def decodable(trials: list[Trial]) -> list[Trial]:
    return [trial for trial in trials if len(audio(trial.path))]


def found(trials: list[Trial], hits: Hits) -> list[bool]:
    return [trial.keyword in some for trial, some in zip(trials, hits, strict=True)]


def false_alarms(trials: list[Trial], hits: Hits) -> Alarms:
    pairs = zip(trials, hits, strict=True)
    count = sum(not contains(trial.text, hit) for trial, some in pairs for hit in some)
    return Alarms(count, sum(len(audio(trial.path)) for trial in trials) / RATE / 3600)


def share(outcomes: list[bool]) -> str:
    return f"{np.mean(outcomes):.1%}"


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


class CachedNetwork:
    """A model, and what it has heard."""

    def __init__(
        self, model: Model, load: Callable[[Path], Samples] = audio, rests: bool = True
    ) -> None:
        self.model = model
        self.hear: Callable[[Path], NetworkOutput] = cache(
            lambda path: hear(model, load(path), rests=rests)
        )


@cache
def _parsed(lines: tuple[str, ...], language: str | None) -> list[Keyword]:
    return parse_keywords(number_lines(lines), language)


class Listener:
    """A task's list, with the thresholds that the product gives it."""

    def __init__(
        self,
        model: Model,
        task: Task,
        rate: float = 1.0,
        *,
        top: int = 0,
        threshold: float | None = None,
        tuning: Tuning | None = None,
        group: bool = True,
    ) -> None:
        self.keywords, tuning = _parsed(tuple(task.lines), task.language), tuning or Tuning()
        tuning = replace(tuning, spoken=task.language)
        entries = plan_entries(self.keywords, model, tuning, rate, threshold, task.language)
        self.replay = Replay(CompiledList(entries, model, tuning, group), top)

    @property
    def nodes(self) -> int:
        return int(self.replay.decoder.matcher.nodes_searched)

    def scored_hits(self, heard: NetworkOutput) -> list[tuple[str, float]]:
        return [(self.keywords[m.keyword].text, m.score) for m in self.replay.decode(heard)]

    def hits(self, network: CachedNetwork, trials: list[Trial]) -> Hits:
        return [[text for text, _ in self.scored_hits(network.hear(t.path))] for t in trials]
