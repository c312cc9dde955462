"""Does one last thing before a signal ends the process, or makes the signal wait."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


def _numbers(names: tuple[str, ...]) -> list[int]:
    """Those that the system has. Only the main thread may handle any."""
    if threading.current_thread() is not threading.main_thread():
        return []
    return [getattr(signal, name) for name in names if hasattr(signal, name)]


@contextmanager
def before_dying(action: Callable[[], object], *names: str) -> Iterator[None]:
    """For those of the named signals that the system has, and that nothing else handles."""

    def on_signal(number: int, _frame: object) -> None:
        signal.signal(number, signal.SIG_DFL)
        try:
            action()
        finally:
            signal.raise_signal(number)

    numbers = [number for number in _numbers(names) if signal.getsignal(number) == signal.SIG_DFL]
    for number in numbers:
        signal.signal(number, on_signal)
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)


@contextmanager
def postponing(*names: str) -> Iterator[None]:
    """Those of the named signals that arrive in the block take effect after it."""
    arrived: list[int] = []
    usual = {n: signal.signal(n, lambda number, _: arrived.append(number)) for n in _numbers(names)}
    try:
        yield
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)
        for number in arrived:
            signal.raise_signal(number)
