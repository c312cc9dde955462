"""`sylspot train`: from corpora to a calibrated int8 model."""

import math
import os
import sys
import tempfile
from dataclasses import asdict, replace
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

import torch
from torch import distributed
from torch.multiprocessing.spawn import spawn

from sylspot._acoustic.frontend import RATE
from sylspot._acoustic.model import Model
from sylspot._errors import SylspotError
from sylspot._lang.inventory import OUTPUTS
from sylspot_export.calibration.metadata import finish_model, uncalibrated_metadata
from sylspot_export.corpora.recipe import Corpus, Recipe, read_recipe
from sylspot_export.training.align import apply_alignment
from sylspot_export.training.cache import Utterance, load_corpus, prepare_corpus
from sylspot_export.training.loop import ALIGNMENT_NAME, Trainer, read_checkpoint
from sylspot_export.training.model_file import read_network, write_model
from sylspot_export.training.network import Network, Shape
from sylspot_export.training.new_languages import with_all_outputs
from sylspot_export.training.progress import Progress, Schedule
from sylspot_export.training.self_training import Unlabelled, prepare_unlabelled
from sylspot_export.training.surroundings import load_sounds, load_surroundings

MODEL_NAME, UNFINISHED_NAME, CHECKPOINT_NAME = "trained.model", "unfinished.model", "checkpoint.pt"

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


class Distillation(NamedTuple):
    teacher: Path
    shape: Shape  # of the student, unless it goes on from a model
    emphasis: dict[str, float]  # by language: how much more often than the recipe says it is drawn

    def reweigh(self, corpus: Corpus) -> Corpus:
        return replace(corpus, weight=corpus.weight * self.emphasis.get(corpus.language, 1))


def load_utterances(recipe: Recipe, work: Path) -> list[Utterance]:
    return [u for corpus in recipe.corpora for u in load_corpus(corpus, work / "cache")]


def prepare_corpora(recipe: Recipe, work: Path, workers: int) -> None:
    (work / "cache").mkdir(parents=True, exist_ok=True)
    for corpus in recipe.corpora:
        prepare_corpus(corpus, work / "cache", workers)


def aligned_training_speech(recipe: Recipe, work: Path) -> list[Utterance]:
    speech = [u for u in load_utterances(recipe, work) if u.split == "train"]
    apply_alignment(speech, work / ALIGNMENT_NAME)
    return speech


def _initial_model(init: str | None) -> Model | None:
    model = Model(None if init == "shipped" else init) if init else None
    if model and not model.outputs.keys() <= set(OUTPUTS):
        raise SylspotError(f"{model.path}: its units differ from this release's. Leave out --init.")
    return model


def _parent(init: str | None, distillation: Distillation | None) -> Model | None:
    """The model whose languages, priors and calibrations a run starts with."""
    return _initial_model(init) or (Model(distillation.teacher) if distillation else None)


def _network_of(model: Model) -> Network:
    return with_all_outputs(read_network(model), list(model.outputs))


def _work(
    rank: int,
    workers: int,
    meeting: str,
    recipe: Recipe,
    work: Path,
    schedule: Schedule,
    init: str | None,
    distillation: Distillation | None,
) -> None:
    torch.manual_seed(0)
    distributed.init_process_group("gloo", meeting, _LONGEST_WAIT, workers, rank)
    parent = _parent(init, distillation)
    teacher = _network_of(Model(distillation.teacher)) if distillation else None
    network = Network(distillation.shape if distillation else Shape(len(OUTPUTS)))
    progress = Progress()
    if init and parent:
        network = _network_of(parent)
        progress = Progress(**parent.metadata.get("progress", {}))
    utterances = load_utterances(recipe, work)
    surroundings = load_surroundings(recipe, work / "cache")
    metadata = uncalibrated_metadata([u for u in utterances if u.split == "train"], parent)

    def write_unfinished(average: Network, so_far: Progress) -> None:
        write_model(average, metadata | {"progress": asdict(so_far)}, work / UNFINISHED_NAME)

    checkpoint = work / CHECKPOINT_NAME
    Trainer(
        network, utterances, surroundings, schedule, progress, checkpoint, write_unfinished, teacher
    ).run()
    distributed.destroy_process_group()


def _prepare(recipe: Recipe, recipe_path: Path | None, work: Path, workers: int) -> None:
    if (work / CHECKPOINT_NAME).exists():
        read_checkpoint(work / CHECKPOINT_NAME)  # fails here, in one process, if it is damaged
    prepare_corpora(recipe, work, workers)
    load_surroundings(recipe, work / "cache")
    if not any(
        u.split == "train" and not u.doubtful and len(u.samples) < 6 * RATE
        for u in load_utterances(recipe, work)
    ):
        raise SylspotError(
            f"{recipe_path}: no training clip is under 6 s. Add some, or hold fewer speakers out."
        )


def export(recipe: Recipe, work: Path, parent: Model | None) -> None:
    """Writes the checkpoint's averaged weights as a model."""
    state = read_checkpoint(work / CHECKPOINT_NAME)
    network = Network(Shape(**state["shape"]))
    network.load_state_dict(state["average"])
    trained_on = aligned_training_speech(recipe, work)
    noises = load_sounds(recipe.noises, work / "cache")
    metadata = uncalibrated_metadata(trained_on, parent)
    languages = sorted({utterance.language for utterance in trained_on})
    finish_model(network, metadata, recipe, languages, noises, work / MODEL_NAME)
    print(f"wrote {work / MODEL_NAME}", file=sys.stderr)


def train(
    recipe_path: Path | None,
    data: Path | None,
    work: Path,
    minutes: float,
    rate: float,
    init: str | None,
    workers: int | None,
    unlabelled: Unlabelled | None = None,
    distillation: Distillation | None = None,
) -> None:
    if not (0 < minutes < math.inf and 0 < rate < 1):
        raise SylspotError("give --minutes above 0, and a --learning-rate between 0 and 1.")
    recipe, parent = Recipe([], [], []), _parent(init, distillation)
    if recipe_path:
        recipe = read_recipe(recipe_path, (data or recipe_path.parent).resolve())
    if unlabelled:
        recipe.corpora.append(unlabelled.as_corpus())
    if distillation:
        recipe.corpora[:] = map(distillation.reweigh, recipe.corpora)
    workers = workers or min(os.cpu_count() or 1, _MOST_WORKERS)
    schedule = Schedule(minutes, rate, frozenset(parent.curves if parent else ()))
    if init and parent and parent.metadata.get("progress", {}).get("seconds", 0) >= minutes * 60:
        done = parent.metadata["progress"]["seconds"] / 60
        raise SylspotError(f"{init}: it has trained for {done:.0f} minutes. Give more --minutes.")
    launched = distributed.is_torchelastic_launched()
    rank = int(os.environ["RANK"]) if launched else 0
    if rank == 0:
        if unlabelled and parent:
            prepare_unlabelled(unlabelled, parent, work)
        _prepare(recipe, recipe_path, work, workers)
    job = (recipe, work, schedule, init, distillation)
    if launched:
        _work(rank, int(os.environ["WORLD_SIZE"]), "env://", *job)
    else:
        os.environ.update({**_WORKER_ENVIRONMENT, **os.environ})
        with tempfile.TemporaryDirectory() as folder:
            spawn(_work, (workers, f"file://{folder}/store", *job), workers, daemon=True)
    if rank == 0:
        export(recipe, work, parent)
