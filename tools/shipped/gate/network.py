"""The gate in PyTorch, as native/network/gate.c runs it, and its weights as C."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional as F

from sylspot._acoustic.frontend import BANDS
from sylspot._core import lib
from sylspot_export.training.model_file import quantize_layer

_WORDS_PER_LINE = 10


def gate_inputs(halves: Tensor) -> Tensor:
    """From the mean bands of each half of each frame: (scenes, frames, 2, bands)."""
    means = halves.mean(2)
    usual = means.clone()
    for frame in range(1, means.shape[1]):
        usual[:, frame] = usual[:, frame - 1].lerp(means[:, frame - 1], 1 / lib.SYL_GATE_MEMORY)
    shape = usual - usual.mean(-1, keepdim=True)
    return torch.cat([(halves - usual[:, :, None]).flatten(2), shape], -1)


class Gate(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.first = nn.Linear(3 * BANDS, lib.SYL_GATE_WIDTH)
        self.memory = nn.GRU(lib.SYL_GATE_WIDTH, lib.SYL_GATE_STATE, batch_first=True)
        self.last = nn.Linear(lib.SYL_GATE_STATE, 1)

    def forward(self, inputs: Tensor) -> Tensor:
        """The log odds of speech in each frame."""
        log_odds: Tensor = self.last(self.memory(F.relu(self.first(inputs)))[0])[..., 0]
        return log_odds

    def layers(self) -> list[tuple[Tensor, Tensor]]:
        """Views of each matrix and its biases, in the core's order."""
        named = self.state_dict()
        names = ("first.{}", "memory.{}_ih_l0", "memory.{}_hh_l0", "last.{}")
        return [(named[name.format("weight")], named[name.format("bias")]) for name in names]

    def as_c(self) -> str:
        layers = (quantize_layer(weights, biases) for weights, biases in self.layers())
        words = [f"{word:#x}" for word in np.frombuffer(b"".join(layers), "<u4").tolist()]
        starts = range(0, len(words), _WORDS_PER_LINE)
        lines = ",\n".join(",".join(words[start : start + _WORDS_PER_LINE]) for start in starts)
        return (
            '/* Written by tools.shipped.train_gate. */\n#include "gate.h"\n\n'
            f"const uint32_t syl_gate_words[] = {{\n{lines}\n}};\n"
        )
