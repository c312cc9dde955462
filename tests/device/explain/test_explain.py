"""sylspot explain shows what the core did, and its advice works."""

import csv
import gc
import subprocess
import sys
from itertools import pairwise

import numpy as np
import pytest
import soundfile

from support import (
    MODEL,
    SAMPLE,
    SAMPLE_KEYWORDS,
    VOICES,
    call_cli,
    json_lines,
    needs_voices,
    speak,
)
from sylspot._audio.files import read_audio
from sylspot._compiler.list_file import ListOptions
from sylspot._explain import fonts
from sylspot._explain.confusion import MOST_NAMED, Confusions
from sylspot._explain.findings import MOST_FOLLOWED, Hearing
from sylspot._explain.history import Column, Frame
from sylspot._explain.listing import Listing
from sylspot._explain.misses import MOST_MISSES
from sylspot._explain.spelling import spell
from sylspot._keywords.parse import number_lines
from sylspot._lang import zh
from sylspot._lang.reading import read
from sylspot._spotting.engine import SpottingEngine

SPEECH = read_audio(SAMPLE)
ORDER = "please turn on the kitchen light and play some music"
NEAR = [*SAMPLE_KEYWORDS, "hello commuter", "light @lamp", "打开空间", "ラーメン", "서울역"]
FILLERS = [f"{name}2 lu4 kou3" for name in list(zh.SYLLABLES)[:MOST_FOLLOWED]]


def options(keywords):
    return [word for keyword in keywords for word in ("-k", keyword)]


def listing_of(keywords, **settings):
    return Listing(SpottingEngine(number_lines(keywords), ListOptions(**settings), warn=False))


def cli(*words):
    done = call_cli(*words)
    return done.returncode, done.stdout, done.stderr


def records(*words, status=0):
    done, out, err = cli(*words, "--json")
    assert done == status, err
    return json_lines(out)


def about(file, *keywords):
    """Explains the first keyword, among the others."""
    (found,) = records("explain", file, *options(keywords), "--only", name(keywords[0]))
    return found


@pytest.fixture
def said(recording_of):
    """Made-up scores. Those of 调 fall 3 nats short of making it 间, in each of its two units."""
    speech = speak(10, "打开空调", 15, "hello computer", 15, ORDER, 15, "ソーメン", 10)
    for unit, rival in (("zh:t", "zh:j"), ("zh:iao", "zh:ian")):
        own = speech.logits[:, MODEL.outputs[unit]]
        speech.logits[own.argmax(), MODEL.outputs[rival]] = own.max() - 3
    return recording_of(speech)


def name(line):
    return line.split(" >")[0].split(" =")[0]


def fired(found):
    fields = ("file", "keyword", "start", "end", "score", "label")
    return [{k: own[k] for k in fields if k in own} for own in found if own["verdict"] == "fired"]


@pytest.mark.parametrize("threshold", [4, 12, 22])
@pytest.mark.parametrize("keywords", [NEAR, NEAR + FILLERS], ids=["short", "long"])
def test_what_fired_is_what_spot_reports(keywords, threshold):
    words = SAMPLE, *options(keywords), "--threshold", threshold
    hits = records("spot", *words)
    assert hits and fired(records("explain", *words)) == hits


@needs_voices
def test_what_fired_is_what_spot_reports_of_real_voices():
    with (VOICES / "index.tsv").open(encoding="utf-8") as index:
        rows = [r for r in csv.DictReader(index, delimiter="\t") if "sentences" not in r["path"]]
    files = [VOICES / row["path"] for row in rows[::23]]
    words = *files, *options(sorted({row["text"] for row in rows})), "--threshold", 8
    hits, found = records("spot", *words), records("explain", *words)
    assert len(hits) > 20 and fired(found) == hits
    beaten = [own for own in found if own["verdict"] == "beaten"]
    assert beaten and all({"file": own["file"], **own["rival"]} in hits for own in beaten)


def test_a_truncated_file_is_explained_as_far_as_it_goes(tmp_path):
    soundfile.write(cut := tmp_path / "cut.wav", SPEECH, 16000)
    cut.write_bytes(cut.read_bytes()[: 2 * 54_321])
    words = cut, tmp_path / "absent.wav", SAMPLE, *options(SAMPLE_KEYWORDS)
    hits = records("spot", *words, status=1)
    assert len(hits) == 5 and fired(records("explain", *words, status=1)) == hits


def test_a_path_is_made_of_the_lattices_own_scores():
    listing = listing_of(NEAR)
    findings = list(Hearing(listing, []).run([SPEECH]))
    assert {own.record["keyword"] for own in findings} == {text for text, _ in listing.engine.names}
    for _, path, _ in findings:
        for syllable, step in zip(listing.reading(path.entry), path.steps, strict=True):
            number = listing.compiled.syllables[syllable.language, syllable.units]
            scores = step.column.syllables[number] + step.column.tones[syllable.tone_set]
            assert step.loss == -scores[step.segment]
        assert sum(step.loss for step in path.steps) == 16 * path.match["evidence"][0]
        assert path.steps[0].start_frame == path.match["start_frame"]
        assert path.steps[-1].end_frame == path.match["end_frame"]
        assert all(a.end_frame <= b.start_frame for a, b in pairwise(path.steps))


@pytest.mark.parametrize("keyword", ["打开空间", "play some magic", "ラーメン"])
def test_the_nearest_miss_is_what_spot_ranks(said, keyword):
    words = said, "-k", keyword, "--threshold", 60
    (miss,), (ranked,) = records("explain", *words), records("spot", *words, "--top", 2)
    assert miss["verdict"] == "under threshold"
    assert all(miss[field] == ranked[field] for field in ("start", "end", "score"))


def test_a_wrong_syllable_is_named_and_its_reading_is_the_cure(said):
    miss = about(said, "打开空间 >25")
    *_, last = miss["syllables"]
    assert (last["syllable"], last["heard"], last["tone_loss"]) == ("jian1", "tiao2", 6)
    reading = miss["advice"][0].partition("line: ")[2]
    assert reading == "打开空间 = da3 kai1 kong1 tiao2"
    assert records("spot", said, "-k", "打开空间 >25", "-k", reading)


def test_the_advised_threshold_is_the_highest_that_fires(said):
    miss = about(said, "kitchen light >60")
    bar = miss["advice"][-1].partition(">")[2].partition(",")[0]
    assert records("spot", said, "-k", f"kitchen light >{bar}")
    assert not records("spot", said, "-k", f"kitchen light >{float(bar) + 0.2}")


def test_a_wrong_tone_is_all_of_the_loss(said):
    kai = about(said, "da3 kai4 kong1 tiao2 >60")["syllables"][1]
    assert (kai["heard"], kai["loss"], kai["tone_loss"]) == ("kai1", 6, 6)


@pytest.mark.parametrize(
    "keywords, verdict",
    [
        (["hello commuter >10", "hello computer >10"], "beaten"),
        (["hello commuter >10", "hello computer >60"], "silenced"),
        (["kitchen >5", "kitchen light >5"], "beaten"),
        (["打开空间 >25", "打开空调"], "under threshold"),
    ],
)
def test_the_rival_is_named(said, keywords, verdict):
    found = about(said, *keywords)
    assert (found["verdict"], found["rival"]["keyword"]) == (verdict, name(keywords[1]))
    assert name(keywords[1]) in found["advice"][-1]
    if verdict != "under threshold":
        assert about(said, keywords[0])["verdict"] == "fired"


def test_a_pruned_match_fires_in_a_wider_search(said):
    line = ORDER.replace("music", "zebra")
    (miss,), (hit,) = (
        records("explain", said, "-k", f"{line} >{bar}", "--near-matches") for bar in (16, -10)
    )
    assert miss["verdict"] == "pruned" and miss["score"] > 16
    assert (hit["verdict"], hit["score"]) == ("fired", miss["score"])


def test_a_long_list_shows_its_nearest_misses_or_any_that_is_asked_for():
    words = "explain", SAMPLE, *options(NEAR + FILLERS), "--threshold", 2
    misses = [own["keyword"] for own in records(*words) if own["verdict"] != "fired"]
    assert "hello commuter" in misses and "서울역" not in misses and len(misses) <= MOST_MISSES
    chosen = records(*words, "--only", "서울역", "--only", "lamp")
    assert {own["keyword"] for own in chosen} == {"서울역", "light"}


def test_silence_is_said_to_be_so(tmp_path):
    soundfile.write(quiet := tmp_path / "quiet.wav", np.zeros(16000), 16000)
    status, out, err = cli("explain", quiet, "-k", "打开空调", "--picture", tmp_path / "a.png")
    assert status == 0 and "no speech" in out and "not written" in err
    assert not (tmp_path / "a.png").exists()


def test_memory_does_not_grow_with_the_recording():
    def kept():
        gc.collect()
        return sum(type(each) in (Frame, Column) for each in gc.get_objects())

    def blocks():
        for repeats in (18, 12):  # the first fill the history, and the core's room for hits
            yield from [SPEECH] * repeats
            counts.append(kept())

    counts, hearing = [], Hearing(listing_of(["hello computer", "晚安好梦"], threshold=18), [])
    assert sum(own.record["verdict"] == "fired" for own in hearing.run(blocks())) == 30
    assert counts[0] > 1000 and counts[1] - counts[0] < 100  # of 1,900 more frames


@pytest.mark.parametrize(
    "text, spelt",
    [
        ("你好 小绿", "ni3 hao3 xiao3 lv4"),
        ("有一个西安", "you3 yi1 ge4 xi1 an1"),
        ("kitchen light", "[K IH] [CH AX N] [L AY T]"),
        ("とうきょう きって", "トーキョーキッテ"),
        ("パーティーを うたう", "パーティーオ ウタウ"),
        ("국물 같이", "궁물가치"),
        ("BTS 노래", "[B IY] [T IY] [EH S] 노레"),
    ],
)
def test_a_reading_can_be_typed_back(text, spelt):
    (first,) = records("explain", "-k", text)
    assert first["readings"][0]["reading"] == spelt
    (again,) = records("explain", "-k", f"{text} = {spelt}")
    assert again["readings"][0]["reading"] == spelt


def test_every_mandarin_syllable_can_be_typed_back():
    for spelling in zh.SYLLABLES:
        (reading,) = read(f"{spelling}4")
        assert read(spell(reading)) == [reading]


def test_a_list_says_which_keywords_can_fire():
    found = records("explain", *options(["打开空调 >16", "你好 >17", "light >30"]))
    readings = [own["readings"][0] for own in found]
    assert [own["threshold"] for own in readings] == [16, 17, 30]
    assert [own["fires"] for own in readings] == ["anywhere", "alone", "never"]
    assert readings[1]["also"] == ["ni2", "hao2"]


def test_a_list_names_what_may_be_confused():
    pairs = {
        ("公式", "攻势"): ("same", "same"),
        ("北京", "背景"): ("tones", "tones"),
        ("kitchen light", "light"): ("holds", "inside"),
        ("四十", "司机"): (None, None),
        ("南方", "蓝方"): ("one sound", "one sound"),
        ("play", "pay"): ("one sound", "one sound"),
        ("打开电视", "打开电灯"): ("one syllable", "one syllable"),
    }
    found = records("explain", *options(text for pair in pairs for text in pair))
    near = {own["keyword"]: [tuple(c.values()) for c in own["confusable"]] for own in found}
    for (a, b), (why, why_back) in pairs.items():
        assert (near[a], near[b]) == (([(b, why)], [(a, why_back)]) if why else ([], []))


def test_thousands_of_twins_each_name_a_few():
    readings = [read("北京")[0], read("北京路")[0]] * 5000
    near = Confusions(readings, list(range(len(readings)))).near
    assert all(list(own.values()) == ["same"] * MOST_NAMED for own in near.values())


def test_a_compiled_list_is_explained_as_its_text(tmp_path):
    listing_of(NEAR).engine.save(compiled := tmp_path / "near.list")
    for files in ([], [SAMPLE]):
        found = records("explain", *files, "--keywords", compiled)
        assert found == records("explain", *files, *options(NEAR))


def test_the_text_tells_the_same(said):
    words = options(["hello computer", "hello commuter @x", "打开空间 >25"])
    out = cli("explain", said, *words)[1]
    assert "hello commuter @x: beaten by hello computer" in out
    assert "under its threshold" in out and "jian1     1.12   1.40" in out
    assert "is one sound from hello commuter @x" in cli("explain", *words)[1]


@pytest.fixture
def drawn(monkeypatch, tmp_path):
    """The texts of a picture. A missing glyph or font would be told on standard error."""
    from matplotlib.figure import Figure
    from matplotlib.text import Text

    def run(*words, suffix="png"):
        figures, save = [], Figure.savefig
        monkeypatch.setattr(
            Figure, "savefig", lambda f, *a, **k: figures.append(f) or save(f, *a, **k)
        )
        status, _, err = cli("explain", *words, "--picture", tmp_path / f"out.{suffix}")
        assert (status, err) == (0, "")
        return [text.get_text() for text in figures[0].findobj(Text)]

    return run


def test_a_picture_falls_back_on_readings_without_a_font(drawn, monkeypatch, tmp_path):
    usual = dict(list(fonts._installed().items())[:1])
    monkeypatch.setattr(fonts, "_installed", lambda: usual)
    soundfile.write(file := tmp_path / "录音.wav", SPEECH, 16000)
    texts = drawn(file, "-k", "打开空调", "-k", "こんぴゅーた", "--threshold", 5)
    assert any(text.startswith("da3 kai1 kong1 tiao2: score") for text in texts)
    assert "pyu:" in texts and all(text.isascii() for text in texts)
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


def test_a_picture_shows_the_stretch_and_keeps_dollars_as_text(drawn, tmp_path):
    soundfile.write(file := tmp_path / "late.wav", np.pad(SPEECH, (16000 * 100, 0)), 16000)
    texts = drawn(file, "-k", r"$\frac{ <b$ = kitchen light", suffix="SVG")
    assert any(text.startswith(r"$\frac{ <b$: score") for text in texts)
    assert "103.0" in texts and "100.0" not in texts
    assert "<svg" in (tmp_path / "out.SVG").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "words, complaint",
    [
        (["--picture", "a.png"], "Give an audio file"),
        ([SAMPLE, "--picture", "a.jpg"], ".png or .svg"),
        ([SAMPLE, "--picture", "absent/a.png"], "folder"),
        (["speech.png", "--picture", "./speech.png"], "one of the inputs"),
        ([SAMPLE, "--only", "lamp"], '"lamp" is not in the list'),
    ],
)
def test_refusals(monkeypatch, tmp_path, words, complaint):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "speech.png").write_bytes(SAMPLE.read_bytes())
    status, out, err = cli("explain", *words, "-k", "kitchen light")
    assert (status, out) == (2, "") and complaint in err
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [SAMPLE.read_bytes()]


def test_only_a_picture_needs_matplotlib(tmp_path):
    code = "import sys; sys.modules['matplotlib'] = None; import sylspot.__main__"
    command = [sys.executable, "-c", code, "explain", SAMPLE, "-k", "kitchen light"]
    assert b"fired" in subprocess.run(command, capture_output=True, check=True).stdout
    refused = subprocess.run([*command, "--picture", tmp_path / "a.png"], capture_output=True)
    assert refused.returncode == 2 and b'pip install ".[plot]"' in refused.stderr
