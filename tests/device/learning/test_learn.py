"""A keyword is learnt from recordings, and its lines work as any others do."""

import copy
import os
import shlex
import subprocess
import warnings

import numpy as np
import pytest
import soundfile
import soxr
import torch

from support import (
    MODEL,
    ROOT,
    SAMPLE,
    SYLSPOT,
    VOICES,
    call_cli,
    json_lines,
    needs_voices,
    run_cli,
    speak,
    spelt,
)
from sylspot import Spotter, SylspotError, SylspotWarning, learn
from sylspot._audio.files import read_audio
from sylspot._lang.inventory import LANGUAGES
from sylspot._lang.learnt import read_learnt, syllabify, units_of, write_learnt
from sylspot._learning.sequences import Sequences
from sylspot._learning.takes import take_of

SPEECH = read_audio(SAMPLE)
WORD, OTHER = SPEECH[6_000:25_000], SPEECH[80_000:]
TAKES = [soxr.resample(WORD, 16_000, rate) for rate in (15_000, 15_500, 17_000)]
NAME = "مرحبا"


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("takes")
    for number, samples in enumerate(TAKES):
        soundfile.write(folder / f"{number}.wav", samples, 16_000)
    return sorted(folder.iterdir())


def hits_of(lines, samples):
    spotter = Spotter(lines)
    return [hit.keyword for hit in spotter.feed(samples) + spotter.flush()]


def test_a_learnt_word_fires_beside_typed_ones_and_half_of_it_does_not(files):
    lines = learn(NAME, TAKES)
    assert lines == learn(NAME, files)
    assert hits_of([*lines, "kitchen light"], SPEECH) == [NAME, "kitchen light"]
    assert hits_of(lines, SPEECH[13_000:]) == []


@pytest.mark.parametrize(
    ("tells_languages", "learnt"), [(True, "K AX M P Y UW T ER"), (False, "K AX P Y UW T ER")]
)
def test_a_faint_sound_is_learnt_if_the_network_passes_over_foreign_ones(
    monkeypatch, tells_languages, learnt
):
    heard = speak(20, "computer", 20)
    for language in LANGUAGES.keys() - {"en"}:
        heard.logits[:, MODEL.outputs[f"{language}:-"]] = 0
    own = heard.logits[:, MODEL.outputs["en:M"]]
    own[own.argmax()] = heard.logits[0, MODEL.outputs["en:-"]] - 1
    monkeypatch.setattr("sylspot._learning.takes.hear", lambda *_: heard)
    model = copy.copy(MODEL)
    model.heard = tells_languages
    sequences = Sequences("en", [take_of("faint", WORD, model).logits["en"]])
    sequences.draw()
    assert " ".join(sequences.best([0])[0]) == learnt


def test_the_name_competes_only_if_it_spells_the_word():
    assert "hello computer" in learn("hello computer", TAKES)
    assert hits_of(learn("kitchen light", TAKES), SPEECH[28_000:]) == []


@pytest.mark.parametrize("name", ["a@b.c >3", 'say "1,2" # now', "x @label", "[AA]"])
def test_a_hit_carries_the_name_as_it_is(name):
    assert hits_of(learn(name, TAKES), WORD) == [name]


@pytest.mark.parametrize("name", ["", "a = b", "# a", "a\nb", "a\tb", "a" * 101, None, "\ud800"])
def test_a_name_that_no_list_can_hold_is_refused(name):
    with pytest.raises(SylspotError, match="name"):
        learn(name, TAKES)


@pytest.mark.parametrize(
    ("bad", "problem"),
    [
        (np.zeros(16_000, np.int16), "no speech"),
        (SPEECH, "other speech"),
        (OTHER, "not sound like"),
    ],
)
def test_a_bad_recording_is_named_and_left_out(bad, problem):
    with pytest.warns(SylspotWarning, match=f"recording 2: .*{problem}.*Record"):
        lines = learn(NAME, [TAKES[0], bad, TAKES[2]])
    assert hits_of(lines, SPEECH) == [NAME]
    with pytest.raises(SylspotError, match=f"(?s)too few.*recording 2: .*{problem}"):
        learn(NAME, [TAKES[0], bad])


@pytest.mark.parametrize(
    "recordings", [[], "a.wav", TAKES * 7, [np.zeros(500_000)], ["absent.wav"], [None]]
)
def test_other_bad_input_is_refused(recordings):
    with pytest.raises(SylspotError):
        learn(NAME, recordings)


def test_two_words_are_not_merged():
    with pytest.raises(SylspotError, match="(?s)recording 1: .*recording 4: "):
        learn(NAME, [*TAKES[:2], OTHER, OTHER])


def test_a_forgotten_name_is_noticed(files):
    done = call_cli("learn", *files)
    assert (done.returncode, done.stdout) == (2, "") and "name before them" in done.stderr


def test_a_short_word_gets_a_warning():
    with pytest.warns(SylspotWarning, match="too short to be safe"):
        learn(NAME, [SPEECH[50_500:55_500]] * 3)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_the_command_adds_to_a_list_with_no_last_line_end(files, tmp_path, encoding):
    (words := tmp_path / "words.txt").write_text("kitchen light", encoding=encoding)
    command = shlex.join([*SYLSPOT, "learn", NAME, *map(str, files)])
    subprocess.run(f"{command} >> words.txt", shell=True, check=True, cwd=tmp_path)
    assert call_cli("export", "list", tmp_path / "list", "--keywords", words).returncode == 0
    for listed in (words, tmp_path / "list"):
        assert [hit.keyword for hit in Spotter(listed).spot(SAMPLE)] == [NAME, "kitchen light"]


def test_explain_shows_a_learnt_word():
    done = call_cli("explain", SAMPLE, "--json", *(f"-k{line}" for line in learn(NAME, TAKES)))
    assert done.returncode == 0 and NAME in str(json_lines(done.stdout))


def test_the_microphone_is_asked_three_times(tmp_path):
    pause, click = np.zeros(16_000), np.r_[np.full(50, 9_000), np.zeros(16_000)]
    speech = np.concatenate([pause, click, *(part for take in TAKES for part in (take, pause))])
    noise = np.random.default_rng(0).normal(0, 30, len(speech))
    (tmp_path / "samples").mkdir()
    environment = {**os.environ, "PYTHONPATH": str(ROOT / "tests" / "simulated")}
    for length, status in ((len(speech), 0), (70_000, 130)):
        heard = (speech + noise)[:length].astype(np.int16)
        soundfile.write(tmp_path / "samples" / "synthetic.flac", heard, 16_000)
        done = run_cli("learn", NAME, "--microphone", cwd=tmp_path, env=environment)
        assert done.returncode == status and "(2 of 3)" in done.stderr
        assert hits_of([*done.stdout.splitlines(), "alexa"], SPEECH) == ([] if status else [NAME])


@needs_voices
def test_real_voices_teach_a_word_for_others():
    found = []
    for word in ("alexa", "computer", "smart-mirror", "view-glass"):
        clips = sorted((VOICES / "wake").glob(f"{word}*"))
        with warnings.catch_warnings(action="ignore", category=SylspotWarning):
            spotter = Spotter(learn(NAME, clips[:3]))
        found += [bool(spotter.spot(clip)) for clip in clips[3:]]
    assert np.mean(found) >= 0.7


def test_the_written_form_is_fixed():
    lines = {
        "en: HH AX | L OW": "HH-AX L-OW",
        "zh: n i | 0 ao": "n-i 0-ao",
        "ja: t o : k y o : | e N": "t-o-: k-y-o-: e-N",
        "ko: a n n yeo ng": "a-n n-yeo-ng",
    }
    for text, syllables in lines.items():
        assert spelt(read_learnt(text)) == syllables
        Spotter([f"x = [{text}] >10"])


@pytest.mark.parametrize("text", ["fr: a", "en:", "en: AA |", "en: S T", "zh: a", "ja: k a X"])
def test_other_sounds_have_no_reading(text):
    with pytest.raises(SylspotError, match="no reading"):
        Spotter([f"x = [{text}]"])


@pytest.mark.parametrize("language", LANGUAGES)
def test_any_run_of_units_is_written_so_that_it_reads_back(language):
    rng, units = np.random.default_rng(0), sum(LANGUAGES[language], ())
    for _ in range(300):
        if reading := syllabify(language, tuple(rng.choice(units, 8).tolist())):
            assert units_of(read_learnt(write_learnt([(s,) for s in reading])[1:-1])) == units_of(
                reading
            )


def test_losses_are_those_of_ctc():
    names = ("", *sum(LANGUAGES["en"], ()))
    logits = np.random.default_rng(0).normal(0, 1.5, (12, len(names))).astype(np.float32)
    runs = [("AA",), ("S", "S", "IY"), ("K", "AE", "T", "AX", "K")]
    (sequences := Sequences("en", [logits])).add(runs)
    for run in runs:
        labels = torch.tensor([names.index(unit) for unit in run])
        scores = torch.from_numpy(logits).log_softmax(1)
        expected = torch.nn.functional.ctc_loss(scores, labels, (12,), (len(run),), reduction="sum")
        assert sequences.losses[run] == pytest.approx([expected.item()], abs=0.01)
