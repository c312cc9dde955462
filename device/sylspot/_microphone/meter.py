"""Shows how loud the microphone is."""

import math
import sys
from collections.abc import Iterable, Iterator

from sylspot._audio.channels import Sound, length_of, tracks_of
from sylspot._terminal import show_status

_CELLS = 30
_FLOOR_DB = -60.0
_FALL_DB = 1.5  # for each block, so that the eye can follow a peak


def with_meter(blocks: Iterable[Sound]) -> Iterator[Sound]:
    """Passes audio through, and draws its level if standard error is a terminal."""
    level_db = _FLOOR_DB
    for block in blocks:
        if length_of(block) and sys.stderr.isatty():
            tracks = tracks_of(block).values()
            peak = max(max(int(track.max()), -int(track.min()), 1) for track in tracks) / 32768
            level_db = max(20 * math.log10(peak), level_db - _FALL_DB, _FLOOR_DB)
            bar = "#" * round(_CELLS * (1 - level_db / _FLOOR_DB))
            show_status(f"[{bar:{_CELLS}}] {level_db:3.0f} dB")
        yield block
    show_status()
