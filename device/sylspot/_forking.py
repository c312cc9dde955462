"""A lock that a fork waits for, so that the child gets neither a held lock nor half a change."""

import os
import threading
import weakref
from contextlib import ExitStack

# Both kinds are reentrant, since a signal handler may fork in a thread that holds one.
_no_fork = threading.RLock()
_locks: "weakref.WeakSet[threading.RLock]" = weakref.WeakSet()
_held_for_fork = ExitStack()


class ForkSafeLock:
    """A thread must not take one while it holds another."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        with _no_fork:
            _locks.add(self._lock)

    def __enter__(self) -> None:
        with _no_fork:  # or a busy thread could keep a fork waiting for ever
            pass
        self._lock.acquire()

    def __exit__(self, *_: object) -> None:
        self._lock.release()


def _take_all() -> None:
    _held_for_fork.enter_context(_no_fork)
    for lock in list(_locks):
        _held_for_fork.enter_context(lock)


def _release_all() -> None:
    _held_for_fork.pop_all().close()


if hasattr(os, "register_at_fork"):  # Windows has no fork
    os.register_at_fork(before=_take_all, after_in_parent=_release_all, after_in_child=_release_all)
