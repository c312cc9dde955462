import argparse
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
from transformers import WhisperFeatureExtractor

from encoders import tiny_whisper
from support import MODEL, RELEASED_MODEL, SAMPLE, SAMPLE_KEYWORDS, run_cli
from sylspot import Spotter, SylspotError
from sylspot._acoustic.model import Model
from sylspot._audio.files import read_audio
from sylspot._commands import train as command
from sylspot._lang.inventory import LANGUAGES, OUTPUTS, span
from sylspot_export import pipeline
from sylspot_export.corpora.recipe import read_recipe
from sylspot_export.training.align import best_path
from sylspot_export.training.batches import Batch, Target
from sylspot_export.training.encoder_file import read_encoder
from sylspot_export.training.labels import label_names, label_scores
from sylspot_export.training.loss import teacher_loss
from sylspot_export.training.model_file import read_network, write_model
from sylspot_export.training.new_languages import with_all_outputs
from sylspot_export.training.progress import Progress, Schedule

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
    (tmp_path / "recipe.toml").write_text(
        f'{tables}[[noise]]\nname="n"\npath="."\n[model.default]\nrows=2\n'
    )
    return tmp_path / "recipe.toml"


@pytest.fixture
def train(monkeypatch, capsys):
    """Runs the command with one worker, in this process, since importing torch takes seconds."""
    monkeypatch.setattr(pipeline, "spawn", lambda work, job, *_, **__: work(0, *job))
    monkeypatch.setattr(pipeline, "_WORKER_ENVIRONMENT", {})
    monkeypatch.setenv("GLOO_SOCKET_IFNAME", "lo0" if sys.platform == "darwin" else "lo")

    def run(recipe, *options):
        parser, work = argparse.ArgumentParser(), recipe.parent / "work"
        command.add_options(parser)
        arguments = map(str, [recipe, "--work", work, "--workers", 1, *options])
        assert command.run(parser.parse_args(list(arguments))) == 0
        return capsys.readouterr().err, work / "trained.model"

    return run


@pytest.mark.slow
def test_training_from_nothing_checkpoints_and_resumes(recipe, train):
    first = run_cli("train", recipe, "--work", recipe.parent / "work", "--steps", 2, "--workers", 2)
    assert first.returncode == 0 and "training in 2 processes" in first.stderr, first.stderr
    before = (recipe.parent / "work" / "trained.model").read_bytes()
    second, path = train(recipe, "--steps", 4)
    assert "resuming at step 2," in second and "dev zh tonal" in second
    assert path.read_bytes() != before
    assert len(Spotter(SAMPLE_KEYWORDS, threshold=0, model=path).spot(SAMPLE, top=3)) == 3


@pytest.mark.slow
def test_two_processes_under_torchrun_train_one_model(recipe):
    work = recipe.parent / "work"
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    launcher = [sys.executable, "-m", "torch.distributed.run", "--nproc-per-node=2"]
    launcher += ["--master-addr=127.0.0.1", f"--master-port={port}"]
    options = ["--work", work, "--steps", "3", "--init", "shipped"]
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


def test_training_on_from_the_shipped_model_keeps_what_it_knew(recipe, train):
    log, path = train(recipe, "--steps", 8, "--init", "shipped")
    assert "aligned 2 clips" in log and path.read_bytes() != MODEL.path.read_bytes()
    assert [
        hit.keyword for hit in Spotter(SAMPLE_KEYWORDS, model=path).spot(SAMPLE)
    ] == SAMPLE_KEYWORDS


def test_an_unfinished_model_goes_on_in_its_schedule_on_another_machine(recipe, train):
    log, _ = train(recipe, "--minutes", 0.03, "--init", "shipped")
    step = re.findall(r"min, step (\d+)", log)[-1]
    unfinished = (recipe.parent / "work" / "unfinished.model").rename(recipe.parent / "kept")
    shutil.rmtree(recipe.parent / "work")
    with pytest.raises(SylspotError, match="Give more --minutes"):
        train(recipe, "--minutes", 0.01, "--init", unfinished)
    log, path = train(recipe, "--steps", int(step) + 1, "--init", unfinished)
    assert f"resuming at step {step}," in log and "progress" not in Model(path).metadata


def test_a_kept_alignment_is_used_and_only_what_it_lacks_is_aligned(recipe, train):
    options, work = ("--steps", 1, "--init", "shipped"), recipe.parent / "work"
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


def test_a_small_model_is_distilled_and_calibrated_as_its_teacher_was(recipe, train):
    plan = (
        '[model.tiny]\nshape={width=64, hidden=64, blocks=6}\nteacher="shipped"\nrows=2\nuses=2\n'
    )
    recipe.write_text(recipe.read_text() + plan)
    log, path = train(recipe, "--model", "tiny", "--steps", 3)
    assert "aligned 2 clips" in log and "step 3," in log and Model(path).view.width == 64
    assert Model(path).calibrations.keys() == MODEL.calibrations.keys()


def test_a_schedule_in_steps_gives_the_same_model_again(recipe, train):
    recipe.write_text(recipe.read_text() + "steps=3\n")
    first = train(recipe)[1].read_bytes()
    shutil.rmtree(recipe.parent / "work")
    assert train(recipe)[1].read_bytes() == first
    with pytest.raises(SylspotError, match="its run trains a model of another shape"):
        train(recipe, "--init", "small")


def test_a_pretrained_encoder_is_tuned_and_goes_on_from_its_file(recipe, train):
    work = recipe.parent / "work"
    tiny_whisper().save_pretrained(recipe.parent / "whisper")
    WhisperFeatureExtractor().save_pretrained(recipe.parent / "whisper")
    plan = '[model.large]\npretrained="whisper"\nteacher="shipped"\ntaught_steps=1\nrows=2\n'
    recipe.write_text(recipe.read_text() + plan)
    train(recipe, "--model", "large", "--steps", 2)
    kept = (work / "unfinished.onnx").rename(recipe.parent / "kept.onnx")
    (work / "checkpoint.pt").unlink()
    log, _ = train(recipe, "--model", "large", "--steps", 4, "--init", kept)
    (before, _), (after, metadata) = read_encoder(kept), read_encoder(work / "trained.onnx")
    assert "resuming at step 2," in log and "progress" not in metadata
    assert not metadata["calibrations"] and metadata["outputs"] == list(OUTPUTS)
    assert not torch.equal(after.output.bias, before.output.bias)
    torch.testing.assert_close(after.early.state_dict(), before.early.state_dict())


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("[model.other]", "no [model.mine] table. Add one, or choose from: default, other."),
        ("[model.mine]\nsteps=1.5", "steps must be a whole number above 0"),
        ("[model.mine]\nemphasis={fr=2}", "emphasis takes a factor above 0 for zh, en"),
        ("[model.mine]\nshape={depth=2}", '"depth" is no part of a shape'),
        ("[model.mine]\nshape={width=100}", "the core cannot run"),
        ('[model.mine]\nteacher="en.tsv"', "en.tsv: not a sylspot model"),
    ],
)
def test_a_wrong_plan_is_refused_before_any_work(recipe, table, message):
    recipe.write_text(recipe.read_text() + table)
    work = recipe.parent / "work"
    with pytest.raises(SylspotError, match=re.escape(message)):
        read = read_recipe(recipe, recipe.parent)
        pipeline.train(read, read.plan("mine"), work, None, 1)
    assert not work.exists()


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
    rates = [Schedule(900, 1.0).rate_at(Progress(seconds=m * 60)) for m in (0, 599, 750, 900)]
    assert rates == pytest.approx([1, 1, 0.51, 0.01])


def test_a_schedule_in_steps_ignores_the_clock():
    rates = [Schedule(1, 1.0, 200).rate_at(Progress(step, 9e9)) for step in (0, 70, 135, 200)]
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
