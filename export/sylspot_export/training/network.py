"""The acoustic network in PyTorch, in the same causal form that the core streams."""

from dataclasses import dataclass
from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional as F

from sylspot._acoustic.frontend import BANDS
from sylspot_export.training.sparse.layers import Mixing, SparseLayers, can_compute

# The convolutions have few weights, each used in many places, and a costly gradient.
_CONVOLUTIONS_LEARN_FROM = 3  # rows of a batch


@dataclass(frozen=True)
class Shape:
    outputs: int
    channels: int = 32
    width: int = 192
    hidden: int = 576
    blocks: int = 12
    taps: int = 9
    lookahead: int = 6  # frames of 40 ms; each of the first blocks waits for one


class Trace(NamedTuple):
    streams: list[Tensor]  # the output of each block
    hidden: list[Tensor]  # each block's hidden values, in any order, and perhaps without the zeros


class Block(nn.Module):
    def __init__(self, shape: Shape, waits: bool) -> None:
        super().__init__()
        self.delay = int(waits)
        self.taps = nn.Parameter(torch.randn(shape.taps, shape.width) * 0.2)
        self.up = nn.Linear(shape.width, shape.hidden)
        self.down = nn.Linear(shape.hidden, shape.width)
        with torch.no_grad():
            self.taps[-1 - self.delay] += 0.6
            self.down.weight *= 0.5

    def _by_kernels(self, x: Tensor) -> tuple[Tensor, Tensor]:
        normal = Mixing.apply(x, self.taps).flatten(0, 1)  # type: ignore[no-untyped-call]
        weights = (*self.up.parameters(), *self.down.parameters())
        update, hidden = SparseLayers.apply(normal, *weights)  # type: ignore[no-untyped-call]
        return update, hidden

    def _by_pytorch(self, x: Tensor) -> tuple[Tensor, Tensor]:
        history = F.pad(x, (0, 0, len(self.taps) - 1, 0))
        # With time as the height of a channels-last image, oneDNN is three times as fast.
        image, kernel = history[:, :, None].permute(0, 3, 1, 2), self.taps.T[:, None, :, None]
        mixed = F.conv2d(image, kernel, groups=x.shape[-1]).permute(0, 2, 3, 1)[:, :, 0]
        # Flat, because an in-place ReLU on a view makes autograd copy the whole tensor.
        normal = F.layer_norm(mixed, mixed.shape[-1:]).flatten(0, 1)
        hidden = F.relu(self.up(normal), inplace=True)
        return self.down(hidden), hidden

    def forward(self, x: Tensor, keep: Tensor) -> tuple[Tensor, Tensor]:
        has_kernels = x.is_cpu and can_compute(self.up.in_features, self.up.out_features)
        if torch.is_grad_enabled() and has_kernels:
            x = x.float()
            update, hidden = self._by_kernels(x)
        else:
            update, hidden = self._by_pytorch(x)
        residual = F.pad(x, (0, 0, 1, -1)) if self.delay else x
        return torch.addcmul(residual, update.view_as(x), keep.to(x)), hidden


class Network(nn.Module):
    """Log-mel rows of 10 ms in, logits of 40 ms out. Output t describes frame t - lookahead."""

    def __init__(self, shape: Shape) -> None:
        super().__init__()
        self.shape, self.lookahead = shape, shape.lookahead
        self.conv1 = nn.Conv2d(1, shape.channels, 3, stride=2, padding=1)
        self.conv2 = nn.Conv2d(shape.channels, shape.channels, 3, stride=2, padding=1)
        self.project = nn.Linear(shape.channels * BANDS // 4, shape.width)
        self.blocks = nn.ModuleList(Block(shape, i < shape.lookahead) for i in range(shape.blocks))
        self.output = nn.Linear(shape.width, shape.outputs)

    def layers(self) -> list[Block]:
        return [block for block in self.blocks if isinstance(block, Block)]

    def _convolve(self, features: Tensor) -> Tensor:
        x = features[..., None].permute(0, 3, 1, 2)  # channels last
        x = F.relu(self.conv1(x), inplace=True)
        x = F.relu(self.conv2(x), inplace=True)
        return x.permute(0, 2, 3, 1).flatten(2)

    def trace(self, features: Tensor, keep: Tensor | None = None) -> Trace:
        """`keep` (blocks, batch, 1, 1) scales each block's update, for stochastic depth."""
        if keep is None:
            keep = torch.ones(len(self.blocks), 1, 1, 1)
        first, *others = features.split(_CONVOLUTIONS_LEARN_FROM)
        maps = [self._convolve(first)]
        with torch.no_grad():
            maps += map(self._convolve, others)
        x = self.project(torch.cat(maps))
        x, trace = F.layer_norm(x, x.shape[-1:]), Trace([], [])
        for block, kept in zip(self.blocks, keep, strict=True):
            x, hidden = block(x, kept)
            trace.streams.append(x)
            if torch.is_grad_enabled():  # they are large, and only a loss needs them
                trace.hidden.append(hidden)
        return trace

    def logits(self, stream: Tensor) -> Tensor:
        logits: Tensor = self.output(F.layer_norm(stream, stream.shape[-1:]))
        return logits.float()

    def forward(self, features: Tensor) -> Tensor:
        return self.logits(self.trace(features).streams[-1])
