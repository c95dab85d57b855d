"""Hashes of code and values, so that what has changed is never served from the results of the old."""

import functools
import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[1]


@functools.cache
def code_version(*packages: str) -> str:
    """A hash of these packages of `pipeline`, with what they all rest on. Without any: of all of `pipeline`."""
    if not packages:
        return digest_of(sorted(ROOT.rglob("*.py")))
    files = [file for package in (*packages, "line", "locking", "runtime") for file in (ROOT / package).rglob("*.py")]
    return digest_of(sorted(files))


def digest(value: Any) -> str:
    """A hash of JSON values."""
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()[:24]


def digest_of(files: Iterable[Path]) -> str:
    content = hashlib.sha256()
    for file in files:
        content.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return content.hexdigest()[:12]
