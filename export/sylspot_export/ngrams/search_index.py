"""Builds the index that `sylspot search` reads."""

import os
import re
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from pathlib import Path

from sylspot._errors import SylspotError
from sylspot._lang.inventory import check_language
from sylspot._lm.compile import compile_model
from sylspot._lm.unread import with_words
from sylspot._recognition.index import APPLICATION_ID, VERSION, is_index, terms
from sylspot._replacing import replacing
from sylspot._terminal import say
from sylspot._text.sentences import Entry, read_text, sentences_of, source_name, split_entries
from sylspot_export.lexicon import Lexicon
from sylspot_export.ngrams.katz import estimate

MAX_ENTRIES = 1_000_000
MAX_CHARACTERS = 20_000_000

_DOCUMENTS = (".txt", ".md")
_FRONT_MATTER = re.compile(r"(?s)\A---\r?\n\w+:.*?\n---\r?\n")  # of Markdown
_ORDER = 5
_DISCOUNT = 0.1  # less holds a query more closely to whole entries, and a part of one less easily
_SCHEMA = f"""
    PRAGMA application_id = {int.from_bytes(APPLICATION_ID)};
    PRAGMA user_version = {VERSION};
    PRAGMA journal_mode = OFF;
    CREATE TABLE model (lang TEXT NOT NULL, data BLOB NOT NULL);
    CREATE TABLE entries (id INTEGER PRIMARY KEY, text TEXT, source TEXT, line INTEGER);
    CREATE VIRTUAL TABLE terms USING fts5 (words, content = '', tokenize = ascii);
"""


def _documents(folder: Path, fail: Callable[[object], None]) -> list[Path]:
    def on_error(error: OSError) -> None:
        fail(f"{error.filename}: {error.strerror}. Check the folder's permissions and disk.")

    paths: list[Path] = []
    for above, folders, names in os.walk(folder, onerror=on_error):
        folders[:] = [name for name in folders if not name.startswith(".")]
        paths += [Path(above, name) for name in names if not name.startswith(".")]
    # A pipe would wait for ever, but a broken link is to be reported.
    paths = [p for p in paths if p.suffix.lower() in _DOCUMENTS and (p.is_file() or not p.exists())]
    if not paths:
        raise SylspotError(f"{folder}: it has no .txt or .md files. Save the documents as text.")
    return sorted(paths)


def _title(front_matter: re.Match[str]) -> str:
    title = re.search(r"(?m)^title:[ \"']*(.*?)[\s\"']*$", front_matter[0])
    return f"{title[1]}\n" if title else ""


def read_entries(
    sources: list[Path],
    lang: str,
    encoding: str | None = None,
    columns: Sequence[str] = (),
    fail: Callable[[object], None] = say,
) -> list[Entry]:
    """Each line of a file, and each document of a folder. `fail` is told of any document that
    cannot be read, and the rest go on."""

    def each(source: Path) -> Iterator[Entry]:
        if not source.is_dir():
            for entry in split_entries(read_text(source, encoding), source, columns):
                yield entry._replace(body=entry.body.strip())
            return
        for path in _documents(source, fail):
            try:
                text = read_text(path, encoding)
            except SylspotError as error:
                fail(error)
                continue
            if text.strip():
                yield Entry(_FRONT_MATTER.sub(_title, text, 1), source_name(path))

    check_language(lang)
    entries, size = list[Entry](), 0
    for entry in (entry for source in dict.fromkeys(sources) for entry in each(source)):
        entries.append(entry)
        if (size := size + len(entry.body)) > MAX_CHARACTERS or len(entries) > MAX_ENTRIES:
            raise SylspotError(
                f"an index holds {MAX_ENTRIES:,} entries, and {MAX_CHARACTERS:,} characters in "
                "all. Divide the text among several."
            )
    if not (entries := with_words(entries)):
        raise SylspotError("the text has no entries. Give a file with one on each line.")
    return entries


def _language_model(entries: list[Entry], lang: str) -> bytes:
    """Over single characters and whole words, since an entry is to be known by heart."""
    texts, owners = sentences_of(entries)
    sentences = list(map(Lexicon("pieces", whole_words=True).segment, texts))
    return compile_model(estimate(sentences, _ORDER, _DISCOUNT), sentences, lang, owners)


def write_index(entries: list[Entry], lang: str, path: Path) -> None:
    rows = (
        (number, re.sub("^#+ ", "", entry.body.strip().splitlines()[0]), entry.source, entry.line)
        for number, entry in enumerate(entries)
    )
    words = ((number, " ".join(terms(entry.body))) for number, entry in enumerate(entries))
    try:
        with replacing(path, is_index) as draft, closing(sqlite3.connect(draft)) as database:
            database.executescript(_SCHEMA)
            database.execute(
                "INSERT INTO model VALUES (?, ?)", (lang, _language_model(entries, lang))
            )
            database.executemany("INSERT INTO entries VALUES (?, ?, ?, ?)", rows)
            database.executemany("INSERT INTO terms (rowid, words) VALUES (?, ?)", words)
            database.execute("INSERT INTO terms (terms) VALUES ('optimize')")
            database.commit()
    except sqlite3.Error as error:
        raise SylspotError(
            f"{path}: {error}. Check the disk, and that Python's SQLite has FTS5."
        ) from error
