import numpy as np
import pytest

from support import MODEL, SAMPLE
from sylspot._audio.files import read_audio
from tools.common import recording
from tools.common.measure import Listener
from tools.common.tasks import Task


@pytest.mark.parametrize("part_samples", [10**9, 60_000], ids=["one part", "several"])
def test_a_hit_belongs_to_the_clip_in_which_it_ends(monkeypatch, part_samples):
    monkeypatch.setattr(recording, "_PART_SAMPLES", part_samples)
    said, quiet = read_audio(SAMPLE)[:80_000], np.zeros(16_000, np.int16)
    heard = recording.Recording(MODEL, [quiet, said, quiet, quiet, said, quiet])
    hits = heard.scored_hits(Listener(MODEL, Task(None, ["kitchen light"], [])))
    assert [len(some) for some in hits] == [0, 1, 0, 0, 1, 0]
