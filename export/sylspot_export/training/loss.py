"""The losses: CTC within each clip's own language, which language that is, and others."""

import torch
from torch import Tensor
from torch.nn import functional as F

from sylspot._lang.inventory import HEARD, LANGUAGES, OTHER_LANGUAGE
from sylspot_export.training.batches import Batch, Target
from sylspot_export.training.labels import label_scores

_GROUP = 8  # clips of like length are scored together, so that little is padding
_UNSCORED = -100
_TEMPERATURE = 2.0  # a keyword's score rests on unlikely units too, and this brings them out
_FULLY_ACTIVE = 0.2  # a hidden value under this counts in part, which gives the count a gradient


def ctc_loss(logits: Tensor, targets: list[Target], lookahead: int) -> Tensor:
    """The mean over frames."""
    frames, flat = logits.shape[1], logits.flatten(0, 1)
    total = flat[0, 0] * 0
    for language in sorted({target.language for target in targets}):
        clips = sorted(
            (t for t in targets if t.language == language),
            key=lambda t: t.end_frame - t.start_frame,
        )
        for first in range(0, len(clips), _GROUP):
            group = clips[first : first + _GROUP]
            lengths = [t.end_frame - t.start_frame for t in group]
            starts = torch.tensor([t.row * frames + t.start_frame + lookahead for t in group])
            places = (torch.arange(lengths[-1])[:, None] + starts).clamp(max=len(flat) - 1)
            picked = flat.index_select(0, places.flatten().to(flat.device)).view(*places.shape, -1)
            labels = [label for target in group for label in target.labels]
            total = total + F.ctc_loss(
                label_scores(picked, language),
                torch.tensor(labels, dtype=torch.long, device=flat.device),
                torch.tensor(lengths),
                torch.tensor([len(t.labels) for t in group]),
                reduction="sum",
                zero_infinity=True,
            )
    return total / len(flat)


def language_loss(logits: Tensor, targets: list[Target], lookahead: int) -> Tensor:
    """The mean over frames. Those between clips count for nothing."""
    truth = torch.full(logits.shape[:2], _UNSCORED)
    for target in targets:
        truth[target.outputs(lookahead)] = HEARD.index(target.language)
    scores = logits[..., -len(HEARD) :].flatten(0, 1)
    truth = truth.flatten().to(scores.device)
    total = F.cross_entropy(scores, truth, ignore_index=_UNSCORED, reduction="sum")
    return total / truth.numel()


def active_share(hidden: list[Tensor], units: int) -> Tensor:
    """About what share of each block's `units` hidden values are not zero."""
    # The gradient of clamp() would take a fifth of a step.
    counts = [F.hardtanh(values, 0, _FULLY_ACTIVE).sum(dtype=torch.float32) for values in hidden]
    return torch.stack(counts).mean() / (_FULLY_ACTIVE * units)


def teacher_loss(logits: Tensor, taught: Tensor, batch: Batch, lookahead: int) -> Tensor:
    """The divergence from a teacher's scores in each clip's language, as a mean over frames.

    Foreign speech, which has no transcript, is scored as English and as Mandarin.
    """
    scored = {language: torch.zeros(logits.shape[:2], dtype=torch.bool) for language in LANGUAGES}
    foreign = [target for target in batch.heard if target.language == OTHER_LANGUAGE]
    for target in (*batch.units, *foreign):
        for language in ("en", "zh") if target.language == OTHER_LANGUAGE else [target.language]:
            scored[language][target.outputs(lookahead)] = True
    total = logits[0, 0, 0] * 0
    for language, chosen in scored.items():
        ours, theirs = (
            label_scores(side[chosen] / _TEMPERATURE, language) for side in (logits, taught)
        )
        total = total + F.kl_div(ours, theirs, reduction="sum", log_target=True)
    return total * _TEMPERATURE**2 / logits[..., 0].numel()
