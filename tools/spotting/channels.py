"""Wake words in calls and in ordinary stereo, and what stereo costs: see docs/results-more.md."""

import random
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import soundfile
import soxr
from numpy.typing import NDArray

from sylspot import Hit, Spotter
from sylspot._acoustic.frontend import RATE
from sylspot._audio.convert import Converter
from sylspot._audio.files import read_audio
from sylspot_export.corpora.phrases import contains
from tools.common.measure import Alarms, audio, common_options, header, row, share
from tools.common.running import run_tool
from tools.common.tasks import librispeech_test, wake_word_task

Audio = NDArray[Any]

_CALLS = 12
_LEVEL = 0.03  # of both sides, as a root mean square
_LEAK, _LEAK_DELAY = 0.1, RATE // 20  # 20 dB down, and 50 ms late
_NOISE = 10 ** (-10 / 20)
_LOOSE_RATE = 300  # false alarms an hour, so that there are enough to compare


class Call(NamedTuple):
    words: Audio
    talker: Audio
    side: int  # the wake words' channel
    said: list[tuple[str, float, float]]  # each wake word, and its clip's times
    text: str  # the talker's

    def stereo(self, leak: float = 0) -> Audio:
        sides = np.c_[self.words, self.talker][:, :: 1 if self.side == 1 else -1]
        return np.asarray(sides + leak * np.roll(sides[:, ::-1], _LEAK_DELAY, axis=0))

    def noisy(self) -> Audio:
        noise = np.random.default_rng(len(self.words)).normal(size=(len(self.words), 2))
        return np.asarray(self.words[:, None] + _NOISE * _LEVEL * noise)


def _levelled(samples: Audio) -> Audio:
    return np.asarray(samples * (_LEVEL / samples.std()), np.float32)


def _calls(data: Path, count: int) -> Iterator[Call]:
    rng, trials, sentences = random.Random(0), wake_word_task(data).trials, librispeech_test(data)
    chosen = [t for t in rng.sample(trials, min(count, len(trials))) if len(audio(t.path))]
    for number in range(min(_CALLS, len(chosen))):
        own = chosen[number::_CALLS]
        clips = [_levelled(audio(trial.path)) for trial in own]
        edges = np.cumsum([0, *map(len, clips)]) / RATE
        said = [(trial.text, edges[at], edges[at + 1]) for at, trial in enumerate(own)]
        words, talk, text = np.concatenate(clips), list[Audio](), ""
        while sum(map(len, talk)) < len(words):
            sentence = rng.choice(sentences)
            talk.append(_levelled(read_audio(sentence.path)))
            text += f" {sentence.text}"
        yield Call(words, np.concatenate(talk)[: len(words)], 1 + number % 2, said, text)


def _hits(spotter: Spotter, samples: Audio) -> list[Hit]:
    return spotter.feed(samples) + spotter.flush()


def _averaged(stereo: Audio) -> Audio:
    return Converter(RATE).convert(stereo, last=True)


# Each gives the recordings that are searched for a call.
_WAYS: dict[str, Callable[[Call], list[Audio]]] = {
    "Call, each channel alone": lambda call: [call.words, call.talker],
    "Call, averaged": lambda call: [_averaged(call.stereo())],
    "Call": lambda call: [call.stereo()],
    "Call with crosstalk": lambda call: [call.stereo(_LEAK)],
    "Noisy stereo, averaged": lambda call: [_averaged(call.noisy())],
    "Noisy stereo": lambda call: [call.noisy()],
}


def _accuracy(spotter: Spotter, calls: list[Call], ways: list[str]) -> None:
    header("Audio", "Found", "Twice", "On the other channel", "False alarms an hour, a channel")
    hours = 2 * sum(len(call.words) for call in calls) / RATE / 3600
    for name in ways:
        counts, misplaced, alarms = [], 0, 0
        for call in calls:
            found = Counter[tuple[str, float, float]]()
            for hit in (hit for each in _WAYS[name](call) for hit in _hits(spotter, each)):
                middle = (hit.start + hit.end) / 2
                if own := [s for s in call.said if s[0] == hit.keyword and s[1] <= middle < s[2]]:
                    found.update(own)
                    misplaced += name.startswith("Call") and hit.channel not in (None, call.side)
                else:
                    alarms += not contains(call.text, hit.keyword)
            counts += [found[each] for each in call.said]
        found_share = f"{share([count > 0 for count in counts])} of {len(counts)}"
        row(name, found_share, sum(n > 1 for n in counts), misplaced, Alarms(alarms, hours))


def _alarms(spotter: Spotter, calls: list[Call]) -> None:
    """With a talker on each side, and no wake word."""
    alone = together = 0
    for first, second in zip(calls[::2], calls[1::2], strict=False):
        sides = np.c_[first.talker, np.resize(second.talker, len(first.talker))]
        alone += sum(len(_hits(spotter, side)) for side in sides.T)
        together += len(_hits(spotter, sides))
    print(f"\nAt a rate of {_LOOSE_RATE}: {together} false alarms, and {alone} in each side alone.")


def _cost(spotter: Spotter, call: Call) -> None:
    header("File at 44.1 kHz", "CPU, ms for each second")
    first, second = call.talker, np.roll(call.talker, len(call.talker) // 2)
    for name, samples in {
        "Mono": first,
        "Stereo": np.c_[first, 0.7 * np.roll(first, 5)],
        "One channel inverted": np.c_[first, -first],
        "One channel silent": np.c_[0 * first, first],
        "A talker on each side": np.c_[first, second],
    }.items():
        with tempfile.NamedTemporaryFile(suffix=".wav") as file:
            soundfile.write(file.name, soxr.resample(samples, RATE, 44100).clip(-1, 1), 44100)
            start = time.process_time()
            spotter.spot(file.name)
            row(name, f"{1000 * (time.process_time() - start) * RATE / len(first):.1f}")


def main() -> None:
    parser = common_options(__doc__)
    parser.add_argument("--clips", type=int, default=600, help="of wake words (default: 600)")
    parser.add_argument("--only", choices=["calls", "stereo", "alarms", "cost"])
    options = parser.parse_args()
    keywords, calls = (
        wake_word_task(options.data).keywords,
        list(_calls(options.data, options.clips)),
    )
    spotter = Spotter(keywords, lang="en", model=options.model)
    for part, start in (("calls", "Call"), ("stereo", "Noisy")):
        if options.only in (None, part):
            _accuracy(spotter, calls, [name for name in _WAYS if name.startswith(start)])
    if options.only in (None, "alarms"):
        loose = Spotter(keywords, lang="en", model=options.model, false_alarms_per_hour=_LOOSE_RATE)
        _alarms(loose, calls)
    if options.only in (None, "cost"):
        _cost(spotter, calls[0])


if __name__ == "__main__":
    run_tool(main)
