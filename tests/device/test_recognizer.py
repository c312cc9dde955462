import csv
import os
import struct
from difflib import SequenceMatcher

import numpy as np
import pytest
import soundfile
import soxr

from commanding import said
from support import (
    MODEL,
    RELEASED_MODEL,
    SAMPLE,
    VOICES,
    call_cli,
    json_lines,
    needs_voices,
    run_cli,
)
from sylspot import Recognizer, SylspotError
from sylspot._audio.files import read_audio
from sylspot._lm.lm_file import shipped_path
from sylspot._text.sentences import clauses

AUDIO = read_audio(SAMPLE)
ENGLISH, MANDARIN = AUDIO[:78000], AUDIO[78000:]
CLEAR, CLEAR_TEXT = AUDIO[24000:57600], "please turn on the kitchen light"
HISS = np.random.default_rng(0).normal(0, 30, 48000).astype(np.int16)
COMMANDS = (
    "Hello computer.\nPlease turn on the kitchen light,\nand play some music\nopen the door\n"
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recognizer")
    for name, audio in {"en": ENGLISH, "zh": MANDARIN, "clear": CLEAR, "silence": HISS}.items():
        soundfile.write(folder / f"{name}.wav", audio, 16000)
    (folder / "commands.txt").write_text(COMMANDS)
    return folder


def test_the_command_prints_ranked_texts_and_nothing_for_silence(folder):
    files = ("clear.wav", "silence.wav", "missing.wav")
    done = call_cli("recognize", *files, "--lang", "en", "--nbest", 3, "--json", cwd=folder)
    results = json_lines(done.stdout)
    assert done.returncode == 1 and "missing.wav" in done.stderr
    assert [list(result) for result in results] == [["file", "rank", "text", "confidence"]] * 3
    assert [(result["file"], result["rank"]) for result in results] == [
        ("clear.wav", n) for n in (1, 2, 3)
    ]
    assert results[0]["text"] == CLEAR_TEXT
    assert 1 >= results[0]["confidence"] > results[1]["confidence"] >= results[2]["confidence"] >= 0


@pytest.mark.parametrize(
    ("lang", "text"),
    [
        ("zh", "请打开空调"),
        ("en", CLEAR_TEXT),
        ("ja", "今日はいい天気ですね"),
        ("ko", "오늘 날씨가 좋아요"),
    ],
    ids=["zh", "en", "ja", "ko"],
)
def test_each_shipped_language_model_writes_flawless_speech_down(recording_of, lang, text):
    file = recording_of(said(text, lang=lang))
    assert [each.text for each in Recognizer(lang).recognize(file)] == [text]


@pytest.mark.parametrize("lang", ["zh", "en", "ja", "ko"])
def test_silence_gives_nothing(lang):
    recognizer = Recognizer(lang)
    assert recognizer.feed(np.zeros(80000)) + recognizer.feed(HISS) + recognizer.flush() == []


def test_a_pause_ends_each_utterance_however_the_audio_is_cut():
    recognizer, audio = Recognizer("en", nbest=2), np.r_[CLEAR, HISS, CLEAR, HISS]
    whole = recognizer.feed(audio)
    assert [(each.text, each.rank) for each in whole[::2]] == [(CLEAR_TEXT, 1)] * 2
    assert recognizer.flush() == []
    assert [each for part in np.array_split(audio, 333) for each in recognizer.feed(part)] == whole


def test_an_utterance_ends_within_a_second_and_a_half_at_any_rate():
    recognizer, speech_ends = Recognizer("en"), round(3.4 * 16000)
    audio = soxr.resample(np.r_[AUDIO[24000:speech_ends], HISS[:24000]], 16000, 44100)
    assert recognizer.feed(audio[:-50000], rate=44100) == []
    assert [each.text for each in recognizer.feed(audio[-50000:], rate=44100)] == [CLEAR_TEXT]
    with pytest.raises(SylspotError, match="flush"):
        recognizer.feed(HISS)


def test_long_speech_is_cut_at_its_short_pauses_and_all_written_down(recording_of):
    (transcript,) = Recognizer("zh").recognize(recording_of(said(*["请打开空调", 9] * 100)))
    assert transcript.text == "请打开空调" * 100


def test_speech_that_never_pauses_is_wrong_only_where_it_is_cut(recording_of):
    """The core cuts it after every 600 units, and these sentences have 10 each."""
    (transcript,) = Recognizer("zh").recognize(recording_of(said(*["请打开空调"] * 150)))
    assert transcript.text.count("开空调") == 150 and transcript.text.count("请打开空调") >= 148


@pytest.mark.parametrize("name", ["own.lm", "own.arpa"])
def test_a_language_model_from_the_users_text(folder, name):
    options = "--lang", "en", "--out", name, "--test", "commands.txt"
    assert "perplexity" in call_cli("lm", "commands.txt", *options, cwd=folder).stdout
    (heard,) = Recognizer("en", lm=folder / name).recognize(folder / "en.wav")
    assert heard.text == "hello computer please turn on the kitchen light and play some music"


def test_an_arpa_file_of_another_tool(folder, tmp_path):
    words = "".join(f"-1 {word}\n" for word in ("</S>", "请", "打开", "空调", "关闭", "WIFI"))
    (arpa := tmp_path / "lm").write_text(
        f"\\data\\\nngram 1=6\n\\1-grams:\n{words}\\end\\\n", "utf-8"
    )
    assert Recognizer("zh", lm=arpa).recognize(folder / "zh.wav")[0].text == "请打开空调"
    arpa.write_text(arpa.read_text("utf-8").replace("-1 打开", "打开"), "utf-8")
    done = call_cli("recognize", folder / "zh.wav", "--lang", "zh", "--lm", arpa)
    assert done.returncode == 2 and "line 6" in done.stderr


def test_samples_for_a_path_and_text_for_a_rate_are_explained():
    with pytest.raises(SylspotError, match=r"use feed\(\)"):
        Recognizer("en").recognize(HISS)
    with pytest.raises(SylspotError, match="a rate of '16000' Hz"):
        Recognizer("en").feed(HISS, rate="16000")


def test_a_closed_standard_output_is_no_crash(folder):
    done = run_cli("recognize", folder / "zh.wav", "--lang", "zh", preexec_fn=lambda: os.close(1))
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize(
    "change, cause",
    [
        (lambda data: b"", "not a language model"),
        (lambda data: MODEL.data.tobytes(), "not a language model"),
        (lambda data: data[:-1], "damaged"),
        (lambda data: data[:999] + bytes([data[999] ^ 1]) + data[1000:], "damaged"),
        (lambda data: data[:8] + struct.pack("<I", 2) + data[12:], "newer format"),
    ],
)
def test_a_bad_language_model_is_refused(tmp_path, change, cause):
    (tmp_path / "lm").write_bytes(change(shipped_path("ja").read_bytes()))
    with pytest.raises(SylspotError, match=cause):
        Recognizer(lm=tmp_path / "lm")


@pytest.mark.parametrize(
    "options, cause",
    [
        ({}, "no language was given"),
        ({"lang": "fr"}, "not supported"),
        ({"lang": "en", "nbest": 51}, "from 1 to 50"),
        ({"lang": "en", "lm": shipped_path("zh")}, "its language is zh"),
        ({"lang": "ko", "model": RELEASED_MODEL}, "was not trained on"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(SylspotError, match=cause):
        Recognizer(**options)


@needs_voices
@pytest.mark.parametrize("lang, least", [("zh", 0.6), ("en", 0.65)])
def test_most_of_what_real_speakers_say_is_written_down(lang, least):
    with (VOICES / "index.tsv").open(encoding="utf-8") as file:
        rows = [r for r in csv.DictReader(file, delimiter="\t") if r["language"] == lang]
    recognizer, right, total = Recognizer(lang), 0, 0
    for row in (row for row in rows if row["path"].startswith("sentences")):
        texts = " ".join(clauses(row["text"])), recognizer.recognize(VOICES / row["path"])[0].text
        said, heard = (text.split() if lang == "en" else text.replace(" ", "") for text in texts)
        right += sum(
            block.size for block in SequenceMatcher(None, said, heard).get_matching_blocks()
        )
        total += max(len(said), len(heard))
    assert right / total > least
