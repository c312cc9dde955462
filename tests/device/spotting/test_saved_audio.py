"""--save-audio keeps each hit, privately and within bounds."""

import os
import resource
import stat

import numpy as np
import soundfile

from serving import SPEECH, SPOKEN, START, STOP, ask, chunks, running, search_of
from support import ROOT, run_cli
from sylspot import Hit, Spotter
from sylspot._audio.recent import RecentAudio
from sylspot._spotting import saved_audio
from sylspot._spotting.saved_audio import SavedAudio
from sylspot._wyoming.services import Services


def listen(*options):
    environment = {**os.environ, "PYTHONPATH": str(ROOT / "tests" / "simulated")}
    return run_cli("listen", *options, cwd=ROOT, env=environment)


def recent_speech():
    (recent := RecentAudio()).add(SPEECH)
    return recent


def test_listen_keeps_a_hit_for_its_owner_whatever_the_keyword_says(tmp_path):
    folder = tmp_path / "deep" / "hits"
    assert listen("-k../../up/$x\\ = hello computer", "--save-audio", folder).returncode == 0
    (file,) = (path for path in tmp_path.rglob("*") if path.is_file())
    assert file.parent == folder and file.name.endswith("-up-x.wav")
    assert [stat.S_IMODE(path.stat().st_mode) for path in (folder, file)] == [0o700, 0o600]
    assert soundfile.info(file).duration < 1.6 and Spotter(["hello computer"]).spot(file)


def test_a_folder_that_cannot_be_made_is_an_error(tmp_path):
    (tmp_path / "file").touch()
    done = listen("-kalexa", "--save-audio", tmp_path / "file")
    assert done.returncode == 2 and "Give --save-audio a folder" in done.stderr


def test_serve_keeps_each_detection(tmp_path):
    with running(Services(search_of(), {}, saved_audio=SavedAudio(tmp_path))) as port:
        answers = ask(port, START, *chunks(SPOKEN), STOP)
    words = [path.stem.split("-", 4)[4] for path in sorted(tmp_path.iterdir())]
    assert (
        words == [answer.data["name"].replace(" ", "-") for answer in answers] and len(words) == 3
    )


def test_only_its_own_oldest_files_give_way_even_after_a_restart(tmp_path, monkeypatch):
    monkeypatch.setattr(saved_audio, "MAX_SAVED_BYTES", 160_000)
    (tmp_path / "a.wav").write_bytes(bytes(200_000))
    for run in "ab":
        saved = SavedAudio(tmp_path)
        for number in range(2):
            saved.save(Hit(f"{run}{number}", 1, 2, 20), recent_speech())
    assert [path.stem[-2:] for path in sorted(tmp_path.iterdir())] == ["a", "a1", "b0", "b1"]


def test_a_failure_is_one_warning(tmp_path, capsys):
    saved = SavedAudio(folder := tmp_path / "hits")
    folder.rmdir()
    folder.touch()
    for _ in range(2):
        saved.save(Hit("alexa", 1, 2, 20), recent_speech())
    assert capsys.readouterr().err.count("cannot be saved") == 1


def test_a_full_disk_leaves_no_part_of_a_file(tmp_path, capsys):
    saved, limits = SavedAudio(tmp_path), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, limits[1]))
    try:
        saved.save(Hit("lost", 1, 2, 20), recent_speech())
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert "cannot be saved" in capsys.readouterr().err and not list(tmp_path.iterdir())
    saved.save(Hit("kept", 1, 2, 20), recent_speech())
    (file,) = tmp_path.iterdir()
    assert soundfile.info(file).frames == 22_400


def test_places_count_from_the_start_of_a_long_stream():
    recent, samples = RecentAudio(), np.arange(1_000_000).astype(np.int16)
    for block in np.split(samples, 100):
        recent.add(block)
    assert recent.between(900_000, 900_100) == samples[900_000:900_100].tobytes()
    assert recent.between(0, 100) == b""
