import numpy as np
import pytest

from support import MODEL, SAMPLE
from sylspot import SylspotError
from sylspot._audio.files import read_audio
from tools.common.tasks import Trial
from tools.common.wake_engines import Sylspot
from tools.spotting.conditions import Home
from tools.spotting.home_material import Material
from tools.spotting.peer_outcomes import Peer, peer_outcome


@pytest.fixture(scope="module")
def material():
    noise = np.random.default_rng(0).normal(0, 1000, 160_000).astype(np.int16)
    room = np.pad(np.array([30_000], np.int16), (0, 800))
    word = read_audio(SAMPLE)[40_000:58_000]
    others = [Trial(SAMPLE, None, "another text")]
    return Material([("kitchen light", word)], Home(noise, noise, noise, [room]), others)


def test_a_peer_runs_again_only_on_other_sound_or_text(material, tmp_path):
    starts = []

    def start(keywords):
        starts.append(keywords)
        return Sylspot(MODEL, keywords)

    peer = Peer("a stand-in", "sylspot", start)
    first = peer_outcome(peer, material, tmp_path)
    assert (first.found[0], first.alarms) == ("100.0%", 1)
    assert peer_outcome(peer, material, tmp_path) == first
    assert starts == [["kitchen light"]]

    silent = material._replace(words=[("kitchen light", np.ones(16_000, np.int16))])
    assert peer_outcome(peer, silent, tmp_path).found[0] == "0.0%"
    excused = material._replace(others=[Trial(SAMPLE, None, "the kitchen light")])
    assert peer_outcome(peer, excused, tmp_path).alarms == 0


def test_a_peer_that_is_not_installed_is_named(material, tmp_path):
    with pytest.raises(SylspotError, match="no-such-engine is missing. Install the bench extra"):
        peer_outcome(Peer("absent", "no-such-engine", None), material, tmp_path)
