from itertools import count

import numpy as np
import torch

from sylspot._lang.inventory import OUTPUTS
from sylspot_export.training.batches import Batch
from sylspot_export.training.lessons import GAP, USES, Lessons
from sylspot_export.training.network import Network, Shape


class _NumberedBatches:
    def __init__(self):
        self._numbers = count()

    def draw(self, rows):
        features = np.random.default_rng(number := next(self._numbers)).random((1, 8, 64), "f")
        return Batch(features, [number], [])


def test_without_a_teacher_every_batch_is_new():
    lessons = Lessons(_NumberedBatches(), None)
    assert [lessons.draw().batch.units[0] for _ in range(200)] == list(range(200))


def test_a_taught_batch_comes_back_with_its_scores_but_not_soon():
    teacher = Network(Shape(len(OUTPUTS), 16, 64, 64, 2, 3, 1))
    lessons = Lessons(_NumberedBatches(), teacher)
    drawn = [lessons.draw() for _ in range(GAP * USES * USES)]
    for number in (0, 1, GAP):
        steps = [step for step, lesson in enumerate(drawn) if lesson.batch.units == [number]]
        assert len(steps) == USES and np.diff(steps).min() >= GAP
        batch, taught = drawn[steps[-1]]
        assert torch.allclose(taught, teacher(torch.from_numpy(batch.features)), atol=0.1)
