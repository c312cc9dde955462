import struct
import zlib

import numpy as np
import pytest
import torch

from support import MODEL, RELEASED_MODEL, SAMPLE, relative_error
from sylspot import SylspotError
from sylspot._acoustic.model import Model
from sylspot._acoustic.network import hear
from sylspot._audio.files import read_audio
from sylspot._core import ffi, lib
from sylspot_export.training.model_file import read_network, write_model
from sylspot_export.training.network import Network, Shape

FAST = [k for k in ("avx2", "avx512-vnni", "neon", "neon-dot") if lib.syl_find_kernels(k.encode())]


def _both_logits(network, model):
    heard = hear(model, read_audio(SAMPLE), rests=False)
    with torch.no_grad():
        logits = network(torch.from_numpy(heard.features["bands"].reshape(1, -1, 64)))
    return logits[0].numpy(), heard.logits[:, : logits.shape[-1]]


def test_the_shipped_int8_network_agrees_with_pytorch():
    expected, actual = _both_logits(read_network(MODEL), MODEL)
    assert relative_error(expected, actual) < 0.03
    assert np.mean(expected[:, 5:].argmax(1) == actual[:, 5:].argmax(1)) > 0.97


def test_a_float_network_of_another_shape_survives_export(tmp_path):
    torch.manual_seed(0)
    network = Network(Shape(len(MODEL.outputs), 16, 48, 80, blocks=6, taps=5, lookahead=5))
    write_model(network, MODEL.metadata, tmp_path / "small.model")
    assert relative_error(*_both_logits(network, Model(tmp_path / "small.model"))) < 0.03


@pytest.mark.parametrize("kernels", FAST)
@pytest.mark.parametrize("frames", [150, 151, 153, 155])
def test_kernels_equal_the_scalar_reference_bit_for_bit(kernels, frames):
    samples = read_audio(SAMPLE)[: frames * 640]
    fast, plain = hear(MODEL, samples, kernels), hear(MODEL, samples, "scalar")
    assert np.array_equal(fast.features, plain.features)
    assert np.array_equal(fast.logits, plain.logits)


@pytest.mark.parametrize("kernels", [*FAST, "scalar"])
@pytest.mark.parametrize("inputs", [16, 576, 1024, 1040, 2048, 2064])
@pytest.mark.parametrize("values", [[0], [0, 0, 0, 0, 1, 127], [127], [-127, 0, 127]], ids=str)
def test_products_are_exact_for_sparse_and_extreme_inputs(kernels, inputs, values):
    choose, rows, outputs = np.random.default_rng(0).choice, 7, 48
    x = choose(np.int8(values), (rows, inputs))
    weights = choose(np.int8([-128, -3, 127]), (outputs, inputs))
    tiles = weights.reshape(-1, 16, inputs // 4, 4).swapaxes(1, 2).copy()
    layer = ffi.new("syl_dense *", [inputs, outputs, ffi.from_buffer("int8_t[]", tiles)])
    sums = np.ones((rows, outputs), np.int32)
    lib.syl_find_kernels(kernels.encode()).multiply(
        layer, ffi.from_buffer("int8_t[]", x), rows, ffi.from_buffer("int32_t[]", sums)
    )
    assert np.array_equal(sums, x.astype(int) @ weights.T)


@pytest.mark.parametrize(("offset", "value", "cause"), [(52, 0, "damaged"), (8, 3, "newer")])
def test_a_header_that_does_not_fit_is_refused(tmp_path, offset, value, cause):
    data = bytearray(RELEASED_MODEL.with_name("version-2.model").read_bytes())
    struct.pack_into("<I", data, offset, value)
    struct.pack_into("<I", data, 12, zlib.crc32(data[16:]))
    (tmp_path / "model").write_bytes(data)
    with pytest.raises(SylspotError, match=cause):
        Model(tmp_path / "model")
