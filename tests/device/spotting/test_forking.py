"""A child that is forked while another thread feeds a stream can use that stream."""

import multiprocessing
import threading
import time

import numpy as np
import pytest

from support import SAMPLE
from sylspot import Recognizer, Spotter
from sylspot._audio.files import read_audio

HELLO = read_audio(SAMPLE)[:32_000]


@pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")
@pytest.mark.parametrize(
    "make",
    [
        lambda: Spotter(["hello computer"]),
        lambda: Recognizer("en"),
        lambda: Recognizer(commands=["hello computer"]),
    ],
    ids=["keywords", "text", "commands"],
)
def test_the_child_hears_what_its_parent_did(make):
    listener, is_feeding, is_over = make(), threading.Event(), threading.Event()
    expected = listener.feed(HELLO) + listener.flush()
    assert expected

    def feed():
        while not is_over.is_set():
            is_feeding.set()
            listener.feed(np.tile(HELLO, 4), rate=22_050)  # through the resampler too

    def hear_again():
        listener.reset()
        assert listener.feed(HELLO) + listener.flush() == expected

    (feeder := threading.Thread(target=feed)).start()
    try:
        for _ in range(3):
            is_feeding.clear()
            assert is_feeding.wait(30)
            time.sleep(0.005)  # for it to reach the core
            (child := multiprocessing.get_context("fork").Process(target=hear_again)).start()
            child.join(30)
            child.kill()
            assert child.exitcode == 0
    finally:
        is_over.set()
        feeder.join()
