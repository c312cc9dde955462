"""What a batch has done so far, in SQLite, whose commits survive a kill or a full disk."""

import json
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import astuple
from pathlib import Path

from sylspot._archive.task import Result
from sylspot._errors import SylspotError
from sylspot._spotting.engine import Hit

VERSION = 2  # in which a hit gained its channel

_APPLICATION_ID = int.from_bytes(b"SYLS")
_LOCK_WAIT_SECONDS = 0.5  # for a run that is just ending
_CREATE = f"""
    BEGIN;
    DROP TABLE IF EXISTS batch; DROP TABLE IF EXISTS files; DROP TABLE IF EXISTS outputs;
    CREATE TABLE batch (settings BLOB);
    CREATE TABLE files (path BLOB PRIMARY KEY, stamp TEXT, result TEXT);
    CREATE TABLE outputs (digest BLOB PRIMARY KEY);
    PRAGMA application_id = {_APPLICATION_ID};
    PRAGMA user_version = {VERSION};
"""


class State:
    """Files are known by their absolute paths, and outputs by the digests of their contents."""

    def __init__(self, database: sqlite3.Connection, path: Path) -> None:
        self._database, self._run, self.path = database, database.execute, path
        self._run("PRAGMA locking_mode = EXCLUSIVE")  # held to the end, against a second run
        self._run("BEGIN EXCLUSIVE")
        (owner,), (version,) = (
            self._run(f"PRAGMA {name}").fetchone() for name in ("application_id", "user_version")
        )
        is_new = not self._run("SELECT 1 FROM sqlite_master").fetchone()
        self._run("COMMIT")
        if not is_new and owner != _APPLICATION_ID:
            raise sqlite3.DatabaseError("it is another program's database")
        if version > VERSION:
            raise SylspotError(f"{path}: the state is in a newer format. Upgrade sylspot.")
        if not is_new and version < VERSION:
            self._run(f"PRAGMA user_version = {VERSION}")
        self._run("PRAGMA journal_mode = WAL")
        self._run("PRAGMA synchronous = NORMAL")  # a power cut costs only the last files' work
        self.settings = None if is_new else self._run("SELECT * FROM batch").fetchone()[0]

    def start(self, settings: bytes) -> None:
        self._database.executescript(_CREATE)
        self._run("INSERT INTO batch VALUES (?)", [settings])
        self._run("COMMIT")

    def paths(self) -> Iterator[str]:
        return (os.fsdecode(path) for (path,) in self._run("SELECT path FROM files"))

    def stamp(self, path: str) -> str | None:
        row = self._run("SELECT stamp FROM files WHERE path = ?", [os.fsencode(path)]).fetchone()
        return row[0] if row else None

    def save(self, path: str, stamp: str | None, result: Result) -> None:
        row = os.fsencode(path), stamp, json.dumps(astuple(result))
        self._run("REPLACE INTO files VALUES (?, ?, ?)", row)

    def result(self, path: str) -> Result:
        row = self._run("SELECT result FROM files WHERE path = ?", [os.fsencode(path)]).fetchone()
        try:
            hits, warnings, error = json.loads(row[0])
            return Result([Hit(*fields) for fields in hits], warnings, error)
        except (ValueError, TypeError) as damage:
            raise sqlite3.DatabaseError("a result is damaged") from damage

    def add_output(self, digest: bytes) -> None:
        self._run("PRAGMA synchronous = FULL")  # this must reach the disk before the output does
        self._run("REPLACE INTO outputs VALUES (?)", [digest])

    def wrote(self, digest: bytes | None) -> bool:
        return bool(self._run("SELECT 1 FROM outputs WHERE digest = ?", [digest]).fetchone())

    def has_finished(self) -> bool:
        return bool(self._run("SELECT 1 FROM outputs").fetchone())


@contextmanager
def open_state(path: Path) -> Iterator[State]:
    try:
        database = sqlite3.connect(path, timeout=_LOCK_WAIT_SECONDS, isolation_level=None)
        with closing(database):
            yield State(database, path)
    except sqlite3.OperationalError as error:
        if getattr(error, "sqlite_errorname", "").startswith("SQLITE_BUSY"):
            cause = "another run is using it. Let that end, or give another --output."
        else:
            cause = f"{error}. Check the path and the disk's free space, and run again to resume."
        raise SylspotError(f"{path}: {cause}") from error
    except sqlite3.DatabaseError as error:
        raise SylspotError(
            f"{path}: not the state of a batch ({error}). Move it away, or give another --output."
        ) from error
