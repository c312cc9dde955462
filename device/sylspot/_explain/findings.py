"""What a recording did to each keyword: its hits, or else its nearest miss."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sylspot._acoustic.calibration import EVIDENCE
from sylspot._acoustic.frontend import FRAME, RATE
from sylspot._acoustic.structs import NAT
from sylspot._audio.convert import Samples
from sylspot._errors import SylspotError
from sylspot._explain.cures import suggest
from sylspot._explain.listing import Listing, Record
from sylspot._explain.paths import Path, Step
from sylspot._explain.spelling import spell_syllable
from sylspot._explain.unheard import describe_unheard
from sylspot._explain.watch import Watch
from sylspot._lang.inventory import MONOSYLLABIC
from sylspot._lang.syllable import TONES, Syllable
from sylspot._spotting.spans import same_speech
from sylspot._spotting.stream import Match

MOST_FOLLOWED = 50  # keywords; each costs a search with no pruning, and a paragraph
# Evidence of where a keyword starts and ends, and not of its sounds.
_PHRASING = ("breaks", "pauses", "alone", "louder", "lead_in", "run_on")


class Finding(NamedTuple):
    record: Record
    path: Path | None  # None if there was no speech to match


def tone_set(syllable: Syllable) -> int:
    return sum(1 << tone - 1 for tone in syllable.tones)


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
        self._watch = Watch(listing, self._followed)

    def run(self, blocks: Iterable[Samples]) -> Iterator[Finding]:
        """Hits as they come, then misses. If the audio breaks off, these precede the error."""
        try:
            for block in blocks:
                yield from self._hits(self._watch.hear(block))
        except SylspotError:
            if self._watch.sample_count:
                yield from self._finish()
            raise
        yield from self._finish()

    def _hits(self, paths: Iterable[Path]) -> Iterator[Finding]:
        return (self._explain(p) for p in paths if not self._only or p.keyword in self._only)

    def _finish(self) -> Iterator[Finding]:
        yield from self._hits(self._watch.finish())
        misses = self._watch.misses.nearest_first()
        yield from map(self._explain, misses)
        told = {hit.keyword for hit, _ in self._watch.misses.hits} | {p.keyword for p in misses}
        for keyword in self._followed:
            if keyword not in told:
                record = {**self._listing.name(keyword), "verdict": "no speech"}
                yield Finding({**record, "advice": suggest(record, (), ())}, None)

    def _seconds(self, frame: int) -> float:
        return round(min(frame * FRAME, self._watch.sample_count) / RATE, 3)

    def _place(self, match: Match) -> Record:
        (hit,) = self._listing.engine.as_hits([match])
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
            tone_score = int(step.column.tones[tone_set(meant), step.segment])
            record["tone_loss"] = round(-tone_score / NAT, 2)
        return record

    def _explain(self, path: Path) -> Finding:
        reading, weights = self._listing.reading(path.entry), self._listing.weights(path.entry)
        evidence = dict(zip(EVIDENCE, path.match["evidence"].tolist(), strict=True))
        heard = tuple(_heard(path, *pair) for pair in zip(path.steps, reading, strict=True))
        record = self._place(self._as_match(path)) | self._verdict(path)
        record |= self._listing.describe(path.entry) | describe_unheard(self._listing, path)
        phrasing = round(sum(weights[kind] * evidence[kind] for kind in _PHRASING), 2) + 0.0
        record["sounds"] = round(record["score"] - record["perfect"] - phrasing, 2) + 0.0
        record["pauses"] = phrasing
        record["syllables"] = list(map(self._syllable, path.steps, reading, heard))
        record["advice"] = suggest(record, reading, heard)
        return Finding(record, path)
