"""What the network is to learn from one batch: the losses, and the weight of each."""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from sylspot_export.training.encoder import Encoder
from sylspot_export.training.hardware import native_precision
from sylspot_export.training.lessons import Lesson
from sylspot_export.training.loss import active_share, ctc_loss, language_loss, teacher_loss
from sylspot_export.training.network import Network
from sylspot_export.training.networks import AnyNetwork
from sylspot_export.training.windows import cut_windows

_LANGUAGE_WEIGHT = 0.1
_TEACHER_WEIGHT = 1.0


class _Restraints(NamedTuple):
    activity: float  # both training and the core skip hidden units that are zero
    early: float  # the weight of the same losses after the blocks that look ahead
    block_drop: float


_ALONE = _Restraints(activity=0.15, early=0.25, block_drop=0.04)
_TAUGHT = _Restraints(activity=0.1, early=0, block_drop=0)  # a student has no room to spare


class Objective(NamedTuple):
    total: Tensor
    ctc: float
    activity: float | None  # the share of a streaming network's hidden units that are not zero


def _losses(logits: Tensor, lesson: Lesson, lookahead: int) -> tuple[Tensor, float]:
    """Their weighted sum, and CTC's alone."""
    batch, taught = lesson
    ctc = ctc_loss(logits, batch.units, lookahead)
    total = ctc + _LANGUAGE_WEIGHT * language_loss(logits, batch.heard, lookahead)
    if taught is not None:
        total = total + _TEACHER_WEIGHT * teacher_loss(logits, taught, batch, lookahead)
    return total, ctc.item()


def _streaming_objective(network: Network, features: Tensor, lesson: Lesson) -> Objective:
    shape = network.shape
    restraints = _ALONE if lesson.taught is None else _TAUGHT
    drop = restraints.block_drop
    keep = (torch.rand(shape.blocks, len(features), 1, 1) >= drop) / (1 - drop)
    with native_precision(features.device):
        streams, hidden = network.trace(features, keep)
        logits = network.logits(streams[-1])
        early = network.logits(streams[shape.lookahead - 1]) if restraints.early else None
    activity = active_share(hidden, streams[-1][..., 0].numel() * shape.hidden)
    total, ctc = _losses(logits, lesson, shape.lookahead)
    if early is not None:
        total = total + restraints.early * _losses(early, lesson, shape.lookahead)[0]
    return Objective(total + restraints.activity * activity, ctc, activity.item())


def objective(network: AnyNetwork, lesson: Lesson) -> Objective:
    features = torch.from_numpy(lesson.batch.features).to(network.output.weight.device)
    if not isinstance(network, Encoder):
        return _streaming_objective(network, features, lesson)
    rng = np.random.default_rng(int(torch.randint(2**31, ())))
    with native_precision(features.device):
        logits = network(features, cut_windows(lesson.batch, rng))
    return Objective(*_losses(logits, lesson, network.lookahead), None)
