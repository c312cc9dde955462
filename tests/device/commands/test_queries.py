"""Queries from the microphone."""

from argparse import Namespace

import numpy as np

from support import MODEL, SAMPLE
from sylspot._audio.files import read_audio
from sylspot._commands import queries
from sylspot._grammar.compiling import compile_commands
from sylspot._grammar.stream import CommandEngine


def test_queries_that_end_in_one_block_are_answered_one_by_one(monkeypatch):
    once = np.pad(read_audio(SAMPLE)[:24_000], (0, 32_000))
    monkeypatch.setattr(queries, "microphone_blocks", lambda *_: [np.tile(once, 2)])
    engine, answers = CommandEngine(compile_commands(["hello computer"], MODEL, None)), []
    queries.answer_queries(
        engine,
        Namespace(files=[], device=None, channel=None, reference_channel=None),
        lambda _, heard: answers.append(heard),
    )
    assert [[each.text for each in heard] for heard in answers] == [["hello computer"]] * 2
