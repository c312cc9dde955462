"""Decides where each file of a batch is searched, and tells the user what came of it."""

import argparse
import threading
import warnings
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, suppress
from functools import cached_property
from typing import TYPE_CHECKING

from tqdm import tqdm

from sylspot._acoustic.frontend import RATE
from sylspot._archive.folders import is_stream
from sylspot._audio.channels import Sound, length_of
from sylspot._errors import SylspotError, SylspotWarning
from sylspot._spotting.engine import Hit, SpottingEngine
from sylspot._terminal import printable, say

if TYPE_CHECKING:  # imported late, since a plain run needs no workers
    from sylspot._archive.task import Reader, Result, Task


def _replay(result: "Result") -> Iterator[Hit]:
    """Yields, warns and raises as the search itself did."""
    yield from result.hits
    for text in result.warnings:
        warnings.warn(text, SylspotWarning, stacklevel=2)
    if result.error:
        raise SylspotError(result.error)


def _progress(files: list[str]) -> tqdm:
    """Drawn only if standard error is a terminal."""
    tqdm.set_lock(threading.RLock())  # its own is a semaphore, which Ctrl-C would leave behind
    return tqdm(total=len(files), unit="file", leave=False, disable=None, miniters=0, smoothing=0)


def _showing_place(blocks: Iterable[Sound], progress: tqdm) -> Iterator[Sound]:
    samples = 0
    for block in blocks:
        samples += length_of(block)
        progress.set_postfix_str(f"at {tqdm.format_interval(samples / RATE)}", refresh=False)
        progress.update(0)
        yield block


class Batch:
    def __init__(self, engine: SpottingEngine, read: "Reader", options: argparse.Namespace) -> None:
        self._engine, self._read, self._options = engine, read, options
        self.hit_count, self.failed = 0, False

    @cached_property
    def task(self) -> "Task":
        from sylspot._archive.task import Task

        return Task.of(self._engine, self._options.backend, self._options.top, self._read)

    def has_channels(self, file: str) -> bool:
        """Whether it starts with several. A failure is left for the search to report."""
        with suppress(SylspotError), warnings.catch_warnings(action="ignore"):
            return isinstance(next(filter(length_of, self._read(file)), None), dict)
        return False

    def fail(self, error: object) -> None:
        say(printable(str(error)))
        self.failed = True

    def reported(self, hits: Iterable[Hit]) -> Iterator[Hit]:
        """Counts a file's hits, and reports its error so that the batch can go on."""
        try:
            for hit in hits:
                self.hit_count += 1
                yield hit
        except SylspotError as error:
            self.fail(error)

    def report(self, result: "Result") -> None:
        list(self.reported(_replay(result)))

    def in_order(self, files: list[str]) -> Generator[tuple[str, Iterator[Hit]], None, None]:
        """Each file with its hits, which come as they are found if this process searches it."""
        shared = [file for file in files if self._has_workers(files) and not is_stream(file)]
        early: dict[int, Result] = {}
        with _progress(files) as progress, closing(self._by_workers(shared, progress)) as results:
            index = 0  # of the next file in `shared`
            for file in files:
                if index == len(shared) or shared[index] != file:
                    yield file, self._here(file, progress)
                    progress.update()
                    continue
                while index not in early:
                    early.update([next(results)])
                yield file, _replay(early.pop(index))
                index += 1

    def as_finished(self, files: list[str]) -> Generator[tuple[int, "Result"], None, None]:
        """Each file's index and result. None of them may be a stream."""
        from sylspot._archive.task import collect

        with _progress(files) as progress:
            if self._has_workers(files):
                yield from self._by_workers(files, progress)
                return
            for index, file in enumerate(files):
                yield index, collect(self._here(file, progress))
                progress.update()

    def _has_workers(self, files: list[str]) -> bool:
        if self._options.scheduler:
            return bool(files)
        return min(self._options.jobs or 1, len(files)) > 1

    def _here(self, file: str, progress: tqdm) -> Iterator[Hit]:
        yield from self._engine.run(_showing_place(self._read(file), progress), self._options.top)

    def _by_workers(
        self, files: list[str], progress: tqdm
    ) -> Generator[tuple[int, "Result"], None, None]:
        from sylspot._archive.cluster import search_on_cluster
        from sylspot._archive.pool import search_in_processes

        if address := self._options.scheduler:
            results = search_on_cluster(self.task, files, self._options.jobs, address)
        else:
            results = search_in_processes(self.task, files, self._options.jobs)
        with closing(results):
            for finished in results:
                yield finished
                progress.update()
