"""Japanese, Korean, traditional characters, and keywords that change language."""

import random
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from opencc import OpenCC

from sylspot._acoustic.frontend import HOP, analyse
from sylspot._audio.convert import Samples
from sylspot._lang.written import han_language
from sylspot_export.corpora.layouts import Clip, list_clips
from sylspot_export.corpora.phrases import phrase_list, plain
from sylspot_export.corpora.recipe import Corpus, read_recipe
from tools.common import tasks
from tools.common.measure import (
    CachedNetwork,
    Listener,
    audio,
    decodable,
    false_alarms,
    found,
    header,
    playable,
    row,
    share,
)
from tools.common.tasks import Task, Trial
from tools.spotting.false_alarms import measure_rate

_RANKED, _SPOTTED, _SPOTTED_LENGTHS = 100, 20, (4, 8)
_RATES = (1, 10)
_MOST_CLIPS, _FEWEST_TRIALS = 1000, 400
_FOREIGN_CLIPS, _FOREIGN_LISTS = 500, 6
_QUIET_DB, _MARGIN_HOPS = 25, 4


def japanese_test(data: Path) -> list[Clip]:
    """Less what the clips without speaker names may have shown the model: their sentences, and
    the one speaker who is known to have recorded as early as they were."""
    recipe = read_recipe(tasks.RECIPE, data)
    seen = {plain(c.text) for o in recipe.corpora if o.layout == "pairs" for c in list_clips(o)}
    clips = tasks.split_clips(data, "ja")["test"]
    return [c for c in clips if plain(c.text) not in seen and not c.speaker.startswith("60dd")]


def korean_test(data: Path) -> list[Clip]:
    path = data / "pansori-tedxkr-corpus" / "data"
    clips = list_clips(Corpus("talks", "librispeech", path, "ko"))
    return random.Random(0).sample(clips, _MOST_CLIPS)


def _lists(
    spoken: list[Clip], others: list[str], language: str, size: int, lengths: tuple[int, int]
) -> list[Task]:
    """Every clip is in one list. A small corpus is gone through again, with other phrases."""
    least, most = lengths
    lists = []
    for seed in range(-(-_FEWEST_TRIALS // len(spoken))):
        clips = random.Random(seed).sample(spoken, len(spoken))
        for first in range(0, len(clips), size):
            some = clips[first : first + size]
            task = tasks.sentence_task(some, others, language, most, size, seed, least)
            lists.append(playable(task))
    return lists


def _in_traditional(task: Task) -> Task:
    convert = OpenCC("s2t").convert
    trials = [trial._replace(keyword=convert(trial.keyword)) for trial in task.trials]
    return replace(task, keywords=list(map(convert, task.keywords)), trials=trials)


def _found(network: CachedNetwork, lists: list[Task], rate: float = 1, top: int = 0) -> list[bool]:
    listeners = ((task, Listener(network.model, task, rate, top=top)) for task in lists)
    return [
        hit for task, one in listeners for hit in found(task.trials, one.hits(network, task.trials))
    ]


def _without_silence(samples: Samples) -> Samples:
    energy = analyse(samples)["energy_db"].ravel()
    loud = np.flatnonzero(energy > energy.max() - _QUIET_DB)
    return samples[max(0, loud[0] - _MARGIN_HOPS) * HOP : (loud[-1] + _MARGIN_HOPS) * HOP]


def _mixed_keywords(network: CachedNetwork, voices: Path) -> None:
    """Each speaker's own Mandarin and English words, joined."""
    mandarin, english = (playable(tasks.voices_task(voices, "words", n)) for n in ("zh", "en"))
    spoken, rng, trials = {}, random.Random(0), []
    for second in english.trials:
        speaker = second.path.name.split("-")[0]
        own = (t for t in mandarin.trials if t.path.name.startswith(f"{speaker}-"))
        first = rng.choice([t for t in own if t.text not in tasks.READINGS])
        parts = [_without_silence(audio(trial.path)) for trial in (first, second)]
        spoken[second.path] = np.pad(np.concatenate(parts), 40 * HOP)
        trials.append(Trial(second.path, f"{first.text} {second.text}", ""))
    words = product(sorted(set(mandarin.keywords) - set(tasks.READINGS)), english.keywords)
    task = Task("zh", list(map(" ".join, words)), trials)
    joined = CachedNetwork(network.model, spoken.__getitem__)
    first_share, found_share = (share(_found(joined, [task], top=top)) for top in (1, 0))
    print(
        f"\nA Mandarin word and an English one, among {len(task.keywords)}: first for "
        f"{first_share} of {len(trials)} clips, and found at the default for {found_share}"
    )


def _foreign_speech(network: CachedNetwork, data: Path, speech: dict[str, list[Clip]]) -> None:
    """Lists in each language's speech, with no --lang."""
    rate = max(_RATES)
    spoken = {
        language: decodable(tasks.as_speech(clips[:: 1 + len(clips) // _FOREIGN_CLIPS]))
        for language, clips in speech.items()
    }
    texts = {name: [c.text for c in tasks.split_clips(data, name)["train"]] for name in speech}

    def measure(language: str, trials: list[Trial]) -> str:
        rates = []
        for seed in range(_FOREIGN_LISTS):
            phrases = phrase_list(texts[language], language, _SPOTTED_LENGTHS, _SPOTTED, seed)
            # Kanji alone would be read as Mandarin.
            keywords = [p for p in phrases if language != "ja" or han_language(p, None) == "ja"]
            hits = Listener(network.model, Task(None, keywords, []), rate).hits(network, trials)
            rates.append(false_alarms(trials, hits).rate)
        return f"{np.mean(rates):.1f}"

    header(f"{_SPOTTED} keywords, {rate} asked", *(f"In {name} speech" for name in speech))
    for language in speech:
        row(language, *(measure(language, trials) for trials in spoken.values()))


def compare_languages(network: CachedNetwork, data: Path, voices: Path) -> None:
    speech = {
        "ja": ("Japanese", japanese_test(data)),
        "ko": ("Korean talks", korean_test(data)),
        "zh": ("Traditional-character Mandarin", tasks.split_clips(data, "zh")["test"]),
    }
    others = {name: [c.text for c in tasks.split_clips(data, name)["train"]] for name in speech}
    header(f"A phrase among {_RANKED}", "Speakers", "Clips", "Phrases", "First")
    for language, (name, clips) in speech.items():
        lists = _lists(clips, others[language], language, _RANKED, (2, 20))
        first = _found(
            network, list(map(_in_traditional, lists)) if language == "zh" else lists, top=1
        )
        row(name, len({clip.speaker for clip in clips}), len(clips), len(first), share(first))
    header(f"{_SPOTTED} keywords", "Asked", "Found", "False alarms an hour")
    for language in ("ja", "ko"):
        name, clips = speech[language]
        lists = _lists(clips, others[language], language, _SPOTTED, _SPOTTED_LENGTHS)
        draw = partial(phrase_list, others[language], language, _SPOTTED_LENGTHS)
        trials = decodable(tasks.as_speech(clips))
        for rate in _RATES:
            measured = measure_rate(network, language, draw, trials, _SPOTTED, rate)
            row(name, rate, share(_found(network, lists, rate)), measured)
    every = {language: clips for language, (_, clips) in speech.items()}
    _foreign_speech(network, data, every | {"en": tasks.librispeech_test(data)})
    _mixed_keywords(network, voices)
