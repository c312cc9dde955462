"""Wake words in the conditions of a home, beside engines that were trained for each word.

With --dev, the same conditions on dev speakers, by which models are chosen.
"""

from pathlib import Path

from sylspot._acoustic.model import Model
from sylspot._acoustic.structs import NAT
from tools.common.measure import Listener, audio, common_options, header, row
from tools.common.recording import Recording
from tools.common.running import run_tool
from tools.common.tasks import Task
from tools.spotting.conditions import conditions
from tools.spotting.home_material import Material, Outcome, home_material
from tools.spotting.peer_outcomes import PEERS, peer_outcome

_ONLY_ALEXA = {"micro", "open"}
_WORDS_PER_ALARM = 6  # a dev list is allowed an alarm an hour for so many words, as the test's is
_RARE_RATE = 0.1
_LOOSEST = 4  # times the rate that is allowed; the threshold is raised from there


class _Contender:
    """Each threshold gets a search of its own. The scores of one looser search would not do: there
    a keyword may fire early, and its better match is then dropped as a repeat."""

    def __init__(self, model: Model, material: Material, others: Recording | None = None) -> None:
        self._model, self._material = model, material
        self._scenes = [Recording(model, scenes) for scenes in material.scenes()]
        self.others = others or Recording(model, (audio(t.path) for t in material.others))

    def _listener(self, rate: float = 1, threshold: float | None = None) -> Listener:
        task = Task(None, self._material.keywords(), [])
        return Listener(self._model, task, rate, threshold=threshold)

    def _alarm_scores(self, listener: Listener) -> list[float]:
        hits, is_alarm = enumerate(self.others.scored_hits(listener)), self._material.is_alarm
        return sorted((s for at, some in hits for w, s in some if is_alarm(w, at)), reverse=True)

    def _found(self, listener: Listener) -> list[str]:
        hits = (map(dict, scenes.scored_hits(listener)) for scenes in self._scenes)
        return list(map(self._material.found, hits))

    def by_default(self) -> Outcome:
        listener = self._listener()
        return Outcome(self._found(listener), len(self._alarm_scores(listener)))

    def with_at_most(self, alarms: int) -> Outcome:
        listener = self._listener(_LOOSEST * max(alarms / self._material.hours(), 1))
        while len(scores := self._alarm_scores(listener)) > alarms:
            listener = self._listener(threshold=scores[alarms] + 1 / NAT)
        return Outcome(self._found(listener), len(scores))


def _table(title: str, material: Material, columns: dict[str, Outcome]) -> None:
    header(title, *columns)
    for at, name in enumerate(conditions(material.home)):
        row(name, *(outcome.found[at] for outcome in columns.values()))
    row(f"False alarms in {material.hours():.1f} hours", *(o.alarms for o in columns.values()))


def _compare(ours: _Contender, material: Material, peers: list[str], store: Path) -> None:
    columns = {
        "sylspot, by default": ours.by_default(),
        f"sylspot, at {_RARE_RATE} an hour": ours.with_at_most(int(_RARE_RATE * material.hours())),
    }
    for peer in map(PEERS.__getitem__, peers):
        name = peer.name
        columns[name] = peer_outcome(peer, material, store)
        columns[f"sylspot, at the alarms of {name}"] = ours.with_at_most(columns[name].alarms)
    _table(f"{len(material.words)} clips of {', '.join(material.keywords())}", material, columns)


def main() -> None:
    parser = common_options(__doc__)
    parser.add_argument("--dev", nargs="*", metavar="MODEL", help="compares these with --model")
    parser.add_argument("--against", nargs="*", choices=PEERS, default=list(PEERS))
    parser.add_argument("--clips", type=int, default=100, help="of each wake word")
    options = parser.parse_args()
    material = home_material(options.data, options.dev is not None, options.clips)
    if options.dev is not None:
        alarms = int(len(material.words) / _WORDS_PER_ALARM * material.hours())
        columns = {
            path or "shipped": _Contender(Model(path), material).with_at_most(alarms)
            for path in (options.model, *options.dev)
        }
        _table(f"{len(material.words)} dev words", material, columns)
        return
    model, store = Model(options.model), options.data / "peers" / "outcomes"
    ours = _Contender(model, material)
    _compare(ours, material, [peer for peer in options.against if peer not in _ONLY_ALEXA], store)
    if peers := [peer for peer in options.against if peer in _ONLY_ALEXA]:
        material = material.only("alexa")
        _compare(_Contender(model, material, ours.others), material, peers, store)


if __name__ == "__main__":
    run_tool(main)
