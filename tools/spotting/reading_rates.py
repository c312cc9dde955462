"""False alarms of toneless, borrowed and learnt readings on dev speech, against the rate that was
asked for. Each keyword is alone in its list, and the network hears the speech once."""

import random
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pypinyin import lazy_pinyin

from sylspot import SylspotError, SylspotWarning, learn
from sylspot._acoustic.frontend import RATE
from sylspot._acoustic.model import Model
from sylspot._lang import en, zh
from sylspot_export.calibration.spoken import Spoken, listen
from sylspot_export.corpora.layouts import Clip
from sylspot_export.corpora.phrases import contains, phrase_list
from tools.common.measure import Listener, audio, common_options, header, row
from tools.common.running import run_tool
from tools.common.tasks import Task, split_clips

_RATE, _MINUTES, _LISTS, _SYLLABLES = 8, 15, 20, (3, 4)
_SPOKEN = ("en", "zh")


class Kind(NamedTuple):
    name: str
    lang: str | None
    lists: list[list[str]]
    spoken: tuple[str, ...] = _SPOKEN


def _names_in_pinyin(rng: random.Random) -> list[str]:
    """Such as "amelia"."""
    words = sorted(
        word for first in "abdlmnrst" for word in map(first.__add__, en.words_after(first))
    )
    names = (w for w in rng.sample(words, len(words)) if len(zh.read_pinyin(w, True) or ()) > 2)
    return [next(names) for _ in range(_LISTS)]


def _learnt(clips: list[Clip], model: Model, rng: random.Random) -> Iterator[list[str]]:
    """Each from one second of a sentence."""
    for clip in rng.sample(clips, len(clips)):
        samples = clip.cut(audio(clip.path))
        piece = samples[len(samples) // 3 :][:RATE]
        with (
            suppress(SylspotError),
            warnings.catch_warnings(action="ignore", category=SylspotWarning),
        ):
            yield learn("слово", [piece], model=model.path)  # no reader knows its script


def list_kinds(train: dict[str, list[Clip]], model: Model, seed: int) -> list[Kind]:
    rng = random.Random(seed)
    texts = {name: [clip.text for clip in clips] for name, clips in train.items()}
    english, hanzi = (phrase_list(texts[name], name, _SYLLABLES, _LISTS, seed) for name in _SPOKEN)
    names, words = _names_in_pinyin(rng), phrase_list(texts["en"], "en", (1, 2), _LISTS, seed)
    toneless = [[f"{text} = {' '.join(lazy_pinyin(text))}"] for text in hanzi]
    learnt = _learnt(train["en"] + train["zh"], model, rng)
    return [
        Kind("Toneless pinyin", None, toneless),
        Kind("English names that spell pinyin", None, [[name] for name in names], ("en",)),
        Kind("Made-up ones, heard both ways", None, [[f"{name}li"] for name in names]),
        Kind("The names, `--lang ja`", "ja", [[name] for name in names], ("ja",)),
        Kind("English phrases, `--lang zh`", "zh", [[text] for text in english], ("zh",)),
        Kind("An English word after 打开", None, [[f"打开 {word}"] for word in words], ("zh",)),
        Kind("Learnt", None, [next(learnt) for _ in range(_LISTS)]),
    ]


def alarm_rates(kind: Kind, speech: list[Spoken], model: Model) -> list[float]:
    hours, rates = sum(len(clip.samples) for clip in speech) / RATE / 3600, []
    for lines in kind.lists:
        listener = Listener(model, Task(kind.lang, lines, []), _RATE)
        hits = ((clip, text) for clip in speech for text, _ in listener.scored_hits(clip.heard))
        rates.append(sum(not contains(clip.text, text) for clip, text in hits) / hours)
    return rates


def main() -> None:
    parser = common_options(__doc__)
    parser.add_argument("--seed", type=int, default=1, help="of the keywords and the clips")
    options = parser.parse_args()
    model = Model(options.model)
    splits = {name: split_clips(Path(options.data), name) for name in (*_SPOKEN, "ja")}
    speech = {
        name: listen(model, clips["dev"], random.Random(options.seed), _MINUTES)
        for name, clips in splits.items()
    }
    header("Keyword", "Speech", f"False alarms an hour, of {_RATE} asked", "The worst keyword's")
    for kind in list_kinds({name: splits[name]["train"] for name in _SPOKEN}, model, options.seed):
        for name in kind.spoken:
            rates = alarm_rates(kind, speech[name], model)
            row(kind.name, name, f"{np.mean(rates):.1f}", f"{max(rates):.0f}")


if __name__ == "__main__":
    run_tool(main)
