"""The C export gives Python's hits: here, on emulated Arm processors, and on bare metal."""

import shutil
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from commanding import KITCHEN
from support import ROOT, SAMPLE, VOICES, call_cli
from support import run_program as run
from sylspot import Recognizer, Spotter
from sylspot._audio.files import read_audio

AWKWARD = 'a "b" ??/ */ \\n%s\\'
LINES = ["打开空调 @ac", f"{AWKWARD} = kitchen light", "alexa", "北京", "ラーメン", "노래 틀어줘"]
FLAGS = "-std=c99 -O2 -ffp-contract=off -Wall -Wextra -Wpedantic -Werror".split()
# A compiler, and the emulator for its programs.
AARCH64 = ("aarch64-linux-gnu-gcc",), "qemu-aarch64"
ARMHF = ("arm-linux-gnueabihf-gcc",), "qemu-arm"
ARMV6 = ("arm-linux-gnueabihf-gcc", "-marm", "-march=armv6+fp"), "qemu-arm"
needs_cortex_m = pytest.mark.skipif(
    not all(map(shutil.which, ("arm-none-eabi-gcc", "qemu-system-arm"))),
    reason="needs arm-none-eabi-gcc and qemu-system-arm",
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    options = ["--false-alarms-per-hour", 10, *(f"-k{line}" for line in LINES)]
    assert call_cli("export", "c", folder, *options).returncode == 0
    return folder


@pytest.fixture(scope="module")
def speech():
    """Real voices where there are any, and the hits that Python finds in them."""
    samples, said = read_audio(SAMPLE)[40_000:], [AWKWARD, "打开空调"]
    if VOICES.exists():
        samples = np.r_[samples, read_audio(min((VOICES / "wake").rglob("*alexa*.flac")))]
        said.append("alexa")
    spotter = Spotter(LINES, false_alarms_per_hour=10)
    hits = spotter.feed(samples) + spotter.flush()
    assert [hit.keyword for hit in hits] == said
    return samples.tobytes(), hits


@cache
def build(folder, compiler):
    out = folder / "".join(compiler)
    kernels = sorted(folder.glob("kernels/*.c"))
    out.mkdir(exist_ok=True)  # a build that was skipped is not cached
    run(*compiler, *FLAGS, "-c", *folder.glob("*.c"), *kernels, cwd=out)
    link = (*compiler, *FLAGS, "-static" if "linux" in compiler[0] else "-O2", "-I", folder)
    run(*link, *out.glob("*.o"), "-lm", "-o", out / "example")
    objects = [out / f"{source.stem}.o" for source in kernels] + [out / "frontend_tables.o"]
    run(*link, Path(__file__).with_name("same_kernels.c"), *objects, "-lm", "-o", out / "kernels")
    return out


def as_printed(hits):
    return [[f"{h.start:.3f}", f"{h.end:.3f}", f"{h.score:.2f}", h.keyword] for h in hits]


def test_the_example_gives_the_same_hits_and_keywords_stay_text(folder, speech):
    out = build(folder, ("cc",))
    assert run(out / "example", input=speech[0]) == as_printed(speech[1])
    run(out / "kernels")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("target", "processor", "kernels"),
    [
        (AARCH64, "cortex-a76", ["neon-dot", "neon"]),
        (AARCH64, "cortex-a53", ["neon"]),
        (ARMHF, "cortex-a7", ["neon", "arm-dsp"]),
        (ARMV6, "cortex-a7", ["neon", "arm-dsp"]),
        (ARMV6, "cortex-a7,neon=off", ["arm-dsp"]),
    ],
    ids=["dot", "aarch64", "armhf", "armv6-with-neon", "armv6"],
)
def test_arm_agrees_with_this_processor(folder, speech, target, processor, kernels):
    compiler, emulator = target
    out = build(folder, compiler)
    assert run(emulator, "-cpu", processor, out / "kernels") == [[name] for name in kernels]
    assert run(emulator, "-cpu", processor, out / "example", input=speech[0]) == as_printed(
        speech[1]
    )


def cost(lines, name):
    (line,) = (line[0] for line in lines if f" bytes of {name}" in line[0])
    return int(line.split()[0])


@pytest.mark.slow
@needs_cortex_m
def test_a_cortex_m_agrees_too(folder, speech, tmp_path):
    (tmp_path / "speech.raw").write_bytes(speech[0])
    lines = run(ROOT / "native/examples/cortex_m/run.sh", folder, tmp_path / "speech.raw")
    hits = [(round(int(line[0]) / 16000, 3), line[2]) for line in lines if len(line) == 3]
    assert hits == [(hit.start, hit.keyword) for hit in speech[1]]
    assert cost(lines, "stack") < 1800  # of the board's 2 KB, which must also hold an interrupt
    assert cost(lines, "RAM") < 300 * 1024


@pytest.mark.slow
@needs_cortex_m
def test_the_small_model_fits_a_microcontroller(tmp_path):
    keywords = ["hello computer", "hey jarvis", "kitchen light", "play some music", "alexa"]
    keywords += ["打开空调", "关闭空调", "小爱同学", "播放音乐", "打开窗帘"]
    call_cli("export", "c", tmp_path / "c", "--model=small", *(f"-k{k}" for k in keywords))
    (tmp_path / "speech.raw").write_bytes(read_audio(SAMPLE).tobytes())
    lines = run(ROOT / "native/examples/cortex_m/run.sh", tmp_path / "c", tmp_path / "speech.raw")
    hits = [(round(int(line[0]) / 16000, 3), line[2]) for line in lines if len(line) == 3]
    own = Spotter(keywords, model="small").spot(SAMPLE)
    assert hits == [(hit.start, hit.keyword) for hit in own]
    assert [hit.keyword for hit in own] == [keywords[at] for at in (0, 2, 3, 5)]
    assert cost(lines, "flash") < 900_000 and cost(lines, "RAM") < 128_000
    assert cost(lines, "stack") < 1800


def export_commands(tmp_path, *options):
    """With the small model, whose table is quick to compile."""
    (commands := tmp_path / "home.yaml").write_text(KITCHEN.replace("SetLight", f"'{AWKWARD}'"))
    assert (
        call_cli(
            "export", "c", tmp_path / "c", "--commands", commands, "--model=small", *options
        ).returncode
        == 0
    )
    return commands, tmp_path / "c"


def as_columns(command):
    return [command.text, AWKWARD, "domain=light", "dim=false", "state=on", "room=kitchen"]


def test_commands_need_no_keyword(tmp_path):
    commands, folder = export_commands(tmp_path)
    samples, recognizer = read_audio(SAMPLE)[24_000:], Recognizer(commands=commands, model="small")
    (own,) = recognizer.feed(samples) + recognizer.flush()
    assert run(build(folder, ("cc",)) / "example", input=samples.tobytes()) == [
        [f"{own.start:.3f}", f"{own.end:.3f}", f"{own.confidence:.2f}", *as_columns(own)]
    ]


@pytest.mark.slow
@needs_cortex_m
def test_a_cortex_m_hears_a_wake_word_and_its_command(tmp_path):
    commands, folder = export_commands(tmp_path, "-khello computer")
    (tmp_path / "speech.raw").write_bytes(read_audio(SAMPLE).tobytes())
    lines = run(ROOT / "native/examples/cortex_m/run.sh", folder, tmp_path / "speech.raw")
    hit, own = Spotter(["hello computer"], commands=commands, model="small").spot(SAMPLE)
    assert lines[0][2] == hit.keyword
    assert lines[1] == [
        str(round(16000 * own.start)),
        str(round(16000 * own.end)),
        *as_columns(own),
    ]
    assert cost(lines, "stack") < 1800


def test_an_export_replaces_an_earlier_one_but_not_what_was_changed(tmp_path):
    def export(keyword):
        return call_cli("export", "c", tmp_path, "-k", keyword, "--model=small")

    assert [export(keyword).returncode for keyword in ("alexa", "北京")] == [0, 0]
    assert "alexa" not in (tmp_path / "tables.c").read_text()
    (tmp_path / "example.c").write_text("mine")
    assert "example.c: it would be overwritten" in export("alexa").stderr
    assert (tmp_path / "example.c").read_text() == "mine"
