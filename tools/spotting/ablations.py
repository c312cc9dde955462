"""Measures each part of Bai and Lee's method by its own switch."""

import copy
from dataclasses import replace
from typing import Any

from sylspot._acoustic.model import Model
from sylspot._compiler.tuning import Tuning
from tools.common import tasks
from tools.common.measure import (
    CachedNetwork,
    Listener,
    common_options,
    false_alarms,
    found,
    header,
    playable,
    row,
    share,
    voices_folder,
)
from tools.common.running import run_tool
from tools.common.tasks import Task

_RATE, _PAPER_SECONDS = 8.0, 2.5  # the paper counts the nodes of an utterance this long

_NO_BEAM = {"beam": 2000.0}
_SYLLABLES, _UNITS = {"missed_syllables": 0.4}, {"missed_units": 0.2}
_PLAIN = {"typed_boundaries": 0}
# A name, changes to the shipped constants, whether it groups, and whether it looks twice.
_ROWS: list[tuple[str, dict[str, Any], bool, bool]] = [
    ("Full search", _PLAIN | _NO_BEAM, False, True),
    ("Pruned by missed syllables alone", _PLAIN | _NO_BEAM | _SYLLABLES, False, True),
    ("Pruned by missed units alone", _PLAIN | _NO_BEAM | _UNITS, False, True),
    ("Pruned by all three", _PLAIN | _SYLLABLES | _UNITS, False, True),
    ("Pruned by score alone", _PLAIN, False, True),
    ("And typed boundaries", {}, False, True),
    ("And grouping: as shipped", {}, True, True),
    ("With phrase-final lengthening", {"marks_lengthening": 1}, True, True),
    ("No second look, one background model", {}, True, False),
    ("No second look, no background model", {"backgrounds": 0}, True, False),
    ("No second look, three background models", {"backgrounds": 3}, True, False),
]


def _ranks(task: Task, ranked: list[list[str]]) -> list[str]:
    return [share(found(task.trials, [some[:top] for some in ranked])) for top in (1, 10)]


def main() -> None:
    parser = common_options(__doc__)
    options = parser.parse_args()
    network = CachedNetwork(Model(options.model))
    words = playable(tasks.voices_task(voices_folder(options), "words", "zh"))
    sentences = playable(tasks.mandarin_task(options.data))
    trials, uncalibrated = sentences.trials, copy.copy(network.model)
    uncalibrated.calibrations = {}
    utterances = false_alarms(trials, [[] for _ in trials]).hours * 3600 / _PAPER_SECONDS
    header(
        *("Search", "12 words, first", "2,611, first", "In the top 10", "Nodes, ranking"),
        *("Found", "False alarms an hour", "Nodes, spotting"),
    )
    for name, changes, group, looks_twice in _ROWS:
        model = network.model if looks_twice else uncalibrated
        settings: dict[str, Any] = {"tuning": replace(Tuning(), **changes), "group": group}
        isolated = Listener(model, words, top=1, **settings).hits(network, words.trials)
        ranker, spotter = (Listener(model, sentences, _RATE, top=n, **settings) for n in (10, 0))
        cells = [
            *_ranks(sentences, ranker.hits(network, trials)),
            f"{ranker.nodes / utterances:,.0f}",
        ]
        if looks_twice:  # the thresholds are calibrated for that score alone
            hits = spotter.hits(network, trials)
            cells += [share(found(trials, hits)), f"{false_alarms(trials, hits).rate:.1f}"]
        cells += [f"{spotter.nodes / utterances:,.0f}"] if looks_twice else [""] * 3
        row(name, share(found(words.trials, isolated)), *cells)


if __name__ == "__main__":
    run_tool(main)
