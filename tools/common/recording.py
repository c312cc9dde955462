"""Clips joined into a stream, which the network hears once and any list can then search."""

from collections.abc import Iterable, Iterator

import numpy as np

from sylspot._acoustic.frontend import RATE
from sylspot._acoustic.model import Model
from sylspot._acoustic.network import hear
from sylspot._audio.convert import Samples
from tools.common.measure import Listener

_PART_SAMPLES = 20 * 60 * RATE


def _parts(clips: Iterable[Samples]) -> Iterator[list[Samples]]:
    part, length = [], 0
    for clip in clips:
        part.append(clip)
        if (length := length + len(clip)) >= _PART_SAMPLES:
            yield part
            part, length = [], 0
    if part:
        yield part


class Recording:
    """It takes 200 MB for an hour of audio."""

    def __init__(self, model: Model, clips: Iterable[Samples]) -> None:
        self._parts = [
            (hear(model, np.concatenate(part)), np.cumsum(list(map(len, part))))
            for part in _parts(clips)
        ]

    def scored_hits(self, listener: Listener) -> list[list[tuple[str, float]]]:
        """For each clip, those that end in it."""
        hits = []
        for heard, ends in self._parts:
            own: list[list[tuple[str, float]]] = [[] for _ in ends]
            for match in listener.replay.decode(heard):
                clip = np.searchsorted(ends[:-1], match.end_sample)
                own[clip].append((listener.keywords[match.keyword].text, match.score))
            hits += own
        return hits
