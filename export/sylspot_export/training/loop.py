"""The training loop. Every process runs it on its own batches, and the first one reports."""

import copy
import sys
import time
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import torch
from torch import distributed
from tqdm import tqdm

from sylspot._acoustic.frontend import FRAME, RATE
from sylspot._errors import SylspotError
from sylspot._lang.inventory import OUTPUTS
from sylspot._replacing import drafting
from sylspot_export.training.align import align_corpus, apply_alignment
from sylspot_export.training.batches import ROW_FRAMES, Batches
from sylspot_export.training.cache import Utterance
from sylspot_export.training.inference import native_dtype, unit_errors
from sylspot_export.training.lessons import ROWS, Lessons
from sylspot_export.training.network import Network
from sylspot_export.training.objective import objective
from sylspot_export.training.optimizer import Optimizer
from sylspot_export.training.progress import Progress, Schedule
from sylspot_export.training.surroundings import Surroundings

ALIGNMENT_NAME = "alignment.json"

_WARM_UP_STEPS = 200
_AVERAGE_EVERY, _AVERAGE_WEIGHT = 8, 0.02
_CHECKPOINT_SECONDS = 300
_DEV_CLIPS = 250  # for each language


def read_checkpoint(path: Path) -> dict[str, Any]:
    try:
        state: dict[str, Any] = torch.load(path)
    except Exception as error:  # damage shows as any of a dozen errors from zip and pickle
        raise SylspotError(f"{path}: not a checkpoint. Remove it to start again.") from error
    if state["shape"]["outputs"] != len(OUTPUTS):
        raise SylspotError(f"{path}: its run has other outputs. Finish it with its own release.")
    return state


class Trainer:
    def __init__(
        self,
        network: Network,
        utterances: list[Utterance],
        surroundings: Surroundings,
        schedule: Schedule,
        progress: Progress,
        checkpoint: Path,
        on_checkpoint: Callable[[Network, Progress], None],
        teacher: Network | None,
    ) -> None:
        self._teacher = teacher
        self._network, self._average = network, copy.deepcopy(network)
        self._train = [u for u in utterances if u.split == "train"]
        self._dev = _dev_sample(utterances)
        self._surroundings, self._schedule = surroundings, schedule
        self._checkpoint, self._on_checkpoint = checkpoint, on_checkpoint
        self._alignment = checkpoint.with_name(ALIGNMENT_NAME)
        self._optimizer = Optimizer(network, native_dtype())
        self._activity = 0.0
        self._rank = distributed.get_rank()
        self._progress = progress
        self._first_step = progress.step  # of the optimizer and of the average
        if checkpoint.exists():
            self._resume()
        if self._progress.step:
            step, minutes = self._progress.step, self._progress.seconds / 60
            self._say(f"resuming at step {step}, after {minutes:.1f} minutes")

    def _resume(self) -> None:
        state = read_checkpoint(self._checkpoint)
        self._network.load_state_dict(state["network"])
        self._average.load_state_dict(state["average"])
        self._optimizer.load_state_dict(state["optimizer"])
        self._progress = Progress(**{k: state[k] for k in asdict(self._progress)})
        self._first_step = state["first_step"]

    def _save(self, loss: float) -> None:
        if self._rank:
            return
        state = {
            "shape": asdict(self._network.shape),
            "network": self._network.state_dict(),
            "average": self._average.state_dict(),
            "optimizer": self._optimizer.state_dict(),
            "first_step": self._first_step,
            **asdict(self._progress),
        }
        with drafting(self._checkpoint) as draft:
            torch.save(state, draft)
        self._on_checkpoint(self._average, self._progress)
        errors = unit_errors(self._average, self._dev)
        self._say(
            f"{self._progress}, loss {loss:.3f}, {self._activity:.1%} of hidden units active"
            + "".join(f", dev {name} {rate:.1%}" for name, rate in errors.items())
        )

    def _say(self, message: str) -> None:
        if self._rank == 0:
            tqdm.write(message, file=sys.stderr)

    def _lessons(self) -> Lessons:
        seed = [self._rank, self._progress.step]
        batches = Batches(self._train, self._surroundings, self._network.shape.lookahead, seed)
        return Lessons(batches, self._teacher)

    def _learn(self, lessons: Lessons) -> float:
        total, loss, self._activity = objective(self._network, lessons.draw())
        total.backward()
        self._progress.step += 1
        steps = self._progress.step - self._first_step
        rate = self._schedule.rate_at(self._progress.seconds)
        self._optimizer.step(min(rate, self._schedule.rate * steps / _WARM_UP_STEPS))
        if steps % _AVERAGE_EVERY == 0 or steps < _AVERAGE_EVERY:
            weight = max(_AVERAGE_WEIGHT, min(1.0, 8 * _AVERAGE_EVERY / steps))
            for mean, now in zip(
                self._average.parameters(), self._network.parameters(), strict=True
            ):
                mean.data.lerp_(now.data, weight)
        return loss

    def _count(self, seconds: float, cpu_seconds: float) -> None:
        """All processes keep one clock, since they must take each turn at the same step."""
        spent, workers = torch.tensor([seconds, cpu_seconds]), distributed.get_world_size()
        distributed.all_reduce(spent)
        self._progress.seconds += float(spent[0]) / workers
        self._progress.cpu_seconds += float(spent[1])
        self._progress.audio_seconds += workers * ROWS * ROW_FRAMES * FRAME / RATE

    def run(self) -> Network:
        """Trains to the end of the schedule, and returns the running average of the weights."""
        progress = self._progress
        torch.manual_seed(progress.step * 1000 + self._rank)
        self._say(f"training in {distributed.get_world_size()} processes")
        total, loss = self._schedule.minutes * 60, 0.0
        waiting = {u.language for u in self._train} - apply_alignment(self._train, self._alignment)
        lessons, saved = self._lessons(), progress.seconds
        layout = "{l_bar}{bar}| {remaining} left{postfix}"
        with tqdm(
            total=total,
            initial=min(saved, total),
            bar_format=layout,
            disable=True if self._rank else None,
        ) as bar:
            while progress.seconds < total:
                if due := {w for w in waiting if self._schedule.aligns(w, progress.seconds)}:
                    some = [u for u in self._train if u.language in due]
                    self._say(align_corpus(self._teacher or self._average, some, self._alignment))
                    waiting, lessons = waiting - due, self._lessons()
                began, cpu_began = time.monotonic(), time.process_time()
                loss += (self._learn(lessons) - loss) * (0.01 if loss else 1)
                self._count(time.monotonic() - began, time.process_time() - cpu_began)
                bar.set_postfix(loss=f"{loss:.3f}", refresh=False)
                bar.update(min(progress.seconds, total) - bar.n)
                if progress.seconds >= min(total, saved + _CHECKPOINT_SECONDS):
                    saved = progress.seconds
                    self._save(loss)
        return self._average


def _dev_sample(utterances: list[Utterance]) -> list[Utterance]:
    sample = []
    for language in sorted({u.language for u in utterances}):
        dev = [u for u in utterances if u.split == "dev" and u.language == language]
        sample += dev[:: 1 + len(dev) // _DEV_CLIPS]
    return sample
