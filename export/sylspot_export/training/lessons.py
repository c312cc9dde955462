"""The batch for each step of training, with a teacher's scores if there is a teacher."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import NamedTuple

import torch
from torch import Tensor
from torch.utils.data import DataLoader, IterableDataset, get_worker_info

from sylspot_export.training.batches import Batch, Batches
from sylspot_export.training.hardware import native_precision
from sylspot_export.training.networks import AnyNetwork

GAP = 24  # batches between two uses of one


class Lesson(NamedTuple):
    batch: Batch
    taught: Tensor | None


class _Drawn(IterableDataset[Batch]):
    def __init__(self, source: Callable[[int], Batches], rows: int) -> None:
        self._source, self._rows = source, rows

    def __iter__(self) -> Iterator[Batch]:
        maker = get_worker_info()
        batches = self._source(maker.id if maker else 0)
        while True:
            yield batches.draw(self._rows)


def _unchanged(batch: object) -> object:
    return batch


def draw_batches(source: Callable[[int], Batches], rows: int, makers: int) -> Iterator[Batch]:
    """`makers` other processes take turns, each with its own source. With 0, this one draws."""
    return iter(DataLoader(_Drawn(source, rows), None, num_workers=makers, collate_fn=_unchanged))


def teach(teacher: AnyNetwork, batch: Batch, lookahead: int) -> Lesson:
    """The scores are moved to where a student with that lookahead gives its own."""
    device = teacher.output.weight.device
    with native_precision(device):
        # Frozen, and not under no_grad, so that it has the sparse products too.
        logits = teacher.requires_grad_(False)(torch.from_numpy(batch.features).to(device))
    return Lesson(batch, logits.roll(lookahead - teacher.lookahead, 1))


def reused(lessons: Iterator[Lesson], uses: int) -> Iterator[Lesson]:
    kept: deque[Lesson] = deque(maxlen=(uses - 1) * GAP + 1)  # the newest first
    for lesson in lessons:
        kept.appendleft(lesson)
        yield from reversed(list(kept)[::GAP])
