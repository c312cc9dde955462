"""Runs the peers, each on one thread: sherpa-onnx for Mandarin, and the others for English."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pocketsphinx
import sherpa_onnx

from sylspot._acoustic.frontend import RATE
from sylspot._audio.convert import Samples

_PADDING = np.zeros(RATE * 3 // 4, np.int16)  # or sherpa-onnx loses a keyword that ends the audio
_SHERPA_READINGS = {"商行": "sh āng h áng"}  # it is given the reading too


class Sherpa:
    def __init__(
        self, folder: Path, keywords: list[str], boost: float = 1.0, threshold: float = 0.25
    ) -> None:
        tokens = str(folder / "tokens.txt")
        lines = []
        for keyword in keywords:
            # It drops a keyword with a sound that it has no token for, as it would for a user.
            for spelt in sherpa_onnx.text2token([keyword], tokens, tokens_type="ppinyin"):
                lines.append(f"{_SHERPA_READINGS.get(keyword, ' '.join(spelt))} @{keyword}\n")
        parts = {
            part: str(next(folder.glob(f"{part}*.onnx")))
            for part in ("encoder", "decoder", "joiner")
        }
        with tempfile.NamedTemporaryFile("w", encoding="utf-8") as file:
            file.writelines(lines)
            file.flush()
            self._spotter = sherpa_onnx.KeywordSpotter(
                tokens=tokens,
                keywords_file=file.name,
                num_threads=1,
                keywords_score=boost,
                keywords_threshold=threshold,
                **parts,
            )

    def spot(self, blocks: list[Samples]) -> list[str]:
        stream, found = self._spotter.create_stream(), []
        for block in (*blocks, _PADDING):
            stream.accept_waveform(RATE, block / np.float32(32768))
            while self._spotter.is_ready(stream):
                self._spotter.decode_stream(stream)
                if keyword := self._spotter.get_result(stream):
                    found.append(keyword)
                    self._spotter.reset_stream(stream)
        return found


class PocketSphinxRecognizer:
    """With the dictionary and the language model that its wheel carries."""

    def __init__(self) -> None:
        self._decoder = pocketsphinx.Decoder(loglevel="FATAL")
        hmm, lm, words = (Path(self._decoder.config[name]) for name in ("hmm", "lm", "dict"))
        self.bytes = sum(path.stat().st_size for path in (*hmm.iterdir(), lm, words))

    def transcribe(self, samples: Samples) -> str:
        self._decoder.start_utt()
        self._decoder.process_raw(samples.tobytes(), full_utt=True)
        self._decoder.end_utt()
        return str(best.hypstr) if (best := self._decoder.hyp()) else ""


class Whisper:
    """whisper-tiny in float, with a greedy search. It is downloaded on first use."""

    def __init__(self) -> None:
        import torch
        from transformers import WhisperForConditionalGeneration, WhisperProcessor

        torch.set_num_threads(1)
        self._processor: Any = WhisperProcessor.from_pretrained("openai/whisper-tiny")
        self._model: Any = WhisperForConditionalGeneration.from_pretrained("openai/whisper-tiny")
        self.bytes = sum(weights.nbytes for weights in self._model.parameters())

    def transcribe(self, samples: Samples) -> str:
        heard = self._processor(samples / 32768, sampling_rate=RATE, return_tensors="pt")
        tokens = self._model.generate(heard.input_features, language="en", task="transcribe")
        return str(self._processor.batch_decode(tokens, skip_special_tokens=True)[0])
