"""Builds the keyword tasks from public corpora. The same seed always gives the same list."""

import csv
import random
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sylspot._audio.convert import Samples
from sylspot._audio.files import read_audio
from sylspot._lang import zh
from sylspot._lang.reading import read
from sylspot._lang.syllable import NoReading, Reading
from sylspot_export.calibration import metadata
from sylspot_export.corpora.layouts import Clip, list_clips
from sylspot_export.corpora.phrases import draw_phrase, phrases_by_length, plain
from sylspot_export.corpora.recipe import Corpus, read_recipe

RECIPE = Path(__file__).parents[2] / "export" / "recipe.toml"
PAPER_LIST_SIZE = 2611
READINGS = {"商行": "shang1 hang2"}  # as the speakers of DSPSpeech-20 say it


class Trial(NamedTuple):
    path: Path
    keyword: str | None  # the one that is spoken
    text: str


@dataclass(frozen=True)
class Task:
    language: str | None  # as --lang
    keywords: list[str]
    trials: list[Trial]

    @property
    def lines(self) -> list[str]:
        return [f"{k} = {READINGS[k]}" if k in READINGS else k for k in self.keywords]


def split_clips(data: Path, language: str) -> dict[str, list[Clip]]:
    recipe = read_recipe(RECIPE, data)
    # What a corpus for dev alone keeps out of it are speakers of the others, training ones too.
    tested = replace(recipe, corpora=[c for c in recipe.corpora if c.dev != ["*"] and c.test])
    test = metadata.split_clips(tested, language)["test"]
    return {**metadata.split_clips(recipe, language), "test": test}


def as_speech(clips: list[Clip]) -> list[Trial]:
    return [Trial(clip.path, None, clip.text) for clip in clips]


def sentence_task(
    spoken: list[Clip],
    others: list[str],
    language: str,
    most_syllables: int = 20,
    size: int = PAPER_LIST_SIZE,
    seed: int = 0,
    least_syllables: int = 2,
) -> Task:
    """One keyword from each spoken sentence, and the rest of the list from other texts.

    A keyword's length is drawn evenly from those that its sentence allows. It occurs in no other
    spoken sentence, and no two keywords sound the same.
    """
    rng = random.Random(seed)
    texts = sorted({clip.text for clip in spoken})
    everything = "\n".join(map(plain, texts))
    taken: dict[Reading, str] = {}

    def draw(text: str, own: bool) -> str | None:
        runs = phrases_by_length(text, language, least_syllables, most_syllables)
        for _ in range(20 if runs else 0):
            phrase = draw_phrase(runs, rng)
            try:
                reading = read(phrase, language)[0]
            except NoReading:
                continue
            expected = plain(text).count(plain(phrase)) if own else 0
            if everything.count(plain(phrase)) == expected and reading not in taken:
                taken[reading] = phrase
                return phrase
        return None

    answers = {text: draw(text, own=True) for text in texts}
    for text in rng.sample(others, len(others)):
        if len(taken) < size:
            draw(text, own=False)
    trials = [
        Trial(clip.path, answers[clip.text], clip.text) for clip in spoken if answers[clip.text]
    ]
    return Task(language, sorted(taken.values()), trials)


def names(data: Path) -> list[str]:
    """Chinese banks and railway stations, like the paper's list of financial organizations."""
    files = (data / "bcbc" / "data" / "name.csv", data / "12306" / "station_name.txt")
    text = "\n".join(path.read_text(encoding="utf-8") for path in files)
    return sorted({name for name in re.findall(f"[{zh.HAN}]+", text) if 2 <= len(name) <= 20})


def _isolated(language: str, clips: list[tuple[Path, str]]) -> Task:
    trials = [Trial(path, text, text) for path, text in clips]
    return Task(language, sorted({text for _, text in clips}), trials)


def voices_task(voices: Path, folder: str, language: str) -> Task:
    with (voices / "index.tsv").open(encoding="utf-8") as file:
        rows = [r for r in csv.DictReader(file, delimiter="\t") if r["language"] == language]
    return _isolated(
        language, [(voices / r["path"], r["text"]) for r in rows if r["path"].startswith(folder)]
    )


def wake_word_task(data: Path) -> Task:
    paths = sorted((data / "wake-word-benchmark" / "audio").glob("*/*"))
    return _isolated("en", [(path, path.parent.name) for path in paths])


def mandarin_task(data: Path) -> Task:
    splits = split_clips(data, "zh")
    return sentence_task(splits["test"], [clip.text for clip in splits["train"]], "zh")


def librispeech_test(data: Path) -> list[Clip]:
    path = data / "LibriSpeech" / "test-clean"
    return list_clips(Corpus("test-clean", "librispeech", path, "en"))


def held_out_noises(data: Path) -> dict[str, list[Samples]]:
    """Files that the recipe keeps out of training."""
    patterns = {
        "noise": ["ESC-10/**/5-*.ogg", "blanket/**/coffee-shop.ogg", "blanket/**/train.ogg"],
        "music": ["free-music/mp3/H*.mp3"],
    }
    return {
        kind: [np.trim_zeros(read_audio(p)) for pattern in some for p in sorted(data.glob(pattern))]
        for kind, some in patterns.items()
    }
