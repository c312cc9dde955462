"""The two halves of a block, each as one step of autograd that the kernels compute."""

from typing import Any, NamedTuple

import torch
from torch import Tensor

from sylspot_export.training.sparse._products import ffi, lib

_kernels = lib.sparse_avx512() or lib.sparse_avx2()


class _Matrix(NamedTuple):
    starts: Tensor
    columns: Tensor
    values: Tensor

    @classmethod
    def with_room(cls, starts: int, entries: int) -> "_Matrix":
        return cls(
            torch.empty(starts, dtype=torch.int32),
            torch.empty(entries, dtype=torch.int16),
            torch.empty(entries),
        )

    def for_c(self) -> list[Any]:
        kinds = ("int32_t *", "uint16_t *", "float *")
        return [ffi.cast(kind, part.data_ptr()) for kind, part in zip(kinds, self, strict=True)]


def _floats(tensor: Tensor) -> Any:
    assert tensor.dtype == torch.float32 and tensor.is_contiguous()
    return ffi.cast("float *", tensor.data_ptr())


def _add_product(left: _Matrix, right: Tensor, out: Tensor) -> Tensor:
    _kernels.multiply(
        left.for_c(), len(out), len(right), _floats(right), out.shape[1], _floats(out)
    )
    return out


def _transposed_product(left: _Matrix, hidden: int, right: Tensor) -> tuple[Tensor, Tensor]:
    """Also gives the sum of each of the left matrix's columns."""
    (rows, width), scratch = right.shape, _Matrix.with_room(hidden + 2, len(left.values))
    out, sums = torch.zeros(hidden, width), torch.zeros(hidden)
    _kernels.multiply_transposed(
        left.for_c(),
        rows,
        hidden,
        _floats(right),
        width,
        scratch.for_c(),
        *map(_floats, (out, sums)),
    )
    return out, sums


def can_compute(width: int, hidden: int) -> bool:
    fits = width % lib.SPARSE_STEP == 0 and hidden % lib.SPARSE_STEP == 0
    return fits and hidden <= lib.SPARSE_MOST_HIDDEN and bool(_kernels)


def _mixing(x: Tensor, taps: Tensor, normal: Tensor, gains: Tensor) -> Any:
    arrays = map(_floats, (x, taps, normal, gains))
    return ffi.new("sparse_mixing *", [*x.shape, len(taps), *arrays])


class Mixing(torch.autograd.Function):
    """Convolves each channel of (clips, frames, width) causally, and normalizes each frame."""

    @staticmethod
    def forward(ctx: Any, x: Tensor, taps: Tensor) -> Tensor:
        normal, gains = torch.empty_like(x), torch.empty(x.shape[:2])
        _kernels.mix(_mixing(x, taps, normal, gains))
        ctx.save_for_backward(x, taps, normal, gains)
        return normal

    @staticmethod
    def backward(ctx: Any, *gradients: Tensor) -> tuple[Tensor, ...]:
        x, taps, *results = ctx.saved_tensors
        of_normal, scratch = gradients[0].contiguous(), torch.empty(x.shape[1:])
        of_x, of_taps = torch.empty_like(x), torch.zeros(len(x), *taps.shape)
        arrays = map(_floats, (of_normal, scratch, of_x, of_taps))
        _kernels.mix_backward(_mixing(x, taps, *results), *arrays)
        return of_x, of_taps.sum(0)


class SparseLayers(torch.autograd.Function):
    """Gives down(relu(up(x))), and the hidden values that are not zero."""

    @staticmethod
    def forward(
        ctx: Any, x: Tensor, up: Tensor, up_biases: Tensor, down: Tensor, down_biases: Tensor
    ) -> tuple[Tensor, Tensor]:
        (rows, width), hidden = x.shape, len(up)
        active, scratch = _Matrix.with_room(rows + 1, rows * hidden), torch.empty_like(up)
        weights = map(_floats, (up, up_biases))
        _kernels.activate(
            _floats(x), rows, width, *weights, hidden, _floats(scratch), active.for_c()
        )
        count, down_rows = int(active.starts[-1]), down.T.contiguous()
        active = _Matrix(
            active.starts, active.columns[:count].clone(), active.values[:count].clone()
        )
        ctx.save_for_backward(x, up, down_rows, *active)
        return _add_product(active, down_rows, down_biases.repeat(rows, 1)), active.values

    @staticmethod
    def backward(ctx: Any, *gradients: Tensor) -> tuple[Tensor, ...]:
        x, up, down_rows, *parts = ctx.saved_tensors
        active, of_output = _Matrix(*parts), gradients[0].contiguous()
        of_hidden = active._replace(
            values=gradients[1].clone(memory_format=torch.contiguous_format)
        )
        _kernels.sample(
            _floats(of_output), len(x), len(up), _floats(down_rows), x.shape[1], of_hidden.for_c()
        )
        of_down, _ = _transposed_product(active, len(up), of_output)
        of_x = _add_product(of_hidden, up, torch.zeros_like(x))
        return of_x, *_transposed_product(of_hidden, len(up), x), of_down.T, of_output.sum(0)
