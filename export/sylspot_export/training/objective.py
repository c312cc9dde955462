"""What the network is to learn from one batch: the losses, and the weight of each."""

from typing import NamedTuple

import torch
from torch import Tensor

from sylspot_export.training.inference import native_dtype
from sylspot_export.training.lessons import Lesson
from sylspot_export.training.loss import active_share, ctc_loss, language_loss, teacher_loss
from sylspot_export.training.network import Network

_LANGUAGE_WEIGHT = 0.1
_TEACHER_WEIGHT = 1.0


class _Restraints(NamedTuple):
    activity: float  # both training and the core skip hidden units that are zero
    early: float  # the weight of the early blocks' own scores, which a frame on the shortcut gets
    block_drop: float


_ALONE = _Restraints(activity=0.15, early=0.25, block_drop=0.04)
_TAUGHT = _Restraints(activity=0.1, early=0, block_drop=0)  # a student has no room to spare


class Objective(NamedTuple):
    total: Tensor
    ctc: float
    activity: float


def objective(network: Network, lesson: Lesson) -> Objective:
    batch, taught = lesson
    shape, dtype, features = network.shape, native_dtype(), torch.from_numpy(batch.features)
    restraints = _ALONE if taught is None else _TAUGHT
    drop = restraints.block_drop
    keep = (torch.rand(shape.blocks, len(features), 1, 1) >= drop) / (1 - drop)
    with torch.autocast("cpu", dtype, enabled=dtype != torch.float32):
        streams, hidden = network.trace(features, keep)
        heads = [(1.0, network.logits(streams[-1]))]
        if restraints.early:
            heads.append((restraints.early, network.logits(streams[shape.lookahead - 1])))
    activity = active_share(hidden, streams[-1][..., 0].numel() * shape.hidden)
    total, ctc = restraints.activity * activity, []
    for weight, logits in heads:
        ctc.append(ctc_loss(logits, batch.units, shape.lookahead))
        loss = ctc[-1] + _LANGUAGE_WEIGHT * language_loss(logits, batch.heard, shape.lookahead)
        if taught is not None:
            loss += _TEACHER_WEIGHT * teacher_loss(logits, taught, batch, shape.lookahead)
        total = total + weight * loss
    return Objective(total, ctc[0].item(), activity.item())
