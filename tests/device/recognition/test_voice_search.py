import os
import sqlite3

import pytest
import soundfile

from support import SAMPLE, call_cli, json_lines, run_cli
from sylspot import SylspotError, SylspotWarning, Transcript
from sylspot._audio.files import read_audio
from sylspot._recognition.index import Index
from sylspot_export.ngrams import search_index

NAMES = [
    "北京南站",
    "請打開空調。",
    "关闭空调",
    "打开电视",
    "北京",
    "Wi-Fi 设置",
    'NEAR(a b) "OR" c*',
]


def build(path, sources, lang="zh", **options):
    search_index.write_index(search_index.read_entries(sources, lang, **options), lang, path)
    return Index(path)


def found(index, *texts):
    transcripts = [Transcript(text, 0.5 / rank, rank) for rank, text in enumerate(texts, 1)]
    return [each.text for each in index.find(transcripts, 5)]


@pytest.fixture
def names(tmp_path):
    (tmp_path / "names.txt").write_text("\n\n".join(NAMES), "utf-8")
    return tmp_path / "names.txt"


def test_a_spoken_entry_is_found(names):
    soundfile.write(names.parent / "q.wav", read_audio(SAMPLE)[78000:], 16000)
    call_cli("search", "a?b#c.index", "--build", "names.txt", "--lang", "zh", cwd=names.parent)
    done = call_cli("search", "a?b#c.index", "--top", 2, "q.wav", "--json", cwd=names.parent)
    first, second = json_lines(done.stdout)
    assert first.pop("score") > second["score"] and first.pop("confidence") > 0.5
    expected = {"text": NAMES[1], "source": "names.txt", "line": 3, "heard": "請打開空調"}
    assert first == {"file": "q.wav", "rank": 1, **expected}


def test_typed_text_is_read_in_an_ascii_locale(names):
    build(index := names.parent / "index", [names])
    env = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = run_cli("search", index, "--text", "电视", "--json", env=env)
    assert json_lines(done.stdout)[0]["text"] == "打开电视"
    assert "not UTF-8" in run_cli("search", index, "--text", "\udcff", env=env).stderr
    done = run_cli("spot", SAMPLE, "-k", "打开空调", "--json", env=env)
    assert json_lines(done.stdout)[0]["keyword"] == "打开空调"


def test_text_without_spaces_is_found_by_any_part_and_any_transcript(names):
    index = build(names.parent / "index", [names])
    assert found(index, "北京") == ["北京", "北京南站"]
    assert found(index, "南站")[0] == "北京南站"
    assert found(index, "请打开")[0] == NAMES[1]
    assert found(index, "难占", "电视") == ["打开电视"]


@pytest.mark.parametrize(
    "query", ['NEAR(a b) "OR" c*', '"c', "words:c", "c NOT c", "c'); --", "^c"]
)
def test_text_is_never_query_syntax(names, query):
    index = build(names.parent / "index", [names])
    assert found(index, query) == [NAMES[-1]]
    assert found(index, '"*() -') == []


def test_documents_and_spreadsheets(tmp_path):
    (tmp_path / "notes").mkdir()
    (tmp_path / "notes" / "a.md").write_text("\n# Soup\nBoil the lentils.\n", "utf-16")
    (tmp_path / "notes" / "b.TXT").write_text("Bread\nKnead the dough.")
    (tmp_path / "people.csv").write_text('id,name\n1,"Lee, Ann"\n', "utf-8-sig")
    index = build(tmp_path / "index", [tmp_path / "notes", tmp_path / "people.csv"], "en")
    assert [found(index, query) for query in ("lentils", "ann")] == [["Soup"], ["Lee, Ann"]]


def test_front_matter_gives_its_title_and_nothing_else(tmp_path):
    (tmp_path / "a.md").write_text('---\nlayout: post\ntitle: "Soup"\n---\nBoil the lentils.\n')
    index = build(tmp_path / "index", [tmp_path], "en")
    assert (found(index, "lentils"), found(index, "layout")) == (["Soup"], [])


def test_columns_are_joined(tmp_path):
    (table := tmp_path / "songs.csv").write_text("title,year,artist\nBlue,1971,Joni Mitchell\n")
    index = build(tmp_path / "index", [table], "en", columns=["artist", "title"])
    assert (found(index, "blue"), found(index, "1971")) == (["Joni Mitchell Blue"], [])


def test_accents_and_kana_are_folded_and_a_minus_is_not(tmp_path):
    (entries := tmp_path / "entries.txt").write_text("Beyoncé\nラーメン\n-5\n5\n", "utf-8")
    index = build(tmp_path / "index", [entries], "ja")
    queries = {"beyonce": "Beyoncé", "らーめん": "ラーメン", "-5": "-5", "5": "5"}
    assert {query: found(index, query) for query in queries} == {q: [t] for q, t in queries.items()}


def test_a_name_is_found_as_a_plain_keyboard_types_it(tmp_path):
    queries = {
        "bjorn": "Bjørn Dæhlie",
        "Dæhlie": "Bjørn Dæhlie",
        "walesa": "Lech Wałęsa",
        "giessen": "Gießen",
        "rem": "R.E.M.",
        "jayz": "Jay-Z",
        "zorbo": "Zorbo™",
        "Tromsø": "Tromso",
    }
    (entries := tmp_path / "a.txt").write_text("\n".join({*queries.values()}), "utf-8")
    index = build(tmp_path / "index", [entries], "en")
    assert {query: found(index, query) for query in queries} == {q: [t] for q, t in queries.items()}


@pytest.mark.parametrize(
    "arguments, status, message",
    [
        (["--text", "nothing"], 0, "no entry matches"),
        ([], 2, "For a typed query give --text"),
        ([SAMPLE, "--microphone"], 2, "take no audio files"),
        (["--build", SAMPLE, "--lang", "zh"], 2, "it is audio, not text"),
    ],
)
def test_the_command_says_why_it_prints_nothing(names, arguments, status, message):
    build(names.parent / "index", [names])
    done = call_cli("search", "index", *arguments, cwd=names.parent)
    assert (done.returncode, done.stdout) == (status, "") and message in done.stderr


@pytest.mark.parametrize("failure", [KeyboardInterrupt, sqlite3.OperationalError("disk is full")])
def test_a_failed_indexing_leaves_the_old_index_whole(names, monkeypatch, failure):
    def fail(_):
        raise failure

    build(path := names.parent / "index", [names])
    before = path.read_bytes()
    monkeypatch.setattr(search_index, "terms", fail)
    with pytest.raises((KeyboardInterrupt, SylspotError)):
        build(path, [names])
    assert path.read_bytes() == before
    assert sorted(names.parent.iterdir()) == [path, names]


def test_no_other_file_is_taken_for_an_index(names):
    with pytest.raises(SylspotError, match="another file has that name"):
        build(names, [names])
    with pytest.raises(SylspotError, match="not an index"):
        Index(names)
    build(path := names.parent / "index", [names])
    data = path.read_bytes()
    for broken, cause in (
        (data[:5000], "cannot be read"),
        (data[:63] + b"\2" + data[64:], "newer"),
    ):
        path.write_bytes(broken)
        with pytest.raises(SylspotError, match=cause):
            Index(path).language_model()


def test_one_entry_in_hundreds_with_no_reading_is_named(tmp_path):
    (entries := tmp_path / "a.txt").write_text("open the door\n" * 300 + "call Ольга\n🙂", "utf-8")
    with pytest.warns(SylspotWarning) as caught:
        build(tmp_path / "index", [entries], "en")
    wordless, unread = (str(warning.message) for warning in caught)
    assert 'a.txt, line 302: "🙂"' in wordless
    assert unread.startswith("1 entry has") and 'a.txt, line 301: "ольга"' in unread


def test_a_folder_is_indexed_without_its_unreadable_files(tmp_path):
    (tmp_path / "a.txt").write_bytes(bytes(range(256)))
    (tmp_path / "b.txt").symlink_to("gone")
    (tmp_path / "c.txt").write_text("Soup\nBoil the lentils.")
    done = call_cli("search", "index", "--build", ".", "--lang", "en", cwd=tmp_path)
    assert done.returncode == 1 and done.stderr.count("left out") == 2
    assert found(Index(tmp_path / "index"), "lentils") == ["Soup"]
