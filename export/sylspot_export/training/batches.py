"""Endless training batches: rows of equal length, packed with sentences, phrases and splices."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sylspot._acoustic.frontend import FRAME, HOP, HOPS, RATE
from sylspot._audio.convert import Samples
from sylspot._lang.inventory import LANGUAGES, NO_SPEECH, OTHER_LANGUAGE
from sylspot_export.training.augment import Augmenter, change_voice
from sylspot_export.training.cache import Utterance
from sylspot_export.training.levels import Floats, hop_powers, log_uniform, speech_level
from sylspot_export.training.surroundings import Surroundings

ROW_FRAMES = 256

_WHOLE_SHARE = 0.12  # of aligned utterances; the rest are cut, so none is learnt by heart
_PHRASE_WORDS = defaultdict(lambda: 9, zh=7, en=5)  # the others' words are short syllables
_NOISE_ONLY_SHARE = 0.05  # of rows, or the network hears syllables in loud noise and music
_TALKER_SHARE = 0.3  # of rows
_FOREIGN_SHARE = 0.04  # of pieces, which teach no units
_HIGH_VOICE_SHARE = 0.06
_NO_PAUSE_SHARE = 0.15  # of pieces, which run straight into the next one
_ABRUPT_SHARE = 0.25  # of rows, or any sound at a recording's very start passes for background
_SELDOM_MASKED = {"en"}  # has too much speech to learn it by heart
_FADE = np.linspace(0, 1, RATE // 200, dtype=np.float32)


class Target(NamedTuple):
    row: int
    start_frame: int
    end_frame: int
    language: str
    labels: list[int]

    def outputs(self, lookahead: int) -> tuple[int, slice]:
        """Where the network's scores for it lie."""
        return self.row, slice(self.start_frame + lookahead, self.end_frame + lookahead)


class Batch(NamedTuple):
    features: Floats
    units: list[Target]
    heard: list[Target]  # without labels, and only the frames that hold the sound


@dataclass
class _Piece:
    wave: Floats
    language: str
    labels: list[int]
    before: int = 0  # samples of silence
    after: int = 0

    def __len__(self) -> int:
        return self.before + len(self.wave) + self.after


def _faded(samples: Samples, level: float) -> Floats:
    wave = samples * np.float32(1 / level)
    wave[: len(_FADE)] *= _FADE
    wave[-len(_FADE) :] *= _FADE[::-1]
    return wave


def _without_silence(piece: _Piece) -> _Piece:
    power = hop_powers(piece.wave)
    if not len(power):
        return piece
    loud = np.flatnonzero(power >= power.max() / 2000)
    start, end = max(0, loud[0] - 2) * HOP, (loud[-1] + 3) * HOP
    return replace(piece, wave=piece.wave[start:end])


class Batches:
    def __init__(
        self,
        utterances: list[Utterance],
        surroundings: Surroundings,
        lookahead: int,
        seed: list[int],
    ) -> None:
        self._rng = np.random.default_rng(seed)
        self._lookahead = lookahead
        self._utterances = [
            u
            for u in utterances
            if u.cuts is not None or (not u.doubtful and len(u.samples) < 0.8 * ROW_FRAMES * FRAME)
        ]
        self._by_speaker = defaultdict(list)
        for utterance in self._utterances:
            if utterance.cuts is not None:
                self._by_speaker[utterance.speaker].append(utterance)
        # A draw yields a whole clip, or about 2.5 s of an aligned one.
        draws = [
            u.weight * (1 if u.cuts is None else len(u.samples) / (2.5 * RATE))
            for u in self._utterances
        ]
        self._cumulative = np.cumsum(draws) / sum(draws)
        self._foreign = surroundings.foreign
        talkers = [u.samples for u in self._utterances if u.cuts is not None] + self._foreign
        self._augmenter = Augmenter(
            self._rng, surroundings, talkers or [u.samples for u in self._utterances]
        )
        self._waiting: list[_Piece] = []

    def _phrase(self, utterance: Utterance, most_words: int) -> _Piece:
        assert utterance.cuts is not None
        count = min(len(utterance.words), int(self._rng.integers(1, most_words + 1)))
        first = int(self._rng.integers(len(utterance.words) - count + 1))
        return self._cut(utterance, first, first + count)

    @staticmethod
    def _cut(utterance: Utterance, first: int, end: int) -> _Piece:
        start, stop = 0, len(utterance.samples)
        if utterance.cuts is not None:
            start, stop = utterance.cuts[first], min(stop, utterance.cuts[end])
        wave = _faded(utterance.samples[start:stop], utterance.level)
        labels = [label for word in utterance.words[first:end] for label in word]
        return _Piece(wave, utterance.language, labels)

    def _foreign_phrase(self) -> _Piece:
        samples = self._foreign[self._rng.integers(len(self._foreign))]
        length = min(len(samples), int(self._rng.uniform(0.8, 3) * RATE))
        first = self._rng.integers(len(samples) - length + 1)
        wave = _faded(samples[first : first + length], speech_level(samples))
        return _Piece(wave, OTHER_LANGUAGE, [])

    def _parts(self) -> list[_Piece]:
        rng = self._rng
        if self._foreign and rng.random() < _FOREIGN_SHARE:
            return [self._foreign_phrase()]
        utterance = self._utterances[np.searchsorted(self._cumulative, rng.random())]
        fits = len(utterance.samples) < 0.6 * ROW_FRAMES * FRAME
        if utterance.cuts is None or (fits and rng.random() < _WHOLE_SHARE):
            return [self._cut(utterance, 0, len(utterance.words))]
        others = self._by_speaker[utterance.speaker]
        extra = rng.choice(4, p=[0.35, 0.25, 0.2, 0.2])
        sources = [utterance, *(others[i] for i in rng.integers(len(others), size=extra))]
        return [self._phrase(u, _PHRASE_WORDS[u.language]) for u in sources]

    def _draw(self) -> _Piece:
        rng, parts = self._rng, self._parts()
        factors = (1.16, 1.4) if rng.random() < _HIGH_VOICE_SHARE else (0.86, 1.16)
        wave = change_voice(np.concatenate([p.wave for p in parts]), log_uniform(rng, *factors))
        wave *= 10 ** (rng.uniform(-3, 3) / 20)
        labels = [label for part in parts for label in part.labels]
        piece = _Piece(wave, parts[0].language, labels)
        if rng.random() < _NO_PAUSE_SHARE:
            return replace(_without_silence(piece), before=FRAME, after=FRAME)
        before, after = int(rng.uniform(0.02, 0.2) * RATE), int(rng.uniform(0.06, 0.22) * RATE)
        if rng.random() < 0.04:
            before += int(rng.uniform(0.5, 3) * RATE)
        return replace(piece, before=before, after=after)

    def _abrupt(self, piece: _Piece) -> _Piece:
        """As if the recording began with its first sound, or just inside it."""
        wave = _without_silence(piece).wave
        skipped = min(int(self._rng.integers(4 * HOP)), len(wave) // 2)
        return replace(piece, wave=wave[skipped:], before=0)

    def _noise_row(self, row: int) -> Batch:
        features = self._augmenter.features(self._augmenter.noise((ROW_FRAMES + 2) * FRAME))
        whole = Target(row, 0, ROW_FRAMES - self._lookahead, NO_SPEECH, [])
        silent = [whole._replace(language=name) for name in LANGUAGES]
        return Batch(features[: ROW_FRAMES * HOPS], silent, [whole])

    def _speech_row(self, row: int) -> Batch:
        rng, units, heard = self._rng, [], []
        tempo, has_talker = log_uniform(rng, 0.76, 1.2), rng.random() < _TALKER_SHARE
        wave = np.zeros((int(ROW_FRAMES * tempo) + 2) * FRAME, np.float32)
        room, used = int((ROW_FRAMES - self._lookahead) * tempo * FRAME), 0
        if has_talker and rng.random() < 0.5:
            used = int(rng.uniform(0.3, 1.5) * RATE)
        while len(self._waiting) < 24:
            if len(piece := self._draw()) < ROW_FRAMES * FRAME:
                self._waiting.append(piece)
        if not used and rng.random() < _ABRUPT_SHARE:
            self._waiting[0] = self._abrupt(self._waiting[0])

        def target(piece: _Piece, start: int, end: int) -> Target:
            frames = int(start / tempo / FRAME), int(end / tempo / FRAME)
            return Target(row, *frames, piece.language, piece.labels)

        for piece in self._waiting[:]:
            if used + len(piece) <= room:
                self._waiting = [other for other in self._waiting if other is not piece]
                start, end = used + piece.before, used + piece.before + len(piece.wave)
                wave[start:end] = piece.wave
                heard.append(target(piece, start, end))
                # A talker who is alone for long may be the user, so that is not taught as silence.
                first = max(used, start - RATE // 5) if has_talker else used
                used += len(piece)
                if piece.language in LANGUAGES:
                    units.append(target(piece, first, used))
        features = self._augmenter.features(wave, has_talker)
        features = features[np.rint(np.arange(ROW_FRAMES * HOPS) * tempo).astype(int)]
        for span in heard:
            if span.end_frame > span.start_frame and (
                span.language not in _SELDOM_MASKED or rng.random() < 0.3
            ):
                self._augmenter.mask(features[span.start_frame * HOPS : span.end_frame * HOPS])
        return Batch(features, units, heard)

    def draw(self, rows: int) -> Batch:
        built = [
            (self._noise_row if self._rng.random() < _NOISE_ONLY_SHARE else self._speech_row)(row)
            for row in range(rows)
        ]
        return Batch(
            np.stack([row.features for row in built]),
            [target for row in built for target in row.units],
            [target for row in built for target in row.heard],
        )
