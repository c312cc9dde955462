"""Measures keywords that are learnt from three recordings. Each is alone in its list."""

import random
import warnings
from collections import defaultdict
from itertools import product
from pathlib import Path

import numpy as np

from sylspot import SylspotError, SylspotWarning, learn
from sylspot._acoustic.frontend import RATE
from sylspot._acoustic.model import Model
from sylspot._acoustic.network import NetworkOutput, hear
from tools.common.costs import command_cost
from tools.common.measure import (
    Alarms,
    CachedNetwork,
    Listener,
    audio,
    common_options,
    header,
    playable,
    row,
    share,
    voices_folder,
)
from tools.common.running import run_tool
from tools.common.tasks import Task, voices_task, wake_word_task
from tools.spotting.conditions import in_quiet
from tools.spotting.home_material import home_material
from tools.spotting.near_misses import cut_in_halves

# By their meanings, those of three syllables or more.
_ARABIC = "three four eight stop ok previous next receive direction options undo".split()
_DEV_SPEAKERS, _TEST_SPEAKERS = range(1, 11), range(11, 31)
_NAMELESS = "كلمة"  # no reader knows its script
_DRAWS = 30  # of three recordings: near misses fire ten times as often for some as for others
_HEARD_CLIPS, _HALVED_CLIPS = 80, 40
_LISTS_FOR_ALARMS, _SHARE_FOR_ALARMS, _DEV_SHARE = 20, 8, 2  # one clip in so many is heard


class _Measures:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._network = CachedNetwork(model, lambda path: in_quiet(audio(path)))
        self.lists = defaultdict[str, list[Listener]](list)

    def _listener(self, lines: list[str]) -> Listener:
        return Listener(self._model, Task(None, lines, []))

    def _learn(self, kind: str, name: str, paths: list[Path]) -> Listener | None:
        """None if the recordings are refused, which counts as a word that is never found."""
        try:
            with warnings.catch_warnings(action="ignore", category=SylspotWarning):
                self.lists[kind].append(self._listener(learn(name, paths, model=self._model.path)))
        except SylspotError:
            return None
        return self.lists[kind][-1]

    def _fires(self, listener: Listener | None, paths: list[Path]) -> list[bool]:
        return self._fires_on(listener, [self._network.hear(path) for path in paths])

    def _fires_on(self, listener: Listener | None, outputs: list[NetworkOutput]) -> list[bool]:
        return [bool(listener and listener.scored_hits(output)) for output in outputs]

    def arabic(self, data: Path, speakers: range) -> None:
        def clips(word: str, speaker: int, numbers: range) -> list[Path]:
            folder = data / "arabic-speech-commands" / "dataset" / word
            return [folder / f"{speaker:08d}_NO_{number:02d}.wav" for number in numbers]

        own, others = [], []
        for word, speaker in product(_ARABIC, speakers):
            listener = self._learn("Arabic", _NAMELESS, clips(word, speaker, range(1, 4)))
            own += self._fires(listener, clips(word, speaker, range(4, 11)))
            rest = [clips(other, speaker, range(4, 5))[0] for other in _ARABIC if other != word]
            others += self._fires(listener, rest)
        row("Arabic words, in the speaker's other seven", len(own), share(own))
        row("That speaker's other words", len(others), share(others))

    def wake_words(self, data: Path) -> None:
        task, rng, plain = (
            playable(wake_word_task(data)),
            random.Random(0),
            CachedNetwork(self._model),
        )
        paths = {word: [t.path for t in task.trials if t.keyword == word] for word in task.keywords}
        outcomes = defaultdict[str, list[bool]](list)
        for some in paths.values():
            rng.shuffle(some)
        halves = {
            word: [
                pair
                for path in paths[word][:_HALVED_CLIPS]
                if (pair := cut_in_halves(plain, word, path))
            ]
            for word in task.keywords
            if " " in word
        }
        for word in task.keywords:
            heard, spare = paths[word][:_HEARD_CLIPS], paths[word][_HEARD_CLIPS:]
            own = halves.get(word, [])
            others = [pair for other in halves if other != word for pair in halves[other]]
            parts = [hear(self._model, in_quiet(half)) for pair in own for half in pair]
            spliced = [
                hear(self._model, in_quiet(np.r_[a[0], b[1]]))
                for a, b in zip(own, others, strict=False)
            ]
            outcomes["The same words, typed"] += self._fires(self._listener([word]), heard)
            for _ in range(_DRAWS):
                listener = self._learn("wake words", _NAMELESS, rng.sample(spare, 3))
                outcomes["Wake words with no text, in other clips"] += self._fires(listener, heard)
                outcomes["One word alone, of a learnt phrase of two"] += self._fires_on(
                    listener, parts
                )
                outcomes["Its first word, then the other phrase's second"] += self._fires_on(
                    listener, spliced
                )
        for name, fired in sorted(outcomes.items(), reverse=True):
            row(name, len(fired), share(fired))

    def accents(self, voices: Path) -> None:
        task, typed, learnt = voices_task(voices, "words", "en"), [], []
        for word in task.keywords:
            paths = [trial.path for trial in task.trials if trial.keyword == word]
            for first in range(0, len(paths) - 2, 3):
                heard = paths[:first] + paths[first + 3 :]
                learnt += self._fires(
                    self._learn("accented words", word, paths[first : first + 3]), heard
                )
                typed += self._fires(self._listener([word]), heard)
        row("English words by Mandarin speakers, typed", len(typed), share(typed))
        row(
            "The same, learnt with their text from three other speakers", len(learnt), share(learnt)
        )

    def false_alarms(self, data: Path, dev: bool) -> None:
        trials = home_material(data, dev, 1).others[:: _DEV_SHARE if dev else _SHARE_FOR_ALARMS]
        samples = np.concatenate([audio(trial.path) for trial in trials])
        output, hours = hear(self._model, samples), len(samples) / RATE / 3600
        header("In mixed speech and sound, at a rate of 1", "False alarms an hour")
        for kind, lists in self.lists.items():
            some = random.Random(0).sample(lists, min(len(lists), _LISTS_FOR_ALARMS))
            count = sum(len(listener.scored_hits(output)) for listener in some)
            row(f"{len(some)} lists of learnt {kind}", Alarms(count, hours * len(some)))


def main() -> None:
    parser = common_options(__doc__)
    parser.add_argument("--dev", action="store_true", help="only the Arabic dev speakers")
    options = parser.parse_args()
    measures = _Measures(model := Model(options.model))
    header("Fires on", "Trials", "Share")
    measures.arabic(options.data, _DEV_SPEAKERS if options.dev else _TEST_SPEAKERS)
    if not options.dev:
        measures.wake_words(options.data)
        measures.accents(voices_folder(options))
    measures.false_alarms(options.data, options.dev)
    clips = sorted((voices_folder(options) / "wake").glob("smart-mirror*"))[:3]
    seconds, _ = command_cost("learn", "smart mirror", *map(str, clips), f"--model={model.path}")
    print(f"\n`sylspot learn` takes {seconds:.1f} s of CPU time, from its start.")


if __name__ == "__main__":
    run_tool(main)
