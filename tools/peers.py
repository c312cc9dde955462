"""Runs sherpa-onnx's Mandarin keyword spotter, on one thread."""

import tempfile
from pathlib import Path

import numpy as np
import sherpa_onnx

from sylspot._audio import Samples
from sylspot._frontend import RATE

_PADDING = np.zeros(RATE * 3 // 4, np.float32)  # or it loses a keyword that ends the audio


class Sherpa:
    def __init__(self, folder: Path, keywords: list[str]) -> None:
        tokens = str(folder / "tokens.txt")
        spelt = sherpa_onnx.text2token(keywords, tokens, tokens_type="ppinyin")
        if len(spelt) != len(keywords):
            raise ValueError("sherpa-onnx dropped a keyword")
        parts = {
            part: str(next(folder.glob(f"{part}*.onnx")))
            for part in ("encoder", "decoder", "joiner")
        }
        with tempfile.NamedTemporaryFile("w", encoding="utf-8") as file:
            file.writelines(f"{' '.join(t)} @{k}\n" for t, k in zip(spelt, keywords, strict=True))
            file.flush()
            self._spotter = sherpa_onnx.KeywordSpotter(
                tokens=tokens, keywords_file=file.name, num_threads=1, **parts
            )

    def spot(self, blocks: list[Samples]) -> list[str]:
        stream, found = self._spotter.create_stream(), []
        for block in [*(block / np.float32(32768) for block in blocks), _PADDING]:
            stream.accept_waveform(RATE, block)
            while self._spotter.is_ready(stream):
                self._spotter.decode_stream(stream)
                if keyword := self._spotter.get_result(stream):
                    found.append(keyword)
                    self._spotter.reset_stream(stream)
        return found
