"""Runs sylspot and its peers on the same audio, and draws misses against false alarms an hour."""

import hashlib
import json
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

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
    sherpa_folder,
    voices_folder,
)
from tools.common.peers import PocketSphinx, Sherpa
from tools.common.running import run_tool
from tools.common.tasks import Trial
from tools.spotting.curves import Point, draw_curves

_RATES = (0.1, 0.3, 1, 3, 8, 12, 30, 100, 300)
# Its boost and its threshold. The fourth is its default.
_SHERPA_SETTINGS = ((1.0, 0.7), (1.0, 0.5), (1.0, 0.35), (1.0, 0.25), (2.0, 0.25), (3.0, 0.1))
_SPHINX_EXPONENTS = range(10, PocketSphinx.LOWEST - 1, -2)


def _trials(contest: Contest) -> list[Trial]:
    return list(dict.fromkeys([*contest.task.trials, *contest.other_speech]))


def _point(contest: Contest, program: str, setting: str, hits: Hits) -> Point:
    of, spoken, other = (
        dict(zip(_trials(contest), hits, strict=True)),
        contest.task.trials,
        contest.other_speech,
    )
    share = float(np.mean(found(spoken, [of[trial] for trial in spoken])))
    return Point(program, setting, share, false_alarms(other, [of[trial] for trial in other]))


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


def _run_sphinx(contest: Contest) -> list[list[tuple[str, float]]]:
    peer = PocketSphinx(contest.task.keywords)
    return [peer.spot(audio(trial.path)) for trial in _trials(contest)]


def peer_points(contest: Contest, sherpa: Path, cache: Path | None) -> Iterator[Point]:
    if contest.task.language == "en":
        scored = _remembered(cache, "PocketSphinx", contest, partial(_run_sphinx, contest))
        for least in _SPHINX_EXPONENTS:
            hits = [[word for word, exponent in some if exponent >= least] for some in scored]
            yield _point(contest, "PocketSphinx", f"1e{least}", hits)
        return
    for boost, threshold in _SHERPA_SETTINGS:
        setting = f"boost {boost}, threshold {threshold}"
        run = partial(_run_sherpa, sherpa, contest, boost, threshold)
        yield _point(contest, "sherpa-onnx", setting, _remembered(cache, setting, contest, run))


def main() -> None:
    parser = common_options(__doc__)
    parser.add_argument("--picture", type=Path, default=Path("misses.svg"))
    parser.add_argument("--cache", type=Path, help="a folder that keeps the peers' hits")
    options = parser.parse_args()
    network, curves = CachedNetwork(Model(options.model)), {}
    header("Task", "Program", "Setting", "Found", "False alarms an hour")
    for contest in contests(options.data, voices_folder(options)):
        points = []
        for rate in _RATES:
            hits = Listener(network.model, contest.task, rate).hits(network, _trials(contest))
            points.append(_point(contest, "sylspot", f"{rate} asked", hits))
        points += peer_points(contest, sherpa_folder(options), options.cache)
        for point in points:
            row(contest.name, point.program, point.setting, f"{point.found:.1%}", point.alarms)
        curves[contest.name] = points
    draw_curves(curves, options.picture)


if __name__ == "__main__":
    run_tool(main)
