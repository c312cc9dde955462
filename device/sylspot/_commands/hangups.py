"""SIGHUP asks for the files to be read again, unless it means that the terminal has closed."""

import os
import queue
import signal
from collections.abc import Iterator


def catch_hangups() -> Iterator[None]:
    """Catches them from now on. Any thread may wait for the next; those that pile up count once."""
    requests: queue.SimpleQueue[None] = queue.SimpleQueue()
    terminals = [descriptor for descriptor in range(3) if os.isatty(descriptor)]

    def on_hangup(number: int, _frame: object) -> None:
        if not all(map(os.isatty, terminals)):
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
        requests.put(None)

    def each() -> Iterator[None]:
        while True:
            requests.get()
            while not requests.empty():
                requests.get()
            yield

    if hasattr(signal, "SIGHUP"):
        signal.signal(signal.SIGHUP, on_hangup)
    return each()
