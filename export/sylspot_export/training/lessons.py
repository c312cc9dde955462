"""The batch for each step of training, with a teacher's scores if there is a teacher."""

from collections import deque
from typing import NamedTuple

import torch
from torch import Tensor

from sylspot_export.training.batches import Batch, Batches
from sylspot_export.training.inference import native_dtype
from sylspot_export.training.network import Network

ROWS = 16  # for each process; fewer gives more steps, and more of the time goes to the optimizer

# Making and scoring a batch costs as much as a small student's step, and it is too small to learn
# one by heart. So each batch serves several steps, this many batches apart.
USES, GAP = 4, 24


class Lesson(NamedTuple):
    batch: Batch
    taught: Tensor | None


def teach(teacher: Network, batch: Batch) -> Lesson:
    dtype = native_dtype()
    with torch.autocast("cpu", dtype, enabled=dtype != torch.float32):
        # Frozen, and not under no_grad, so that it has the sparse products too.
        return Lesson(batch, teacher.requires_grad_(False)(torch.from_numpy(batch.features)))


class Lessons:
    def __init__(self, batches: Batches, teacher: Network | None) -> None:
        self._batches, self._teacher = batches, teacher
        self._kept: deque[Lesson] = deque(maxlen=(USES - 1) * GAP + 1)  # the newest first
        self._due: list[Lesson] = []

    def draw(self) -> Lesson:
        if not self._teacher:
            return Lesson(self._batches.draw(ROWS), None)
        if not self._due:
            self._kept.appendleft(teach(self._teacher, self._batches.draw(ROWS)))
            self._due = list(self._kept)[::GAP]
        return self._due.pop()
