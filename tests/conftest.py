"""Fixtures for every folder."""

import os
import signal

import pytest

from scripted import script_streams, write_hum


def pytest_configure():
    # A shell's background job ignores Ctrl-C, and so would every program that a test starts.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The tests already run on every core, where idle threads of PyTorch and NumPy only spin.
    os.environ.setdefault("OMP_NUM_THREADS", "1")


@pytest.fixture
def recording_of(monkeypatch, tmp_path):
    """Makes a file in which this process hears exactly the given speech, with any model."""

    def record(speech):
        script_streams(monkeypatch, speech)
        write_hum(path := tmp_path / "scripted.wav", speech)
        return path

    return record
