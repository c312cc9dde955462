"""`sylspot train`: from corpora to an int8 model."""

import copy
import os
import sys
import tempfile
from dataclasses import asdict, replace
from datetime import timedelta
from pathlib import Path
from typing import Any, NamedTuple

import torch
from torch import distributed
from torch.multiprocessing.spawn import spawn

from sylspot._acoustic.frontend import RATE
from sylspot._acoustic.model import Model
from sylspot._errors import SylspotError
from sylspot_export.calibration.metadata import finish_model, uncalibrated_metadata
from sylspot_export.corpora.plan import Plan
from sylspot_export.corpora.recipe import Recipe
from sylspot_export.training.align import apply_alignment
from sylspot_export.training.cache import Utterance, load_corpus, prepare_corpus
from sylspot_export.training.encoder import Encoder
from sylspot_export.training.hardware import find_device
from sylspot_export.training.loop import ALIGNMENT_NAME, Course, Trainer, read_checkpoint
from sylspot_export.training.network import Network
from sylspot_export.training.networks import AnyNetwork, new_network, read_stored, write_stored
from sylspot_export.training.progress import Progress, Schedule
from sylspot_export.training.self_training import Unlabelled, prepare_unlabelled
from sylspot_export.training.surroundings import load_sounds, load_surroundings

_TRAINED, _UNFINISHED, _CHECKPOINT = "trained", "unfinished", "checkpoint.pt"
_MOST_WORKERS = 8
_LONGEST_WAIT = timedelta(hours=24)  # under torchrun, the others wait while the first one decodes
_WORKER_ENVIRONMENT = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    # Keeps freed tensors in the process, where glibc would fault each one in again.
    "MALLOC_TRIM_THRESHOLD_": str(4 << 30),
    "MALLOC_MMAP_THRESHOLD_": str(1 << 30),
    "GLIBC_TUNABLES": "glibc.malloc.hugetlb=1",
    "GLOO_SOCKET_IFNAME": "lo0" if sys.platform == "darwin" else "lo",
}


class _Run(NamedTuple):
    recipe: Recipe
    plan: Plan
    work: Path
    network: AnyNetwork
    teacher: AnyNetwork | None
    schedule: Schedule
    progress: Progress
    metadata: dict[str, Any]


def load_utterances(recipe: Recipe, work: Path) -> list[Utterance]:
    return [u for corpus in recipe.corpora for u in load_corpus(corpus, work / "cache")]


def _training_speech(recipe: Recipe, work: Path) -> list[Utterance]:
    return [u for u in load_utterances(recipe, work) if u.split == "train"]


def _prepare(recipe: Recipe, work: Path, workers: int) -> None:
    (work / "cache").mkdir(parents=True, exist_ok=True)
    for corpus in recipe.corpora:
        prepare_corpus(corpus, work / "cache", workers)
    load_surroundings(recipe, work / "cache")
    if all(u.doubtful or len(u.samples) >= 6 * RATE for u in _training_speech(recipe, work)):
        raise SylspotError("no training clip is under 6 s. Add some, or hold fewer speakers out.")


def _pretrained(name: str, speech: list[Utterance]) -> Encoder:
    from sylspot_export.training.pretrained import pretrained_encoder  # takes seconds

    return pretrained_encoder(name, [utterance.samples for utterance in speech])


def _check_checkpoint(path: Path, network: AnyNetwork) -> None:
    if path.exists() and read_checkpoint(path)["shape"] != asdict(network.shape):
        raise SylspotError(
            f"{path}: its run trains a model of another shape. "
            "Give that run's --model and --init, or another --work."
        )


def _work(rank: int, processes: int, meeting: str | None, makers: int, run: _Run) -> None:
    """With no `meeting`, the processes have met already."""
    if meeting:
        distributed.init_process_group("gloo", meeting, _LONGEST_WAIT, processes, rank)
    device, work = find_device(), run.work
    utterances = load_utterances(run.recipe, work)
    for utterance in utterances:
        utterance.weight *= run.plan.emphasis.get(utterance.language, 1)
    surroundings = load_surroundings(run.recipe, work / "cache")
    teacher = run.teacher.to(device) if run.teacher else None
    course = Course(run.plan, run.schedule, utterances, surroundings, teacher, makers)

    def write_unfinished(average: AnyNetwork, so_far: Progress) -> None:
        write_stored(average, run.metadata | {"progress": asdict(so_far)}, work / _UNFINISHED)

    network = copy.deepcopy(run.network).to(device)  # spawned processes share the first weights
    Trainer(network, course, run.progress, work / _CHECKPOINT, write_unfinished).run()
    distributed.destroy_process_group()


def _finish(run: _Run, parent: Model | None) -> None:
    """Writes the checkpoint's averaged weights as a model."""
    recipe, work, network = run.recipe, run.work, run.network
    network.load_state_dict(read_checkpoint(work / _CHECKPOINT)["average"])
    trained_on = _training_speech(recipe, work)
    apply_alignment(trained_on, work / ALIGNMENT_NAME)
    metadata = _metadata(network, trained_on, parent)
    path = write_stored(network, metadata, work / _TRAINED)
    if isinstance(network, Network):
        noises = load_sounds(recipe.noises, work / "cache")
        languages = sorted({utterance.language for utterance in trained_on})
        finish_model(network, metadata, recipe, languages, noises, path)
    print(f"wrote {path}", file=sys.stderr)


def _metadata(network: AnyNetwork, speech: list[Utterance], parent: Model | None) -> dict[str, Any]:
    """Nothing that was fitted to a streaming network holds for a large one."""
    return uncalibrated_metadata(speech, None if isinstance(network, Encoder) else parent)


def train(
    recipe: Recipe,
    plan: Plan,
    work: Path,
    init: str | None,
    workers: int | None,
    unlabelled: Unlabelled | None = None,
) -> None:
    first, teacher = (read_stored(name) if name else None for name in (init, plan.teacher))
    # A run starts with this one's languages, priors and calibrations.
    parent = next((stored.model for stored in (first, teacher) if stored and stored.model), None)
    aligner = teacher or first
    known = frozenset(aligner.metadata["false_alarm_curves"] if aligner else ())
    schedule = Schedule(plan.minutes, plan.learning_rate, plan.steps, known)
    progress = Progress(**first.metadata.get("progress", {})) if first else Progress()
    if schedule.share_done(progress) >= 1:
        raise SylspotError(
            f"{init}: it has trained for {progress}. Give more --minutes or --steps."
        )
    torch.manual_seed(0)
    network = first.network if first else new_network(plan.shape)
    if unlabelled:
        recipe = replace(recipe, corpora=[*recipe.corpora, unlabelled.as_corpus()])
    workers = workers or min(os.cpu_count() or 1, _MOST_WORKERS)
    launched = distributed.is_torchelastic_launched()
    if launched:
        distributed.init_process_group("gloo", "env://", _LONGEST_WAIT)
    rank = distributed.get_rank() if launched else 0
    if rank == 0:
        if unlabelled:
            if not parent:
                raise SylspotError("--unlabelled needs a streaming model. Give one to --init.")
            prepare_unlabelled(unlabelled, parent, work)
        _prepare(recipe, work, workers)
    if launched:
        distributed.barrier()
    speech = _training_speech(recipe, work)
    if plan.pretrained and not first:
        network = _pretrained(plan.pretrained, speech)
    _check_checkpoint(work / _CHECKPOINT, network)
    metadata = _metadata(network, speech, parent)
    run = _Run(
        recipe, plan, work, network, teacher and teacher.network, schedule, progress, metadata
    )
    makers = workers if find_device().type == "cuda" else 0  # the cores only feed a GPU
    if launched:
        _work(rank, distributed.get_world_size(), None, makers, run)
    else:
        os.environ.update({**_WORKER_ENVIRONMENT, **os.environ})
        with tempfile.TemporaryDirectory() as folder:
            meeting = f"file://{folder}/store"
            if makers:
                _work(0, 1, meeting, makers, run)
            else:
                spawn(_work, (workers, meeting, 0, run), workers, daemon=True)
    if rank == 0:
        _finish(run, parent)
