"""Paths, and generated speech: energy and logits that say given syllables."""

import io
import json
import os
import shutil
import signal
import subprocess
import sys
import warnings
from contextlib import chdir, contextmanager
from importlib.util import find_spec
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest

from sylspot import SylspotWarning
from sylspot._acoustic.frontend import FEATURES
from sylspot._acoustic.model import Model
from sylspot._acoustic.network import NetworkOutput
from sylspot._cli import main
from sylspot._compiler.compiled_list import CompiledList
from sylspot._compiler.thresholds import plan_entries
from sylspot._compiler.tuning import Tuning
from sylspot._core import ffi
from sylspot._keywords.parse import number_lines, parse_keywords
from sylspot._lang.reading import read
from sylspot_export.lexicon import KINDS

ROOT = Path(__file__).parent.parent
SAMPLE = ROOT / "samples" / "synthetic.flac"
SAMPLE_KEYWORDS = ["hello computer", "kitchen light", "打开空调"]
SAMPLE_OPTIONS = [word for keyword in SAMPLE_KEYWORDS for word in ("-k", keyword)]
# Small random weights for Mandarin and English, with no calibration, written by commit 81a4f85.
RELEASED_MODEL = ROOT / "tests" / "released" / "version-1.model"
VOICES = Path(os.environ.get("SYLSPOT_VOICES", ROOT.parent / "shared" / "voices")).absolute()
SYLSPOT = [sys.executable, "-m", "sylspot"]
MODEL = Model()
LOOKAHEAD = MODEL.view.lookahead

needs_voices = pytest.mark.skipif(not VOICES.exists(), reason="no voices at SYLSPOT_VOICES")
needs_mecab = pytest.mark.skipif(not find_spec("mecab"), reason="the ko extra is absent")
LEXICON_KINDS = [pytest.param(k, marks=needs_mecab) if k == "morphemes" else k for k in KINDS]


def slow(*values):
    """A case of a parametrized test that only `pytest -m slow` runs."""
    return pytest.param(*values, marks=pytest.mark.slow)


def call_cli(*arguments, cwd="."):
    """Runs a command in this process, which saves starting Python and loading the dictionaries."""
    words, streams = ["sylspot", *map(str, arguments)], (io.BytesIO(), io.BytesIO())
    out, err = (io.TextIOWrapper(s, "utf-8", "backslashreplace", newline="") for s in streams)
    with (
        chdir(cwd),
        patch.multiple(sys, argv=words, stdout=out, stderr=err),
        patch.dict(os.environ),
        _keeping_signal_handlers(),
        warnings.catch_warnings(action="default", category=SylspotWarning),
    ):
        try:
            status = main()
        except SystemExit as end:  # argparse's
            status = end.code
    printed = (stream.detach().getvalue().decode() for stream in (out, err))
    return subprocess.CompletedProcess(words, status, *printed)


@contextmanager
def _keeping_signal_handlers():
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


def run_cli(*arguments, **options):
    """Runs a command as a process, for tests of its environment, its pipes or its limits."""
    done = subprocess.run(
        [*SYLSPOT, *map(str, arguments)], capture_output=True, text=True, **options
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def json_lines(text):
    return [json.loads(line) for line in text.splitlines()]


def relative_error(expected, actual):
    return np.linalg.norm(actual - expected) / np.linalg.norm(expected - expected.mean(0))


def spelt(reading):
    return " ".join("-".join(s.units) + "".join(map(str, s.tones)) for s in reading)


def entries_of(lines, threshold=10.0, tuning=None, rate=1):
    keywords = parse_keywords(number_lines(lines), None)
    return plan_entries(keywords, MODEL, tuning or Tuning(), rate, threshold)


def compile_list(lines, threshold=10.0, tuning=None, group=True):
    return CompiledList(entries_of(lines, threshold, tuning), MODEL, tuning or Tuning(), group)


def lattice_table(lattice, name):
    """One of its arrays, as [boundary][column] or [boundary][column][segment]."""
    special = {"tones": lattice.tone_row_count, "tallies": lattice.list.language_count}
    columns = special.get(name, lattice.syllable_count)
    array = getattr(lattice, name)
    buffer = ffi.buffer(array, lattice.capacity * columns * ffi.sizeof(ffi.typeof(array).item))
    dtype = {"bests": "i2", "standings": "u2", "tallies": "3f4"}.get(name, "8i2")
    flat = np.frombuffer(buffer, dtype)
    return flat.reshape(lattice.capacity, columns, *flat.shape[1:])


def speak(*parts, noise=0.0, seed=0, dips=(45, 72, 80)):
    """Each part is a number of silent frames, or text or a reading, said at six frames a syllable
    or more. Text may come with the number of frames for which its vowels are held."""
    rng, frames = np.random.default_rng(seed), []
    for part in (*parts, LOOKAHEAD + 6):
        if isinstance(part, int):
            frames += [(30, [])] * part
            continue
        text, held = part if isinstance(part, tuple) else (part, 3)
        for syllable in read(text)[0] if isinstance(text, str) else text:
            tone = [f"tone:{tone}" for tone in syllable.tones[:1]]
            frames += [(rng.choice(dips), [])]
            frames += [(80, [f"{syllable.language}:{unit}", *tone]) for unit in syllable.units]
            frames += [(80, [])] * held
    features = np.zeros(len(frames), FEATURES)
    features["energy_db"] = np.array([level for level, _ in frames])[:, None]
    features["energy_db"] += rng.normal(0, noise, (len(frames), 4))
    features["crossings"] = rng.uniform(0, 0.25 * noise, (len(frames), 1))
    logits = rng.normal(0, noise, (len(frames), MODEL.view.outputs))
    logits[:, [at for name, at in MODEL.outputs.items() if name.endswith(":-")]] += 14
    for row, (_, names) in zip(logits, frames, strict=True):
        row[[MODEL.outputs[name] for name in names]] += [26, 8][: len(names)]
    # On the core's grid of scores, so that rounding cannot blur a comparison with the oracle.
    logits = np.roll(np.rint(logits * 16) / 16, LOOKAHEAD, axis=0)
    return NetworkOutput(features, logits.astype(np.float32))


def zipf_sentences(count, seed):
    """Of made-up words, each of which has its own likely successors."""
    rng, sentences = np.random.default_rng(seed), []
    for _ in range(count):
        ranks = rng.zipf(1.5, rng.integers(1, 9))
        sentences.append([f"w{word}" for word in np.cumsum(ranks) * 7 % 300])
    return sentences


def run_program(*command, **options):
    """The columns of what it prints. The test is skipped where the program is missing."""
    if not shutil.which(command[0]):
        pytest.skip(f"needs {command[0]}")
    done = subprocess.run(list(map(str, command)), capture_output=True, **options)
    assert done.returncode == 0, (done.stdout + done.stderr).decode()
    return [line.split("\t") for line in done.stdout.decode().splitlines()]
