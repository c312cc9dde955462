"""Puts made-up scores in the network's place, so that a whole command can be tested exactly."""

import numpy as np
import soundfile

from sylspot._acoustic.frontend import FRAME, RATE
from sylspot._core import ffi, lib
from sylspot._recognition.stream import RecognitionStream
from sylspot._spotting.stream import SpottingStream


class ScriptedNetwork:
    """Gives these rows of logits whatever it hears, and then repeats the last."""

    def __init__(self, logits, network):
        self._logits, self._handle, self.frame = logits, ffi.new_handle(self), 0
        network.replacement, network.replacement_user = lib.run_network, self._handle
        network.never_rests = True

    def run(self, _features, count, out):
        rows = self._logits.take(range(self.frame, self.frame + count), axis=0, mode="clip")
        ffi.memmove(out, rows, rows.nbytes)
        self.frame += count


def script_streams(monkeypatch, speech):
    """From now on, each new stream hears `speech`, which support.speak makes."""

    def script(kind, hearing_of):
        def start(stream, *arguments, usual=kind.__init__, **options):
            usual(stream, *arguments, **options)
            stream.scripted = ScriptedNetwork(speech.logits, hearing_of(stream._core).network)

        monkeypatch.setattr(kind, "__init__", start)

    script(SpottingStream, lambda core: ffi.cast("syl_hearing *", core))  # its first member
    script(RecognitionStream, lambda core: core.hearing)


def write_hum(path, speech):
    """As long and as loud as `speech`, because boundaries also come from the sound's energy."""
    levels = np.repeat(10 ** (speech.features["energy_db"][:, 0] / 20), FRAME)
    hum = levels * np.sin(2 * np.pi * 250 / RATE * np.arange(len(levels)))
    soundfile.write(path, hum.astype(np.int16), RATE)
