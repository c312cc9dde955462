"""What listening costs besides CPU time on speech: memory, delay and starting."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile

from measure import Contest, audio, header, row
from sylspot._audio import Samples
from sylspot._frontend import FRAME, RATE
from sylspot._keywords import number_lines
from sylspot._list_file import Options
from sylspot._search import Search

_RUNS, _DELAY_CLIPS, _MINUTES = 5, 200, (6, 600)
_START_SYLSPOT = "import sys, sylspot; sylspot.Spotter(sys.argv[2:], model=sys.argv[1] or None)"
_START_COMPILED = (
    "import pathlib, sys, sylspot; "
    "sylspot.Spotter(pathlib.Path(sys.argv[2]), model=sys.argv[1] or None)"
)
_START_SHERPA = (
    "import glob, sys, sherpa_onnx; at = sys.argv[1]; "
    "sherpa_onnx.KeywordSpotter(tokens=at + '/tokens.txt', keywords_file=sys.argv[2], "
    "**{p: glob.glob(f'{at}/{p}*.onnx')[0] for p in ('encoder', 'decoder', 'joiner')})"
)
# A child of this large process would inherit its peak, so a small one stands between them.
_PEAK = (
    "import resource, subprocess, sys; "
    "subprocess.run(sys.argv[1:], check=True, capture_output=True); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def _seconds(program: str, *arguments: object) -> float:
    """In a new process, so that the imports and the dictionaries count."""
    command, seconds = [sys.executable, "-Wignore", "-c", program, *map(str, arguments)], []
    for _ in range(_RUNS):
        began = time.perf_counter()
        subprocess.run(command, check=True)
        seconds.append(time.perf_counter() - began)
    return float(np.median(seconds))


def time_starting(small: list[str], large: list[str], peer: Path, model: str | None) -> None:
    header("From starting Python to listening", "Seconds")
    with tempfile.TemporaryDirectory() as folder:
        compiled, spelt = Path(folder, "list"), Path(folder, "tokens")
        Search(number_lines(large), Options(), model, warn=False).save(compiled)
        spelt.write_text("d ǎ k āi k ōng t iáo\n", encoding="utf-8")
        for name, *command in (
            ("sherpa-onnx, one keyword already in its tokens", _START_SHERPA, peer, spelt),
            ("2 English keywords", _START_SYLSPOT, model or "", "alexa", "hey jarvis"),
            (f"{len(small)} Mandarin keywords", _START_SYLSPOT, model or "", *small),
            (f"{len(large):,} Mandarin keywords", _START_SYLSPOT, model or "", *large),
            ("The same, as a compiled list", _START_COMPILED, model or "", compiled),
        ):
            row(name, f"{_seconds(str(command[0]), *command[1:]):.2f}")


def measure_memory(keywords: list[str], speech: Samples, model: str | None) -> None:
    header(f"`sylspot spot`, {len(keywords)} Mandarin keywords", "Peak memory, MB")
    for minutes in _MINUTES:
        with tempfile.TemporaryDirectory() as folder:
            with soundfile.SoundFile(path := Path(folder, "long.wav"), "w", RATE, 1) as file:
                for _ in range(minutes):
                    file.write(speech[: 60 * RATE])
            options = [f"-k{keyword}" for keyword in keywords] + [f"--model={model}"] * bool(model)
            command = [sys.executable, "-m", "sylspot", "spot", os.fspath(path), *options]
            peak = int(subprocess.check_output([sys.executable, "-c", _PEAK, *command]))
        row(f"{minutes} minutes", f"{peak / 1024:.0f}")


def measure_delays(contests: list[Contest], model: str | None) -> None:
    """In audio time, from the end that the hit gives. Each clip is followed by its own start."""
    header("From a keyword's end to its hit", "Hits", "Median, ms", "95%, ms")
    for name, task, _, _ in contests:
        search = Search(number_lines(task.lines), Options(task.language), model, warn=False)
        delays = []
        for trial in task.trials[:: 1 + len(task.trials) // _DELAY_CLIPS]:
            samples, stream = audio(trial.path), search.stream()
            samples = np.r_[samples, np.resize(samples[:FRAME], 3 * RATE)]
            for end in range(FRAME, len(samples), FRAME):
                delays += [end - hit.end_sample for hit in stream.feed(samples[end - FRAME : end])]
        row(name, len(delays), *(f"{d * 1000 / RATE:.0f}" for d in np.percentile(delays, [50, 95])))
