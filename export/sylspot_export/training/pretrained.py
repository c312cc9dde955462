"""Starts the large network from Whisper's encoder, adapted to the core's front end."""

from typing import Any

import numpy as np
import torch
from torch import Tensor
from transformers import WhisperFeatureExtractor, WhisperModel

from sylspot._acoustic.frontend import HOP, RATE, log_mel
from sylspot._audio.convert import Samples
from sylspot._core import lib
from sylspot._errors import SylspotError
from sylspot._lang.inventory import OUTPUTS
from sylspot_export.training.encoder import Encoder, EncoderShape, Layer

_FITTED_CLIPS = 200
_RIDGE = 1e-3  # for each row; more fits worse, and less amplifies the noise of narrow bands
_EARLIER = lib.SYL_WINDOW // 2 - HOP  # samples by which our windows' centres precede Whisper's


def _band_map(extractor: Any, speech: list[Samples]) -> tuple[Tensor, Tensor]:
    """The matrix and offsets that best give Whisper's bands from ours.

    With them all networks share one front end, so a teacher hears what its student hears.
    """
    ours, theirs = [], []
    for clip in speech[:: 1 + len(speech) // _FITTED_CLIPS]:
        ours.append(log_mel(clip[_EARLIER:]))
        bands = extractor(clip / 32768, sampling_rate=RATE, padding="longest")["input_features"]
        theirs.append(bands[0].T[: len(ours[-1])])
    inputs, targets = (torch.from_numpy(np.concatenate(side)).double() for side in (ours, theirs))
    centred = inputs - inputs.mean(0)
    covariance = centred.T @ centred + _RIDGE * len(inputs) * torch.eye(inputs.shape[1])
    matrix = torch.linalg.solve(covariance, centred.T @ targets)
    return matrix.float(), (targets.mean(0) - inputs.mean(0) @ matrix).float()


def _copy_layer(layer: Layer, source: Any) -> None:
    attention = source.self_attn
    queries, keys, values = attention.q_proj, attention.k_proj, attention.v_proj
    layer.queries_keys_values.load_state_dict(
        {
            "weight": torch.cat([queries.weight, keys.weight, values.weight]),
            "bias": torch.cat([queries.bias, torch.zeros_like(queries.bias), values.bias]),
        }
    )
    for ours, theirs in (
        (layer.attention_norm, source.self_attn_layer_norm),
        (layer.attended, attention.out_proj),
        (layer.hidden_norm, source.final_layer_norm),
        (layer.up, source.fc1),
        (layer.down, source.fc2),
    ):
        ours.load_state_dict(theirs.state_dict())


def adapt(source: Any, matrix: Tensor, offsets: Tensor) -> Encoder:
    """`source` is a Whisper encoder, whose input is our bands times `matrix` plus `offsets`."""
    config = source.config
    sizes = config.d_model, config.encoder_ffn_dim, config.encoder_attention_heads
    encoder = Encoder(EncoderShape(len(OUTPUTS), *sizes, config.encoder_layers))
    first, second = source.conv1, source.conv2
    encoder.conv1.load_state_dict(
        {
            "weight": torch.einsum("omt,bm->otb", first.weight, matrix).flatten(1),
            "bias": first.bias + first.weight.sum(2) @ offsets,
        }
    )
    encoder.conv2.load_state_dict(
        {"weight": second.weight.transpose(1, 2).flatten(1), "bias": second.bias}
    )
    for layer, pretrained in zip([*encoder.early, *encoder.late], source.layers, strict=True):
        assert isinstance(layer, Layer)
        _copy_layer(layer, pretrained)
    encoder.output_norm.load_state_dict(source.layer_norm.state_dict())
    return encoder


def pretrained_encoder(name: str, speech: list[Samples]) -> Encoder:
    """`name` is a folder, or a model of the Hugging Face Hub, which is downloaded."""
    try:
        whisper = WhisperModel.from_pretrained(name, dtype=torch.float32)
        extractor = WhisperFeatureExtractor.from_pretrained(name)
    except (OSError, ValueError) as error:
        raise SylspotError(
            f"{name}: cannot load it ({str(error).splitlines()[0]}). "
            "Give the recipe's `pretrained` a Whisper model's name or folder."
        ) from error
    return adapt(whisper.encoder, *_band_map(extractor, speech))
