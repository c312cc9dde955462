"""Standard input, and raw PCM."""

import argparse
import io
import json
import os
import pickle
import select
import signal
import subprocess
import threading
from contextlib import suppress

import numpy as np
import pytest
import soundfile
import soxr

from support import SAMPLE, SAMPLE_KEYWORDS, SAMPLE_OPTIONS, SYLSPOT
from sylspot import SylspotError, SylspotWarning
from sylspot._audio import decoders
from sylspot._audio.channels import joined
from sylspot._audio.files import read_audio
from sylspot._commands.audio_options import add_audio_options, audio_reader

pytestmark = pytest.mark.filterwarnings("error")
SAMPLES = read_audio(SAMPLE)


def saved(container, subtype=None, samples=SAMPLES, rate=16000):
    soundfile.write(file := io.BytesIO(), samples, rate, subtype, format=container)
    return file.getvalue()


def read(file, flags=""):
    parser = argparse.ArgumentParser()
    add_audio_options(parser)
    reader = pickle.loads(pickle.dumps(audio_reader(parser.parse_args(flags.split()))))
    return joined(list(reader(str(file))))[1]


def piped(data, flags=""):
    """Through standard input, in pieces that split samples and headers."""
    (output, intake), own = os.pipe(), os.dup(0)

    def write():
        with suppress(BrokenPipeError), os.fdopen(intake, "wb", buffering=0) as pipe:
            for start in range(0, len(data), 37):
                pipe.write(data[start : start + 37])

    os.dup2(output, 0)
    os.close(output)
    threading.Thread(target=write, daemon=True).start()
    try:
        return read("-", flags)
    finally:
        os.dup2(own, 0)
        os.close(own)


@pytest.mark.parametrize(
    "form", "WAV WAV:PCM_24 WAV:MS_ADPCM WAV:IMA_ADPCM RF64 FLAC AIFF MP3 OGG".split()
)
def test_a_pipe_gives_what_a_file_gives(tmp_path, form):
    (tmp_path / "a").write_bytes(data := saved(*form.split(":")))
    np.testing.assert_array_equal(piped(data), read_audio(tmp_path / "a"))


@pytest.mark.parametrize("rate", [8000, 22050, 44100])
def test_an_mp3_stream_is_not_taken_for_raw_pcm_or_kept_until_it_ends(monkeypatch, rate):
    monkeypatch.setattr(decoders, "_MOST_SPOOLED_GIB", 0)
    data = saved("MP3", samples=SAMPLES[:rate], rate=rate).replace(b"Xing", bytes(4))
    assert len(piped(data)) / 16000 == pytest.approx(1, abs=0.3)


@pytest.mark.parametrize("container", ["WAV", "FLAC", "OGG"])
def test_a_pipe_that_is_cut_short_gives_a_warning(container):
    with pytest.warns(SylspotWarning, match="-: truncated"):
        assert len(piped(saved(container)[:-2001])) > len(SAMPLES) / 2


@pytest.mark.parametrize(
    ("encoding", "subtype"), [("u8", "PCM_U8"), ("s24", "PCM_24"), ("ulaw", "ULAW")]
)
def test_raw_pcm_is_read_as_the_flags_say(tmp_path, encoding, subtype):
    stereo = np.tile(soxr.resample(SAMPLES, 16000, 8000)[:, None], 2)
    flags = f"--raw-rate 8000 --raw-channels 2 --raw-format {encoding}"
    (tmp_path / "a.wav").write_bytes(saved("WAV", subtype, stereo, 8000))
    (tmp_path / "a.pcm").write_bytes(raw := saved("RAW", subtype, stereo, 8000))
    for samples in (piped(raw, flags), read(tmp_path / "a.pcm", flags)):
        np.testing.assert_array_equal(samples, read_audio(tmp_path / "a.wav"))


def test_a_header_wins_over_the_flags():
    np.testing.assert_array_equal(read(SAMPLE, "--raw-rate 8000"), SAMPLES)


def test_raw_pcm_with_no_flags_is_assumed_only_on_standard_input(tmp_path):
    raw = b"\xff\xfb\x90\x00" + SAMPLES.tobytes()  # it starts as an MP3 does
    with pytest.warns(SylspotWarning, match="16000 Hz. Give --raw-rate"):
        assert piped(raw).tobytes() == raw
    (tmp_path / "a.pcm").write_bytes(SAMPLES.tobytes())
    with pytest.raises(SylspotError, match="not audio.*--raw-rate"):
        read(tmp_path / "a.pcm")


@pytest.mark.parametrize("flags", ["--raw-rate 0", "--raw-rate 16k", "--raw-channels 65"])
def test_flags_past_a_limit_are_refused(capsys, flags):
    with pytest.raises(SystemExit):
        read(SAMPLE, flags)
    assert "Give a whole number from" in capsys.readouterr().err


def test_an_empty_pipe_and_one_too_long_to_keep_are_refused(monkeypatch):
    with pytest.raises(SylspotError, match="empty"):
        piped(b"")
    monkeypatch.setattr(decoders, "_MOST_SPOOLED_GIB", 0)
    with pytest.raises(SylspotError, match="Give the file's path"):
        piped(saved("FLAC"))


@pytest.mark.parametrize("container", ["WAV", "OGG"])
def test_hits_come_while_the_pipe_is_open_and_ctrl_c_ends_it(container):
    data = saved(container, samples=np.pad(SAMPLES, (0, 16000)))
    if container == "WAV":  # as arecord starts it, up to 0.6 s after the second keyword
        data = data[:40] + b"\0\0\0\x80" + data[44 : 44 + 2 * 65_000]
    command = [*SYLSPOT, "spot", "-", "--json", *SAMPLE_OPTIONS]
    with subprocess.Popen(command, 0, None, *[subprocess.PIPE] * 3) as process:
        process.stdin.write(data)
        for keyword in SAMPLE_KEYWORDS[:2]:
            assert select.select([process.stdout], [], [], 60)[0]
            hit = json.loads(process.stdout.readline())
            assert (hit["file"], hit["keyword"]) == ("-", keyword)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) in (130, -signal.SIGINT)
        assert process.stderr.read() == b""
