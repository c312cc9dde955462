"""English phrases by Mandarin speakers, by each method of Chang and others."""

import random
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sylspot._acoustic.model import Model
from sylspot._compiler.compiled_list import CompiledList
from sylspot._compiler.thresholds import plan_entries
from sylspot._compiler.tuning import Tuning
from sylspot._keywords.parse import Keyword
from sylspot._lang.borrowing import MANDARIN, mandarin, unit_by_unit
from sylspot._lang.reading import read
from sylspot._lang.syllable import Reading
from sylspot_export.calibration.replay import Replay
from sylspot_export.corpora.layouts import Clip, list_clips
from sylspot_export.corpora.recipe import Corpus
from tools.common import tasks
from tools.common.measure import CachedNetwork, common_options, header, playable, row
from tools.common.running import run_tool
from tools.common.tasks import Task
from tools.spotting.similarity import draw_similarities, remap, similarities

_LIST, _MOST_SYLLABLES = 500, 8
_DEV_EVERY, _SIMILARITY_EVERY = 5, 4
_MARGINS = (
    0,
    *(sign * size for size in range(2, 21, 2) for sign in (1, -1)),
)  # ties go to the least
_COMBINATIONS = (("Phone map", "Tag"), ("Tag", "Phone map"), ("Tag", "Phone map", "Remap"))

Method = Callable[[list[Reading]], list[Reading]]  # from a phrase's English readings


class Answers(NamedTuple):
    """A system's best keyword for each clip."""

    right: np.ndarray[tuple[int, ...], np.dtype[np.bool_]]
    scores: np.ndarray[tuple[int, ...], np.dtype[np.float64]]


def _answers(network: CachedNetwork, lists: list[Task], method: Method) -> Answers:
    right, scores, tuning = [], [], Tuning(borrowing_margin=0)
    for task in lists:
        keywords = [
            Keyword(text, tuple(method(read(text, "en")) if text.isascii() else read(text)))
            for text in task.keywords
        ]
        entries = plan_entries(keywords, network.model, tuning, 1)
        replay = Replay(CompiledList(entries, network.model, tuning), top=1)
        for trial in task.trials:
            best = replay.decode(network.hear(trial.path))[0]
            right.append(keywords[best.keyword].text == trial.keyword)
            scores.append(best.score)
    return Answers(np.array(right), np.array(scores))


def _combined(systems: list[Answers], margins: tuple[float, ...]) -> float:
    """The first system wins, unless another's score is higher by that one's margin."""
    scores = np.array([system.scores for system in systems]) - np.c_[[0, *margins]]
    return float(np.choose(scores.argmax(0), [system.right for system in systems]).mean())


def _lists(clips: list[Clip], others: list[str]) -> list[Task]:
    clips = random.Random(0).sample(clips, len(clips))
    groups = (clips[first : first + _LIST] for first in range(0, len(clips), _LIST))
    return [playable(tasks.sentence_task(g, others, "en", _MOST_SYLLABLES, _LIST)) for g in groups]


def _splits(data: Path, train: list[Clip], test: list[Clip]) -> dict[str, list[Task]]:
    """The model has heard every training speaker, so a fifth of the test speakers serve as dev."""
    held = sorted({clip.speaker for clip in test})[::_DEV_EVERY]
    others, chinese = [clip.text for clip in train], tasks.split_clips(data, "zh")
    english = _lists([clip for clip in test if clip.speaker not in held], others)
    texts = [clip.text for clip in chinese["train"]]
    own = playable(tasks.sentence_task(chinese["test"], texts, "zh", _MOST_SYLLABLES, _LIST))
    return {
        "dev": _lists([clip for clip in test if clip.speaker in held], others),
        "test": english,
        "Mandarin": [Task("zh", own.keywords + english[0].keywords, own.trials)],
        "Mandarin alone": [own],
    }


def main() -> None:
    parser = common_options(__doc__)
    parser.add_argument("--picture", type=Path, default=Path("docs/similarity.png"))
    options = parser.parse_args()
    network, folder = CachedNetwork(Model(options.model)), options.data / "speechocean762"
    train, test = (list_clips(Corpus(n, "kaldi", folder / n, "en")) for n in ("train", "test"))
    matrix = similarities([network.hear(clip.path) for clip in train[::_SIMILARITY_EVERY]])
    draw_similarities(matrix, options.picture)
    learnt, splits = remap(matrix), _splits(options.data, train, test)
    methods: dict[str, Method] = {
        "Phone map": lambda readings: [mandarin(readings[0])],
        "Phone map, with English's syllables": lambda r: [unit_by_unit(r[0], "zh", MANDARIN)],
        "Tag": lambda readings: readings,
        "Remap": lambda readings: [mandarin(readings[0], learnt)],
    }
    alone = _answers(network, splits.pop("Mandarin alone"), methods["Tag"]).right.mean()
    answers = {
        name: [_answers(network, lists, method) for lists in splits.values()]
        for name, method in methods.items()
    }
    header("System", "Margins", "Dev, first", "Test, first", "Fewer errors", "Mandarin, first")
    baseline = 1 - answers["Phone map"][1].right.mean()
    for names in (*((name,) for name in methods), *_COMBINATIONS):
        dev, *rest = map(list, zip(*(answers[name] for name in names), strict=True))
        choices = product(_MARGINS, repeat=len(names) - 1)
        margins = max(choices, key=partial(_combined, dev))
        on_dev = _combined(dev, margins)
        english, chinese = (_combined(systems, margins) for systems in rest)
        shares = (on_dev, english, 1 - (1 - english) / baseline, chinese)
        row(" + ".join(names), ", ".join(map(str, margins)), *(f"{s:.1%}" for s in shares))
    counts = ", ".join(
        f"{name} {len(a.right)}" for name, a in zip(splits, answers["Tag"], strict=True)
    )
    print(f"\nClips: {counts}. With no English in the list, Mandarin is first for {alone:.1%}.")


if __name__ == "__main__":
    run_tool(main)
