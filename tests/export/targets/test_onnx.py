import subprocess
import sys

import numpy as np
import onnx
import onnxruntime
import pytest
import torch

from support import MODEL, SAMPLE, SAMPLE_KEYWORDS, call_cli, relative_error
from sylspot import Spotter
from sylspot._acoustic.network import hear
from sylspot._audio.files import read_audio
from sylspot_export.training.model_file import read_network

HEARD = hear(MODEL, read_audio(SAMPLE), rests=False)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("onnx")
    assert call_cli("export", "onnx", folder).returncode == 0
    return folder


def streamed(path, options=None):
    """The logits of the sample, which is given in pieces."""
    onnx.checker.check_model(path, full_check=True)
    session, logits = onnxruntime.InferenceSession(path, options), []
    state = {given.name: np.zeros(given.shape, "f4") for given in session.get_inputs()[1:]}
    for frames in np.split(HEARD.features["bands"], [1, 4, 60]):
        out, *after = session.run(None, {"features": frames.reshape(-1, 64), **state})
        logits.append(out)
        state = dict(zip(state, after, strict=True))
    return np.concatenate(logits)


def test_the_float_network_streams_what_pytorch_computes(folder):
    with torch.no_grad():
        (expected,) = read_network(MODEL)(torch.tensor(HEARD.features["bands"]).reshape(1, -1, 64))
    actual = streamed(folder / "network-float.onnx")[:, : expected.shape[1]]
    np.testing.assert_allclose(actual, expected, rtol=0, atol=1e-3)


def test_the_int8_network_streams_what_the_core_computes(folder):
    unfused = onnxruntime.SessionOptions()
    unfused.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
    assert np.array_equal(streamed(folder / "network-int8.onnx", unfused), HEARD.logits)
    assert relative_error(HEARD.logits, streamed(folder / "network-int8.onnx")) < 0.03


def test_the_backend_gives_the_same_hits_stream_after_stream():
    spotter, samples = Spotter(SAMPLE_KEYWORDS, backend="onnx"), read_audio(SAMPLE)
    expected = Spotter(SAMPLE_KEYWORDS).spot(SAMPLE)
    assert spotter.spot(SAMPLE) == expected and len(expected) == 3
    for parts in (7, 2):
        hits = [hit for part in np.array_split(samples, parts) for hit in spotter.feed(part)]
        assert hits + spotter.flush() == expected


@pytest.mark.parametrize(("backend", "loaded"), [("core", []), ("onnx", ["onnxruntime"])])
def test_onnxruntime_is_imported_only_when_asked_for(backend, loaded):
    program = (
        f"import sys, sylspot; sylspot.Spotter(['alexa'], backend='{backend}');"
        "print(*{'onnxruntime', 'torch'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == loaded
