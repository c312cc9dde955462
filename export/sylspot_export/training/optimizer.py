"""Muon for a streaming network's matrices and AdamW for the rest, shared between processes.

torch.optim.Muon takes the matrices one at a time in every process, which on a CPU costs about as
much as the backward pass.
"""

from typing import Any

import torch
from torch import Tensor, distributed

from sylspot_export.training.encoder import Encoder
from sylspot_export.training.hardware import native_dtype
from sylspot_export.training.networks import AnyNetwork

_MOMENTUM = 0.95
_WEIGHT_DECAY = 0.06
_MAX_GRADIENT_NORM = 2.0
_NEW_LAYER_FACTOR = 10  # on the rate, for the output layer of a pretrained network
# From Jordan and others, "Muon: An optimizer for hidden layers in neural networks".
_NEWTON_SCHULZ = (3.4445, -4.7750, 2.0315)


def _orthogonalize(matrices: Tensor) -> Tensor:
    a, b, c = _NEWTON_SCHULZ
    for _ in range(5):
        gram = matrices @ matrices.mT
        polynomial = torch.baddbmm(gram, gram, gram, beta=b, alpha=c)
        matrices = torch.baddbmm(matrices, polynomial, matrices, beta=a)
    return matrices


class Optimizer:
    def __init__(self, network: AnyNetwork) -> None:
        device = network.output.weight.device
        self._dtype = native_dtype(device)
        named = {name: p for name, p in network.named_parameters() if p.requires_grad}
        sizes = [parameter.numel() for parameter in named.values()]
        self._gradients = torch.zeros(sum(sizes), device=device)
        for parameter, part in zip(named.values(), self._gradients.split(sizes), strict=True):
            parameter.grad = part.view_as(parameter)

        def take(*ends: str) -> list[Tensor]:
            return [named.pop(name) for name in list(named) if name.endswith(ends)]

        if isinstance(network, Encoder):  # Muon would cost more than the rest of its small step
            self._matrices, new = [], take("output.weight", "output.bias")
            groups = [list(named.values()), new]
        else:
            self._matrices = take("up.weight", "down.weight")
            groups = [list(named.values())]
        self._adam = torch.optim.AdamW(
            [{"params": group} for group in groups],
            betas=(0.9, 0.98),
            weight_decay=0.01,
            fused=True,
        )
        self._momenta = [torch.zeros_like(matrix) for matrix in self._matrices]
        self._wide = (network.shape.width, network.shape.hidden)

    @torch.no_grad()
    def step(self, rate: float) -> None:
        rank, workers = distributed.get_rank(), distributed.get_world_size()
        shared = self._gradients.to(self._dtype)
        distributed.all_reduce(shared)
        self._gradients.copy_(shared)
        norm = float(self._gradients.norm()) / workers
        if norm < float("inf"):  # one bad batch must not end a run
            self._gradients *= min(1.0, _MAX_GRADIENT_NORM / (norm + 1e-6)) / workers
            for group, factor in zip(self._adam.param_groups, (1, _NEW_LAYER_FACTOR), strict=False):
                group["lr"] = rate * factor
            self._adam.step()
            if self._matrices:
                self._step_matrices(rate, rank, workers)
        self._gradients.zero_()

    def _step_matrices(self, rate: float, rank: int, workers: int) -> None:
        share = -(-len(self._matrices) // workers)
        mine = torch.zeros(share, *self._wide, dtype=self._dtype, device=self._gradients.device)
        for index, (matrix, momentum) in enumerate(zip(self._matrices, self._momenta, strict=True)):
            assert matrix.grad is not None
            momentum.lerp_(matrix.grad, 1 - _MOMENTUM)
            if index // share == rank:
                ahead = matrix.grad.lerp_(momentum, _MOMENTUM)
                ahead = (ahead / (ahead.norm() + 1e-9)).to(self._dtype)
                mine[index % share] = ahead if ahead.shape == self._wide else ahead.T
        updates = [torch.empty_like(mine) for _ in range(workers)]
        distributed.all_gather(updates, _orthogonalize(mine))
        size = 0.2 * max(self._wide) ** 0.5  # gives an update the RMS of AdamW's
        for index, matrix in enumerate(self._matrices):
            update = updates[index // share][index % share]
            update = update if matrix.shape == self._wide else update.T.contiguous()
            matrix.mul_(1 - rate * _WEIGHT_DECAY).add_(update, alpha=-rate * size)

    def state_dict(self) -> dict[str, Any]:
        return {"adam": self._adam.state_dict(), "momenta": self._momenta}

    def load_state_dict(self, state: dict[str, Any]) -> None:
        self._adam.load_state_dict(state["adam"])
        self._momenta = [momentum.to(self._gradients.device) for momentum in state["momenta"]]
