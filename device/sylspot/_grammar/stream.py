"""The core's search for commands, behind a spotter or on its own."""

import json
import threading
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from sylspot._acoustic.frontend import FRAME, RATE
from sylspot._acoustic.model import aligned_bytes, check_status
from sylspot._audio.channels import Sound
from sylspot._audio.convert import Samples
from sylspot._audio.searches import Searches
from sylspot._core import ffi, lib
from sylspot._results import Command, meaning

if TYPE_CHECKING:  # a plain spotter starts sooner without the compiler
    from sylspot._grammar.tables import Grammar


def _text(pointer: Any) -> str:
    return str(ffi.string(pointer).decode())


def collect_command(command: Any, user: Any) -> None:
    slots = {
        _text(slot.name): _text(slot.value) if slot.is_text else json.loads(_text(slot.value))
        for slot in command.slots[0 : command.slot_count]
    }
    text, intent, confidence = _text(command.text), _text(command.intent), command.confidence
    start, end = round(command.start_sample / RATE, 3), round(command.end_sample / RATE, 3)
    ffi.from_handle(user).append(Command(text, round(confidence, 4), 1, intent, slots, start, end))


ffi.def_extern()(collect_command)


class Listener:
    """Collects the commands that a core hears. Unless it is `live`, it allows longer pauses."""

    def __init__(self, grammar: "Grammar", core: Any, live: bool) -> None:
        self._grammar, self._table = grammar, ffi.new("sylspot_grammar *", grammar.table[0])
        if not live:  # nobody is waiting, so any command may go on
            self._table.tuning.end_frames = self._table.tuning.pause_frames
        self._heard: list[Command] = []
        self._user = ffi.new_handle(self._heard)
        self.memory = ffi.from_buffer(aligned_bytes(lib.sylspot_commands_size(self._table)))
        arguments = (self.memory, len(self.memory), self._table, lib.collect_command, self._user)
        check_status(lib.sylspot_add_commands(core, *arguments))

    def take(self) -> list[Command]:
        taken = self._heard.copy()
        del self._heard[: len(taken)]
        return taken


class CommandStream:
    """One stream of 16 kHz samples in which no keyword need come first."""

    def __init__(self, grammar: "Grammar", live: bool) -> None:
        self._lock = threading.Lock()  # the core runs without the interpreter's
        model, out = grammar.model.view, ffi.new("sylspot **")
        self._memory = ffi.from_buffer(aligned_bytes(lib.sylspot_size(model, ffi.NULL)))
        check_status(lib.sylspot_init(out, self._memory, len(self._memory), model, ffi.NULL))
        self._core = out[0]
        self._listener = Listener(grammar, self._core, live)

    def start_at(self, sample: int) -> None:
        """The samples before it only prepare the network."""
        lib.syl_listen_from(lib.syl_listener_in(self._listener.memory), sample // FRAME)

    def feed(self, samples: Samples) -> list[Command]:
        buffer = ffi.from_buffer("int16_t[]", samples)
        with self._lock:
            lib.sylspot_feed(self._core, buffer, len(buffer), ffi.NULL, ffi.NULL)
            return self._listener.take()

    def flush(self) -> list[Command]:
        with self._lock:
            lib.sylspot_flush(self._core, ffi.NULL, ffi.NULL)
            return self._listener.take()


class CommandEngine:
    """Takes the place of a RecognitionEngine."""

    def __init__(self, grammar: "Grammar") -> None:
        self.grammar = grammar

    def _searches(self, live: bool) -> Searches[Command]:
        return Searches(lambda *_: CommandStream(self.grammar, live), meaning, self.find_again)

    def find_again(self, command: Command, samples: Samples) -> list[Command]:
        stream = CommandStream(self.grammar, live=True)
        heard = stream.feed(samples) + stream.flush()
        return [each for each in heard if meaning(each) == meaning(command)]

    def live_stream(self) -> Searches[Command]:
        return self._searches(live=True)

    def run(self, blocks: Iterable[Sound]) -> list[Command]:
        """Of a recording of one query."""
        return list(self._searches(live=False).run(blocks))

    def events(self, blocks: Iterable[Sound]) -> Iterator[Command]:
        """As they would have come live. If the audio breaks off, the half of one is lost."""
        return self.live_stream().run(blocks)
