"""Files that libsndfile alone would read only in part."""

import io

import numpy as np
import pytest
import soundfile

from support import SAMPLE
from sylspot import SylspotError
from sylspot._files import read_audio, stream_audio

SAMPLES = read_audio(SAMPLE)


def encoded(samples, container):
    file = io.BytesIO()
    soundfile.write(file, samples, 16000, format=container)
    return file.getvalue()


def seconds_read(tmp_path, data):
    (tmp_path / "audio").write_bytes(data)
    return len(read_audio(tmp_path / "audio")) / 16000


def test_an_mp3_that_states_no_length_is_read_to_its_end(tmp_path):
    loud_start = np.random.default_rng(0).normal(0, 0.2, 16000)
    data = encoded(np.pad(loud_start, (0, 9 * 16000)), "MP3")
    without_header = data[data.index(data[:2], data.index(b"Xing")) :]
    assert seconds_read(tmp_path, without_header) == pytest.approx(10, abs=0.2)


def test_joined_mp3_files_are_read_whole(tmp_path):
    expected = 2 * len(SAMPLES) / 16000
    assert seconds_read(tmp_path, encoded(SAMPLES, "MP3") * 2) == pytest.approx(expected, abs=0.4)


def test_joined_ogg_files_are_an_error(tmp_path):
    with pytest.raises(SylspotError, match="another Ogg stream"):
        seconds_read(tmp_path, encoded(SAMPLES, "OGG") + encoded(SAMPLES, "OGG"))


@pytest.mark.parametrize(
    ("container", "length", "unknown"),
    [("FLAC", slice(22, 26), bytes(4)), ("WAV", slice(40, 44), b"\xff" * 4)],
)
def test_a_file_that_was_written_to_a_pipe_is_whole(tmp_path, container, length, unknown):
    data = bytearray(encoded(SAMPLES, container))
    data[length] = unknown
    assert seconds_read(tmp_path, data) == len(SAMPLES) / 16000


def test_a_truncated_flac_gives_what_it_holds_first(tmp_path):
    (tmp_path / "cut.flac").write_bytes(SAMPLE.read_bytes()[: SAMPLE.stat().st_size // 2])
    blocks = []
    with pytest.raises(SylspotError, match="truncated"):
        blocks.extend(stream_audio(tmp_path / "cut.flac"))
    assert sum(map(len, blocks)) > len(SAMPLES) // 3
