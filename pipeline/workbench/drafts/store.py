"""Copies of the files that were opened, and each one's drafts. Every step is on disk before it is answered."""

import hashlib
import os
import sqlite3
import threading
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath
from typing import NamedTuple

from platformdirs import user_data_path

from pipeline.formats import READ_SUFFIXES
from pipeline.formats.files import printable, write_atomically
from pipeline.line import InputError
from pipeline.workbench.drafts.draft import Draft

VERSION = 2  # a draft of version 1 lacks only fields that have defaults
_MOST_STEPS = 500  # that can be undone
_TABLES = f"""
    CREATE TABLE IF NOT EXISTS files (id TEXT PRIMARY KEY, name TEXT, opened REAL, step INTEGER, revision INTEGER);
    CREATE TABLE IF NOT EXISTS steps (file TEXT, number INTEGER, label TEXT, draft BLOB, PRIMARY KEY (file, number));
    CREATE TABLE IF NOT EXISTS optima (file TEXT, question TEXT, value REAL, bound REAL, PRIMARY KEY (file, question));
    PRAGMA user_version = {VERSION};
"""


class Optimum(NamedTuple):
    """The best cost or cycle time that any solve has found, and the best bound."""

    value: float
    bound: float


def default_folder() -> Path:
    return Path(os.environ.get("LINELAB_DATA_DIR") or user_data_path("linelab", appauthor=False)) / "workbench"


class Store:
    def __init__(self, folder: Path) -> None:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        self.folder, self._lock = folder, threading.RLock()
        file = folder / "drafts.sqlite"
        try:
            self._database = sqlite3.connect(file, check_same_thread=False)
            version = self._database.execute("PRAGMA user_version").fetchone()[0]
            if version > VERSION:
                raise InputError(f"{file}: this linelab reads versions up to {VERSION}, not {version}; upgrade linelab")
            self._database.executescript(_TABLES)
        except sqlite3.Error as error:
            raise InputError(f"{file}: {error}; move it away, or set LINELAB_DATA_DIR to another folder") from None

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        with self._lock, self._database:
            yield self._database

    def add(self, name: str, content: bytes) -> "History":
        """The same name and content give the same history again."""
        name = printable(name.replace("\\", "/").rpartition("/")[2])[-200:]
        id = hashlib.sha256(name.encode() + b"/" + content).hexdigest()[:16]
        history = History(self, id, name)
        write_atomically(history.copy, content)
        with self.transaction() as database:
            if database.execute("INSERT OR IGNORE INTO files VALUES (?, ?, 0, 0, 0)", (id, name)).rowcount:
                database.execute("INSERT INTO steps VALUES (?, 0, '', ?)", (id, _packed(Draft())))
            database.execute("UPDATE files SET opened = ? WHERE id = ?", (time.time(), id))
        return history

    def history(self, id: str) -> "History":
        with self.transaction() as database:
            return History(self, id, _one(database, "SELECT name FROM files WHERE id = ?", id)[0])

    def recent(self) -> list[dict[str, object]]:
        """The latest first."""
        with self.transaction() as database:
            rows = database.execute("SELECT id, name, opened, step FROM files ORDER BY opened DESC").fetchall()
        return [dict(zip(("id", "name", "opened", "steps"), row, strict=True)) for row in rows]

    def close(self) -> None:
        with self._lock:
            self._database.close()


class History:
    """One file's steps, and which of them is the present."""

    def __init__(self, store: Store, id: str, name: str) -> None:
        self._store, self.id, self.name = store, id, name
        self._last = b"", Draft()  # as packed and unpacked, which takes a while for a long line
        suffix = PurePath(name).suffix.lower()
        self.copy = store.folder / (id + (suffix if suffix in ("", *READ_SUFFIXES) else ".unknown"))

    @property
    def revision(self) -> int:
        """Rises with all that a page would show differently."""
        with self._store.transaction() as database:
            return int(_one(database, "SELECT revision FROM files WHERE id = ?", self.id)[0])

    def draft(self) -> Draft:
        query = "SELECT draft FROM steps JOIN files ON id = file AND step = number WHERE id = ?"
        with self._store.transaction() as database:
            packed = _one(database, query, self.id)[0]
        if packed != self._last[0]:
            self._last = packed, Draft.model_validate_json(zlib.decompress(packed))
        return self._last[1]

    def labels(self) -> tuple[str | None, str | None]:
        """The labels of the steps that can be undone and redone."""
        query = """SELECT number - step, label FROM steps JOIN files ON id = file
                   WHERE id = ? AND number BETWEEN step - 1 AND step + 1"""
        with self._store.transaction() as database:
            near = dict(database.execute(query, (self.id,)).fetchall())
        return near[0] if -1 in near else None, near.get(1)

    def push(self, draft: Draft, label: str, amend: bool = False) -> None:
        self._last = _packed(draft), draft
        with self._store.transaction() as database:
            update = "UPDATE files SET step = step + ?, revision = revision + 1, opened = ? WHERE id = ?"
            database.execute(update, (not amend, time.time(), self.id))
            step = _one(database, "SELECT step FROM files WHERE id = ?", self.id)[0]
            outdated = "DELETE FROM steps WHERE file = ? AND number NOT BETWEEN ? AND ?"
            database.execute(outdated, (self.id, step - _MOST_STEPS, step - 1))
            database.execute("INSERT INTO steps VALUES (?, ?, ?, ?)", (self.id, step, label, self._last[0]))

    def go(self, steps: int) -> None:
        """Back or forward, if there is such a step. 0 only raises the revision."""
        update = """UPDATE files SET step = step + :steps, revision = revision + 1 WHERE id = :id
                    AND EXISTS (SELECT 1 FROM steps WHERE file = id AND number = step + :steps)"""
        with self._store.transaction() as database:
            database.execute(update, {"steps": steps, "id": self.id})

    def optimum(self, question: str) -> Optimum | None:
        query = "SELECT value, bound FROM optima WHERE file = ? AND question = ?"
        with self._store.transaction() as database:
            row = database.execute(query, (self.id, question)).fetchone()
        return Optimum(*row) if row else None

    def learn(self, question: str, found: Optimum) -> None:
        known = self.optimum(question) or found
        best = min(known.value, found.value), max(known.bound, found.bound)
        with self._store.transaction() as database:
            database.execute("INSERT OR REPLACE INTO optima VALUES (?, ?, ?, ?)", (self.id, question, *best))

    def forget(self) -> None:
        with self._store.transaction() as database:
            database.execute("DELETE FROM files WHERE id = ?", (self.id,))
            database.execute("DELETE FROM steps WHERE file = ?", (self.id,))
            database.execute("DELETE FROM optima WHERE file = ?", (self.id,))
        self.copy.unlink(missing_ok=True)


class Forgotten(Exception):
    """The store has no such file."""


def _one(database: sqlite3.Connection, query: str, id: str) -> sqlite3.Row:
    row: sqlite3.Row | None = database.execute(query, (id,)).fetchone()
    if row is None:
        raise Forgotten
    return row


def _packed(draft: Draft) -> bytes:
    return zlib.compress(draft.model_dump_json().encode(), 1)
