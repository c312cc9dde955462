"""CPU time of sylspot and sherpa-onnx on the same speech and keywords, in one run."""

import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from peers import Sherpa
from sylspot._audio import Samples
from sylspot._compiled import CompiledList
from sylspot._core import lib
from sylspot._files import read_audio
from sylspot._frontend import RATE
from sylspot._keywords import number_lines
from sylspot._list_file import Options
from sylspot._search import Search
from sylspot._stream import Stream
from tasks import Task

_MINUTES, _KEYWORDS = 20, 40
_TURNS = 10  # the programs take turns, so that a busy spell of the machine slows all of them
_FILE_BLOCK, _LIVE_BLOCK = 4 * RATE, RATE // 10


def _blocks(speech: Samples, size: int) -> list[Samples]:
    return [speech[first : first + size] for first in range(0, len(speech), size)]


def _sylspot(compiled: CompiledList, kernels: str, size: int, speech: Samples) -> int:
    stream = Stream(compiled, kernels=kernels)
    return sum(len(stream.feed(block)) for block in _blocks(speech, size)) + len(stream.flush())


def time_loading(task: Task, model: str | None) -> None:
    """In a new process, so that the imports and the dictionaries count."""
    program = (
        "import sys, sylspot; sylspot.Spotter(sys.stdin.read().split(), model=sys.argv[1] or None)"
    )
    command, seconds = [sys.executable, "-Xutf8", "-Wignore", "-c", program, model or ""], []
    for _ in range(3):
        began = time.perf_counter()
        subprocess.run(command, input="\n".join(task.keywords).encode(), check=True)
        seconds.append(time.perf_counter() - began)
    print(
        f"\nStarting Python and loading {len(task.keywords):,} keywords: {sorted(seconds)[1]:.2f} s"
    )


def compare_speed(task: Task, peer: Path, model: str | None) -> None:
    clips: list[Samples] = []
    keywords: list[str] = []
    for trial in task.trials:
        if sum(map(len, clips)) < _MINUTES * 60 * RATE:
            clips.append(read_audio(trial.path))
            keywords += [trial.keyword] if trial.keyword and 3 <= len(trial.keyword) <= 6 else []
    speech, keywords = np.concatenate(clips)[: _MINUTES * 60 * RATE], keywords[:_KEYWORDS]
    compiled, sherpa = (
        Search(number_lines(keywords), Options(), model).compiled,
        Sherpa(peer, keywords),
    )
    runs: dict[str, Callable[[Samples], int]] = {
        "sherpa-onnx, 100 ms blocks": lambda part: len(sherpa.spot(_blocks(part, _LIVE_BLOCK)))
    }
    for kernels in ("avx512-vnni", "avx2", "neon-dot", "neon", "scalar"):
        if lib.syl_find_kernels(kernels.encode()):
            for name, size in (("4 s", _FILE_BLOCK), ("100 ms", _LIVE_BLOCK)):
                runs[f"sylspot, {kernels}, {name} blocks"] = partial(
                    _sylspot, compiled, kernels, size
                )
    seconds, hits = dict.fromkeys(runs, 0.0), dict.fromkeys(runs, 0)
    for part in np.array_split(speech, _TURNS):
        for name, run in runs.items():
            began = time.process_time()
            hits[name] += run(part)
            seconds[name] += time.process_time() - began
    print(
        f"\nCPU time on {len(speech) / RATE / 60:.0f} minutes of speech, {len(keywords)} keywords\n"
    )
    print("| Program | Seconds | Against sherpa-onnx | Hits |\n| --- | --- | --- | --- |")
    peer_seconds = next(iter(seconds.values()))
    for name, spent in seconds.items():
        print(f"| {name} | {spent:.2f} | {spent / peer_seconds:.3f} | {hits[name]} |")
    print(f"\nThe core's working memory: {len(Stream(compiled).memory) / 1024:.0f} KB")
