"""`sylspot listen` through real PortAudio, on a PulseAudio null sink that the test starts."""

import ctypes.util
import json
import os
import select
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
import soundfile

from echoing import RATE, echo_of, noise, whole
from support import SAMPLE, SAMPLE_KEYWORDS, SAMPLE_OPTIONS, SYLSPOT, run_cli
from sylspot._audio.files import read_audio

pty = pytest.importorskip("pty")
HAS_AUDIO = shutil.which("pulseaudio") and ctypes.util.find_library("portaudio")
pytestmark = pytest.mark.skipif(
    not HAS_AUDIO and not os.environ.get("CI"), reason="needs PulseAudio and PortAudio"
)
PATIENCE = 60


@contextmanager
def running(command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def sound_server(environment):
    socket = Path(environment["HOME"], "socket")
    socket.unlink(missing_ok=True)
    command = ["pulseaudio", "-n", "--exit-idle-time=-1", "--disable-shm", "--log-level=0"]
    command += ["-L", "module-null-sink sink_name=room rate=48000 norewinds=1"]
    command += ["-L", f"module-native-protocol-unix auth-anonymous=1 socket={socket}"]
    with running(command, env=environment) as server:
        deadline = time.monotonic() + PATIENCE
        while not socket.exists():
            assert server.poll() is None and time.monotonic() < deadline
            time.sleep(0.05)
        yield server


@pytest.fixture
def room():
    with tempfile.TemporaryDirectory() as home:  # a socket's path must be short
        Path(home, ".asoundrc").write_text('pcm.virtual_mic { type pulse device "room.monitor" }')
        environment = {**os.environ, "HOME": home, "XDG_RUNTIME_DIR": home}
        environment["PULSE_SERVER"] = f"unix:{home}/socket"
        with sound_server(environment) as server:
            yield environment, server


def read_until(descriptor, wanted):
    text, deadline = b"", time.monotonic() + PATIENCE
    while wanted not in text:
        assert time.monotonic() < deadline, text
        if select.select([descriptor], [], [], 1)[0]:
            text += os.read(descriptor, 1 << 16)
    return text


def test_listen_hears_keywords_shows_a_meter_and_stops_on_ctrl_c(room):
    environment, _ = room
    terminal, its_end = pty.openpty()
    command = [*SYLSPOT, "listen", *SAMPLE_OPTIONS, "--device", "virtual", "--json"]
    with running(command, env=environment, stdout=subprocess.PIPE, stderr=its_end) as listener:
        assert b'listening to "virtual_mic"' in read_until(terminal, b" dB")
        with running(["paplay", "--device=room", SAMPLE], env=environment) as player:
            screen = b""
            while player.poll() is None:
                screen += read_until(terminal, b" dB")
        lines = read_until(listener.stdout.fileno(), SAMPLE_KEYWORDS[-1].encode()).splitlines()
        listener.send_signal(signal.SIGINT)
        assert listener.wait(PATIENCE) == 0
    assert [json.loads(line)["keyword"] for line in lines] == SAMPLE_KEYWORDS
    assert b"[" + b"#" * 15 in screen


def test_devices_are_listed_and_a_wrong_one_is_explained(room):
    environment, _ = room
    assert "virtual_mic" in run_cli("listen", "--list-devices", env=environment).stdout
    for device in ("no such thing", "999"):
        done = run_cli("listen", *SAMPLE_OPTIONS, "--device", device, env=environment)
        assert done.returncode == 2 and "--device" in done.stderr and "virtual_mic" in done.stderr


def test_a_device_that_vanishes_is_reported_and_reopened(room):
    environment, server = room
    command = [*SYLSPOT, "listen", *SAMPLE_OPTIONS, "--device", "virtual"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with running(command, env=environment, **pipes) as listener:
        read_until(listener.stderr.fileno(), b"listening")
        server.kill()
        server.wait()
        read_until(listener.stderr.fileno(), b"plugged in")
        with sound_server(environment):
            read_until(listener.stderr.fileno(), b"listening again")
            with running(["paplay", "--device=room", SAMPLE], env=environment):
                read_until(listener.stdout.fileno(), b"hello computer")
            listener.terminate()
            assert listener.wait(PATIENCE) == 0


def test_sighup_ends_listening_only_if_the_terminal_has_closed(room):
    environment, _ = room
    terminal, its_end = pty.openpty()
    command = [*SYLSPOT, "listen", *SAMPLE_OPTIONS, "--device", "virtual"]
    pipes = {"stdin": its_end, "stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with running(command, env=environment, **pipes) as listener:
        read_until(listener.stderr.fileno(), b"listening")
        listener.send_signal(signal.SIGHUP)
        read_until(listener.stderr.fileno(), b"read again")
        os.close(terminal)
        listener.send_signal(signal.SIGHUP)
        assert listener.wait(PATIENCE) == -signal.SIGHUP


def test_seeking_an_absent_microphone_leaks_no_memory(room):
    program = """if True:
        import contextlib, ctypes
        from sylspot._microphone.portaudio import SylspotError, find_again

        class Heap(ctypes.Structure):
            _fields_ = [("counts", ctypes.c_int * 10)]

        measure = ctypes.CDLL(None).mallinfo
        measure.restype = Heap
        for _ in range(2):
            for _ in range(10):
                with contextlib.suppress(SylspotError):
                    find_again("absent", "absent")
            print(measure().counts[7])  # the bytes in use
    """
    before, after = map(
        int, subprocess.check_output([sys.executable, "-c", program], env=room[0]).split()
    )
    assert after - before < 10 * 3000


def test_listen_hears_over_what_a_monitor_reports_and_not_its_own_voice(room, tmp_path):
    """One null sink is the loudspeaker. The other is the room, with its echo and a talker."""
    environment, _ = room
    speaker = "pactl load-module module-null-sink sink_name=speaker rate=48000 norewinds=1"
    subprocess.run(speaker.split(), env=environment, check=True)
    speech = read_audio(SAMPLE)
    own_voice, talker = speech[: 2 * RATE], np.pad(speech[2 * RATE :], (5 * RATE, RATE))
    played = np.r_[own_voice, noise(len(talker) / RATE - 2)]
    soundfile.write(tmp_path / "speaker.wav", played, RATE)
    soundfile.write(tmp_path / "room.wav", whole(echo_of(played, 0.15) + 0.2 * talker), RATE)
    command = [*SYLSPOT, "listen", *SAMPLE_OPTIONS, "--device", "virtual", "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with running(
        [*command, "--reference-device", "speaker.monitor"], env=environment, **pipes
    ) as listener:
        read_until(listener.stderr.fileno(), b"listening")
        time.sleep(1)  # a null sink takes a moment to shorten its latency
        plays = (
            ["paplay", f"--device={sink}", tmp_path / f"{sink}.wav"] for sink in ("speaker", "room")
        )
        with running(next(plays), env=environment), running(next(plays), env=environment) as last:
            last.wait(PATIENCE)
        listener.send_signal(signal.SIGINT)
        lines, _ = listener.communicate(timeout=PATIENCE)
    assert [json.loads(line)["keyword"] for line in lines.splitlines()] == SAMPLE_KEYWORDS[1:]
    done = run_cli(*command[len(SYLSPOT) :], "--reference-device", "no.monitor", env=environment)
    assert done.returncode == 2 and "pactl list" in done.stderr
