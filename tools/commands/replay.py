"""Searches for commands in what the network has made of a clip already."""

from dataclasses import asdict
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sylspot._acoustic.model import aligned_bytes
from sylspot._acoustic.network import NetworkOutput
from sylspot._acoustic.structs import record
from sylspot._core import ffi, lib
from sylspot._grammar.stream import collect_command
from sylspot._grammar.tables import Grammar
from sylspot._grammar.tuning import CommandTuning
from sylspot._results import Command
from tools.commands.made_up import Trial

_PART = record("syl_command_part")


class Heard(NamedTuple):
    command: Command
    parts: NDArray[np.void]
    frame: int  # of the audio, at which it was reported

    def features(self) -> NDArray[np.float64]:
        """Of each part that is suspect."""
        parts, features = (
            ffi.from_buffer("syl_command_part[]", self.parts),
            ffi.new("float[]", lib.SYL_REFUSAL_FEATURES),
        )
        rows = [
            [*features]
            for at in range(len(parts))
            if lib.syl_refusal_features(parts, len(parts), at, features)
        ]
        return np.reshape(np.array(rows, float), (-1, lib.SYL_REFUSAL_FEATURES))


class CommandReplay:
    def __init__(self, grammar: Grammar, tuning: CommandTuning) -> None:
        self._grammar, self._table = grammar, ffi.new("sylspot_grammar *", grammar.table[0])
        self._table.tuning = asdict(tuning)
        self._memory = ffi.from_buffer(aligned_bytes(lib.sylspot_commands_size(self._table)))
        self._callback = ffi.callback("sylspot_command_fn", self._collect)
        self.listener = lib.syl_listener_init(
            self._memory, self._table, grammar.model.view.lookahead, 0, self._callback, ffi.NULL
        )
        self._heard: list[Heard] = []

    def _collect(self, command: Any, _: Any) -> None:
        listener, commands = self.listener, list[Command]()
        collect_command(command, handle := ffi.new_handle(commands))
        del handle
        parts = ffi.buffer(listener.parts, listener.part_count * _PART.itemsize)[:]
        frame = listener.frame + listener.lookahead
        self._heard.append(Heard(commands[0], np.frombuffer(parts, _PART), frame))

    def decode(self, output: NetworkOutput) -> list[Heard]:
        self._heard = []
        features = ffi.from_buffer("syl_features[]", output.features)
        logits = ffi.from_buffer("float[]", output.logits)
        lib.syl_run_listener(self.listener, features, logits, *output.logits.shape)
        return self._heard


def decode_trials(
    trials: list[Trial], outputs: list[NetworkOutput], tuning: CommandTuning
) -> list[list[Heard]]:
    replay = lru_cache(1)(lambda grammar: CommandReplay(grammar, tuning))
    return [replay(trial.grammar).decode(outputs[trial.clip]) for trial in trials]
