"""CPU time of sylspot and its peers on the same sound, in one run.

python -m tools.spotting.cpu --data DATA
"""

import ctypes
import random
import time
from collections.abc import Callable
from functools import partial
from itertools import cycle, islice
from pathlib import Path

import numpy as np

from sylspot._acoustic.frontend import RATE
from sylspot._audio.convert import Samples
from sylspot._compiler.compiled_list import CompiledList
from sylspot._compiler.list_file import ListOptions
from sylspot._core import lib
from sylspot._keywords.parse import number_lines
from sylspot._spotting.engine import SpottingEngine
from sylspot._spotting.stream import SpottingStream
from sylspot_export.corpora.phrases import phrases_by_length
from sylspot_export.training.levels import without_clipping
from tools.common import tasks
from tools.common.measure import audio, common_options, header, row, sherpa_folder
from tools.common.peers import Sherpa
from tools.common.running import run_tool
from tools.common.sounds import HOUSEHOLD, SONGS, held_out_sounds

MINUTES = 10

_KEYWORDS, _LONG_LISTS = 40, (26_110, 100_000)
_TURNS = 10  # the programs take turns, so that a busy spell of the machine slows all of them
_FILE_BLOCK, _LIVE_BLOCK = 4 * RATE, RATE // 10
_LONGEST_CLIP = 60 * RATE  # so that a few songs do not fill the time
_VECTOR_SETS = ("avx512-vnni", "avx2", "neon-dot", "neon")
_ROOM_DB = -55  # of full scale

Run = Callable[[int], object]  # hears the part of its sound that belongs to that turn


def quiet_room(length: int) -> Samples:
    """Synthetic: pink noise and mains hum."""
    spectrum = np.fft.rfft(np.random.default_rng(0).standard_normal(length))
    noise = np.fft.irfft(spectrum / np.sqrt(np.maximum(np.arange(len(spectrum)), length / 400)))
    noise = noise / noise.std() + np.sin(2 * np.pi * 100 / RATE * np.arange(len(noise)))
    return without_clipping(noise * 32768 * 10 ** (_ROOM_DB / 20))


def joined(paths: list[Path]) -> Samples:
    """MINUTES of the recordings, one straight after another."""
    clips, length = [], 0
    for path in cycle(paths):
        clips.append(audio(path)[:_LONGEST_CLIP])
        if (length := length + len(clips[-1])) >= MINUTES * 60 * RATE:
            break
    return np.concatenate(clips)[: MINUTES * 60 * RATE]


def few_keywords(task: tasks.Task) -> list[str]:
    return [k for _, k, _ in task.trials if k and 3 <= len(k) <= 6][:_KEYWORDS]


def _blocks(sound: Samples, turn: int, size: int = _LIVE_BLOCK) -> list[Samples]:
    part = np.array_split(sound, _TURNS)[turn]
    return [part[first : first + size] for first in range(0, len(part) - size + 1, size)]


def _compiled(keywords: list[str], model: str | None) -> CompiledList:
    return SpottingEngine(number_lines(keywords), ListOptions(), model, warn=False).compiled


def _sylspot(
    compiled: CompiledList, sound: Samples, kernels: str | None = None, size: int = _LIVE_BLOCK
) -> Run:
    def run(turn: int) -> None:
        """Opens and ends a stream, as sherpa-onnx must."""
        stream = SpottingStream(compiled, kernels=kernels)
        for block in _blocks(sound, turn, size):
            stream.feed(block)
        stream.flush()

    return run


def _sherpa(peer: Sherpa, sound: Samples) -> Run:
    return lambda turn: peer.spot(_blocks(sound, turn))


def _porcupine(keywords: list[str], sound: Samples) -> Run:
    """Through its C function, since its Python wrapper copies each sample on its own."""
    import pvporcupine

    engine, heard = pvporcupine.create(keywords=keywords), ctypes.c_int()
    frame = ctypes.c_short * engine.frame_length

    def run(turn: int) -> None:
        for block in _blocks(sound, turn, engine.frame_length):
            engine.process_func(engine._handle, frame.from_buffer(block), ctypes.byref(heard))

    return run


def _micro_wake_word(count: int, sound: Samples) -> Run:
    """It has four words, so a fifth and a sixth repeat them. All share one front end."""
    from pymicro_wakeword import MicroWakeWord, MicroWakeWordFeatures, Model

    words = [MicroWakeWord.from_builtin(word) for word in islice(cycle(Model), count)]
    front = MicroWakeWordFeatures()

    def run(turn: int) -> None:
        for block in _blocks(sound, turn):
            for features in front.process_streaming(block.tobytes()):
                for word in words:
                    word.process_streaming(features)

    return run


def _compare(title: str, runs: dict[str, Run]) -> None:
    """Each is set against the first."""
    seconds = dict.fromkeys(runs, 0.0)
    for turn in range(_TURNS):
        for name, run in runs.items():
            began = time.process_time()
            run(turn)
            seconds[name] += time.process_time() - began
    first = next(iter(runs))
    header(f"{MINUTES} minutes, {title}", "CPU seconds", f"Against {first}")
    for name, spent in seconds.items():
        row(name, f"{spent:.2f}", f"{spent / seconds[first]:.3f}")


def compare_short_lists(task: tasks.Task, data: Path, peer: Path, model: str | None) -> None:
    speech, few = joined([trial.path for trial in task.trials]), few_keywords(task)
    compiled = _compiled(few, model)
    ours = partial(_sylspot, compiled)
    runs = {"sherpa-onnx": _sherpa(Sherpa(peer, few), speech)}
    vector_sets = [name for name in _VECTOR_SETS if lib.syl_find_kernels(name.encode())]
    for kernels in (*vector_sets, "scalar"):
        runs[f"sylspot, {kernels}"] = ours(speech, kernels)
    runs["sylspot, in blocks of 4 s"] = ours(speech, size=_FILE_BLOCK)
    _compare(f"{len(few)} Mandarin keywords", runs)
    sounds = {"speech": speech, "A quiet room": quiet_room(len(speech))}
    for kind in (HOUSEHOLD, SONGS):
        paths = held_out_sounds(data, kind, dev=False)
        sounds[kind] = joined(random.Random(0).sample(paths, len(paths)))
    for kernels in vector_sets or ["scalar"]:
        runs = {name: ours(sound, kernels) for name, sound in sounds.items()}
        _compare(f"the same keywords in other sound, with {kernels}", runs)
    print(f"\nThe core's memory: {len(SpottingStream(compiled).memory) / 1024:.0f} KB")


def compare_wake_words(data: Path, model: str | None) -> None:
    speech = joined([clip.path for clip in tasks.librispeech_test(data)])
    six = tasks.wake_word_task(data).keywords
    for words in (["alexa"], six):
        runs = {
            "sylspot": _sylspot(_compiled(words, model), speech),
            "Porcupine 1.9": _porcupine(words, speech),
            "microWakeWord": _micro_wake_word(len(words), speech),
        }
        _compare(f"{len(words)} of the wake words in English speech", runs)


def compare_long_lists(task: tasks.Task, data: Path, peer: Path, model: str | None) -> None:
    speech = joined([trial.path for trial in task.trials])
    texts = (clip.text for clip in tasks.split_clips(data, "zh")["train"])
    cuts = (run for text in texts for run in phrases_by_length(text, "zh", 3, 12).values())
    more = sorted({phrase for run in cuts for phrase in run})
    phrases = list(dict.fromkeys(task.keywords + random.Random(0).sample(more, len(more))))
    runs = {"sherpa-onnx": _sherpa(Sherpa(peer, task.keywords), speech)}
    for size in (len(task.keywords), *_LONG_LISTS):
        runs[f"sylspot, {len(phrases[:size]):,}"] = _sylspot(
            _compiled(phrases[:size], model), speech
        )
    _compare(f"long lists, of which the peer has {len(task.keywords):,} keywords", runs)


def main() -> None:
    options = common_options(__doc__).parse_args()
    task = tasks.mandarin_task(options.data)
    compare_short_lists(task, options.data, sherpa_folder(options), options.model)
    compare_wake_words(options.data, options.model)


if __name__ == "__main__":
    run_tool(main)
