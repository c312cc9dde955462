"""A Whisper with random weights, small enough to make in a test."""

import torch
from transformers import WhisperConfig, WhisperModel


def tiny_whisper():
    torch.manual_seed(0)
    sizes = {"d_model": 32, "encoder_ffn_dim": 64, "decoder_ffn_dim": 4, "init_std": 0.1}
    layers = {"encoder_layers": 3, "encoder_attention_heads": 2}
    decoder = {"decoder_layers": 1, "decoder_attention_heads": 2}
    return WhisperModel(WhisperConfig(**sizes, **layers, **decoder)).eval()
