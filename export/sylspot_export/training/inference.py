"""Runs the PyTorch network over whole utterances, and counts its errors."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np
import torch
from rapidfuzz.distance import Levenshtein
from torch import Tensor

from sylspot._acoustic.frontend import FRAME, log_mel
from sylspot_export.training.cache import Utterance
from sylspot_export.training.hardware import native_precision
from sylspot_export.training.labels import label_names, label_scores
from sylspot_export.training.networks import AnyNetwork

_BATCH = 16


def score_utterances(
    network: AnyNetwork, utterances: list[Utterance]
) -> Iterator[tuple[Utterance, Tensor]]:
    """Yields each utterance, shortest first, with its label scores for each frame."""
    ordered, delay = sorted(utterances, key=lambda u: len(u.samples)), network.lookahead
    device = network.output.weight.device
    for first in range(0, len(ordered), _BATCH):
        batch = ordered[first : first + _BATCH]
        # Few distinct lengths, because oneDNN builds and keeps kernels for each.
        length = -(-(len(batch[-1].samples) // FRAME + delay + 3) // 32) * 32 * FRAME
        rows = [log_mel(np.pad(u.samples, (0, length - len(u.samples)))) for u in batch]
        with torch.no_grad(), native_precision(device):
            logits = network(torch.from_numpy(np.stack(rows)).to(device)).cpu()
        for utterance, row in zip(batch, logits, strict=True):
            frames = len(utterance.samples) // FRAME + 2
            yield utterance, label_scores(row[delay : delay + frames], utterance.language)


def unit_errors(network: AnyNetwork, utterances: list[Utterance]) -> dict[str, float]:
    """The error rate of the best free path, for each language, and for Mandarin with its tones."""
    counts: dict[str, list[tuple[int, int]]] = {}
    for utterance, scores in score_utterances(network, utterances):
        names = label_names(utterance.language)
        truth = [names[label] for word in utterance.words for label in word]
        heard = [names[label] for label, _ in groupby(scores.argmax(1).tolist()) if label]
        if utterance.language == "zh":
            counts.setdefault("zh tonal", []).append(
                (Levenshtein.distance(truth, heard), len(truth))
            )
        truth, heard = ([name.rstrip("12345") for name in side] for side in (truth, heard))
        counts.setdefault(utterance.language, []).append(
            (Levenshtein.distance(truth, heard), len(truth))
        )
    return {name: float(np.divide(*np.sum(pairs, 0))) for name, pairs in sorted(counts.items())}
