"""Transcribes the English clips of a folder that none of its lists names, with Whisper.

python -m tools.shipped.label_english DATA/common-voice/en export/labels/common-voice-en.tsv

The result serves as a recipe's `transcripts`. It is added to, so a stopped run can go on.
A clip of which Whisper is unsure gets an empty text, which training skips.
"""

import argparse
import re
import warnings
from collections.abc import Iterator
from functools import cache, partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from tqdm import tqdm
from transformers import WhisperForConditionalGeneration, WhisperProcessor

from sylspot._acoustic.frontend import RATE
from sylspot._audio.files import read_audio
from sylspot._errors import SylspotError
from sylspot_export.corpora.layouts import AUDIO_SUFFIXES
from sylspot_export.training.cache import trim
from tools.common.running import run_tool

_LEAST_SECONDS, _MOST_SECONDS = 6, 30  # of its window; it rambles more in a shorter one
_POSITIONS_PER_SECOND, _MOST_TOKENS_PER_SECOND = 50, 5
_BATCH, _CHUNK = 16, 256
_RESTART_TOKENS = 3
_LEAST_MEAN_LOG_PROBABILITY = -0.7  # of a text's tokens
_PROMPT = ("<|startoftranscript|>", "<|en|>", "<|transcribe|>", "<|notimestamps|>")

Wave = NDArray[np.float32]


def _length(tokens: list[int], end: int) -> int:
    """Up to the end token, or to where the text starts again, as in a short window it may."""
    for at in range(1, len(tokens)):
        if tokens[at] == end or tokens[at : at + _RESTART_TOKENS] == tokens[:_RESTART_TOKENS]:
            return at
    return 0


class Whisper:
    def __init__(self, name: str) -> None:
        self._processor = WhisperProcessor.from_pretrained(name)
        model = WhisperForConditionalGeneration.from_pretrained(name, dtype=torch.float32)
        int8 = torch.ao.quantization.per_channel_dynamic_qconfig
        layers = {  # not the encoder's, where int8 costs words and saves little
            name: int8
            for name, layer in model.named_modules()
            if isinstance(layer, torch.nn.Linear) and ".encoder." not in name
        }
        with warnings.catch_warnings(action="ignore"):  # that int8 will move to another package
            self._model = torch.ao.quantization.quantize_dynamic(model, layers)
        self._positions = self._model.model.encoder.embed_positions.weight

    def _hear(self, waves: list[Wave], seconds: int) -> object:
        """The encoder's time goes with its window, so that is cut to the clips' length."""
        encoder, positions = self._model.model.encoder, seconds * _POSITIONS_PER_SECOND
        encoder.embed_positions = torch.nn.Embedding.from_pretrained(self._positions[:positions])
        encoder.config.max_source_positions = positions
        features = self._processor.feature_extractor(
            waves, sampling_rate=RATE, max_length=seconds * RATE, return_tensors="pt"
        )
        return encoder(features.input_features)

    @torch.no_grad()
    def transcribe(self, waves: list[Wave]) -> list[str]:
        tokenizer = self._processor.tokenizer
        seconds = min(max(_LEAST_SECONDS, max(map(len, waves)) // RATE + 1), _MOST_SECONDS)
        heard = self._hear(waves, seconds)
        latest = torch.tensor([tokenizer.convert_tokens_to_ids(_PROMPT)] * len(waves))
        past, tokens, scores, end = None, [], [], tokenizer.eos_token_id
        for _ in range(seconds * _MOST_TOKENS_PER_SECOND):
            out = self._model(encoder_outputs=heard, decoder_input_ids=latest, past_key_values=past)
            past = out.past_key_values
            score, latest = out.logits[:, -1:].log_softmax(-1).max(-1)
            tokens.append(latest)
            scores.append(score)
            if all(_length(row, end) for row in torch.cat(tokens, 1).tolist()):
                break
        texts = []
        for row, row_scores in zip(
            torch.cat(tokens, 1).tolist(), torch.cat(scores, 1), strict=True
        ):
            length = _length(row, end)
            is_sure = length and row_scores[:length].mean() > _LEAST_MEAN_LOG_PROBABILITY
            texts.append(" ".join(tokenizer.decode(row[:length]).split()) if is_sure else "")
        return texts


@cache
def _recognizer(name: str) -> Whisper:
    torch.set_num_threads(1)
    return Whisper(name)


def _waves(paths: list[Path]) -> Iterator[tuple[Path, Wave]]:
    for path in paths:
        try:
            samples = read_audio(path)
        except SylspotError:
            continue
        if RATE // 5 <= len(samples) <= _MOST_SECONDS * RATE and samples.any():
            yield path, np.asarray(trim(samples)[0] / 32768, np.float32)


def _label(recognizer: str, paths: list[Path]) -> list[tuple[Path, str]]:
    clips = sorted(_waves(paths), key=lambda clip: len(clip[1]))
    labelled: list[tuple[Path, str]] = []
    for first in range(0, len(clips), _BATCH):
        names, waves = zip(*clips[first : first + _BATCH], strict=True)
        labelled += zip(names, _recognizer(recognizer).transcribe(list(waves)), strict=True)
    return sorted(labelled)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--recognizer", default="openai/whisper-base")
    parser.add_argument("--speaker-folders", action="store_true", help="else a clip is a speaker")
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    folder, out = options.folder, options.out
    if not out.exists():
        out.write_text("path\tspeaker\ttext\n", encoding="utf-8")
    lists = "".join(path.read_text(encoding="utf-8") for path in folder.glob("*.tsv"))
    named = set(re.findall(r"[\w-]+\.mp3", lists))
    done = {line.split("\t")[0] for line in out.read_text(encoding="utf-8").splitlines()}
    paths = [
        path
        for path in sorted(folder.rglob("*"))
        if path.suffix in AUDIO_SUFFIXES
        and path.name not in named
        and path.relative_to(folder).as_posix() not in done
    ]
    chunks = [paths[first : first + _CHUNK] for first in range(0, len(paths), _CHUNK)]
    with get_context("spawn").Pool(options.workers) as pool:
        results = pool.imap(partial(_label, options.recognizer), chunks)
        for labelled in tqdm(results, total=len(chunks), disable=None):
            with out.open("a", encoding="utf-8") as file:
                for path, text in labelled:
                    speaker = path.parent.name if options.speaker_folders else ""
                    file.write(f"{path.relative_to(folder).as_posix()}\t{speaker}\t{text}\n")


if __name__ == "__main__":
    run_tool(main)
