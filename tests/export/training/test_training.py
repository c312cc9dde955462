import json
import os
import re
import shutil
import socket
import subprocess
import sys

import numpy as np
import pytest
import soundfile
import torch

from support import MODEL, RELEASED_MODEL, ROOT, SAMPLE, SAMPLE_KEYWORDS, run_cli
from sylspot import Spotter
from sylspot._acoustic.model import Model
from sylspot._audio.files import read_audio
from sylspot._lang.inventory import LANGUAGES, OUTPUTS, span
from sylspot_export.training.align import best_path
from sylspot_export.training.batches import Batch, Target
from sylspot_export.training.labels import label_names, label_scores
from sylspot_export.training.loss import teacher_loss
from sylspot_export.training.model_file import read_network, write_model
from sylspot_export.training.new_languages import with_all_outputs
from sylspot_export.training.progress import Schedule

PHRASES = [
    ("en", "hello computer"),
    ("en", "please turn on the kitchen light and play some music"),
    ("zh", "请打开空调"),
]


@pytest.fixture
def recipe(tmp_path):
    """The sample's three phrases, which half a second of digital silence parts, as two corpora."""
    samples, tables = read_audio(SAMPLE), ""
    sound = np.flatnonzero(samples)
    starts = sound[np.diff(sound, prepend=-8000) >= 8000]
    for index, phrase in enumerate(np.split(samples, starts[1:])):
        soundfile.write(tmp_path / f"{index}.wav", phrase, 16000)
    for language in ("en", "zh"):
        rows = [
            f"{index}.wav\t{speaker}\t{text}\n"
            for index, (spoken, text) in enumerate(PHRASES)
            for speaker in "ab"
            if spoken == language
        ]
        (tmp_path / f"{language}.tsv").write_text("path\tspeaker\ttext\n" + "".join(rows))
        tables += f'[[corpus]]\nname="{language}"\nlayout="tsv"\npath="{language}.tsv"\n'
        tables += f'language="{language}"\ndev=["b"]\n'
    (tmp_path / "recipe.toml").write_text(tables + '[[noise]]\nname="n"\npath="."\n')
    return tmp_path / "recipe.toml"


def train(recipe, *options):
    done = run_cli("train", recipe, "--work", recipe.parent / "work", *options)
    assert done.returncode == 0, done.stderr
    return done.stderr, recipe.parent / "work" / "trained.model"


def test_training_from_nothing_checkpoints_and_resumes(recipe):
    first, path = train(recipe, "--minutes", 0.03, "--workers", 2)
    before = path.read_bytes()
    done, step = re.findall(r"([\d.]+) min, step (\d+)", first)[-1]
    second, _ = train(recipe, "--minutes", float(done) + 0.1, "--workers", 1)
    assert f"resuming at step {step}," in second and "dev zh tonal" in second
    assert path.read_bytes() != before
    assert len(Spotter(SAMPLE_KEYWORDS, threshold=0, model=path).spot(SAMPLE, top=3)) == 3


def test_two_processes_under_torchrun_train_one_model(recipe):
    work = recipe.parent / "work"
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    launcher = [sys.executable, "-m", "torch.distributed.run", "--nproc-per-node=2"]
    launcher += ["--master-addr=127.0.0.1", f"--master-port={port}"]
    options = ["--work", work, "--minutes", "0.05", "--init", "shipped"]
    done = subprocess.run(
        [*launcher, "-m", "sylspot", "train", recipe, *options],
        capture_output=True,
        text=True,
        env={**os.environ, "GLOO_SOCKET_IFNAME": "lo0" if sys.platform == "darwin" else "lo"},
    )
    assert done.returncode == 0, done.stderr
    assert "training in 2 processes" in done.stderr and done.stderr.count("wrote ") == 1
    trained = Model(work / "trained.model")
    assert not torch.equal(read_network(trained).output.weight, read_network(MODEL).output.weight)
    assert len(Spotter(SAMPLE_KEYWORDS, model=trained.path).spot(SAMPLE)) == len(SAMPLE_KEYWORDS)


def test_training_on_from_the_shipped_model_keeps_what_it_knew(recipe):
    log, path = train(recipe, "--minutes", 0.05, "--init", "shipped", "--workers", 1)
    assert "aligned 2 clips" in log and path.read_bytes() != MODEL.path.read_bytes()
    assert [
        hit.keyword for hit in Spotter(SAMPLE_KEYWORDS, model=path).spot(SAMPLE)
    ] == SAMPLE_KEYWORDS


def test_an_unfinished_model_goes_on_in_its_schedule_on_another_machine(recipe):
    log, _ = train(recipe, "--minutes", 0.03, "--init", "shipped", "--workers", 1)
    done, step = re.findall(r"([\d.]+) min, step (\d+)", log)[-1]
    unfinished = (recipe.parent / "work" / "unfinished.model").rename(recipe.parent / "kept")
    shutil.rmtree(recipe.parent / "work")
    options = ("--init", unfinished, "--workers", 1)
    refused = run_cli("train", recipe, "--work", recipe.parent / "w", "--minutes", 0.01, *options)
    assert refused.returncode == 2 and "Give more --minutes" in refused.stderr
    log, path = train(recipe, "--minutes", float(done) + 0.1, *options)
    assert f"resuming at step {step}," in log and "progress" not in Model(path).metadata


def test_a_kept_alignment_is_used_and_only_what_it_lacks_is_aligned(recipe):
    options, work = ("--minutes", 0.01, "--init", "shipped", "--workers", 1), recipe.parent / "work"
    train(recipe, *options)
    kept = json.loads((work / "alignment.json").read_text())
    shutil.rmtree(work)
    work.mkdir()
    (work / "alignment.json").write_text(json.dumps(kept))
    with (recipe.parent / "en.tsv").open("a") as table:
        table.write("1.wav\tc\tturn on the kitchen light and play some music\n")
    log, _ = train(recipe, *options)
    after = json.loads((work / "alignment.json").read_text())
    assert "aligned 1 clips" in log and len(after) == 3 and kept.items() < after.items()


def test_a_small_model_is_distilled_and_calibrated_as_its_teacher_was(recipe):
    work = recipe.parent / "work"
    options = ["--recipe", recipe, "--data", recipe.parent, "--work", work, "--workers", 1]
    command = [sys.executable, "-m", "tools.shipped.train_small", *options, "--minutes", 0.03]
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0 and "aligned 2 clips" in done.stderr, done.stderr
    small = Model(work / "trained.model")
    assert small.view.width < MODEL.view.width
    assert small.calibrations.keys() == MODEL.calibrations.keys()


def test_a_teacher_costs_only_where_the_student_differs_in_a_clip_s_own_language():
    taught = torch.randn(2, 40, len(OUTPUTS))
    batch = Batch(None, [Target(0, 0, 10, "ja", [1])], [Target(1, 0, 10, "other", [])])

    def cost(row, frame, language):
        logits = taught.clone()
        logits[row, frame, span(language).start] += 9
        return float(teacher_loss(logits, taught, batch, 6))

    assert min(cost(0, 6, "ja"), cost(0, 15, "ja"), cost(1, 6, "en"), cost(1, 6, "zh")) > 1e-3
    assert max(cost(0, 5, "ja"), cost(0, 16, "ja"), cost(0, 6, "en"), cost(1, 6, "ja")) < 1e-5


def test_a_long_schedule_holds_its_rate_and_comes_down_at_the_end():
    rates = [Schedule(900, 1.0).rate_at(minutes * 60) for minutes in (0, 599, 750, 900)]
    assert rates == pytest.approx([1, 1, 0.51, 0.01])


def test_a_released_model_gains_languages_and_keeps_its_outputs():
    model, features = Model(RELEASED_MODEL), torch.randn(1, 64, 64)
    old = read_network(model)
    before, after = (
        old(features)[0],
        with_all_outputs(old, list(model.outputs))(features)[0],
    )
    assert before.shape[-1] < after.shape[-1] == len(OUTPUTS)
    torch.testing.assert_close(after[..., : before.shape[-1]], before)


def test_a_model_read_back_and_written_again_is_the_same(tmp_path):
    write_model(read_network(MODEL), MODEL.metadata, tmp_path / "again")
    first, again = (
        read_network(model).state_dict() for model in (MODEL, Model(tmp_path / "again"))
    )
    torch.testing.assert_close(again, first)


@pytest.mark.parametrize("language", LANGUAGES)
def test_labels_are_normalized_within_their_language(language):
    scores = label_scores(torch.randn(3, len(OUTPUTS)), language)
    assert scores.shape[1] == len(label_names(language))
    torch.testing.assert_close(scores.exp().sum(1), torch.ones(3))


def test_forced_alignment_finds_each_peak_and_prices_a_wrong_label():
    scores = np.full((9, 4), -10, np.float32)
    scores[np.arange(9), [0, 1, 1, 0, 1, 2, 0, 0, 3]] = 0
    frames, loss = best_path(scores, [1, 1, 2, 3])
    assert (frames.tolist(), loss) == ([1, 4, 5, 8], 0)
    assert best_path(scores, [1, 1, 2, 2])[1] == 10 / 4
