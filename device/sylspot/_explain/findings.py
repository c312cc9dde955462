"""What a recording did to each keyword: its hits, or else its nearest miss."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from sylspot._acoustic.calibration import EVIDENCE
from sylspot._acoustic.frontend import FRAME, RATE
from sylspot._acoustic.structs import NAT
from sylspot._audio.channels import Sound
from sylspot._audio.convert import Samples
from sylspot._audio.searches import Searches
from sylspot._audio.spans import same_speech
from sylspot._errors import SylspotError
from sylspot._explain.cures import suggest
from sylspot._explain.listing import Listing, Record
from sylspot._explain.misses import MOST_MISSES
from sylspot._explain.paths import Path, Step
from sylspot._explain.spelling import spell_syllable
from sylspot._explain.unheard import describe_unheard
from sylspot._explain.watch import Watch
from sylspot._lang.inventory import MONOSYLLABIC
from sylspot._lang.syllable import TONES, Syllable
from sylspot._spotting.hit_lines import channel_field
from sylspot._spotting.stream import Match

MOST_FOLLOWED = 50  # keywords; each costs a search with no pruning, and a paragraph
# Evidence of where a keyword starts and ends, and not of its sounds.
_PHRASING = ("breaks", "pauses", "alone", "louder", "lead_in", "run_on")


class Finding(NamedTuple):
    record: Record
    path: Path | None  # None if there was no speech to match
    origin: float = 0  # the time from which the path's frames count


@dataclass(frozen=True)
class _Fired:
    finding: Finding
    start: float
    end: float
    channel: int | None = None

    def keyword(self) -> int | None:
        return self.finding.path.keyword if self.finding.path else None


def _heard(path: Path, step: Step, meant: Syllable) -> Syllable:
    stretch, start = path.stretch, step.start_frame
    units = [unit for _, unit in stretch.heard(meant.language, start, step.end_frame)]
    if units[:1] != [meant.units[0]] and stretch.runs_on(meant.language, start):
        del units[:1]  # it belongs to the syllable before
    heard = Syllable(meant.language, (), tuple(units))
    if meant.language not in MONOSYLLABIC or step.segment is None:
        return heard
    scores = [step.column.tones[1 << tone, step.segment] for tone in range(TONES)]
    return heard._replace(tones=(scores.index(max(scores)) + 1,))


class Hearing:
    """One recording. `only` chooses what is explained; the whole list competes all the same."""

    def __init__(self, listing: Listing, only: list[int]) -> None:
        count = len(listing.entries_of)
        self._listing, self._only = listing, set(only)
        self._followed = only or list(range(count if count <= MOST_FOLLOWED else 0))
        self._misses: dict[int, tuple[int, Finding]] = {}  # the nearest, with its margin
        self._fired: set[int | None] = set()

    def run(self, blocks: Iterable[Sound]) -> Iterator[Finding]:
        """Hits as they come, then misses. If the audio breaks off, these precede the error."""
        searches = Searches(self._start, _Fired.keyword)
        try:
            for block in blocks:
                yield from self._hits(searches.feed(block))
        except SylspotError:
            if searches.running:
                yield from self._finish(searches)
            raise
        yield from self._finish(searches)

    def _start(self, channel: int | None, origin: int) -> "_Channel":
        watch = Watch(self._listing, self._followed)
        return _Channel(self._listing, watch, channel, origin, self._note_miss)

    def _note_miss(self, path: Path, finding: Finding) -> None:
        if path.keyword not in self._misses or path.margin > self._misses[path.keyword][0]:
            self._misses[path.keyword] = path.margin, finding

    def _hits(self, hits: list[_Fired]) -> Iterator[Finding]:
        self._fired.update(map(_Fired.keyword, hits))
        return (hit.finding for hit in hits if not self._only or hit.keyword() in self._only)

    def _finish(self, searches: Searches[_Fired]) -> Iterator[Finding]:
        yield from self._hits(searches.flush())
        missed = sorted(self._misses.keys() - self._fired, key=lambda k: (-self._misses[k][0], k))
        yield from (self._misses[k][1] for k in missed[: len(self._followed) or MOST_MISSES])
        for keyword in self._followed:
            if keyword not in self._fired and keyword not in self._misses:
                record = {**self._listing.name(keyword), "verdict": "no speech"}
                yield Finding({**record, "advice": suggest(record, (), ())}, None)


class _Channel:
    """The search of one channel, from the sample `origin` of the recording."""

    def __init__(
        self,
        listing: Listing,
        watch: Watch,
        channel: int | None,
        origin: int,
        note_miss: Callable[[Path, Finding], None],
    ) -> None:
        self._listing, self._watch, self._channel = listing, watch, channel
        self._origin, self._note_miss = origin, note_miss

    def feed(self, samples: Samples) -> list[_Fired]:
        return list(map(self._as_fired, self._watch.hear(samples)))

    def flush(self) -> list[_Fired]:
        hits = list(map(self._as_fired, self._watch.finish()))
        for path in self._watch.misses.nearest_first():
            self._note_miss(path, self._explain(path))
        return hits

    def _as_fired(self, path: Path) -> _Fired:
        hit = self._as_match(path)
        return _Fired(self._explain(path), hit.start_sample / RATE, hit.end_sample / RATE)

    def _seconds(self, frame: int) -> float:
        return round((self._origin + min(frame * FRAME, self._watch.sample_count)) / RATE, 3)

    def _place(self, match: Match) -> Record:
        start, end = self._origin + match.start_sample, self._origin + match.end_sample
        (hit,) = self._listing.engine.as_hits([Match(match.keyword, start, end, match.score)])
        times = {"start": hit.start, "end": hit.end, "score": hit.score}
        return {**self._listing.name(match.keyword), **times}

    def _as_match(self, path: Path) -> Match:
        frames = int(path.match["start_frame"]), int(path.match["end_frame"])
        start, end = (min(frame * FRAME, self._watch.sample_count) for frame in frames)
        return path.hit or Match(path.keyword, start, end, int(path.match["score"]) / NAT)

    def _hits_on(self, match: Match) -> Iterator[tuple[Match, int]]:
        """Those that share most of its speech, each with its likelihood."""
        span = match.start_sample, match.end_sample
        for hit, likelihood in self._watch.misses.hits:
            if same_speech(span, (hit.start_sample, hit.end_sample)):
                yield hit, likelihood

    def _verdict(self, path: Path) -> Record:
        if path.hit:
            return {"verdict": "fired"}
        winner = self._as_match(path.winner())
        hits = list(self._hits_on(winner))
        if path.lost_to:
            # One that was too weak at this boundary may have fired at the next.
            fired = [hit for hit, _ in hits if hit.keyword == winner.keyword]
            rival = self._place(fired[0] if fired else winner)
            return {"verdict": "beaten" if fired else "silenced", "rival": rival}
        record: Record = {"verdict": "near miss" if path.is_near_miss else "pruned"}
        if path.margin < 0:
            record = {"verdict": "under threshold"}
        likelier = [hit for hit, likelihood in hits if likelihood > path.match["likelihood"]]
        return record | {"rival": self._place(likelier[0])} if likelier else record

    def _syllable(self, step: Step, meant: Syllable, heard: Syllable) -> Record:
        record = {
            "syllable": spell_syllable(meant),
            "start": self._seconds(step.start_frame),
            "end": self._seconds(step.end_frame),
            "loss": round(step.loss / NAT, 2),
            "heard": None if step.segment is None else spell_syllable(heard),
        }
        if meant.tones and step.segment is not None:
            tone_score = int(step.column.tones[meant.tone_set, step.segment])
            record["tone_loss"] = round(-tone_score / NAT, 2)
        return record

    def _explain(self, path: Path) -> Finding:
        reading, weights = self._listing.reading(path.entry), self._listing.weights(path.entry)
        evidence = dict(zip(EVIDENCE, path.match["evidence"].tolist(), strict=True))
        heard = tuple(_heard(path, *pair) for pair in zip(path.steps, reading, strict=True))
        record = self._place(self._as_match(path)) | channel_field(self._channel)
        record |= self._verdict(path)
        record |= self._listing.describe(path.entry) | describe_unheard(self._listing, path)
        phrasing = round(sum(weights[kind] * evidence[kind] for kind in _PHRASING), 2) + 0.0
        record["sounds"] = round(record["score"] - record["perfect"] - phrasing, 2) + 0.0
        record["pauses"] = phrasing
        record["syllables"] = list(map(self._syllable, path.steps, reading, heard))
        record["advice"] = suggest(record, reading, heard)
        return Finding(record, path, self._origin / RATE)
