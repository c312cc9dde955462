"""Synthesizes the samples with Kokoro-82M. Needs onnxruntime and huggingface_hub."""

import argparse
import json
from pathlib import Path

import numpy as np
import onnxruntime
import soundfile
from huggingface_hub import hf_hub_download

from sylspot._acoustic.frontend import RATE
from sylspot._audio.convert import Converter
from tools.common.running import run_tool

_SAMPLE = Path(__file__).parents[2] / "samples" / "synthetic.flac"
_KOKORO, _KOKORO_RATE = "onnx-community/Kokoro-82M-v1.0-ONNX", 24000
_PHRASES = [
    ("af_heart", "həlˈO kəmpjˈuɾəɹ."),
    ("af_heart", "plˈiz tˈɜɹn ˈɑn ðə kˈɪʧᵊn lˈIt, ænd plˈA sˌʌm mjˈuzɪk."),
    ("zf_xiaoxiao", "ʨʰi↗ŋ ta↓kʰai→ kʰʊ→ŋtʰjau↗."),  # 请打开空调
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("voices", type=Path, help="a folder of Kokoro's .bin voices")
    voices = parser.parse_args().voices
    kokoro = onnxruntime.InferenceSession(hf_hub_download(_KOKORO, "onnx/model.onnx"))
    tokenizer = Path(hf_hub_download(_KOKORO, "tokenizer.json")).read_text(encoding="utf-8")
    vocabulary, phrases = json.loads(tokenizer)["model"]["vocab"], []
    for voice, phonemes in _PHRASES:
        tokens = [0, *(vocabulary[phoneme] for phoneme in phonemes), 0]
        style = np.fromfile(voices / f"{voice}.bin", "<f4").reshape(-1, 1, 256)[len(phonemes)]
        inputs = {"input_ids": [tokens], "style": style, "speed": np.ones(1, np.float32)}
        speech = Converter(_KOKORO_RATE).convert(kokoro.run(None, inputs)[0].ravel(), last=True)
        loud = np.flatnonzero(np.abs(speech) > 100)
        phrases.append(np.pad(speech[loud[0] : loud[-1]], (RATE // 2, 0)))
    soundfile.write(_SAMPLE, np.concatenate(phrases), RATE)
    soundfile.write(_SAMPLE.with_stem("query"), phrases[1], RATE)


if __name__ == "__main__":
    run_tool(main)
