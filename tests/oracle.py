"""The core's stages in plain NumPy, written for clarity: whole arrays, no rings and no trees."""

from dataclasses import dataclass

import numpy as np

from sylspot._compiled import fixed_point
from sylspot._lang.inventory import LANGUAGES, rival_syllables, span
from sylspot._thresholds import credit

SOFT, HARD, PHRASE = range(3)
NAT, SEGMENTS, IMPOSSIBLE = 16, 8, -12000


@dataclass
class Boundary:
    frame: int
    resume_frame: int
    type: int
    dip_db: float = 0.0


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
    energy = np.pad(features["energy_db"].ravel(), (40, 0))
    crossings = np.diff(features["crossings"].mean(1), prepend=0)

    def hops(first, end):
        return energy[40 + first : 40 + end]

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
                last.resume_frame, in_pause = start, False
        elif not spoken and (falls or t - last_speech > 12):
            found.append(Boundary(t, t, PHRASE))
            in_pause = True
        elif (
            depth >= tuning.dip_db or onset >= tuning.onset or crossings[t] >= tuning.crossing_rise
        ):
            if last_speech >= last.resume_frame or t - last.resume_frame > 4:
                found.append(last := Boundary(t, t, SOFT))
            last.dip_db = max(last.dip_db, depth)
            if last.dip_db >= tuning.hard_dip_db and initial >= tuning.hard_onset:
                last.type = HARD
        last_speech = t if spoken else last_speech
    return found if in_pause else [*found, Boundary(len(logits), len(logits), PHRASE)]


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


def segment_scores(logits, language, syllables, information, tuning):
    """Phase 2, for the frames of one segment: each syllable's score in nats."""
    own = logits[:, span(language)]
    scores = own - own.max(1, keepdims=True)
    names = ["", *LANGUAGES[language][0], *LANGUAGES[language][1]]

    def score(units):
        return _viterbi(scores, [names.index(unit) for unit in units])

    last = sorted(map(score, rival_syllables(language)))[-tuning.top_n]
    floors = last - tuning.floor_margin - np.array(information)
    kept = np.maximum(list(map(score, syllables)), floors)
    return np.maximum(kept - tuning.loss_growth * kept**2, IMPOSSIBLE / NAT)


def tone_scores(logits, tuning):
    weights = posteriors(logits, "zh")[:, 1 + len(LANGUAGES["zh"][0]) :].sum(1) + 1e-4
    scores = logits[:, :5] - logits[:, :5].max(1, keepdims=True)
    return np.maximum(np.average(scores, 0, weights) * tuning.tone_weight, -tuning.tone_floor)


def match(entry, found, segment, tuning, limit):
    """Phase 3, for one reading that ends at the last boundary: (score, start frame), or None.

    segment(end, k, syllable) scores the segment from boundary end - k - 1 to boundary end.
    """
    pauses = [boundary.resume_frame - boundary.frame for boundary in found]
    earliest = max((at for at, n in enumerate(pauses) if n > tuning.max_pause_frames), default=0)
    paths = {len(found) - 1: 0}
    for depth, syllable in enumerate(reversed(entry.reading), 1):
        earned = fixed_point(credit(sum(entry.information[-depth:]), tuning))
        deletion = fixed_point(tuning.deletion + entry.information[-depth])
        steps = [(at, score - deletion) for at, score in paths.items()]
        for at, score in paths.items():
            starts = range(min(SEGMENTS, at - earliest))
            steps += [(at - k - 1, score + segment(at, k, syllable)) for k in starts]
        paths = {at: s for at, s in sorted(steps) if s + earned >= limit and s > IMPOSSIBLE}
    bonus = [fixed_point(tuning.pause_bonus) * (boundary.type == PHRASE) for boundary in found]
    ends = [(s + earned + bonus[at] + bonus[-1], found[at].resume_frame) for at, s in paths.items()]
    return max(ends, default=None)
