"""What `sylspot lm` reads, and what it refuses."""

import pytest

from support import SAMPLE, call_cli, run_cli

TEXT = "open the door\nclose the door, please\n"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lm")
    (folder / "text.txt").write_text(TEXT)
    call_cli("lm", "text.txt", "--lang", "en", "--out", "plain.arpa", cwd=folder)
    call_cli("lexicon", "text.txt", "--as-written", "--out", "written.lexicon", cwd=folder)
    options = "--lexicon", "written.lexicon", "--out", "pieces.arpa"
    call_cli("lm", "text.txt", "--lang", "en", *options, cwd=folder)
    return folder


def lm(folder, *arguments):
    return call_cli("lm", "--lang", "en", *arguments, cwd=folder)


def test_a_table_and_a_pipe_give_what_plain_text_does(folder):
    (folder / "text.csv").write_text(
        'room,say\nhall,open the door\nhall,"close the door, please"\n'
    )
    lm(folder, "text.csv", "--column", "say", "--out", "table.arpa")
    run_cli("lm", "/dev/stdin", "--lang", "en", "--out", "piped.arpa", cwd=folder, input=TEXT)
    plain, table, piped = ((folder / f"{n}.arpa").read_text() for n in ("plain", "table", "piped"))
    assert table == piped == plain


def test_perplexity_is_the_same_from_text_from_its_arpa_file_and_in_capitals(folder):
    capitals = (folder / "plain.arpa").read_text()
    for word in ("open", "close", "the", "door", "please"):
        capitals = capitals.replace(word, word.upper())
    (folder / "capitals.arpa").write_text(capitals.replace("_", ""))
    (printed,) = {
        lm(folder, name, "--out", "again.arpa", "--test", "text.txt").stdout
        for name in ("text.txt", "plain.arpa", "capitals.arpa")
    }
    assert "0 of them unknown" in printed


def test_verbatim_favours_the_very_sentences_and_is_suggested_for_a_short_text(folder):
    def perplexity(test, *options):
        done = lm(folder, "text.txt", "--out", "list.lm", "--test", test, *options)
        assert ("--verbatim" in done.stderr) == (not options)
        return float(done.stdout.split()[1])

    (folder / "other.txt").write_text("please open door the")
    assert perplexity("text.txt", "--verbatim") < 1.5 < perplexity("text.txt")
    assert perplexity("other.txt", "--verbatim") > 10 * perplexity("other.txt")


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (["text.txt", "--out", "text.txt"], "it is the input itself"),
        (["text.txt", "--out", "written.lexicon"], "another file has that name"),
        (["text.txt", "--out", "a.arpa.gz"], "writes no .gz file"),
        (["text.txt", "--out", "-"], "not written to standard output"),
        (["text.txt", "--out", "text.txt/a.lm"], "it is a file, not a folder"),
        (["text.txt", "--out", "a.lm", "--test", "plain.arpa"], "not read as text"),
        (["text.txt", "--out", "a.lm", "--lexicon", "written.lexicon"], "without --as-written"),
        (["pieces.arpa", "--out", "a.lm", "--test", "text.txt"], "Give the model's --lexicon"),
        (["written.lexicon", "--out", "a.lm"], "it is a lexicon, not text"),
        ([SAMPLE, "--out", "a.lm"], "it is audio, not text"),
    ],
)
def test_a_mistake_is_named_and_no_file_changes(folder, arguments, cause):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    done = lm(folder, *arguments)
    assert done.returncode == 2 and cause in done.stderr
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_the_few_lines_with_no_reading_are_counted_and_named(tmp_path):
    (tmp_path / "a.txt").write_text(TEXT * 200 + "open дверь\n" * 7, "utf-8")
    stderr = lm(tmp_path, "a.txt", "--out", "a.lm").stderr
    assert "7 entries have text with no reading" in stderr and 'line 401: "дверь"' in stderr
