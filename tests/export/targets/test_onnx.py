import subprocess
import sys

import numpy as np
import onnx
import onnxruntime
import pytest

from support import MODEL, SAMPLE, SAMPLE_KEYWORDS, relative_error, run_cli
from sylspot import Spotter
from sylspot._acoustic.network import hear
from sylspot._audio.files import read_audio


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("onnx")
    assert run_cli("export", "onnx", folder).returncode == 0
    return folder


@pytest.mark.parametrize("name", ["float", "int8"])
def test_the_exported_network_streams_with_its_state(folder, name):
    onnx.checker.check_model(folder / f"network-{name}.onnx", full_check=True)
    session = onnxruntime.InferenceSession(folder / f"network-{name}.onnx")
    state = {given.name: np.zeros(given.shape, "f4") for given in session.get_inputs()[1:]}
    heard, logits = hear(MODEL, read_audio(SAMPLE)), []
    for frames in np.split(heard.features["bands"], [1, 4, 60]):
        out, *after = session.run(None, {"features": frames.reshape(-1, 64), **state})
        logits.append(out)
        state = dict(zip(state, after, strict=True))
    assert relative_error(heard.logits, np.concatenate(logits)) < 0.045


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
