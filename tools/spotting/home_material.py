"""The words, sounds and other speech of `homes`, from dev or test speakers."""

import random
from collections.abc import Container, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from sylspot._acoustic.frontend import RATE
from sylspot._audio.convert import Samples
from sylspot_export.calibration.spoken import speakers_in_turn
from sylspot_export.corpora.phrases import contains
from tools.common import tasks
from tools.common.measure import audio, decodable, share
from tools.common.sounds import HOUSEHOLD, OTHER_LANGUAGES, ROOMS, SONGS, held_out_sounds
from tools.common.tasks import Trial
from tools.spotting.conditions import Home, as_stream, conditions
from tools.spotting.dev_words import cut_dev_words

_DEV_CLIPS, _TALK_CLIPS = 450, 200


class Material(NamedTuple):
    words: list[tuple[str, Samples]]
    home: Home
    others: list[Trial]  # in which false alarms are counted

    def only(self, keyword: str) -> "Material":
        return self._replace(words=[pair for pair in self.words if pair[0] == keyword])

    def keywords(self) -> list[str]:
        return sorted({word for word, _ in self.words})

    def hours(self) -> float:
        return sum(len(audio(trial.path)) for trial in self.others) / RATE / 3600

    def scenes(self) -> Iterator[Iterator[Samples]]:
        """The words in each condition."""
        for stage in conditions(self.home).values():
            yield (stage(clip, random.Random(len(clip))) for _, clip in self.words)

    def found(self, hits: Iterable[Container[str]]) -> str:
        return share([word in some for (word, _), some in zip(self.words, hits, strict=True)])

    def is_alarm(self, keyword: str, clip: int) -> bool:
        """A hit may come in the clip after the one that holds its word, so both texts excuse it."""
        texts = (trial.text for trial in self.others[max(clip - 1, 0) : clip + 1])
        return not contains(" ".join(texts), keyword)


class Outcome(NamedTuple):
    found: list[str]  # in each condition
    alarms: int


def home_material(data: Path, dev: bool, clips_of_each: int) -> Material:
    rng = random.Random(0)
    sounds = {k: held_out_sounds(data, k, dev) for k in (HOUSEHOLD, SONGS, OTHER_LANGUAGES, ROOMS)}
    others = [path for kind in (HOUSEHOLD, SONGS, OTHER_LANGUAGES) for path in sounds[kind]]
    if dev:
        clips = speakers_in_turn(tasks.split_clips(data, "en")["dev"], rng)
        words, speech = cut_dev_words(clips[:_DEV_CLIPS]), clips[_DEV_CLIPS : 3 * _DEV_CLIPS]
    else:
        task, speech = tasks.wake_word_task(data), tasks.librispeech_test(data)
        some = ([t for t in task.trials if t.keyword == word] for word in task.keywords)
        chosen = (decodable(rng.sample(own, min(len(own), clips_of_each))) for own in some)
        words = [(trial.text, audio(trial.path)) for own in chosen for trial in own]
        others += sorted((data / "pansori-tedxkr-corpus" / "data").rglob("*.flac"))
    talk = [clip.path for clip in rng.sample(speech, _TALK_CLIPS)]
    shuffled = (rng.sample(paths, len(paths)) for paths in (talk, sounds[HOUSEHOLD], sounds[SONGS]))
    talking, household, songs = (as_stream(list(map(audio, paths))) for paths in shuffled)
    home = Home(talking, household, songs, list(map(audio, sounds[ROOMS])))
    trials = tasks.as_speech(speech) + [Trial(path, None, "") for path in others]
    return Material(words, home, decodable(trials))
