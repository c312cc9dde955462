"""The large network: where it starts, what it hears together, and its file."""

import numpy as np
import onnx
import onnxruntime
import pytest
import torch

from encoders import tiny_whisper
from sylspot import SylspotError
from sylspot_export.training.batches import ROW_FRAMES, Batch, Target
from sylspot_export.training.encoder_file import read_encoder, write_encoder
from sylspot_export.training.pretrained import adapt
from sylspot_export.training.windows import cut_windows


@pytest.fixture
def encoder():
    made = adapt(tiny_whisper().encoder, torch.eye(64, 80), torch.zeros(80))
    for name, weights in made.requires_grad_(False).named_parameters():
        if "norm" in name or "change" in name or "bias" in name:  # they start as ones or zeros
            weights += torch.randn_like(weights) / 10
    return made


def test_the_frozen_layers_give_what_whisper_s_do_for_the_mapped_bands():
    source = tiny_whisper().encoder.requires_grad_(False)
    features, matrix = torch.randn(1, 3000, 64), torch.randn(64, 80) / 8
    theirs = source((features @ matrix).mT, output_hidden_states=True).hidden_states[2][0]
    ours = adapt(source, matrix, torch.zeros(80)).steps(features, [1500])
    torch.testing.assert_close(ours, theirs, atol=2e-3, rtol=0)


def test_offsets_of_the_bands_go_into_the_first_bias():
    source, offsets = tiny_whisper().encoder.requires_grad_(False), torch.randn(80)
    ours = adapt(source, torch.zeros(64, 80), offsets).conv1.bias
    torch.testing.assert_close(ours, source.conv1(offsets[:, None].expand(80, 3))[:, 1])


def test_a_window_hears_nothing_of_the_next(encoder):
    features = torch.randn(1, 160, 64)
    changed = torch.cat([features[:, :90], torch.randn(1, 70, 64)], 1)
    torch.testing.assert_close(*(encoder(side, [20, 20])[:, :20] for side in (features, changed)))
    assert not torch.allclose(encoder(features)[:, :20], encoder(changed)[:, :20], atol=1e-3)


@pytest.mark.parametrize("frames", [1, 37, 256])
def test_its_file_gives_its_scores_in_onnxruntime_and_when_read_back(encoder, frames, tmp_path):
    write_encoder(encoder, {"kept": 1}, tmp_path / "large.onnx")
    features = torch.randn(1, 4 * frames, 64)
    session = onnxruntime.InferenceSession(tmp_path / "large.onnx")
    [logits] = session.run(None, {"features": features[0].numpy()})
    again, metadata = read_encoder(tmp_path / "large.onnx")
    assert metadata == {"kept": 1} and encoder(features).std() > 0.5
    for scores in (torch.from_numpy(logits), again.requires_grad_(False)(features)[0]):
        torch.testing.assert_close(scores, encoder(features)[0], atol=0.08, rtol=0)


def test_a_damaged_or_later_file_is_refused(encoder, tmp_path):
    write_encoder(encoder, {}, path := tmp_path / "large.onnx")
    whole, later = path.read_bytes(), onnx.load(path)
    onnx.helper.set_model_props(later, {"version": "2"})
    for content, message in (
        (whole[: len(whole) // 2], "not a large model"),
        (b"", "not a large model"),
        (later.SerializeToString(), "Upgrade sylspot"),
    ):
        path.write_bytes(content)
        with pytest.raises(SylspotError, match=message):
            read_encoder(path)


def test_windows_fill_each_row_and_are_cut_both_at_pauses_and_inside_speech():
    units = [Target(row, 0, 100, "en", [1]) for row in range(200)]
    lengths = cut_windows(Batch(np.zeros(200), units, []), np.random.default_rng(0))
    ends = np.cumsum(lengths)
    assert set(ends) >= set(range(ROW_FRAMES, 201 * ROW_FRAMES, ROW_FRAMES))
    assert min(lengths) >= 12 and ROW_FRAMES in lengths
    places = ends % ROW_FRAMES
    assert np.sum(places == 100) > 50 and np.sum((places > 0) & (places < 100)) > 30
