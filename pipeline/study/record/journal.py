"""The append-only record of finished jobs: a JSON line each, on disk before the next is taken."""

import json
import os
from pathlib import Path
from typing import Any

from pipeline.line import InputError
from pipeline.study.record.folder import confirm_claim

VERSION = 1

Outcome = dict[str, Any]
"""What a job returned, as JSON values. A failed job's outcome is {"status": "failed", "error": cause}."""


def failure(cause: str) -> Outcome:
    return {"status": "failed", "error": cause}


def has_failed(outcome: Outcome) -> bool:
    return outcome.get("status") == "failed"


class Journal:
    """Outcomes by job key. Memory holds only where each one starts. The last entry for a key counts."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._offsets: dict[str, int] = {}
        self._torn = False
        self._read_up_to = 0
        if path.exists():
            self.catch_up()

    def get(self, key: str) -> Outcome | None:
        if key not in self._offsets:
            return None
        with self._path.open("rb") as file:
            file.seek(self._offsets[key])
            return json.loads(file.readline())["outcome"]

    def append(self, key: str, outcome: Outcome) -> None:
        entry = json.dumps({"version": VERSION, "key": key, "outcome": outcome}).encode()
        confirm_claim(self._path)
        with self._path.open("ab") as file:
            if self._torn:
                file.write(b"\n")
            offset = file.tell()
            self._torn = True
            file.write(entry + b"\n")
            file.flush()
            os.fsync(file.fileno())
        self._torn = False
        self._offsets[key] = offset

    def catch_up(self) -> list[str]:
        """Take in the entries that have been added since the last call, and give their keys."""
        keys = []
        with self._path.open("rb") as file:
            file.seek(self._read_up_to)
            for text in file:
                self._torn = not text.endswith(b"\n")
                try:
                    entry = json.loads(text)
                    version, key = entry["version"], entry["key"]
                except (ValueError, KeyError, TypeError):
                    pass  # cut short by a crash or a full disk: that job runs again
                else:
                    if version != VERSION:
                        raise InputError(f"{self._path}: written by a newer linelab (format {version}); upgrade")
                    self._offsets[key] = self._read_up_to
                    keys.append(key)
                if self._torn:  # it may be being written, so the next call reads it again
                    break
                self._read_up_to += len(text)
        return keys
