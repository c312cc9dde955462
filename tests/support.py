"""Paths, and generated speech: energy and logits that say given syllables."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from sylspot._compiled import CompiledList
from sylspot._frontend import FEATURES
from sylspot._keywords import number_lines, parse_keywords
from sylspot._lang.reading import read
from sylspot._model import Model
from sylspot._thresholds import plan_entries
from sylspot._tuning import Tuning
from sylspot_export.replay import Heard

ROOT = Path(__file__).parent.parent
SAMPLE = ROOT / "samples" / "synthetic.flac"
SAMPLE_KEYWORDS = ["hello computer", "kitchen light", "打开空调"]
SAMPLE_OPTIONS = [word for keyword in SAMPLE_KEYWORDS for word in ("-k", keyword)]
VOICES = ROOT.parent / "shared" / "voices"
SYLSPOT = [sys.executable, "-m", "sylspot"]
MODEL = Model()
LOOKAHEAD = MODEL.view.lookahead

needs_voices = pytest.mark.skipif(not VOICES.exists(), reason="../shared/voices is absent")


def run_cli(*arguments, **options):
    done = subprocess.run(
        [*SYLSPOT, *map(str, arguments)], capture_output=True, text=True, **options
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def json_lines(text):
    return [json.loads(line) for line in text.splitlines()]


def entries_of(lines, threshold=10.0):
    return plan_entries(parse_keywords(number_lines(lines), None), MODEL, 1, threshold)


def compile_list(lines, threshold=10.0, tuning=None, group=True):
    return CompiledList(entries_of(lines, threshold), MODEL, tuning or Tuning(), group)


def speak(*parts, noise=0.0, seed=0):
    """Each part is text, said at six frames a syllable or more, or a number of silent frames."""
    rng, frames = np.random.default_rng(seed), []
    for part in (*parts, LOOKAHEAD + 6):
        if isinstance(part, int):
            frames += [(30, [])] * part
            continue
        for syllable in read(part)[0]:
            tone = [f"tone:{tone}" for tone in syllable.tones[:1]]
            frames += [(rng.choice([45, 72, 80]), [])]
            frames += [(80, [f"{syllable.language}:{unit}", *tone]) for unit in syllable.units]
            frames += [(80, [])] * 3
    features = np.zeros(len(frames), FEATURES)
    features["energy_db"] = np.array([level for level, _ in frames])[:, None]
    features["energy_db"] += rng.normal(0, noise, (len(frames), 4))
    features["crossings"] = rng.uniform(0, 0.25 * noise, (len(frames), 1))
    logits = rng.normal(0, noise, (len(frames), MODEL.view.outputs))
    logits[:, [MODEL.outputs["zh:-"], MODEL.outputs["en:-"]]] += 14
    for row, (_, names) in zip(logits, frames, strict=True):
        row[[MODEL.outputs[name] for name in names]] += [26, 8][: len(names)]
    # On the core's grid of scores, so that rounding cannot blur a comparison with the oracle.
    logits = np.roll(np.rint(logits * 16) / 16, LOOKAHEAD, axis=0)
    return Heard(features, logits.astype(np.float32))
