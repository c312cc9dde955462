"""Wake words in real recordings of a device's echo, with Speex's canceller beside the core's.

python -m tools.spotting.echo --data DATA [--only recall|faults|own-voice|cpu]

It needs libspeexdsp. The core was tuned on the recordings in which somebody talks over the echo,
and on simulated rooms. These are the others.
"""

import ctypes
import ctypes.util
import random
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soxr

from sylspot import Spotter
from sylspot._acoustic.frontend import RATE
from sylspot._audio.convert import Samples
from sylspot._audio.echo import Canceller
from sylspot._audio.files import read_audio
from sylspot._errors import SylspotError
from sylspot_export.training.levels import without_clipping
from tools.common import tasks
from tools.common.measure import audio, common_options, decodable, header, row, share
from tools.common.running import run_tool
from tools.spotting.conditions import active_part

_SPEEX_BLOCK, _SPEEX_TAPS, _SPEEX_SET_RATE = 256, 4096, 24
_SETTLING = 2 * RATE  # of playing, or after a change, before the earliest word
_HEARD_BEFORE, _HEARD_AFTER = 3 * RATE // 2, RATE // 2  # what is searched around a word


class Echo(NamedTuple):
    microphone: Samples
    reference: Samples
    playing_from: int


class Scene(NamedTuple):
    keyword: str
    microphone: Samples
    reference: Samples
    word_start: int


Cleaner = Callable[[Samples, Samples], Samples]


def recordings(data: Path) -> dict[str, list[Echo]]:
    call = str(data / "echo/DTLN-aec/9mkQhVtzTEy2hDk-6u2Sww_farend_singletalk_{}.wav")
    heard, played = (read_audio(call.format(kind)) for kind in ("mic", "lpb"))
    *array, music = (
        np.fromfile(data / f"echo/speech_matlab/rec_{name}_0_short.pcm", "<i2")
        for name in ("mic_0", "mic_1", "spk_l")
    )
    return {
        "Speech": [Echo(heard[: len(played)], played, round(1.4 * RATE))],
        "Music": [Echo(microphone, music, round(12.6 * RATE)) for microphone in array],
    }


def ours(microphone: Samples, reference: Samples) -> Samples:
    canceller = Canceller()
    return np.concatenate([canceller.cancel(microphone, reference)[1], canceller.drain()[1]])


def speex(microphone: Samples, reference: Samples) -> Samples:
    if not (name := ctypes.util.find_library("speexdsp")):
        raise SylspotError("this needs Speex. Install libspeexdsp1.")
    library = ctypes.CDLL(name)
    library.speex_echo_state_init.restype = ctypes.c_void_p
    state = ctypes.c_void_p(library.speex_echo_state_init(_SPEEX_BLOCK, _SPEEX_TAPS))
    library.speex_echo_ctl(state, _SPEEX_SET_RATE, ctypes.byref(ctypes.c_int(RATE)))
    out = np.zeros_like(microphone)
    for at in range(0, len(out) - _SPEEX_BLOCK + 1, _SPEEX_BLOCK):
        blocks = (signal[at:].ctypes for signal in (microphone, reference, out))
        library.speex_echo_cancellation(state, *blocks)
    library.speex_echo_state_destroy(state)
    return out


def _scene(keyword: str, clip: Samples, echo: Echo, ratio_db: float, louder: float = 1) -> Scene:
    """The ratio is to the echo during the word. With `louder`, the volume changes 2 s before it."""
    stretch, level = active_part(clip)
    word = clip[max(stretch.start - RATE // 10, 0) : stretch.stop + RATE // 10][: 3 * RATE]
    earliest = echo.playing_from + _SETTLING + _SETTLING // 2
    start = random.Random(len(clip)).randrange(
        earliest, len(echo.reference) - len(word) - _HEARD_AFTER
    )
    end = start + len(word) + _HEARD_AFTER
    mixed = echo.microphone[:end].astype(np.float32)
    mixed[: start - _SETTLING] /= max(louder, 1)
    mixed[start - _SETTLING :] *= min(louder, 1)
    during = mixed[start : start + len(word)]
    during += word * np.float32(active_part(during)[1] / level * 10 ** (ratio_db / 20))
    return Scene(keyword, without_clipping(mixed), echo.reference[:end], start)


def _delayed(samples: Samples, seconds: float) -> Samples:
    return np.pad(samples, (round(seconds * RATE), 0))[: len(samples)]


def _drifting(samples: Samples, ppm: float) -> Samples:
    stretched = soxr.resample(samples, RATE, RATE * (1 + ppm / 1e6))
    return np.pad(stretched, (0, RATE))[: len(samples)]


class Bench:
    def __init__(self, data: Path, model: str | None, clips: int) -> None:
        task, rng = tasks.wake_word_task(data), random.Random(0)
        some = ([t for t in task.trials if t.keyword == word] for word in task.keywords)
        trials = [t for own in some for t in decodable(rng.sample(own, clips))]
        self.words = [(trial.text, audio(trial.path)) for trial in trials]
        self.spotter, self.recordings = Spotter(task.keywords, model=model), recordings(data)

    def scenes(
        self,
        kind: str,
        ratio_db: float,
        change: Callable[[Echo], Echo] = lambda echo: echo,
        louder: float = 1,
    ) -> list[Scene]:
        echoes = list(map(change, self.recordings[kind]))
        return [
            _scene(*word, echoes[at % len(echoes)], ratio_db, louder)
            for at, word in enumerate(self.words)
        ]

    def heard(self, samples: Samples, reference: Samples | None = None) -> list[str]:
        hits = self.spotter.feed(samples, reference=reference) + self.spotter.flush()
        return [hit.keyword for hit in hits]

    def found(self, scenes: list[Scene], clean: Cleaner) -> str:
        cleaned = (clean(s.microphone, s.reference)[s.word_start - _HEARD_BEFORE :] for s in scenes)
        return share([s.keyword in self.heard(c) for s, c in zip(scenes, cleaned, strict=True)])


def _unchanged(microphone: Samples, _: Samples) -> Samples:
    return microphone


def recall(bench: Bench) -> None:
    header(f"{len(bench.words)} wake words", "Microphone alone", "Speex", "sylspot")
    for kind in bench.recordings:
        for name, ratio_db in (("as loud as the word", 0), ("10 dB louder", -10)):
            scenes = bench.scenes(kind, ratio_db)
            row(f"{kind}, {name}", *(bench.found(scenes, c) for c in (_unchanged, speex, ours)))
    row("No echo", share([word in bench.heard(clip) for word, clip in bench.words]), "", "")


def faults(bench: Bench) -> None:
    changes: dict[str, Callable[[Echo], Echo]] = {
        "An echo 500 ms late": lambda e: Echo(
            _delayed(e.microphone, 0.5), e.reference, e.playing_from + RATE // 2
        ),
        "A clock 200 ppm fast": lambda e: e._replace(microphone=_drifting(e.microphone, 200)),
        "A clock 200 ppm slow": lambda e: e._replace(microphone=_drifting(e.microphone, -200)),
    }
    useless: dict[str, Cleaner] = {
        "No reference": _unchanged,
        "A wrong reference": lambda heard, played: ours(heard, played[::-1]),
        "A reference 300 ms late": lambda heard, played: ours(heard, _delayed(played, 0.3)),
    }
    kinds = list(bench.recordings)
    header("As loud as the word", *kinds)
    for name, change in changes.items():
        row(name, *(bench.found(bench.scenes(kind, 0, change), ours) for kind in kinds))
    for name, louder in (("10 dB louder", 10**0.5), ("10 dB quieter", 10**-0.5)):
        scenes = (bench.scenes(kind, 0, louder=louder) for kind in kinds)
        row(f"{name}, 2 s before", *(bench.found(some, ours) for some in scenes))
    for name, clean in useless.items():
        row(name, *(bench.found(bench.scenes(kind, 0), clean) for kind in kinds))


def own_voice(bench: Bench) -> None:
    """The device plays each word from silence, before the filter has learnt anything."""
    rng, fired = np.random.default_rng(0), np.zeros(3, int)
    for _, clip in bench.words:
        played = np.pad(clip, (0, RATE))
        room = rng.standard_normal(RATE // 4) * np.exp(-np.arange(RATE // 4) / 500) * 0.02
        room[0] = 0.5
        size = 2 ** len(played).bit_length() * 2
        echo = np.fft.irfft(
            np.fft.rfft(np.tanh(played / 20000) * 20000, size) * np.fft.rfft(room, size)
        )
        heard = _delayed(without_clipping(echo[: len(played)] + rng.normal(0, 3, len(played))), 0.1)
        ways = (bench.heard(heard), bench.heard(ours(heard, played)), bench.heard(heard, played))
        fired += list(map(bool, ways))
    header("Said by the device", "Microphone alone", "The filter alone", "sylspot")
    row(f"Fired, of {len(bench.words)}", *fired)


def cpu(bench: Bench) -> None:
    header("CPU time, in blocks of 100 ms", "Added by a reference")
    for kind, (echo, *_) in bench.recordings.items():
        heard, played = (np.resize(each[echo.playing_from :], 60 * RATE) for each in echo[:2])
        seconds = np.zeros(2)
        for at in (0, 1) * 3:
            before = time.process_time()
            for first in range(0, len(heard), RATE // 10):
                block = slice(first, first + RATE // 10)
                bench.spotter.feed(heard[block], reference=played[block] if at else None)
            bench.spotter.flush()
            seconds[at] += time.process_time() - before
        row(kind, f"{seconds[1] / seconds[0] - 1:+.0%}")


def main() -> None:
    parts = {"recall": recall, "faults": faults, "own-voice": own_voice, "cpu": cpu}
    parser = common_options(__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--clips", type=int, default=8, help="of each wake word")
    options = parser.parse_args()
    bench = Bench(options.data, options.model, options.clips)
    for name in options.only:
        parts[name](bench)


if __name__ == "__main__":
    run_tool(main)
