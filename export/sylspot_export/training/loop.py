"""The training loop. Every process runs it on its own batches, and the first one reports."""

import copy
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

import torch
from torch import distributed
from tqdm import tqdm

from sylspot._acoustic.frontend import FRAME, RATE
from sylspot._errors import SylspotError
from sylspot._lang.inventory import OUTPUTS
from sylspot._replacing import drafting
from sylspot_export.corpora.plan import Plan
from sylspot_export.training.align import align_corpus, apply_alignment
from sylspot_export.training.batches import ROW_FRAMES, Batches
from sylspot_export.training.cache import Utterance
from sylspot_export.training.inference import unit_errors
from sylspot_export.training.lessons import Lesson, draw_batches, reused, teach
from sylspot_export.training.networks import AnyNetwork
from sylspot_export.training.objective import objective
from sylspot_export.training.optimizer import Optimizer
from sylspot_export.training.progress import Progress, Schedule
from sylspot_export.training.surroundings import Surroundings

ALIGNMENT_NAME = "alignment.json"

_WARM_UP_STEPS = 200
_AVERAGE_EVERY, _AVERAGE_WEIGHT = 8, 0.02
_CHECKPOINT_SECONDS = 300
_DEV_CLIPS = 250  # for each language
_DEV_TIME_SHARE = 0.05  # a checkpoint is not measured if that would take more of the run


class Course(NamedTuple):
    """What a network is trained on, and how."""

    plan: Plan
    schedule: Schedule
    utterances: list[Utterance]
    surroundings: Surroundings
    teacher: AnyNetwork | None
    makers: int  # processes that make batches for this one; 0 if it makes its own


def read_checkpoint(path: Path) -> dict[str, Any]:
    try:
        state: dict[str, Any] = torch.load(path, "cpu")
    except Exception as error:  # damage shows as any of a dozen errors from zip and pickle
        raise SylspotError(f"{path}: not a checkpoint. Remove it to start again.") from error
    if state["shape"]["outputs"] != len(OUTPUTS):
        raise SylspotError(f"{path}: its run has other outputs. Finish it with its own release.")
    return state


class Trainer:
    def __init__(
        self,
        network: AnyNetwork,
        course: Course,
        progress: Progress,
        checkpoint: Path,
        on_checkpoint: Callable[[AnyNetwork, Progress], None],
    ) -> None:
        self._network, self._average = network, copy.deepcopy(network)
        self._course, self._schedule = course, course.schedule
        self._train = [u for u in course.utterances if u.split == "train"]
        self._dev, self._dev_due_seconds = _dev_sample(course.utterances), 0.0
        self._checkpoint, self._on_checkpoint = checkpoint, on_checkpoint
        self._alignment = checkpoint.with_name(ALIGNMENT_NAME)
        self._optimizer = Optimizer(network)
        self._activity: float | None = None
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

    def _is_done(self) -> bool:
        return self._schedule.share_done(self._progress) >= 1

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
        figures = [f"{self._progress}, loss {loss:.3f}"]
        if self._activity is not None:
            figures.append(f"{self._activity:.1%} of hidden units active")
        if self._is_done() or self._progress.seconds >= self._dev_due_seconds:
            began = time.monotonic()
            errors = unit_errors(self._average, self._dev)
            figures += [f"dev {name} {rate:.1%}" for name, rate in errors.items()]
            spent = time.monotonic() - began
            self._dev_due_seconds = self._progress.seconds + spent / _DEV_TIME_SHARE
        self._say(", ".join(figures))

    def _say(self, message: str) -> None:
        if self._rank == 0:
            tqdm.write(message, file=sys.stderr)

    def _new_lessons(self) -> Iterator[Lesson]:
        plan, teacher, own = self._course.plan, self._course.teacher, self._network.lookahead
        lookahead = max(own, teacher.lookahead if teacher else 0)
        seed = [self._rank, self._progress.step]

        def source(maker: int) -> Batches:
            return Batches(self._train, self._course.surroundings, lookahead, [*seed, maker])

        for batch in draw_batches(source, plan.rows, self._course.makers):
            if teacher and (plan.taught_steps is None or self._progress.step < plan.taught_steps):
                yield teach(teacher, batch, own)
            else:
                yield Lesson(batch, None)

    def _lessons(self) -> Iterator[Lesson]:
        return reused(self._new_lessons(), self._course.plan.uses)

    def _learn(self, lesson: Lesson) -> float:
        total, loss, self._activity = objective(self._network, lesson)
        total.backward()
        self._progress.step += 1
        steps = self._progress.step - self._first_step
        rate = self._schedule.rate_at(self._progress)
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
        self._progress.audio_seconds += workers * self._course.plan.rows * ROW_FRAMES * FRAME / RATE

    def run(self) -> AnyNetwork:
        """Trains to the end of the schedule, and returns the running average of the weights."""
        progress, schedule = self._progress, self._schedule
        torch.manual_seed(progress.step * 1000 + self._rank)
        device = self._network.output.weight.device
        self._say(f"training in {distributed.get_world_size()} processes, on {device}")
        waiting = {u.language for u in self._train} - apply_alignment(self._train, self._alignment)
        lessons, saved, loss = self._lessons(), progress.seconds, 0.0
        with tqdm(
            total=1,
            initial=min(schedule.share_done(progress), 1),
            bar_format="{l_bar}{bar}| {remaining} left{postfix}",
            disable=True if self._rank else None,
        ) as bar:
            while not self._is_done():
                if due := {name for name in waiting if schedule.aligns(name, progress)}:
                    some = [u for u in self._train if u.language in due]
                    aligner = self._course.teacher or self._average
                    self._say(align_corpus(aligner, some, self._alignment))
                    waiting, lessons = waiting - due, self._lessons()
                began, cpu_began = time.monotonic(), time.process_time()
                loss += (self._learn(next(lessons)) - loss) * (0.01 if loss else 1)
                self._count(time.monotonic() - began, time.process_time() - cpu_began)
                bar.set_postfix(loss=f"{loss:.3f}", refresh=False)
                bar.update(min(schedule.share_done(progress), 1) - bar.n)
                if self._is_done() or progress.seconds >= saved + _CHECKPOINT_SECONDS:
                    saved = progress.seconds
                    self._save(loss)
        return self._average


def _dev_sample(utterances: list[Utterance]) -> list[Utterance]:
    sample = []
    for language in sorted({u.language for u in utterances}):
        dev = [u for u in utterances if u.split == "dev" and u.language == language]
        sample += dev[:: 1 + len(dev) // _DEV_CLIPS]
    return sample
