"""Cuts one utterance out of live audio, by its level."""

from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from sylspot._acoustic.frontend import FRAME
from sylspot._audio.channels import Sound, Tracks, joined, length_of

_VOICE_DB, _FADED_DB = 12.0, 28.0  # over the quietest frames, and under the loudest
# In frames of 40 ms.
_LEAST_VOICE = 4  # fewer take a key press for speech
_BEFORE, _QUIET_AFTER, _LONGEST, _REMEMBERED = 12, 18, 150, 125


def _frames(blocks: Iterable[Sound]) -> Iterator[Tracks]:
    waiting: list[Sound] = []
    for block in blocks:
        tracks = joined([*waiting, block])
        while length_of(tracks) >= FRAME:
            yield {channel: track[:FRAME] for channel, track in tracks.items()}
            tracks = {channel: track[FRAME:] for channel, track in tracks.items()}
        waiting = [tracks]


def utterances(blocks: Iterable[Sound]) -> Iterator[Tracks]:
    """Each with a little of the quiet around it. One that the audio ends in is lost."""
    levels: deque[float] = deque(maxlen=_REMEMBERED)
    kept: list[Sound] = []
    voiced = quiet = 0
    loudest_db = 0.0
    for frame in _frames(blocks):
        level_db = float(10 * np.log10(max(track.var() for track in frame.values()) + 1))
        if level_db or not levels:  # a driver may start with silence that no room has
            levels.append(level_db)
        kept.append(frame)
        if level_db > max(np.percentile(levels, 10) + _VOICE_DB, loudest_db - _FADED_DB):
            voiced, quiet, loudest_db = voiced + 1, 0, max(loudest_db, level_db)
        else:
            quiet += 1
        if voiced and (quiet >= _QUIET_AFTER or len(kept) >= _LONGEST):
            if voiced >= _LEAST_VOICE:
                yield joined(kept)
            voiced, loudest_db = 0, 0.0
        if not voiced:
            del kept[:-_BEFORE]
