"""Searches files in processes of this machine.

In loky's pool, as in Python's, a dead worker fails every file, and workers outlive a killed parent.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections import Counter, deque
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO, cast

from sylspot._archive.task import Result, Task, lost
from sylspot._errors import SylspotError

_ATTEMPTS = 3  # more would outlast more kills, and spend longer on a file that causes them
_MOST_JOBS_PER_CORE = 4  # enough to hide a slow disk; more would only take memory

# Each a pickled Result, the reason why the worker cannot start, or None if it has died.
_Answers = queue.SimpleQueue[tuple["_Worker", bytes | SylspotError | None]]


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """A process or a thread inherits the mask, and so is deaf from its first instruction."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


class _Worker:
    def __init__(self, task: bytes, answers: _Answers) -> None:
        self._unsent = [task]
        with _deaf_to_ctrl_c():
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "sylspot._archive.worker"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
            # Windows cannot wait on several pipes at once.
            threading.Thread(target=self._receive, args=(answers,), daemon=True).start()
        self._requests = cast(BinaryIO, self._process.stdin)

    def send(self, file: str) -> None:
        messages, self._unsent = [*self._unsent, os.fsencode(file)], []
        with suppress(OSError):  # _receive() will tell that it has died
            for message in messages:
                pickle.dump(message, self._requests)
            self._requests.flush()

    def _receive(self, answers: _Answers) -> None:
        with cast(BinaryIO, self._process.stdout) as pipe, suppress(Exception):
            while True:
                answers.put((self, pickle.load(pipe)))
        answers.put((self, None))

    def stop(self) -> None:
        self._process.kill()
        with suppress(OSError):
            self._requests.close()
        self._process.wait()


def search_in_processes(
    task: Task, files: list[str], jobs: int
) -> Generator[tuple[int, Result], None, None]:
    """Yields each file's index and result, as they are finished."""
    pickled, waiting = pickle.dumps(task), deque(range(len(files)))
    jobs = min(jobs, len(files), _MOST_JOBS_PER_CORE * (os.cpu_count() or 1))
    workers: dict[_Worker, int | None] = {}  # with the file that each is searching
    deaths: Counter[int] = Counter()
    answers: _Answers = queue.SimpleQueue()
    try:
        while waiting or any(index is not None for index in workers.values()):
            while waiting and len(workers) < jobs:
                workers[_Worker(pickled, answers)] = None
            for worker, index in workers.items():
                if index is None and waiting:
                    workers[worker] = index = waiting.popleft()
                    worker.send(files[index])
            worker, answer = answers.get()
            if isinstance(answer, SylspotError):
                raise SylspotError(f"a worker cannot start: {answer}")
            index, workers[worker] = workers[worker], None
            if answer is None:
                worker.stop()
                del workers[worker]
            if index is None:
                continue
            if answer is not None:
                yield index, pickle.loads(answer)
                continue
            deaths[index] += 1
            if deaths[index] < _ATTEMPTS:
                waiting.appendleft(index)
            else:
                yield index, lost(files[index])
    finally:
        for worker in workers:
            worker.stop()
