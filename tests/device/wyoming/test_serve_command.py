"""Starting and stopping sylspot serve."""

import argparse
import asyncio
import re
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager

import pytest
from wyoming.asr import Transcribe
from wyoming.client import AsyncTcpClient
from wyoming.info import Describe

from serving import PATIENCE, SPEECH, SPOKEN, START, STOP, ask, chunks, exchange, names, running
from support import RELEASED_MODEL, SYLSPOT, run_cli
from sylspot import SylspotError, SylspotWarning
from sylspot._acoustic.model import Model
from sylspot._commands import serve
from sylspot._wyoming.connection import encode
from sylspot._wyoming.speech import open_engines


@contextmanager
def started(*arguments):
    command = [*SYLSPOT, "serve", "--lang", "en", *map(str, arguments)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            found = re.search(r"serving on (\S+), port (\d+)", process.stderr.readline())
            yield process, found[1], int(found[2])
        finally:
            process.kill()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_it_serves_on_loopback_and_a_signal_ends_it_amid_a_stream(number):
    with started("-k", "kitchen light", "--port", 0) as (process, host, port):
        assert host == "127.0.0.1"
        assert names(ask(port, START, *chunks(SPOKEN))) == ["kitchen light"]
        with socket.create_connection((host, port), PATIENCE) as busy:
            busy.sendall(encode(*chunks(SPOKEN * 8, size=2 << 20)))
            assert busy.recv(1)
            process.send_signal(number)
            assert (process.wait(PATIENCE), process.stderr.read()) == (0, "")
    socket.create_server((host, port)).close()  # a restart finds the port free at once


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere, loopback is one address")
def test_host_chooses_the_address():
    with started("--host", "127.0.0.2", "--port", 0) as (_, host, port):
        assert host == "127.0.0.2"
        assert names(ask(port, Describe().event(), host=host)) == ["info"]


def test_speech_that_is_no_command_can_be_left_out(tmp_path):
    def heard(*options):
        with started("--lm", tmp_path / "lm", "--port", 0, *options) as (_, _, port):
            parts = SPEECH[:78000], SPEECH[78000:]
            return [ask(port, START, *chunks(p.tobytes()), STOP)[0].data["text"] for p in parts]

    command = "hello computer please turn on the kitchen light and play some music"
    (tmp_path / "text").write_text(f"{command}\nopen the door\n")
    run_cli("lm", "text", "--lang", "en", "--out", "lm", cwd=tmp_path)
    assert all(heard())
    assert heard("--min-confidence", 0.8) == [command, ""]
    assert "from 0 to 1" in run_cli("serve", "--min-confidence", 80).stderr


def test_sighup_reads_the_files_again_and_a_bad_one_changes_nothing(tmp_path):
    (words := tmp_path / "words.txt").write_text("hello computer")
    (commands := tmp_path / "commands.txt").write_text("open the door")
    command = "please turn on the kitchen light and play some music"

    async def check(process, port):
        def reload():
            process.send_signal(signal.SIGHUP)
            return process.stderr.readline()

        async def woken():
            return names(await exchange(satellite, [START, *chunks(SPOKEN), STOP]))

        async with AsyncTcpClient("127.0.0.1", port) as satellite:  # it stays connected
            assert await woken() == ["hello computer"]
            words.write_text("kitchen light")
            commands.write_text("open the (door")
            assert re.search("old files stay in force.*commands.txt", reload())
            assert await woken() == ["hello computer"]
            commands.write_text(command)
            assert "read again" in reload()
            assert await woken() == ["kitchen light"]
            speech = [Transcribe().event(), START, *chunks(SPEECH[24000:78000].tobytes()), STOP]
            assert (await exchange(satellite, speech))[0].data["text"] == command

    with started("--keywords", words, "--commands", commands, "--port", 0) as (process, _, port):
        asyncio.run(check(process, port))


def parsed(*arguments):
    parser = argparse.ArgumentParser()
    serve.add_options(parser)
    return parser.parse_args(["--port", "0", *map(str, arguments)])


def loaded(*arguments):
    return serve._load(parsed("--lang", "en", *arguments))


def test_near_matches_fire_only_if_asked_for():
    def woken(*options):
        with running(
            loaded("-k", "turn off the kitchen light", "--threshold", 0, *options)
        ) as port:
            return names(ask(port, START, *chunks(SPOKEN), STOP))

    assert woken() == ["not-detected"]
    assert woken("--near-matches") == ["turn off the kitchen light"]


def test_the_other_options_reach_the_services(tmp_path):
    (path := tmp_path / "words.csv").write_bytes("name,id\n打开空调,a\n!!!,b\n".encode("gbk"))
    reading = ["--keywords", path, "--encoding", "gbk", "--column", "name", "--skip-bad-lines"]
    tuning = ["--accents", "z/zh", "--false-alarms-per-hour", 3, "--model", "small"]
    with pytest.warns(SylspotWarning, match="line 3"):
        services = loaded(*reading, *tuning, "--lang", "zh", "--save-audio", tmp_path / "hits")
    assert (list(services.wake_words), list(services.engines)) == (["打开空调"], ["zh"])
    engine = services.wake_engine
    assert engine._options.accents and engine._options.false_alarms_per_hour == 3
    assert engine.compiled.model.view.checksum == Model("small").view.checksum
    assert services.saved_audio


def test_a_port_in_use_is_an_error():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = run_cli("serve", "--lang", "en", "--port", taken.getsockname()[1], timeout=PATIENCE)
    assert done.returncode == 2
    assert "already in use. Give another --port" in done.stderr


def refusal(*arguments):
    with pytest.raises(SylspotError) as caught:
        serve.run(parsed(*arguments))
    return str(caught.value)


def test_bad_options_are_refused_before_it_listens(tmp_path, monkeypatch):
    monkeypatch.setattr(serve, "catch_hangups", list)  # this process keeps its own handler
    (many := tmp_path / "many.txt").write_text("".join(f"room {n}\n" for n in range(2001)))
    assert "at most 2,000" in refusal("--keywords", many)
    assert "absent.lm: No such file" in refusal("--lm", tmp_path / "absent.lm")
    assert '"de" is not supported' in refusal("--lang", "de")
    with pytest.warns(SylspotWarning):
        assert "nothing to serve" in refusal("--lang", "ko", "--model", RELEASED_MODEL)


def test_a_model_of_fewer_languages_serves_those():
    with pytest.warns(SylspotWarning, match="no speech to text in"):
        assert list(open_engines([], None, Model(RELEASED_MODEL))) == ["en", "zh"]


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "wyoming", None)
    assert 'pip install ".[serve]"' in refusal()
