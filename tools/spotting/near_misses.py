"""How often a keyword fires when it is said, and when one part of it was something else.

Each keyword is alone in its list, with no option but the language of Japanese. The columns "with
near matches" show the same without the test of its parts.
"""

import random
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from sylspot._acoustic.frontend import RATE
from sylspot._acoustic.model import Model
from sylspot._audio.convert import Samples
from sylspot._compiler.tuning import Tuning
from sylspot._errors import SylspotError
from sylspot_export.corpora.layouts import Clip
from sylspot_export.corpora.near_misses import KINDS, OPPOSITE, SAID, Prober
from sylspot_export.corpora.phrases import phrase_list
from tools.common import tasks, wake_engines
from tools.common.measure import (
    CachedNetwork,
    Listener,
    audio,
    common_options,
    decodable,
    header,
    row,
    share,
)
from tools.common.running import run_tool
from tools.common.sounds import HOUSEHOLD, OTHER_LANGUAGES, SONGS, held_out_sounds
from tools.common.tasks import Task, Trial
from tools.spotting.conditions import in_quiet
from tools.spotting.languages import japanese_test, korean_test

_PARTS = ("phrases", "wake", "elsewhere")
_TUNINGS = (Tuning(), Tuning(near_matches=True))
_DRAWS, _VOCABULARY_SENTENCES, _WAKE_CLIPS = 400, 1_500, 80
_OPPOSED_CLIPS = 300
# For each wake word, keywords that add a word to it or replace one of its two.
_NEAR_WAKE_WORDS = {
    "alexa": ["hey alexa", "okay alexa", "alexa stop", "alexa play"],
    "computer": ["hey computer", "hello computer", "computer off", "computer lights"],
    "jarvis": ["hey jarvis", "okay jarvis", "jarvis stop", "jarvis go"],
    "snowboy": ["hey snowboy", "hi snowboy", "snowboy wake", "snowboy on"],
    "smart mirror": ["smart window", "smart speaker", "magic mirror", "hey smart mirror"],
    "view glass": ["view screen", "view photo", "clean glass", "okay view glass"],
}
_RHYMES = {"computer": "commuter", "jarvis": "jervis", "snowboy": "snow toy", "alexa": "alexis"}
_LIST_SIZES, _LISTS, _RATE, _ELSEWHERE_MINUTES = (1, 3, 12), 12, 8, 30


def _fires(
    network: CachedNetwork, language: str | None, text: str, paths: list[Path]
) -> list[list[bool]]:
    """For each tuning, and each clip."""
    listeners = (Listener(network.model, Task(language, [text], []), tuning=t) for t in _TUNINGS)
    return [[bool(one.scored_hits(network.hear(path))) for path in paths] for one in listeners]


def _cell(outcomes: list[list[bool]]) -> str:
    if not outcomes:
        return ""
    usual, loose = (share(list(column)) for column in zip(*outcomes, strict=True))
    return f"{usual} ({loose})"


def _phrases(
    network: CachedNetwork,
    prober: Prober,
    language: str,
    clips: list[Clip],
    lengths: tuple[int, int],
) -> Iterator[list[str]]:
    """The row of any phrase, then that of phrases with an opposite."""
    clips = random.Random(0).sample(clips, len(clips))
    anything = [(clip, tuple(set(KINDS) - {OPPOSITE})) for clip in (clips * 3)[:_DRAWS]]
    for draws, most in ((anything, _DRAWS), ([(c, (OPPOSITE,)) for c in clips], _OPPOSED_CLIPS)):
        outcomes = defaultdict[str, list[list[bool]]](list)
        for clip, kinds in draws:
            probes = prober.probes(clip.text, *lengths, kinds) if len(outcomes[SAID]) < most else []
            for kind, text in probes if probes and len(audio(clip.path)) else []:
                try:
                    fired = _fires(network, "ja" if language == "ja" else None, text, [clip.path])
                except SylspotError:  # it has no reading, or too many syllables
                    continue
                outcomes[kind].append([some[0] for some in fired])
        yield [str(len(outcomes[SAID])), *(_cell(outcomes[kind]) for kind in KINDS)]


def compare_phrases(network: CachedNetwork, data: Path) -> None:
    english = tasks.split_clips(data, "en")
    sets = {
        "3 to 5 English words": ("en", tasks.librispeech_test(data), (3, 5)),
        "The same, by Mandarin speakers": ("en", english["test"], (3, 5)),
        "4 to 6 Mandarin syllables": ("zh", tasks.split_clips(data, "zh")["test"], (4, 6)),
        "2 or 3 Japanese words": ("ja", japanese_test(data), (2, 3)),
        "2 or 3 Korean words": ("ko", korean_test(data), (2, 3)),
    }
    header("Fires (with near matches)", "Phrases", *(kind.capitalize() for kind in KINDS))
    for name, (language, clips, lengths) in sets.items():
        texts = [clip.text for clip in tasks.split_clips(data, language)["train"]]
        prober = Prober(language, random.Random(0).choices(texts, k=_VOCABULARY_SENTENCES))
        anything, opposed = _phrases(network, prober, language, clips, lengths)
        row(name, *anything)
        if opposed[0] != "0":
            row("- with a word that has an opposite", *opposed)


def compare_wake_words(network: CachedNetwork, data: Path) -> None:
    task, outcomes = tasks.wake_word_task(data), defaultdict[str, list[list[bool]]](list)
    spoken: dict[str, list[Trial]] = {}
    for word, near in _NEAR_WAKE_WORDS.items():
        own = [trial for trial in task.trials if trial.keyword == word]
        spoken[word] = decodable(random.Random(0).sample(own, _WAKE_CLIPS))
        kinds = {"Said": [word], "A word added or replaced": near}
        kinds["One sound replaced"] = [_RHYMES[word]] if word in _RHYMES else []
        for kind, text in ((kind, text) for kind, texts in kinds.items() for text in texts):
            fired = _fires(network, None, text, [trial.path for trial in spoken[word]])
            outcomes[kind] += map(list, zip(*fired, strict=True))
    header("Wake words fire (with near matches)", *outcomes)
    row("sylspot", *map(_cell, outcomes.values()))
    _compare_with_porcupine(network, spoken)


def _compare_with_porcupine(network: CachedNetwork, spoken: dict[str, list[Trial]]) -> None:
    """It has no model of a near word, so the audio is changed: half of a phrase is another's."""
    pairs = ("smart mirror", "view glass")
    halves = {
        word: [half for trial in spoken[word] if (half := cut_in_halves(network, word, trial.path))]
        for word in pairs
    }
    header("A real recording, spliced", "Clips", "sylspot", "Porcupine 1.9")
    changes: dict[str, Callable[[list[Samples], list[Samples]], list[Samples]]] = {
        "Its own two words": lambda own, _: own,
        "Its first word alone": lambda own, _: own[:1],
        "Its second word alone": lambda own, _: own[1:],
        "One of its words replaced": lambda own, other: [own[0], other[1]],
    }
    for name, change in changes.items():
        fired: tuple[list[bool], list[bool]] = ([], [])
        for word, other in (pairs, pairs[::-1]):
            engines = wake_engines.Sylspot(network.model, [word]), wake_engines.porcupine([word])
            for own, others in zip(halves[word], halves[other], strict=False):
                scene = in_quiet(np.concatenate(change(own, others)))
                for outcomes, engine in zip(fired, engines, strict=True):
                    outcomes.append(bool(engine.hear(scene)))
        row(name, len(fired[0]), *map(share, fired))


def cut_in_halves(network: CachedNetwork, phrase: str, path: Path) -> list[Samples]:
    """Cut where the second word starts, by the best match of that word alone."""
    task = Task(None, [phrase.split()[1]], [])
    (best,) = Listener(network.model, task, top=1).replay.decode(network.hear(path))
    return np.split(audio(path), [best.start_sample]) if best.start_sample else []


def count_alarms_elsewhere(network: CachedNetwork, data: Path, dev: bool) -> None:
    places: dict[str, list[Path]] = {}
    for kind in (OTHER_LANGUAGES, SONGS, HOUSEHOLD):
        paths = held_out_sounds(data, kind, dev)
        places[kind], seconds = [], 0.0
        for path in random.Random(0).sample(paths, len(paths)):
            if seconds < _ELSEWHERE_MINUTES * 60 and len(audio(path)):
                places[kind].append(path)
                seconds += len(audio(path)) / RATE
    header(f"False alarms an hour, {_RATE} asked", "Keywords", *places)
    for language, name in (("en", "English"), ("zh", "Mandarin")):
        texts = [clip.text for clip in tasks.split_clips(data, language)["train"]]
        for size in _LIST_SIZES:
            lists = (phrase_list(texts, language, (2, 6), size, seed) for seed in range(_LISTS))
            listeners = [Listener(network.model, Task(None, some, []), _RATE) for some in lists]
            rates = []
            for paths in places.values():
                hits = sum(
                    len(one.scored_hits(network.hear(p))) for one in listeners for p in paths
                )
                rates.append(hits / _LISTS / (sum(len(audio(p)) for p in paths) / RATE / 3600))
            row(name, size, *(f"{rate:.1f}" for rate in rates))


def main() -> None:
    parser = common_options(__doc__)
    parser.add_argument("--only", nargs="+", choices=_PARTS, default=_PARTS)
    parser.add_argument("--dev", action="store_true", help='dev sound for "elsewhere"')
    options = parser.parse_args()
    network = CachedNetwork(Model(options.model))
    if "phrases" in options.only:
        compare_phrases(network, options.data)
    if "wake" in options.only:
        compare_wake_words(network, options.data)
    if "elsewhere" in options.only:
        count_alarms_elsewhere(network, options.data, options.dev)


if __name__ == "__main__":
    run_tool(main)
