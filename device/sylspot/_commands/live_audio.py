"""A microphone for a command, until Ctrl-C."""

import signal
import threading
from collections.abc import Iterable, Iterator

from sylspot._audio.channels import ALL_CHANNELS, APPENDED, Choice, Sound, picked
from sylspot._audio.convert import Samples
from sylspot._errors import SylspotError
from sylspot._microphone.meter import with_meter
from sylspot._microphone.microphone import Microphone
from sylspot._terminal import say


def _mono_while_copies(blocks: Iterable[Samples], references: int) -> Iterator[Samples]:
    """A driver gives a mono microphone on as many channels as it is asked for."""
    differ = False
    for block in blocks:
        if block.ndim == 2:
            width = block.shape[1] - references
            differ = differ or bool((block[:, :width] != block[:, :1]).any())
            if not differ:
                block = block[:, [0, -1]] if references else block[:, 0].copy()
        yield block


def microphone_blocks(
    device: str | None, choice: Choice, reference: str | None = None
) -> Iterator[Sound]:
    if reference is not None and choice.reference:
        raise SylspotError(
            "there is one reference. Give --reference-device or --reference-channel."
        )
    microphone, stop = Microphone(device, choice.least_width, reference), threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    say(f'listening to "{microphone.name}" at {microphone.rate} Hz. Ctrl-C stops.')
    blocks = microphone.blocks(stop)
    if choice == ALL_CHANNELS:
        blocks = _mono_while_copies(blocks, references=int(reference is not None))
    if reference is not None:
        choice = choice._replace(reference=APPENDED)
    return with_meter(picked(blocks, choice))
