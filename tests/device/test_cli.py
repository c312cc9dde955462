import os
import shutil
import subprocess
import sys

import pytest
import soundfile

import sylspot
from support import MODEL, SAMPLE, SAMPLE_KEYWORDS, SAMPLE_OPTIONS, call_cli, json_lines, run_cli


def test_json_has_the_documented_fields(tmp_path):
    (tmp_path / "list.txt").write_text("Kitchen Light @lamp\n打開空調\n", encoding="utf-8")
    done = run_cli(
        "spot", SAMPLE, "-k", "hello computer", "--keywords", tmp_path / "list.txt", "--json"
    )
    first, second, third = json_lines(done.stdout)
    assert (done.returncode, done.stderr) == (0, "")
    assert list(first) == ["file", "keyword", "start", "end", "score"] and first["file"] == str(
        SAMPLE
    )
    assert (second["keyword"], second["label"], third["keyword"]) == (
        "Kitchen Light",
        "lamp",
        "打開空調",
    )


def test_top_ranks_each_file_from_one():
    done = call_cli(
        "spot", SAMPLE, *SAMPLE_OPTIONS, SAMPLE, "--top", 2, "--threshold", 500, "--json"
    )
    assert [hit["rank"] for hit in json_lines(done.stdout)] == [1, 2, 1, 2]


def test_accents_reach_the_search_and_an_unknown_pair_is_refused():
    options = ["spot", SAMPLE, "-k", "qin3 da3 kai1", "--top", 1, "--json"]
    plain, forgiven = (
        json_lines(call_cli(*options, *more).stdout) for more in ([], ["--accents", "in/ing"])
    )
    assert forgiven[0]["score"] != plain[0]["score"]
    refused = call_cli(*options, "--accents", "b/p")
    assert refused.returncode == 2 and "no accent pair" in refused.stderr


def test_finding_nothing_is_a_success():
    done = call_cli("spot", SAMPLE, *SAMPLE_OPTIONS, "--threshold", 500)
    assert (done.returncode, done.stdout) == (0, "")


def test_a_batch_goes_on_past_each_kind_of_bad_file(tmp_path):
    soundfile.write(tmp_path / "no-samples.wav", [], 16000)
    (tmp_path / "empty.wav").touch()
    (tmp_path / "text.wav").write_text("not a sound " * 50)
    (tmp_path / "folder").mkdir()
    causes = {
        "missing.wav": "No such file",
        "empty.wav": "empty",
        "no-samples.wav": "no samples",
        "text.wav": "not audio",
        "folder": "directory",
    }
    done = call_cli("spot", *causes, SAMPLE, *SAMPLE_OPTIONS, "--json", cwd=tmp_path)
    errors = dict(
        line.split(": ", 2)[1:] for line in done.stderr.splitlines() if "sylspot:" in line
    )
    assert done.returncode == 1
    assert {
        name: cause for name, cause in causes.items() if cause not in errors.get(name, "")
    } == {}
    assert [hit["keyword"] for hit in json_lines(done.stdout)] == SAMPLE_KEYWORDS


def test_a_truncated_file_gives_its_hits_and_a_warning(tmp_path):
    audio, rate = soundfile.read(SAMPLE)
    names = ["cut.wav", "cut.flac", "cut.mp3", "cut.ogg", "cut.aiff", "cut.rf64"]
    for name in names:
        soundfile.write(tmp_path / name, audio, rate)
        os.truncate(tmp_path / name, (tmp_path / name).stat().st_size * 6 // 10)
    done = call_cli("spot", *names, "-k", "hello computer", "--json", cwd=tmp_path)
    assert done.returncode == 0
    assert [name for name in names if f"warning: {name}: truncated" in done.stderr] == names
    assert [hit["file"] for hit in json_lines(done.stdout)] == names


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: b"", "not a sylspot model"),
        (lambda data: data[:40], "damaged"),
        (lambda data: data[:-1], "damaged"),
        (lambda data: data[:9999] + bytes([data[9999] ^ 1]) + data[10000:], "damaged"),
        (lambda data: data[:8] + b"\x63" + data[9:], "Upgrade sylspot"),
    ],
)
def test_a_damaged_model_is_refused(tmp_path, damage, message):
    (tmp_path / "m").write_bytes(damage(MODEL.path.read_bytes()))
    done = call_cli("spot", SAMPLE, *SAMPLE_OPTIONS, "--model", tmp_path / "m")
    assert (done.returncode, done.stdout) == (2, "") and message in done.stderr


def test_no_keywords_is_an_error():
    done = call_cli("spot", SAMPLE)
    assert done.returncode == 2 and "-k TEXT" in done.stderr


def test_json_stays_valid_in_an_ascii_terminal(tmp_path):
    shutil.copy(SAMPLE, tmp_path / "会议.flac")
    environment = {**os.environ, "PYTHONIOENCODING": "ascii"}
    done = run_cli("spot", "会议.flac", "-k", "打开空调", "--json", cwd=tmp_path, env=environment)
    assert [(h["file"], h["keyword"]) for h in json_lines(done.stdout)] == [
        ("会议.flac", "打开空调")
    ]


def test_version():
    assert run_cli("--version").stdout == f"sylspot {sylspot.__version__}\n"


@pytest.mark.skipif(
    sys.platform != "linux", reason="elsewhere sounddevice brings its own PortAudio"
)
def test_without_portaudio_listen_says_what_to_install_and_spot_works():
    program = (
        "import ctypes.util, sys; find = ctypes.util.find_library;"
        "ctypes.util.find_library = lambda name: None if 'portaudio' in name else find(name);"
        "from sylspot._cli import main; sys.exit(main())"
    )
    listen, spot = (
        subprocess.run(
            [sys.executable, "-c", program, *c, *SAMPLE_OPTIONS], capture_output=True, text=True
        )
        for c in (["listen"], ["spot", SAMPLE])
    )
    assert listen.returncode == 2 and "apt install libportaudio2" in listen.stderr
    assert spot.returncode == 0 and "kitchen light" in spot.stdout
