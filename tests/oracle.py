"""The core's stages in plain NumPy, written for clarity: whole arrays, no rings and no trees."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sylspot._compiler.compiled_list import fixed_point
from sylspot._compiler.information import credit
from sylspot._lang.inventory import LANGUAGES, rival_syllables, span

SOFT, HARD, PHRASE = range(3)
NAT, SEGMENTS, IMPOSSIBLE = 16, 8, -12000


@dataclass
class Boundary:
    frame: int
    resume_frame: int
    type: int
    dip_db: float = 0.0
    lengthened: bool = False
    before_db: float = 0.0
    after_db: float = 0.0
    speech_before: float = 0.0
    speech_after: float = 0.0


def log_mel(samples):
    padded = np.pad(samples.astype(float), (352, 0))
    windows = np.lib.stride_tricks.sliding_window_view(padded, 512)[::160]
    power = np.abs(np.fft.rfft(windows * np.hanning(513)[:-1])) ** 2
    edges = np.linspace(np.log1p(60 / 700), np.log1p(7600 / 700), 66)
    mels = np.log1p(np.fft.rfftfreq(512, 1 / 16000) / 700)
    filters = np.maximum(0, 1 - np.abs(mels[:, None] - edges[1:-1]) / (edges[1] - edges[0]))
    return (np.log(power @ filters + 100) - 14) / 4


def posteriors(logits, language):
    odds = np.exp(logits[:, span(language)].astype(float))
    return odds / odds.sum(1, keepdims=True)


def cues(logits, languages):
    """For each frame: speech, onset, and the onset of a Mandarin initial."""
    speech, onsets = [], {"zh": np.zeros(len(logits))}
    for language in languages:
        p = posteriors(logits, language)
        rises = np.maximum(np.diff(p, axis=0, prepend=0), 0)[:, 1:]
        onsets[language] = rises[:, : len(LANGUAGES["zh"][0]) if language == "zh" else None].sum(1)
        speech.append(1 - p[:, 0])
    return np.max(speech, 0), np.max(list(onsets.values()), 0), onsets["zh"]


def boundaries(features, logits, languages, tuning):
    """Phase 1. `logits` has a row for each frame to judge, and `features` runs further."""
    energy = np.pad(features["energy_db"].ravel(), (80, 0))
    crossings = np.diff(features["crossings"].mean(1), prepend=0)

    def hops(first, end):
        return energy[80 + first : 80 + end]

    speeches = cues(logits, languages)[0]

    def recent(t):
        return 0.3 * speeches[:t] @ 0.7 ** np.arange(t)[::-1]

    def before(t):
        return hops(4 * t - 60, 4 * t - 4).max()

    def boundary(t, kind):
        levels = before(t), hops(4 * t, 4 * t + 20).max()
        return Boundary(
            t, t, kind, 0, False, *levels, recent(t), speeches[t] if kind == SOFT else 0
        )

    def dip(hop):
        here = hops(hop, hop + 1)[0]
        shoulder = min(hops(hop - 12, hop).max(), hops(hop + 1, hop + 13).max())
        return shoulder - here if here == hops(hop - 3, hop + 4).min() else 0

    found, in_pause, last_speech = [Boundary(0, 0, PHRASE)], True, -1
    for t, (speech, onset, initial) in enumerate(zip(*cues(logits, languages), strict=True)):
        spoken, past, last = speech >= tuning.onset, hops(4 * t - 40, 4 * t), found[-1]
        falls = past.max() - hops(4 * t, 4 * t + 20).max() >= tuning.pause_db
        depth = max(map(dip, range(4 * t, 4 * t + 4)))
        if in_pause:
            if spoken:
                earliest = max(t - 5, last.frame)
                start = max(t - 1, earliest)
                while start > earliest and hops(4 * start - 4, 4 * start).max() >= past.min() + 8:
                    start -= 1
                last.resume_frame, last.before_db, in_pause = start, before(start), False
                last.speech_before = recent(t)
        elif not spoken and (falls or t - last_speech > 12):
            found.append(boundary(t, PHRASE))
            in_pause = True
        elif (
            depth >= tuning.dip_db or onset >= tuning.onset or crossings[t] >= tuning.crossing_rise
        ):
            if last_speech >= last.resume_frame or t - last.resume_frame > 4:
                found.append(last := boundary(t, SOFT))
            last.dip_db = max(last.dip_db, depth)
            if last.dip_db >= tuning.hard_dip_db and initial >= tuning.hard_onset:
                last.type = HARD
        last_speech = t if spoken else last_speech
    return found if in_pause else [*found, boundary(len(logits), PHRASE)]


def _viterbi(scores, units):
    """The best CTC path through all of `scores`, forward in time. Column 0 is the blank."""
    states = np.zeros(2 * len(units) + 1, int)
    states[1::2] = units
    best = np.full(len(states) + 2, -np.inf)
    best[2] = 0
    for frame in scores:
        skipping = np.where(states > 0, best[:-2], -np.inf)
        best[2:] = np.maximum(np.maximum(best[2:], best[1:-1]), skipping) + frame[states]
    return best[-2:].max()


def frame_scores(logits, language, backgrounds):
    own = logits[:, span(language)]
    if backgrounds == 0:
        return np.log(posteriors(logits, language))
    scores, finals = own - own.max(1, keepdims=True), 1 + len(LANGUAGES[language][0])
    for kind in (slice(1, finals), slice(finals, None)) if backgrounds == 3 else ():
        scores[:, kind] = own[:, kind] - np.maximum(own[:, :1], own[:, kind].max(1, keepdims=True))
    return scores


def segment_scores(logits, language, syllables, information, tuning):
    """Phase 2, for the frames of one segment: each syllable's score in nats, and how it stands."""
    scores = frame_scores(logits, language, tuning.backgrounds)
    names = ["", *LANGUAGES[language][0], *LANGUAGES[language][1]]

    def score(units):
        return _viterbi(scores, [names.index(unit) for unit in units])

    def standing(units):
        vowel = next(at for at, unit in enumerate(units) if unit in LANGUAGES[language][1])
        absent = set(units[max(vowel - 1, 0) : vowel + 1]) - appearing
        return 0 if score(units) >= last else 1 + len(absent)

    rivals = {units: score(units) for units in rival_syllables(language)}
    last = sorted(rivals.values())[-tuning.top_n]
    appearing = {unit for units, value in rivals.items() if value >= last for unit in units}
    floors = last - tuning.floor_margin - np.array(information)
    kept = np.maximum(list(map(score, syllables)), floors)
    grown = np.maximum(kept - tuning.loss_growth * kept**2, IMPOSSIBLE / NAT)
    return grown, list(map(standing, syllables)) if last > -np.inf else None


def tone_scores(logits, tuning):
    weights = posteriors(logits, "zh")[:, 1 + len(LANGUAGES["zh"][0]) :].sum(1) + 1e-4
    scores = logits[:, :5] - logits[:, :5].max(1, keepdims=True)
    return np.maximum(np.average(scores, 0, weights) * tuning.tone_weight, -tuning.tone_floor)


class Path(NamedTuple):
    score: int
    missed_syllables: int
    missed_units: int
    steps: tuple  # (start, end, loss, language), last syllable first

    def then(self, start, end, score, standing, language):
        return Path(
            self.score + score,
            self.missed_syllables + (standing > 0),
            self.missed_units + max(standing - 1, 0),
            (*self.steps, (start, end, -score / NAT, language)),
        )


def match(entry, found, segment, tuning, bar):
    """Phase 3, for one reading that ends at the last boundary: its best path, or None.

    segment(end, k, syllable) is the score and standing of the segment from boundary end - k - 1.
    """
    pauses = [boundary.resume_frame - boundary.frame for boundary in found]
    earliest = max((at for at, n in enumerate(pauses) if n > tuning.max_pause_frames), default=0)
    slack = max(fixed_point(tuning.loosen_below) - bar, 0) ** 2 // (12 * NAT)
    paths, spare = {len(found) - 1: Path(0, 0, 0, ())}, slack / (4 * NAT) + 1e-4
    for depth, syllable in enumerate(reversed(entry.reading), 1):
        earned = fixed_point(credit(sum(entry.information[-depth:]), tuning))
        deletion = fixed_point(tuning.deletion + entry.information[-depth])
        # Of equal paths the last wins: a segment over none, and a shorter one over a longer.
        steps = [path.then(at, at, -deletion, 3, syllable.language) for at, path in paths.items()]
        for at in sorted(paths, reverse=True):
            for k in range(min(SEGMENTS, at - earliest)):
                taken = segment(at, k, syllable)
                steps.append(paths[at].then(at - k - 1, at, *taken, syllable.language))
        best = {path.steps[-1][0]: path for path in sorted(steps, key=lambda path: path.score)}
        paths = {
            at: path
            for at, path in best.items()
            if path.score + earned + slack >= -fixed_point(tuning.beam)
            and path.score > IMPOSSIBLE
            and path.missed_syllables
            <= tuning.missed_syllables * depth + tuning.spare_syllables + spare
            and path.missed_units <= tuning.missed_units * 2 * depth + tuning.spare_units + spare
        }
    bonus = [fixed_point(tuning.pause_bonus) * (boundary.type == PHRASE) for boundary in found]
    return paths[max(paths, key=lambda at: (paths[at].score + bonus[at], at))] if paths else None


def start_frame(path, found, score):
    """score(end, k) is the first syllable's, on the segment from boundary end - k - 1."""
    start, end, *_ = path.steps[-1]
    later = [
        found[at].resume_frame - 3
        for at in range(start + 1, end)
        if score(end, end - at - 1) >= score(end, end - start - 1) - NAT
        and found[at].resume_frame > found[start].resume_frame + 3
    ]
    return later[-1] if later else found[start].resume_frame


def evidence(path, found, tally, start_frame, tuning):
    """The second look. tally(end, language) is that of the frames before boundary `end`."""
    losses = np.array([loss for _, _, loss, _ in path.steps])
    doubts, unsure, _ = np.transpose(
        [
            sum((tally(at, language) for at in range(start + 1, end + 1)), np.zeros(3))
            for start, end, _, language in path.steps
        ]
    )
    first, *inner = found[path.steps[-1][0] :]
    own_db = max((boundary.before_db for boundary in inner), default=0)
    last = inner.pop() if inner else first
    excess_db = own_db - max(first.before_db, last.after_db)
    pauses = (first.type == PHRASE) + (last.type == PHRASE)
    may_break = len(losses) <= tuning.short_syllables and pauses < 2
    return {
        "loss": losses.sum(),
        "bulk": np.log(1 + losses @ losses),
        "doubt": doubts @ (losses / (losses + 3)),
        "breaks": may_break * sum(b.type == PHRASE or b.lengthened for b in inner),
        "pauses": pauses,
        "alone": pauses == 2,
        "foreign": 0,  # generated speech is in the list's languages; test_foreign.py has the rest
        "louder": (pauses < 2) * np.interp(excess_db, [2, 10], [0, 1]),
        "unsure": unsure.sum(),
        "haste": max(np.log(8 * len(losses) / max(last.frame - start_frame, 1)), 0),
        "lead_in": first.speech_before,
        "run_on": last.speech_after,
    }
