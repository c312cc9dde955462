"""The name "small" chooses the second shipped model, wherever a model is taken."""

import shutil

import pytest

from support import RELEASED_MODEL, SAMPLE, SAMPLE_KEYWORDS, SAMPLE_OPTIONS, call_cli, json_lines
from sylspot import Recognizer, Spotter, SylspotError, learn
from sylspot._acoustic.model import SHIPPED, SMALL, Model
from sylspot._audio.files import read_audio

QUERY = SAMPLE.with_name("query.flac")
SAID = "please turn on the kitchen light and play some music"


def test_it_hears_both_languages_and_refuses_a_near_miss():
    hits = Spotter(SAMPLE_KEYWORDS, model="small").spot(SAMPLE)
    assert [hit.keyword for hit in hits] == SAMPLE_KEYWORDS
    said, near = ["please turn on the kitchen light"], ["please turn on the bedroom light"]
    assert Spotter(said, model="small").spot(SAMPLE)
    assert Spotter(near, model="small", threshold=0).spot(SAMPLE) == []
    assert Spotter(near, model="small", threshold=0, near_matches=True).spot(SAMPLE)


def test_it_has_calibrations_of_its_own():
    small, default = Model("small").metadata, Model().metadata
    assert "progress" not in small and small["calibrations"].keys() >= {"en", "zh"}
    for language, own in small["calibrations"].items():
        assert own["near_misses"]
        assert own["near_misses"] != default["calibrations"][language]["near_misses"]
        assert own["rate"] != default["calibrations"][language]["rate"]
    assert all(fit != default["commands"][name] for name, fit in small["commands"].items())


def test_a_file_of_that_name_wins_but_a_folder_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "small").mkdir()
    assert Model("small").path == SMALL
    (tmp_path / "small").rmdir()
    with pytest.raises(SylspotError, match='a model file, or "small"'):
        Model("./small")
    shutil.copy(RELEASED_MODEL, "small")
    assert Model("small").view.checksum == Model(RELEASED_MODEL).view.checksum


@pytest.mark.parametrize(
    "use",
    [
        lambda model: Spotter(SAMPLE_KEYWORDS, model=model, backend="onnx").spot(SAMPLE),
        lambda model: Recognizer("en", model=model).recognize(QUERY),
        lambda model: Recognizer(commands=[SAID], model=model).recognize(QUERY),
        lambda model: learn("x", [read_audio(SAMPLE)[:26_000]] * 3, model=model),
    ],
    ids=["onnx", "recognizer", "commands", "learn"],
)
def test_python_takes_the_name(use):
    named = use("small")
    assert named and named == use(SMALL) != use(None)


@pytest.mark.parametrize(
    "command",
    [
        ["spot", SAMPLE, QUERY, *SAMPLE_OPTIONS, "--jobs", 2],
        ["explain", SAMPLE, "-k", "kitchen light"],
        ["recognize", QUERY, "--lang", "en", "--json"],
    ],
    ids=lambda command: command[0],
)
def test_commands_take_the_name(command):
    named, own, default = (call_cli(*command, "--model", m) for m in ("small", SMALL, SHIPPED))
    assert named.returncode == 0 and named.stdout == own.stdout != default.stdout


@pytest.mark.parametrize("target", ["c", "arduino", "onnx"])
def test_exports_hold_it(tmp_path, target):
    keywords = [] if target == "onnx" else ["-kalexa"]
    written = []
    for folder, model in (("small", "small"), ("own", SMALL)):
        done = call_cli("export", target, folder, *keywords, "--model", model, cwd=tmp_path)
        assert done.returncode == 0
        written.append((tmp_path / folder / ".sylspot-export").read_text())
    assert written[0] == written[1]


def test_a_compiled_list_serves_either_shipped_model(tmp_path):
    for model in ("small", SHIPPED):
        call_cli("export", "list", tmp_path / "list", *SAMPLE_OPTIONS, "--model", model)
        for used in ("small", None):
            expected = Spotter(SAMPLE_KEYWORDS, model=used).spot(SAMPLE)
            assert Spotter(tmp_path / "list", model=used).spot(SAMPLE) == expected
    done = call_cli("spot", SAMPLE, "--keywords", tmp_path / "list", "--model=small", "--json")
    assert [hit["keyword"] for hit in json_lines(done.stdout)] == SAMPLE_KEYWORDS
