"""Runs sylspot and sherpa-onnx on the same Mandarin audio, each at many thresholds."""

import hashlib
import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from sylspot._acoustic.model import Model
from tools.common.measure import (
    CachedNetwork,
    Contest,
    Hits,
    Listener,
    audio,
    common_options,
    contests,
    false_alarms,
    found,
    header,
    row,
    share,
    sherpa_folder,
    voices_folder,
)
from tools.common.peers import Sherpa
from tools.common.running import run_tool
from tools.common.tasks import Trial

_RATES = (0.1, 0.3, 1, 3, 8, 12, 30, 100, 300)
# Its boost and its threshold. The fourth is its default.
_SHERPA_SETTINGS = ((1.0, 0.7), (1.0, 0.5), (1.0, 0.35), (1.0, 0.25), (2.0, 0.25), (3.0, 0.1))


def _trials(contest: Contest) -> list[Trial]:
    return list(dict.fromkeys([*contest.task.trials, *contest.other_speech]))


def _row(contest: Contest, program: str, setting: str, hits: Hits) -> None:
    of = dict(zip(_trials(contest), hits, strict=True))
    spoken, other = contest.task.trials, contest.other_speech
    outcomes = found(spoken, [of[trial] for trial in spoken])
    alarms = false_alarms(other, [of[trial] for trial in other])
    row(contest.name, program, setting, share(outcomes), alarms)


def _remembered(cache: Path | None, name: str, contest: Contest, run: Callable[[], Any]) -> Any:
    inputs = repr((name, contest.task.keywords, [trial.path.name for trial in _trials(contest)]))
    path = cache and cache / f"{hashlib.sha256(inputs.encode()).hexdigest()[:16]}.json"
    if path and path.exists():
        return json.loads(path.read_text())
    result = run()
    if path:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(result))
    return result


def _run_sherpa(folder: Path, contest: Contest, boost: float, threshold: float) -> Hits:
    peer = Sherpa(folder, contest.task.keywords, boost, threshold)
    return [peer.spot([audio(trial.path)]) for trial in _trials(contest)]


def main() -> None:
    parser = common_options(__doc__)
    parser.add_argument("--cache", type=Path, help="a folder that keeps the peers' hits")
    options = parser.parse_args()
    network = CachedNetwork(Model(options.model))
    header("Task", "Program", "Setting", "Found", "False alarms an hour")
    for contest in contests(options.data, voices_folder(options)):
        if contest.task.language != "zh":
            continue
        for rate in _RATES:
            hits = Listener(network.model, contest.task, rate).hits(network, _trials(contest))
            _row(contest, "sylspot", f"{rate} asked", hits)
        for boost, threshold in _SHERPA_SETTINGS:
            setting = f"boost {boost}, threshold {threshold}"
            run = partial(_run_sherpa, sherpa_folder(options), contest, boost, threshold)
            _row(contest, "sherpa-onnx", setting, _remembered(options.cache, setting, contest, run))


if __name__ == "__main__":
    run_tool(main)
