import shutil

import numpy as np
import pytest
import soundfile

from support import MODEL, SAMPLE, SAMPLE_KEYWORDS, call_cli, json_lines
from sylspot import Spotter
from sylspot._audio.files import read_audio
from sylspot_export.training.self_training import LABELS_NAME


@pytest.fixture
def folder(tmp_path):
    """A long recording, hiss, and a file that is no audio."""
    (tmp_path / "audio").mkdir()
    english = read_audio(SAMPLE)[: int(4.8 * 16000)]
    soundfile.write(tmp_path / "audio" / "long.flac", np.tile(english, 3), 16000)
    hiss = np.random.default_rng(0).normal(0, 0.02, 48000)
    soundfile.write(tmp_path / "audio" / "hiss.wav", hiss, 16000)
    shutil.copy(__file__, tmp_path / "audio" / "broken.wav")
    return tmp_path / "audio"


def self_train(folder, *options):
    work = folder.parent / "work"
    return call_cli("train", "--unlabelled", folder, "--work", work, "--minutes", 0.03, *options)


def test_one_command_labels_keeps_the_sure_and_trains_on(folder):
    done = self_train(folder, "--lang", "en", "--confidence", 0.7, "--workers", 1)
    assert done.returncode == 0, done.stderr
    assert "1 empty or undecodable" in done.stderr
    labels = json_lines((folder.parent / "work" / LABELS_NAME).read_text())
    kept = [label for label in labels if label["kept"]]
    assert len(labels) > len(kept) >= 3 and all("long.flac" in label["file"] for label in kept)
    assert " ".join(label["units"] for label in kept).count("K AX M P Y UW") == 3
    trained = folder.parent / "work" / "trained.model"
    assert trained.read_bytes() != MODEL.path.read_bytes()
    assert [
        h.keyword for h in Spotter(SAMPLE_KEYWORDS, model=trained).spot(SAMPLE)
    ] == SAMPLE_KEYWORDS


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ((), "Give --lang"),
        (("--lang", "en", "--confidence", 90), "between 0 and 1"),
        (("--lang", "en", "--confidence", 0.99999), "too unsure"),
    ],
)
def test_what_stops_it_is_explained(folder, options, message):
    done = self_train(folder, *options)
    assert done.returncode == 2 and message in done.stderr
