import pytest
import torch
from torch.nn import functional as F

from sylspot._lang.inventory import OUTPUTS
from sylspot_export.training.batches import Batch, Target
from sylspot_export.training.lessons import teach
from sylspot_export.training.loss import active_share
from sylspot_export.training.network import Network, Shape
from sylspot_export.training.objective import objective
from sylspot_export.training.sparse._products import lib
from sylspot_export.training.sparse.layers import Mixing, SparseLayers


@pytest.fixture(params=["avx2", "avx512"])
def kernels(request, monkeypatch):
    if not (chosen := getattr(lib, f"sparse_{request.param}")()):
        pytest.skip(f"needs {request.param}")
    monkeypatch.setattr("sylspot_export.training.sparse.layers._kernels", chosen)


def dense_layers(x, up, up_biases, down, down_biases):
    hidden = F.relu(F.linear(x, up, up_biases))
    return F.linear(hidden, down, down_biases), hidden


def plain_mixing(x, taps):
    history = F.pad(x, (0, 0, len(taps) - 1, 0))
    mixed = sum(tap * history[:, at : at + x.shape[1]] for at, tap in enumerate(taps))
    return F.layer_norm(mixed, mixed.shape[-1:])


@pytest.mark.parametrize(
    ("rows", "width", "hidden", "bias"),
    [(1, 64, 64, 0), (7, 128, 64, -1), (515, 192, 576, -1), (257, 64, 2048, 9), (12, 64, 128, -19)],
)
def test_sparse_products_give_the_dense_values_and_gradients(kernels, rows, width, hidden, bias):
    torch.manual_seed(0)
    shapes = [(rows, width), (hidden, width), (hidden,), (width, hidden), (width,)]
    # On the grid of 8 bits, so that both sum exactly, and agree on which units are zero.
    inputs = [torch.randn(shape).mul(32).round().clamp(-127, 127) / 32 for shape in shapes]
    for matrix in inputs[:2]:
        matrix[range(len(matrix)), torch.randint(width, [len(matrix)])] = -127 / 32
        matrix *= 2.0 ** -torch.randint(2, [len(matrix), 1])
    inputs[1] /= 8
    inputs[2] += bias
    weights, results = torch.randn(rows, width), []
    for layers in (dense_layers, SparseLayers.apply):
        output, values = layers(*(tensor.requires_grad_() for tensor in inputs))
        loss = (output * weights).sum() + values.square().sum()
        results.append([output, values[values > 0], *torch.autograd.grad(loss, inputs)])
    for dense, sparse in zip(*results, strict=True):
        assert dense.shape == sparse.shape and (dense - sparse).norm() <= 0.005 * dense.norm()


@pytest.mark.parametrize("shape", [(1, 1, 64, 1), (2, 3, 128, 9), (3, 40, 192, 9)], ids=str)
def test_mixing_gives_the_plain_values_and_gradients(kernels, shape):
    torch.manual_seed(0)
    clips, frames, width, taps = shape
    inputs = [torch.randn(s, requires_grad=True) for s in ((clips, frames, width), (taps, width))]
    weights = torch.randn(clips, frames, width)
    ours, plain = (
        [normal, *torch.autograd.grad(normal, inputs, weights)]
        for normal in (Mixing.apply(*inputs), plain_mixing(*inputs))
    )
    torch.testing.assert_close(ours, plain, atol=1e-4, rtol=1e-4)


@pytest.mark.parametrize("bad", [torch.nan, torch.inf])
def test_a_bad_input_is_not_hidden_by_the_sparse_products(kernels, bad):
    x, layers = torch.zeros(2, 64), [(64, 64), (64,), (64, 64), (64,)]
    x[0, 5] = bad
    output, _ = SparseLayers.apply(x, *map(torch.ones, layers))
    assert not output[0].isfinite().any() and (output[1] == 65).all()
    assert output[0].isnan().all() or bad == torch.inf


@pytest.mark.parametrize("width", [48, 64], ids=["dense", "sparse"])
def test_the_network_hears_the_same_while_it_learns_and_can_learn_to_be_sparse(width):
    torch.manual_seed(0)
    network, features = Network(Shape(16, 16, width, 64, 2, 3, 1)), torch.randn(5, 64, 64)
    with torch.no_grad():
        heard = network(features)
    torch.testing.assert_close(network(features), heard, atol=0.02, rtol=0)
    optimizer, shares = torch.optim.Adam(network.parameters(), 0.02), []
    for _ in range(20):
        hidden = network.trace(features).hidden
        shares.append(sum(int(values.count_nonzero()) for values in hidden) / (2 * 5 * 16 * 64))
        optimizer.zero_grad()
        active_share(hidden, 5 * 16 * 64).backward()
        optimizer.step()
    assert shares[0] > 0.4 and shares[-1] < shares[0] / 2


@pytest.mark.parametrize("dtype", [torch.float32, torch.bfloat16], ids=str)
def test_every_weight_learns_in_either_precision(monkeypatch, dtype):
    monkeypatch.setattr("sylspot_export.training.hardware.native_dtype", lambda device: dtype)
    torch.manual_seed(0)
    network, teacher = (Network(Shape(len(OUTPUTS), 16, 64, 64, 2, 3, 1)) for _ in range(2))
    targets = [Target(row, 0, 12, "en", [1, 2]) for row in range(5)]
    lesson = teach(teacher, Batch(torch.randn(5, 64, 64).numpy(), targets, targets), 1)
    objective(network, lesson).total.backward()
    assert all(weights.grad is not None and weights.grad.any() for weights in network.parameters())
    assert all(weights.grad is None for weights in teacher.parameters())
