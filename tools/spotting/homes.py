"""Wake words in the conditions of a home, beside engines that were trained for each word.

With --dev, the same conditions on dev speakers, by which models are chosen.
"""

import random
from collections.abc import Callable, Container, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sylspot._acoustic.frontend import RATE
from sylspot._acoustic.model import Model
from sylspot._acoustic.structs import NAT
from sylspot._audio.convert import Samples
from sylspot_export.calibration.spoken import speakers_in_turn
from sylspot_export.corpora.phrases import contains
from tools.common import tasks, wake_engines
from tools.common.measure import Listener, audio, common_options, decodable, header, row, share
from tools.common.recording import Recording
from tools.common.running import run_tool
from tools.common.sounds import HOUSEHOLD, OTHER_LANGUAGES, ROOMS, SONGS, held_out_sounds
from tools.common.tasks import Task, Trial
from tools.common.wake_engines import WakeEngine
from tools.spotting.conditions import Home, as_stream, conditions, in_quiet
from tools.spotting.dev_words import cut_dev_words

_PEERS: dict[str, tuple[str, Callable[[list[str]], WakeEngine]]] = {
    "porcupine": ("Porcupine 1.9", wake_engines.porcupine),
    "micro": ("microWakeWord", lambda _: wake_engines.micro_wake_word()),
    "open": ("openWakeWord", lambda _: wake_engines.open_wake_word()),
}
_ONLY_ALEXA = {"micro", "open"}
_DEV_CLIPS, _TALK_CLIPS = 450, 200
_WORDS_PER_ALARM = 6  # a dev list is allowed an alarm an hour for so many words, as the test's is
_RARE_RATE = 0.1
_LOOSEST = 4  # times the rate that is allowed; the threshold is raised from there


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


def _peer_outcome(engine: WakeEngine, material: Material) -> Outcome:
    found = [material.found(map(engine.hear, scenes)) for scenes in material.scenes()]
    engine.hear(in_quiet(np.zeros(RATE, np.int16)))
    hits = enumerate(engine.hear(audio(trial.path)) for trial in material.others)
    return Outcome(found, sum(material.is_alarm(word, at) for at, some in hits for word in some))


class _Contender:
    """Each threshold gets a search of its own. The scores of one looser search would not do: there
    a keyword may fire early, and its better match is then dropped as a repeat."""

    def __init__(self, model: Model, material: Material, others: Recording | None = None) -> None:
        self._model, self._material = model, material
        self._scenes = [Recording(model, scenes) for scenes in material.scenes()]
        self.others = others or Recording(model, (audio(t.path) for t in material.others))

    def _listener(self, rate: float = 1, threshold: float | None = None) -> Listener:
        task = Task(None, self._material.keywords(), [])
        return Listener(self._model, task, rate, threshold=threshold)

    def _alarm_scores(self, listener: Listener) -> list[float]:
        hits, is_alarm = enumerate(self.others.scored_hits(listener)), self._material.is_alarm
        return sorted((s for at, some in hits for w, s in some if is_alarm(w, at)), reverse=True)

    def _found(self, listener: Listener) -> list[str]:
        hits = (map(dict, scenes.scored_hits(listener)) for scenes in self._scenes)
        return list(map(self._material.found, hits))

    def by_default(self) -> Outcome:
        listener = self._listener()
        return Outcome(self._found(listener), len(self._alarm_scores(listener)))

    def with_at_most(self, alarms: int) -> Outcome:
        listener = self._listener(_LOOSEST * max(alarms / self._material.hours(), 1))
        while len(scores := self._alarm_scores(listener)) > alarms:
            listener = self._listener(threshold=scores[alarms] + 1 / NAT)
        return Outcome(self._found(listener), len(scores))


def _table(title: str, material: Material, columns: dict[str, Outcome]) -> None:
    header(title, *columns)
    for at, name in enumerate(conditions(material.home)):
        row(name, *(outcome.found[at] for outcome in columns.values()))
    row(f"False alarms in {material.hours():.1f} hours", *(o.alarms for o in columns.values()))


def _compare(ours: _Contender, material: Material, peers: list[str]) -> None:
    columns = {
        "sylspot, by default": ours.by_default(),
        f"sylspot, at {_RARE_RATE} an hour": ours.with_at_most(int(_RARE_RATE * material.hours())),
    }
    for name, start in map(_PEERS.__getitem__, peers):
        columns[name] = _peer_outcome(start(material.keywords()), material)
        columns[f"sylspot, at the alarms of {name}"] = ours.with_at_most(columns[name].alarms)
    _table(f"{len(material.words)} clips of {', '.join(material.keywords())}", material, columns)


def main() -> None:
    parser = common_options(__doc__)
    parser.add_argument("--dev", nargs="*", metavar="MODEL", help="compares these with --model")
    parser.add_argument("--against", nargs="*", choices=_PEERS, default=list(_PEERS))
    parser.add_argument("--clips", type=int, default=100, help="of each wake word")
    options = parser.parse_args()
    material = home_material(options.data, options.dev is not None, options.clips)
    if options.dev is not None:
        alarms = int(len(material.words) / _WORDS_PER_ALARM * material.hours())
        columns = {
            path or "shipped": _Contender(Model(path), material).with_at_most(alarms)
            for path in (options.model, *options.dev)
        }
        _table(f"{len(material.words)} dev words", material, columns)
        return
    model = Model(options.model)
    ours = _Contender(model, material)
    _compare(ours, material, [peer for peer in options.against if peer not in _ONLY_ALEXA])
    if peers := [peer for peer in options.against if peer in _ONLY_ALEXA]:
        material = material.only("alexa")
        _compare(_Contender(model, material, ours.others), material, peers)


if __name__ == "__main__":
    run_tool(main)
