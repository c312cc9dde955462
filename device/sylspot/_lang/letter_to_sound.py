"""Guesses the phones of an English word with a small convolutional network over its letters."""

from functools import cache
from itertools import groupby
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

WEIGHTS = Path(__file__).parent.parent / "_data" / "letter-to-sound.npz"
LETTERS = "#'abcdefghijklmnopqrstuvwxyz"  # "#" marks both ends of the word
SLOTS = 2  # phones that one letter can give, as x does


def encode(word: str) -> list[int]:
    return [LETTERS.index(letter) for letter in f"#{word}#"]


@cache
def _weights() -> dict[str, NDArray[np.float32]]:
    with np.load(WEIGHTS) as archive:
        return {name: array.astype(np.float32) for name, array in archive.items()}


def guess(word: str, phones: tuple[str, ...]) -> tuple[str, ...]:
    """`phones` names the network's outputs after the blank."""
    weights = _weights()
    x = weights["letters"][encode(word)]
    for kernel, bias in zip(weights["kernels"], weights["biases"], strict=True):
        taps = len(kernel) // x.shape[1]
        padded = np.pad(x, ((taps // 2, taps // 2), (0, 0)))
        windows = np.hstack([padded[tap : tap + len(x)] for tap in range(taps)])
        x = x + np.maximum(windows @ kernel + bias, 0)
    best = (x @ weights["output"]).reshape(len(x) * SLOTS, -1).argmax(1)
    return tuple(phones[index - 1] for index, _ in groupby(best) if index)
