"""Learns to tell a keyword from a near miss, on phrases of dev speech with one part changed."""

import random
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sylspot._acoustic.calibration import NEAR_MISS_FEATURES, Floats
from sylspot._acoustic.model import Model
from sylspot._acoustic.network import NetworkOutput
from sylspot._audio.convert import Samples
from sylspot._compiler.compiled_list import CompiledList
from sylspot._compiler.tables import lay_out
from sylspot._compiler.thresholds import plan_entries
from sylspot._compiler.tuning import Tuning
from sylspot._core import ffi, lib
from sylspot._keywords.parse import Keyword
from sylspot._lang.reading import read
from sylspot._lang.syllable import NoReading
from sylspot_export.calibration.replay import Replay
from sylspot_export.calibration.spoken import Spoken
from sylspot_export.calibration.suspicion import Case, fit_weights, log_odds
from sylspot_export.calibration.takes import takes_of
from sylspot_export.corpora.near_misses import ADDED, MISSING, OPPOSITE, REPLACED, SAID, Prober

_MATCHES = 4  # of each trial, the best; it fires if any of them passes
_VOCABULARY_SENTENCES = 1_500
_FEWEST_DRAWS = 600  # of a clip; a small corpus is gone through again, with other phrases
_FEWEST_NEAR_MISSES = 200
_WEIGHTS = defaultdict(lambda: 1.0, {OPPOSITE: 4.0})  # it does the most harm
# These never make a match surer.
_RISING = {"loss", "part_loss", "part_share", "neighbour", "decisive", "surplus"}


class _Plan(NamedTuple):
    """`lengths` are in words, or Mandarin's syllables. The first is the one that sets the limit."""

    lengths: tuple[tuple[int, int], ...] = ((2, 3), (2, 3), (2, 3), (2, 4), (3, 5))
    passed_share: float = 0.04  # of those phrases with a part replaced; lower loses true hits
    threshold: float = -3.0  # about that of such a phrase alone; higher hides some that will pass


_PLANS = defaultdict(
    _Plan,
    en=_Plan(((3, 5), (3, 5), (1, 2), (2, 8)), 0.022, 6.0),
    zh=_Plan(((4, 6), (4, 6), (4, 6), (2, 4), (6, 16)), 0.019, 2.0),
    ko=_Plan(threshold=6.0),
)


class _Trial(NamedTuple):
    kind: str
    sets_limit: bool
    matches: list[Floats]  # the features of each one's suspect syllables


def _features(
    compiled: CompiledList, replay: Replay, heard: NetworkOutput
) -> dict[int, list[Floats]]:
    """By keyword."""
    paths, found = replay.paths(heard), defaultdict[int, list[Floats]](list)
    features = ffi.new("float[]", len(NEAR_MISS_FEATURES))
    for at in np.argsort(-paths.matches["score"], kind="stable"):
        match = paths.matches[at]
        if match["score"] >= match["threshold"] and len(found[match["keyword"]]) < _MATCHES:
            parts, count = compiled.table.parts + paths.entries[at], int(match["syllables"])
            steps = ffi.from_buffer("syl_step[]", paths.steps[at])
            suspects = range(count)
            rows = [
                [*features]
                for s in suspects
                if lib.syl_near_miss_features(parts, steps, count, s, features)
            ]
            found[match["keyword"]].append(np.reshape(rows, (-1, len(NEAR_MISS_FEATURES))))
    return found


def _trials(
    model: Model, language: str, prober: Prober, clip: Spoken, takes: list[NetworkOutput]
) -> Iterator[_Trial]:
    lengths, kinds = _PLANS[language].lengths, (REPLACED, ADDED, MISSING, OPPOSITE)
    drawn = [(span == lengths[0], prober.probes(clip.text, *span, kinds)) for span in lengths]
    drawn.append((False, prober.probes(clip.text, 2, 4, (OPPOSITE,))))
    keywords, labels = [], []
    for is_usual, probe in ((is_usual, probe) for is_usual, some in drawn for probe in some):
        try:
            readings = tuple(read(probe.text, language))
        except NoReading:
            continue
        if max(map(len, readings)) <= lib.SYL_MAX_SYLLABLES:
            keywords.append(Keyword(probe.text, readings))
            labels.append((probe.kind, is_usual and probe.kind == REPLACED))
    if not keywords:
        return
    entries = plan_entries(keywords, model, Tuning(), 1, _PLANS[language].threshold)
    compiled = CompiledList(lay_out(entries, Tuning(), True, True), model, Tuning())
    replay = Replay(compiled)
    for heard in takes:
        found = _features(compiled, replay, heard)
        for at, (kind, sets_limit) in enumerate(labels):
            yield _Trial(kind, sets_limit and heard is clip.heard, found[at])


def learn_near_misses(
    model: Model, language: str, spoken: list[Spoken], sentences: list[str], noises: list[Samples]
) -> dict[str, float] | None:
    """The weight of each feature. None if the speech gives too few near misses."""
    rng, trials = random.Random(0), list[_Trial]()
    prober = Prober(language, rng.sample(sentences, min(len(sentences), _VOCABULARY_SENTENCES)))
    for at, clip in [*enumerate(spoken)] * -(-_FEWEST_DRAWS // len(spoken)):
        takes = [take.heard for take in takes_of(model, spoken, at, noises, rng)]
        trials += _trials(model, language, prober, clip, takes)
    usual = [trial for trial in trials if trial.sets_limit]
    if sum(bool(trial.matches) for trial in usual) < _FEWEST_NEAR_MISSES:
        return None
    cases = [Case(t.kind != SAID, _WEIGHTS[t.kind], t.matches) for t in trials]
    weights = fit_weights(cases, [name in _RISING for name in NEAR_MISS_FEATURES])
    odds = np.sort([log_odds(trial.matches, weights) for trial in usual])
    limit = odds[round(_PLANS[language].passed_share * len(odds))]
    weights[NEAR_MISS_FEATURES.index("bias")] -= limit if np.isfinite(limit) else 0
    return dict(zip(NEAR_MISS_FEATURES, weights.round(4).tolist(), strict=True))
