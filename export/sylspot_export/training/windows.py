"""Cuts a batch into the windows that the large network will be given in use."""

import numpy as np

from sylspot_export.training.batches import ROW_FRAMES, Batch

_WHOLE_SHARE = 0.15  # of rows, as in the recognition of a long recording
_PAUSE_SHARE = 0.6  # of the pauses between pieces, which leaves single words and phrases
_BLIND_CUTS = 1.2  # in a row, on average: these may fall inside a word
_FEWEST_FRAMES = 12


def cut_windows(batch: Batch, rng: np.random.Generator) -> list[int]:
    """The windows' lengths in frames, row after row."""
    lengths: list[int] = []
    for row in range(len(batch.features)):
        cuts = [0]
        if rng.random() >= _WHOLE_SHARE:
            pauses = [t.end_frame for t in batch.units if t.row == row and t.labels]
            blind = rng.integers(ROW_FRAMES, size=rng.poisson(_BLIND_CUTS)).tolist()
            for cut in sorted([p for p in pauses if rng.random() < _PAUSE_SHARE] + blind):
                if cuts[-1] + _FEWEST_FRAMES <= cut <= ROW_FRAMES - _FEWEST_FRAMES:
                    cuts.append(cut)
        lengths += np.diff([*cuts, ROW_FRAMES]).tolist()
    return lengths
