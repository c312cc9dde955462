"""A microphone for a command, until Ctrl-C."""

import signal
import threading
from collections.abc import Iterable, Iterator

from sylspot._audio.channels import Choice, Sound, picked
from sylspot._audio.convert import Samples
from sylspot._microphone.meter import with_meter
from sylspot._microphone.microphone import Microphone
from sylspot._terminal import say


def _mono_while_copies(blocks: Iterable[Samples]) -> Iterator[Samples]:
    """A driver gives a mono microphone on as many channels as it is asked for."""
    differ = False
    for block in blocks:
        differ = differ or (block.ndim == 2 and bool((block != block[:, :1]).any()))
        yield block if differ or block.ndim == 1 else block[:, 0].copy()


def microphone_blocks(device: str | None, choice: Choice) -> Iterator[Sound]:
    microphone, stop = Microphone(device, choice.least_width), threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    say(f'listening to "{microphone.name}" at {microphone.rate} Hz. Ctrl-C stops.')
    blocks = microphone.blocks(stop)
    return with_meter(picked(_mono_while_copies(blocks) if choice == Choice() else blocks, choice))
