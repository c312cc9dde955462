"""The large network: a pretrained Transformer encoder, with the other networks' inputs and outputs.

It hears a window whole, so it cannot stream. Its first layers keep their pretrained weights and
take a step of 20 ms. The others are tuned, and take the core's 40 ms, which halves their cost.
"""

import math
from dataclasses import dataclass

import torch
from torch import Tensor, nn
from torch.nn import functional as F

from sylspot._acoustic.frontend import BANDS, HOPS

LONGEST_WINDOW = 256  # frames: a row of a training batch
TAPS = 3  # of each convolution


@dataclass(frozen=True)
class EncoderShape:
    outputs: int
    width: int
    hidden: int
    heads: int
    layers: int
    frozen: int = 2  # layers


def position_rates(width: int) -> Tensor:
    """Radians for each step of 20 ms, of each pair of a sine and a cosine."""
    return torch.logspace(0, -math.log10(10_000), width // 2)


def _neighbours(x: Tensor, stride: int) -> Tensor:
    """(rows, steps, width) to the inputs of a convolution over time."""
    return F.pad(x, (0, 0, 1, 1)).unfold(1, TAPS, stride).transpose(2, 3).flatten(2)


class Layer(nn.Module):
    def __init__(self, shape: EncoderShape) -> None:
        super().__init__()
        self.heads = shape.heads
        self.attention_norm = nn.LayerNorm(shape.width)
        self.queries_keys_values = nn.Linear(shape.width, 3 * shape.width)
        self.attended = nn.Linear(shape.width, shape.width)
        self.hidden_norm = nn.LayerNorm(shape.width)
        self.up = nn.Linear(shape.width, shape.hidden)
        self.down = nn.Linear(shape.hidden, shape.width)

    def _attend(self, window: Tensor) -> Tensor:
        parts = window.view(1, len(window), 3, self.heads, -1).permute(2, 0, 3, 1, 4)
        return F.scaled_dot_product_attention(*parts)[0].transpose(0, 1).flatten(1)

    def forward(self, x: Tensor, windows: list[int]) -> Tensor:
        projected = self.queries_keys_values(self.attention_norm(x))
        x = x + self.attended(torch.cat([self._attend(w) for w in projected.split(windows)]))
        result: Tensor = x + self.down(F.gelu(self.up(self.hidden_norm(x))))
        return result


class Encoder(nn.Module):
    """Log-mel rows of 10 ms in, logits of 40 ms out. Output t describes frame t."""

    lookahead = 0

    def __init__(self, shape: EncoderShape) -> None:
        super().__init__()
        self.shape = shape
        self.conv1 = nn.Linear(TAPS * BANDS, shape.width)
        self.conv2 = nn.Linear(TAPS * shape.width, shape.width)
        self.early = nn.ModuleList(Layer(shape) for _ in range(shape.frozen))
        self.change_norm = nn.LayerNorm(shape.width)
        self.change = nn.Linear(shape.width, shape.width)  # keeps what a pair's mean loses
        self.late = nn.ModuleList(Layer(shape) for _ in range(shape.layers - shape.frozen))
        self.output_norm = nn.LayerNorm(shape.width)
        self.output = nn.Linear(shape.width, shape.outputs)
        for parameter in self.change.parameters():
            nn.init.zeros_(parameter)
        for part in (self.conv1, self.conv2, self.early):
            part.requires_grad_(False)

    def steps(self, features: Tensor, windows: list[int]) -> Tensor:
        """What the frozen layers give, for all rows end to end. `windows` counts steps of 20 ms."""
        x = F.gelu(self.conv1(_neighbours(features, 1)))
        x = F.gelu(self.conv2(_neighbours(x, 2))).flatten(0, 1)
        places = torch.cat([torch.arange(length) for length in windows])
        angles = (places[:, None] * position_rates(self.shape.width)).to(x.device)
        x = x + torch.cat([angles.sin(), angles.cos()], 1)
        for layer in self.early:
            x = layer(x, windows)
        return x

    def forward(self, features: Tensor, windows: list[int] | None = None) -> Tensor:
        """`windows` cuts the rows, end to end, into runs of frames that are heard apart."""
        rows, frames = len(features), features.shape[1] // HOPS
        if windows is None:
            parts = torch.arange(frames).tensor_split(math.ceil(frames / LONGEST_WINDOW))
            windows = [len(part) for part in parts] * rows
        steps = self.steps(features, [2 * length for length in windows])
        first, second = steps[0::2], steps[1::2]
        x = (first + second) / 2 + self.change(self.change_norm(second - first))
        for layer in self.late:
            x = layer(x, windows)
        logits: Tensor = self.output(self.output_norm(x))
        return logits.view(rows, frames, -1).float()
