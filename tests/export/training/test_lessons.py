from itertools import count, islice

import numpy as np
import pytest
import torch

from sylspot._lang.inventory import OUTPUTS
from sylspot_export.training.batches import Batch
from sylspot_export.training.lessons import GAP, draw_batches, reused, teach
from sylspot_export.training.network import Network, Shape


class _NumberedBatches:
    def __init__(self, maker):
        self._maker, self._numbers = maker, count()

    def draw(self, rows):
        return Batch(np.zeros(rows), [self._maker, next(self._numbers)], [])


@pytest.mark.parametrize(
    ("makers", "expected"),
    [(0, [[0, 0], [0, 1], [0, 2], [0, 3]]), (2, [[0, 0], [1, 0], [0, 1], [1, 1]])],
)
def test_the_makers_of_batches_take_turns(makers, expected):
    batches = list(islice(draw_batches(_NumberedBatches, 3, makers), 4))
    assert [batch.units for batch in batches] == expected and len(batches[0].features) == 3


def test_with_one_use_every_batch_is_new():
    assert list(reused(iter(range(200)), 1)) == list(range(200))


def test_a_reused_batch_comes_back_but_not_soon():
    drawn = list(islice(reused(count(), 4), GAP * 16))
    for number in (0, 1, GAP):
        steps = [step for step, lesson in enumerate(drawn) if lesson == number]
        assert len(steps) == 4 and np.diff(steps).min() >= GAP


def test_a_teacher_s_scores_lie_where_the_student_gives_its_own():
    teacher = Network(Shape(len(OUTPUTS), 16, 64, 64, 2, 3, 2))
    batch = Batch(np.random.default_rng(0).random((1, 32, 64), "f"), [], [])
    own = teach(teacher, batch, 2).taught
    assert torch.allclose(own, teacher(torch.from_numpy(batch.features)), atol=0.1)
    assert torch.equal(teach(teacher, batch, 0).taught[:, :6], own[:, 2:])
    assert torch.equal(teach(teacher, batch, 5).taught[:, 5:], own[:, 2:5])
