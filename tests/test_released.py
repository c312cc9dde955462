"""What users stored with a release opens in this one, and gives what it gave then."""

import math
import shutil
import sqlite3
from contextlib import closing

import pytest

from commanding import grammar_of, sentences
from support import RELEASED_MODEL, SAMPLE, SAMPLE_KEYWORDS, call_cli, json_lines
from sylspot import Hit, Recognizer, Spotter, SylspotError
from sylspot._acoustic.model import Model
from sylspot._archive.resume import _stamp
from sylspot._compiler.list_file import read_list
from sylspot._compiler.thresholds import plan_entries
from sylspot._compiler.tuning import Tuning
from sylspot._core import lib
from sylspot._grammar.tuning import command_tuning
from sylspot._keywords.parse import number_lines, parse_keywords
from sylspot_export.lexicon import load_lexicon

FOLDER = RELEASED_MODEL.parent


def test_a_model_with_no_calibration_scores_as_it_did():
    assert Spotter(SAMPLE_KEYWORDS, model=RELEASED_MODEL, threshold=-99).spot(SAMPLE, top=3) == [
        Hit("kitchen light", 6.24, 6.367, -29.69),
        Hit("打开空调", 0.88, 1.24, -40.94),
        Hit("hello computer", 1.32, 2.0, -49.38),
    ]


def test_and_takes_its_thresholds_from_its_curves():
    keywords = parse_keywords(number_lines(SAMPLE_KEYWORDS[1:]), None)
    entries = plan_entries(keywords, Model(RELEASED_MODEL), Tuning(), 0.5)
    expected = [13.673 + 1.874 * math.log(4), 6.694 + 1.981 * math.log(4)]
    assert [entry.threshold for entry in entries] == pytest.approx(expected)


def test_and_says_which_language_it_lacks():
    with pytest.raises(SylspotError, match='not trained on the language of "노래"'):
        Spotter(["hello computer", "노래"], model=RELEASED_MODEL)


def test_a_model_with_a_shortcut_scores_as_it_did_without_one():
    assert Spotter(SAMPLE_KEYWORDS, model=FOLDER / "version-2.model", threshold=-99).spot(
        SAMPLE, top=3
    ) == [
        Hit("kitchen light", 3.4, 3.68, -30.0),
        Hit("打开空调", 0.88, 1.24, -45.06),
        Hit("hello computer", 3.32, 3.76, -53.25),
    ]


def test_a_calibration_that_weighs_the_spread_of_losses_scores_about_as_it_did():
    model = FOLDER / "version-1-calibrated.model"
    hits = Spotter(SAMPLE_KEYWORDS[:2], model=model, threshold=-99).spot(SAMPLE, top=2)
    assert [(hit.keyword, hit.start) for hit in hits] == [
        ("kitchen light", 6.24),
        ("hello computer", 1.32),
    ]
    assert [hit.score for hit in hits] == pytest.approx([-17.38, -23.81], abs=0.5)


def test_and_its_weights_for_commands_keep_their_meaning():
    weights = command_tuning(Model(FOLDER / "version-1-calibrated.model"), "en").weights
    places = (lib.SYL_REFUSAL_BIAS, lib.SYL_REFUSAL_LENGTH, lib.SYL_REFUSAL_CAPPED)
    assert [weights[at] for at in places] == [-2.59, -1.82, -1.32]


def test_a_compiled_list_keeps_its_keywords_labels_and_options():
    text = Spotter(
        ["打开空调 @ac", "kitchen light >12", "京都 ラーメン", "BTS 노래"], accents=["z/zh"]
    )
    stored = Spotter(RELEASED_MODEL.with_suffix(".list"))
    assert [(hit.keyword, hit.label) for hit in stored.spot(SAMPLE)] == [
        ("kitchen light", None),
        ("打开空调", "ac"),
    ]
    assert stored.spot(SAMPLE, top=4) == text.spot(SAMPLE, top=4)


def test_and_its_tables_need_no_compiling():
    assert read_list(RELEASED_MODEL.with_suffix(".list")).tables is not None


def test_a_list_with_parts_still_refuses_near_misses():
    stored = FOLDER / "version-2.list"
    assert read_list(stored).tables is not None
    assert [hit.keyword for hit in Spotter(stored).spot(SAMPLE)] == ["打开空调"]
    assert Spotter(stored).spot(SAMPLE, top=3)[-1].keyword == "lock the door"


def test_a_list_without_roles_gains_them():
    assert [hit.keyword for hit in Spotter(FOLDER / "version-1-english.list").spot(SAMPLE)] == [
        "hi"
    ]


@pytest.mark.parametrize("name", ["learnt.txt", "version-2-learnt.list"])
def test_learnt_words_fire(name):
    assert [hit.keyword for hit in Spotter(FOLDER / name).spot(SAMPLE)] == ["wake up", "空调"]


@pytest.mark.parametrize(
    ("name", "slots", "count"),
    [
        ("commands.yaml", {"domain": "light", "state": "on", "where": 1}, 624),
        ("commands.txt", {}, 6),
    ],
)
def test_a_command_file_has_its_sentences_and_its_slots(name, slots, count):
    _, command = Spotter(["hello computer"], commands=FOLDER / name).spot(SAMPLE)
    assert (command.intent, command.slots) == ("SetLight", slots)
    assert len(sentences(grammar_of(FOLDER / name))) == count


def test_a_language_model_knows_its_language_and_its_words():
    (heard,) = Recognizer(lm=RELEASED_MODEL.with_suffix(".lm")).recognize(SAMPLE)
    assert heard.text.startswith("hello computer please turn on the kitchen light")


def test_an_index_finds_its_entries_by_voice_and_by_text():
    def best(*query):
        done = call_cli("search", RELEASED_MODEL.with_suffix(".index"), *query, "--json")
        return [json_lines(done.stdout)[0][field] for field in ("text", "source", "line")]

    assert best(SAMPLE) == ["Please turn on the kitchen light", "commands.txt", 2]
    assert best("--text", "空调") == ["打開空調", "commands.txt", 5]


def test_a_lexicon_cuts_text_as_it_did():
    lexicon = load_lexicon(RELEASED_MODEL.with_suffix(".lexicon"))
    assert lexicon.segment("京都 清水寺の写真 wifi") == [
        "_京都_",
        "_清水寺",
        "の",
        "写真_",
        "_wifi_",
    ]


@pytest.mark.parametrize(
    ("stored", "own", "hit"),
    [
        ("version-1.state", ["-kkitchen"], (4.36, 4.56, -14.06)),
        ("version-1-raw.state", ["-kkitchen", "--raw-rate", "16000"], (4.36, 4.56, -14.06)),
        ("version-1-near.state", ["-kkitchen", "--near-matches"], (4.36, 4.56, -14.06)),
        (
            "version-1-words.state",
            ["-kunlock the kitchen", "-kthe kit chin", "-k打开空调"],
            (3.32, 3.6, -17.62),
        ),
    ],
)
def test_a_batch_resumes(tmp_path, stored, own, hit):
    """Each state has one file done. That file is empty here, so its hit can only be the state's."""
    done, output = tmp_path / "done.wav", tmp_path / "hits"
    done.touch()
    state = shutil.copy(FOLDER / stored, f"{output}.state")
    with closing(sqlite3.connect(state, isolation_level=None)) as database:
        database.execute("UPDATE files SET path = ?, stamp = ?", [bytes(done), _stamp(done)])
    options = ["--model", RELEASED_MODEL, "--threshold=-99", "--top=1", "--json", *own]
    resumed = call_cli("spot", done, SAMPLE, *options, "--output", output)
    assert "resuming: 1 of 2 files are done" in resumed.stderr and resumed.returncode == 0
    old, new = json_lines(output.read_text())
    assert (old["start"], old["end"], old["score"]) == hit
    assert new["file"] == str(SAMPLE)
