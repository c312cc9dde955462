"""Forced alignment: finds where speech can be cut into words, and which clips are misread."""

import json
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from torch import distributed

from sylspot._replacing import drafting
from sylspot_export.training.cache import Utterance
from sylspot_export.training.cuts import find_cuts
from sylspot_export.training.inference import score_utterances
from sylspot_export.training.networks import AnyNetwork

_FEWEST_WORDS = 5  # a shorter clip is a phrase already
_WORST_SHARE = 0.02  # of each language's clips are dropped as misread or mislabelled
_DOUBTFUL_SHARE = 0.25  # a rejected clip is kept if it aligns better than this share of the others


def best_path(scores: NDArray[np.float32], labels: list[int]) -> tuple[NDArray[np.intp], float]:
    """The first frame of each label, and the path's loss against the free path, for each label."""
    states = np.zeros(2 * len(labels) + 1, np.intp)
    states[1::2] = labels
    emitted = (scores - scores.max(1, keepdims=True))[:, states]
    skip = np.where(states != np.roll(states, 2), 0, -np.inf)
    totals = np.full((len(scores) + 1, len(states) + 2), -np.inf)
    totals[0, 2] = 0
    for before, now, emission in zip(totals, totals[1:], emitted, strict=False):
        now[2:] = np.maximum(np.maximum(before[2:], before[1:-1]), before[:-2] + skip) + emission
    state = len(states) - 2 + int(totals[-1, -2:].argmax())
    loss, frames = -float(totals[-1, state + 2]), np.zeros(len(labels), np.intp)
    if np.isfinite(loss):
        for frame in reversed(range(len(scores))):
            if state % 2:
                frames[state // 2] = frame
            skipped, stepped, stayed = totals[frame, state : state + 3].tolist()
            options = [stayed, stepped, skipped + skip[state]]
            state -= options.index(max(options))
    return frames, loss / len(labels)


def _key(utterance: Utterance) -> str:
    return f"{zlib.crc32(repr(utterance.words).encode()):08x}-{len(utterance.samples)}"


def _stored(path: Path) -> dict[str, Any]:
    return dict(json.loads(path.read_text())) if path.exists() else {}


def _long_enough(utterances: list[Utterance]) -> list[Utterance]:
    return [u for u in utterances if len(u.words) >= _FEWEST_WORDS]


def align_corpus(network: AnyNetwork, utterances: list[Utterance], path: Path) -> str:
    """Aligns what `path` lacks in all processes at once, applies it all, and returns a summary."""
    rank, workers = distributed.get_rank(), distributed.get_world_size()
    stored, mine = _stored(path), {}
    new = [u for u in _long_enough(utterances) if _key(u) not in stored]
    for utterance, scores in score_utterances(network, new[rank::workers]):
        frames, loss = best_path(scores.numpy(), [label for w in utterance.words for label in w])
        mine[_key(utterance)] = (min(loss, 1e3), find_cuts(utterance, frames))
    parts: list[dict[str, tuple[float, list[int]]]] = [{} for _ in range(workers)]
    distributed.all_gather_object(parts, mine)
    if rank == 0:
        merged = stored | {key: value for part in parts for key, value in part.items()}
        with drafting(path) as draft:
            draft.write_text(json.dumps(merged))
    distributed.barrier()
    apply_alignment(utterances, path)
    kept = sum(u.cuts is not None for u in new)
    return f"aligned {len(new)} clips, and kept {kept}"


def apply_alignment(utterances: list[Utterance], path: Path) -> set[str]:
    """Sets the cuts of well aligned utterances, and marks the others doubtful, in each language
    that `path` holds whole. Returns those languages."""
    stored, aligned = _stored(path), set()
    for language in {u.language for u in utterances}:
        keyed = [(u, _key(u)) for u in _long_enough(utterances) if u.language == language]
        if not all(key in stored for _, key in keyed):
            continue
        aligned.add(language)
        found = [(u, stored[key][0], stored[key][1]) for u, key in keyed]
        losses = [loss for u, loss, _ in found if not u.doubtful] or [0.0]
        worst, doubtful = np.quantile(losses, [1 - _WORST_SHARE, 1 - _DOUBTFUL_SHARE])
        for utterance, loss, cuts in found:
            usable = loss <= (doubtful if utterance.doubtful else worst) and loss < 1e3
            if usable and np.diff(cuts).min() > 0:
                utterance.cuts = np.array(cuts, np.int32)
            elif not usable:
                utterance.doubtful = True
    return aligned
