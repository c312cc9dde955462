import struct
import subprocess
import sys

import pytest

from support import RELEASED_MODEL, SAMPLE, call_cli
from sylspot import Spotter, SylspotError, SylspotWarning
from sylspot._compiler import list_file
from sylspot._compiler.list_file import ListOptions
from sylspot._keywords.parse import number_lines
from sylspot._spotting.engine import SpottingEngine

LINES = ["打开空调 @ac", "kitchen light >12", "hello computer", "京都 ラーメン", "BTS 노래"]


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    path = tmp_path_factory.mktemp("list") / "home.list"
    options = ["--accents", "z/zh", "--false-alarms-per-hour", 3, *(f"-k{k}" for k in LINES)]
    assert call_cli("export", "list", path, *options).returncode == 0
    return path


def test_it_gives_the_hits_of_its_text(compiled):
    text = Spotter(LINES, accents=["z/zh"], false_alarms_per_hour=3)
    assert Spotter(compiled).spot(SAMPLE) == text.spot(SAMPLE) != []
    assert Spotter(compiled).spot(SAMPLE, top=5) == text.spot(SAMPLE, top=5)


def test_it_loads_with_no_text_processing(compiled):
    program = (
        "import pathlib, sys, sylspot; sylspot.Spotter(pathlib.Path(sys.argv[1]));"
        "print(*{'opencc', 'pyopenjtalk'} & set(sys.modules))"
    )
    assert not subprocess.check_output([sys.executable, "-c", program, compiled]).strip()


def test_tables_in_an_older_layout_are_compiled_again(compiled, monkeypatch):
    expected = Spotter(compiled).spot(SAMPLE)
    monkeypatch.setattr(list_file, "_LAYOUT", "a later one")
    assert list_file.read_list(compiled).tables is None
    assert Spotter(compiled).spot(SAMPLE) == expected


def test_a_list_for_an_earlier_shipped_model_moves_to_this_one(tmp_path, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr("sylspot._acoustic.model.SHIPPED", RELEASED_MODEL)
        SpottingEngine(number_lines(LINES[:3]), ListOptions(), RELEASED_MODEL, warn=False).save(
            tmp_path / "a"
        )
    assert Spotter(tmp_path / "a").spot(SAMPLE) == Spotter(LINES[:3]).spot(SAMPLE)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (bytes, {"model": RELEASED_MODEL}, "compiled for another model"),
        (bytes, {"threshold": 3}, "has its own language, accents and thresholds"),
        (
            lambda data: data[:8] + struct.pack("<I", list_file.VERSION + 1) + data[12:],
            {},
            "newer format",
        ),
        (bytes, {"near_matches": True}, "its own rule for near matches"),
        (lambda data: data[:-1], {}, "damaged or truncated"),
        (lambda data: data + b"alexa", {}, "damaged or truncated"),
        (lambda data: RELEASED_MODEL.read_bytes(), {}, "it is a model"),
        (lambda data: data[:10], {}, "damaged or truncated"),
        (lambda data: data[:99] + b"?!" + data[101:], {}, "damaged or truncated"),
    ],
)
def test_a_list_that_cannot_be_used_says_why(compiled, tmp_path, change, options, message):
    (tmp_path / "a").write_bytes(change(compiled.read_bytes()))
    with pytest.raises(SylspotError, match=message):
        Spotter(tmp_path / "a", **options)


@pytest.mark.parametrize(
    ("table", "field", "value"),
    [
        ("nodes", "next", 0),
        ("nodes", "depth", 9),
        ("nodes", "entry", 999),
        ("nodes", "syllable", 999),
        ("nodes", "tones", 32),
        ("entries", "keyword", -1),
        ("entries", "language", 4),
        ("parts", "negations", 999),
    ],
)
def test_the_core_never_sees_an_index_outside_its_tables(tmp_path, table, field, value):
    search = SpottingEngine(number_lines(LINES), ListOptions())
    getattr(search.compiled, table)[field][1] = value
    search.save(tmp_path / "a")
    with pytest.raises(SylspotError, match="damaged"):
        Spotter(tmp_path / "a")


@pytest.mark.parametrize(("option", "count"), [([], 0), (["--near-matches"], 1)])
def test_it_keeps_its_rule_for_near_matches(tmp_path, option, count):
    call_cli("export", "list", tmp_path / "a", "-k", "turn off the kitchen light", *option)
    assert len(Spotter(tmp_path / "a").spot(SAMPLE)) == count


def test_a_list_that_was_stored_without_parts_gains_them(tmp_path, monkeypatch):
    lines = ["turn off the kitchen light", "hi = hello computer"]
    with monkeypatch.context() as earlier:
        earlier.setattr("sylspot._acoustic.model.SHIPPED", RELEASED_MODEL)
        engine = SpottingEngine(number_lines(lines), ListOptions(), RELEASED_MODEL, warn=False)
        engine.save(tmp_path / "a")
    assert (tmp_path / "a").read_bytes()[8] == list_file.VERSION
    assert [hit.keyword for hit in Spotter(tmp_path / "a").spot(SAMPLE)] == ["hi"]


def test_it_does_not_overwrite_its_text_or_join_other_keywords(compiled, tmp_path):
    (text := tmp_path / "list.txt").write_text("alexa")
    assert call_cli("export", "list", text, "--keywords", text).returncode == 2
    assert text.read_text() == "alexa"
    assert "Give it alone" in call_cli("spot", SAMPLE, "--keywords", compiled, "-k", "alexa").stderr


def test_a_threshold_past_64_bits_compiles_and_never_fires():
    with pytest.warns(SylspotWarning, match="for its threshold"):
        assert Spotter(["kitchen light"], threshold=10**30).spot(SAMPLE) == []
