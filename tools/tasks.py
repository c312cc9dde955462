"""Builds the keyword tasks from public corpora. The same seed always gives the same list."""

import csv
import logging
import random
import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import jieba

from sylspot._lang import en, zh
from sylspot._lang.reading import read
from sylspot._lang.syllable import NoReading, Reading
from sylspot_export.corpora import Clip, list_clips
from sylspot_export.recipe import Corpus, read_recipe

RECIPE = Path(__file__).parent.parent / "export" / "recipe.toml"
PAPER_LIST_SIZE = 2611
READINGS = {"商行": "shang1 hang2"}  # as the speakers of DSPSpeech-20 say it

jieba.setLogLevel(logging.ERROR)


class Trial(NamedTuple):
    path: Path
    keyword: str | None  # the one that is spoken
    text: str


@dataclass(frozen=True)
class Task:
    language: str
    keywords: list[str]
    trials: list[Trial]

    @property
    def lines(self) -> list[str]:
        return [f"{k} = {READINGS[k]}" if k in READINGS else k for k in self.keywords]


def split_clips(data: Path, language: str) -> dict[str, list[Clip]]:
    """The validated sentences of the recipe's corpora that hold speakers out, by split."""
    splits: dict[str, list[Clip]] = {"train": [], "dev": [], "test": []}
    corpora = read_recipe(RECIPE, data).corpora
    for corpus in (c for c in corpora if c.language == language and c.dev):
        for clip in list_clips(corpus):
            if not clip.doubtful and clip.path.exists():
                splits[corpus.split_of(clip.speaker)].append(clip)
    return splits


def _plain(text: str) -> str:
    return re.sub(r"[^\w' ]", "", text.lower())


def contains(text: str, keyword: str) -> bool:
    if keyword.isascii():
        return bool(re.search(rf"\b{re.escape(keyword)}\b", _plain(text)))
    return keyword in _plain(text)


def _phrases(text: str, language: str, most: int) -> dict[int, list[str]]:
    """Every run of whole words within a clause, by its number of syllables from 2 to `most`."""
    if language == "zh":
        clauses = [[(w, len(w)) for w in jieba.cut(c)] for c in re.findall(f"[{zh.HAN}]+", text)]
    else:
        clauses = [
            [
                (w, len(en.syllabify(en.pronounce(w)[0])))
                for w in re.findall(r"[a-z][a-z']*", clause)
            ]
            for clause in re.split(r"[^a-z' ]", text.lower())
        ]
    runs: dict[int, list[str]] = {}
    for clause in clauses:
        for first in range(len(clause)):
            for end in range(first + 1, min(first + most, len(clause)) + 1):
                words, lengths = zip(*clause[first:end], strict=True)
                if 2 <= sum(lengths) <= most:
                    runs.setdefault(sum(lengths), []).append(
                        ("" if language == "zh" else " ").join(words)
                    )
    return runs


def sentence_task(
    spoken: list[Clip],
    others: list[str],
    language: str,
    most_syllables: int = 20,
    size: int = PAPER_LIST_SIZE,
    seed: int = 0,
    whole: bool = False,
) -> Task:
    """One keyword from each spoken sentence, and the rest of the list from other texts.

    A keyword's length is drawn evenly from those that its sentence allows. It occurs in no other
    spoken sentence, and no two keywords sound the same. With `whole`, the others are not cut.
    """
    rng = random.Random(seed)
    texts = sorted({clip.text for clip in spoken})
    everything = "\n".join(map(_plain, texts))
    taken: dict[Reading, str] = {}

    def draw(text: str, own: bool) -> str | None:
        runs = (
            {len(text): [text]} if whole and not own else _phrases(text, language, most_syllables)
        )
        for _ in range(20 if runs else 0):
            phrase = rng.choice(runs[rng.choice(sorted(runs))])
            try:
                reading = read(phrase, language)[0]
            except NoReading:
                continue
            if (
                everything.count(phrase) == (_plain(text).count(phrase) if own else 0)
                and reading not in taken
            ):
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


def librispeech_test(data: Path) -> list[Clip]:
    return list_clips(
        Corpus("test-clean", "librispeech", data / "LibriSpeech" / "test-clean", "en")
    )
