"""The append-only record of finished jobs: a JSON line each, on disk before the next is taken."""

import json
import os
import zlib
from pathlib import Path
from typing import Any

from pipeline.line import InputError
from pipeline.study.record.folder import confirm_claim

VERSION = 1
ALTERED = "its entry in the journal was changed after it was written"
_BEFORE_THE_OUTCOME = b', "outcome": '

Outcome = dict[str, Any]
"""What a job returned, as JSON values. A failed job's outcome is {"status": "failed", "error": cause}."""


def failure(cause: str) -> Outcome:
    return {"status": "failed", "error": cause}


def has_failed(outcome: Outcome) -> bool:
    return outcome.get("status") == "failed"


def _entry(key: str, outcome: Outcome) -> bytes:
    text = json.dumps(outcome).encode()
    head = json.dumps({"version": VERSION, "key": key, "checksum": _checksum(key, text)}).encode()
    return head[:-1] + _BEFORE_THE_OUTCOME + text + b"}\n"


def _checksum(key: str, outcome: bytes) -> str:
    """An entry's checksum, which shows an edit or damage.

    It is no signature: whoever wants to can make one. Old entries have none.
    """
    return f"{zlib.crc32(key.encode() + outcome):08x}"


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
        """An entry that has been changed counts as a failure, so that it enters no table and its job runs again."""
        if key not in self._offsets:
            return None
        with self._path.open("rb") as file:
            file.seek(self._offsets[key])
            text = file.readline()
        entry, as_written = json.loads(text), text.partition(_BEFORE_THE_OUTCOME)[2].rstrip()[:-1]
        return entry["outcome"] if entry.get("checksum") in (None, _checksum(key, as_written)) else failure(ALTERED)

    def append(self, key: str, outcome: Outcome) -> None:
        self.extend({key: outcome})

    def extend(self, outcomes: dict[str, Outcome]) -> None:
        """Store several outcomes, by key, with one wait for the disk."""
        confirm_claim(self._path)
        offsets = {}
        with self._path.open("ab") as file:
            if self._torn:
                file.write(b"\n")
            self._torn, offset = True, file.tell()
            for key, outcome in outcomes.items():
                offsets[key] = offset
                offset += file.write(_entry(key, outcome))
            file.flush()
            os.fsync(file.fileno())
        self._torn = False
        self._offsets |= offsets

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
