"""Measures accuracy, false alarms and CPU time on test speakers. docs/results.md has the method."""

import argparse
import warnings
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

import tasks
from speed import compare_speed
from sylspot import SylspotError, SylspotWarning
from sylspot._audio import Samples
from sylspot._files import read_audio
from sylspot._frontend import RATE
from sylspot._keywords import number_lines
from sylspot._search import Search
from tasks import Task, Trial

_LENGTHS = ((2, 2), (3, 4), (5, 8), (9, 20))
_HEADER = (
    "| Task | Clips | First | In the top 10 | Found at the default | False alarms |\n"
    "| --- | --- | --- | --- | --- | --- |"
)


class Outcome(NamedTuple):
    trial: Trial
    first: bool
    in_top_ten: bool
    found: bool


@cache
def _audio(path: Path) -> Samples | None:
    try:
        return read_audio(path)
    except SylspotError:
        return None


def _decodable(trials: list[Trial]) -> Iterator[tuple[Trial, Samples]]:
    for trial in trials:
        if (samples := _audio(trial.path)) is not None:
            yield trial, samples


def _false_alarms(search: Search, speech: list[Trial]) -> str:
    count, hours = 0, 0.0
    for trial, samples in _decodable(speech):
        count += sum(not tasks.contains(trial.text, hit.keyword) for hit in search.run([samples]))
        hours += len(samples) / RATE / 3600
    return f"{count / hours:.1f} an hour ({count} in {hours:.2f} h)"


def _row(
    name: str, outcomes: list[Outcome], false_alarms: str = "", ranks_ten: bool = True
) -> None:
    shares = [f"{share:.1%}" for share in np.mean([outcome[1:] for outcome in outcomes], axis=0)]
    if not ranks_ten:
        shares[1] = ""
    print(f"| {name} | {len(outcomes)} | {' | '.join(shares)} | {false_alarms} |", flush=True)


def _measure(name: str, task: Task, other_speech: list[Trial], model: str | None) -> list[Outcome]:
    search, outcomes = Search(number_lines(task.lines), model=model), []
    for trial, samples in _decodable(task.trials):
        ranked = [hit.keyword for hit in search.run([samples], top=10)]
        found = any(hit.keyword == trial.keyword for hit in search.run([samples]))
        outcomes.append(Outcome(trial, ranked[0] == trial.keyword, trial.keyword in ranked, found))
    _row(name, outcomes, _false_alarms(search, other_speech), len(task.keywords) > 100)
    return outcomes


def _measure_sentences(name: str, task: Task, model: str | None) -> None:
    outcomes = _measure(f"{len(task.keywords):,} {name}", task, task.trials, model)
    for least, most in _LENGTHS:
        chosen = [o for o in outcomes if least <= len(o.trial.keyword or "") <= most]
        _row(f"- of {least} syllables" if least == most else f"- of {least} to {most}", chosen)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the corpora, as for training")
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help="voices/ and peers/")
    parser.add_argument("--model")
    parser.add_argument("--only", choices=["accuracy", "speed"])
    options = parser.parse_args()
    warnings.simplefilter("ignore", SylspotWarning)
    data, voices, model = options.data, options.shared / "voices", options.model
    mandarin = tasks.split_clips(data, "zh")
    sentences = tasks.sentence_task(
        mandarin["test"], [clip.text for clip in mandarin["train"]], "zh"
    )
    if options.only != "speed":
        english = [Trial(clip.path, None, clip.text) for clip in tasks.librispeech_test(data)]
        names = tasks.sentence_task(mandarin["test"], tasks.names(data), "zh", whole=True)
        print(_HEADER)
        _measure_sentences("Mandarin keywords, the rest from other sentences", sentences, model)
        _measure_sentences("Mandarin keywords, the rest bank and station names", names, model)
        _measure(
            "12 Mandarin words", tasks.voices_task(voices, "words", "zh"), sentences.trials, model
        )
        _measure("6 English wake words", tasks.wake_word_task(data), english, model)
        _measure(
            "8 English words, Mandarin speakers",
            tasks.voices_task(voices, "words", "en"),
            english,
            model,
        )
    if options.only != "accuracy":
        compare_speed(sentences, options.shared / "peers" / "sherpa-zh", model)


if __name__ == "__main__":
    main()
