"""`sylspot lexicon`, and the file that it writes."""

import json
import sys
from pathlib import Path

import pytest

from support import LEXICON_KINDS, call_cli
from sylspot._errors import SylspotError
from sylspot_export.lexicon import Lexicon, learn_lexicon, load_lexicon, morphemes

TEXT = "京都 清水寺の写真。\nNew York, New York!\n京都の写真\n\nnew york 친구를\n"
VERSION_1 = """{"format": "sylspot lexicon", "version": 1, "crc32": 997540125, "kind": "pieces",
"whole_words": true, "vocabulary": ["京", "都", "京都"], "merges": [["京", "都"]]}"""


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("text.txt").write_text(TEXT, "utf-8")

    def run(arguments):
        done = call_cli("lexicon", *arguments.split())
        return done.returncode, done.stdout, done.stderr

    return run


def test_it_learns_from_the_spoken_form_and_shows_it(command):
    assert command("text.txt --out new/a.lexicon")[:2] == (0, "")
    assert load_lexicon("new/a.lexicon").whole_words
    status, out, _ = command("text.txt --show new/a.lexicon")
    assert status == 0
    assert out.splitlines()[:2] == ["_京都_ _清 水 寺 の写真_", "_new_ _york_ _new_ _york_"]


def test_text_can_stay_as_written(command):
    command("text.txt --out a --as-written --criterion count --least-gain 3")
    shown = command("text.txt --show a --as-written")[1].splitlines()
    assert shown[1] == "_N ew_ _Y ork ,_ _N ew_ _Y ork !_"


def test_the_encoding_of_the_text_changes_nothing(command):
    Path("wide.txt").write_text(TEXT, "utf-16", newline="\r\n")
    Path("gbk.txt").write_text(TEXT, "gb18030")
    for arguments in "text.txt --out a", "wide.txt --out b", "gbk.txt --encoding gbk --out c":
        command(arguments)
    assert Path("a").read_bytes() == Path("b").read_bytes() == Path("c").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("text.txt --out text.txt", "the text itself"),
        ("text.txt --out marks.txt", "another file has that name"),
        ("text.txt --out .", "folder"),
        ("marks.txt --out a", "no words"),
        ("absent.txt --out a", "absent.txt"),
        ("text.txt --show absent", "absent"),
        ("text.txt --show text.txt", "not a lexicon"),
        ("text.txt --show a --size 5", "Leave out --size"),
        ("text.txt --out a --kind words --least-gain 0", "does not apply"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(command, arguments, cause):
    Path("marks.txt").write_text("?!\n")
    status, _, error = command(arguments)
    assert status == 2 and cause in error
    files = {path.name: path.read_text("utf-8") for path in Path().iterdir()}
    assert files == {"text.txt": TEXT, "marks.txt": "?!\n"}


def test_morphemes_name_their_extra(command, monkeypatch):
    morphemes._analyser.cache_clear()
    monkeypatch.setitem(sys.modules, "mecab", None)
    assert ".[ko]" in command("text.txt --out a --kind morphemes")[2]


@pytest.mark.parametrize("kind", LEXICON_KINDS)
def test_a_saved_lexicon_segments_as_before(kind, tmp_path):
    lines = [*TEXT.splitlines(), 'a_b "\\\ud800\u2028'] * 3
    lexicon = learn_lexicon(lines, kind, 100)
    Lexicon("words").save(tmp_path / "a")  # an earlier lexicon is replaced
    lexicon.save(tmp_path / "a")
    loaded = load_lexicon(tmp_path / "a")
    assert list(map(loaded.segment, lines)) == list(map(lexicon.segment, lines))
    assert loaded.tokens == lexicon.tokens


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_version_1_opens_however_it_was_saved(encoding, tmp_path):
    (tmp_path / "a").write_text(VERSION_1, encoding, newline="\r\n")
    assert load_lexicon(tmp_path / "a").segment("京都kyoto") == ["_京都", "kyoto_"]


def test_a_damaged_or_newer_file_is_refused(tmp_path):
    path, whole = tmp_path / "a", VERSION_1.encode()
    flipped = (whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :] for at in range(len(whole)))
    for data in [*flipped, *(whole[:end] for end in range(len(whole)))]:
        path.write_bytes(data)
        with pytest.raises(SylspotError, match=r"damaged|not a lexicon"):
            load_lexicon(path)
    path.write_text(json.dumps({"format": "sylspot lexicon", "version": 2}))
    with pytest.raises(SylspotError, match="Upgrade"):
        load_lexicon(path)
