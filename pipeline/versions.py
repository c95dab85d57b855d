"""Hashes of source code, so that changed code is never served from the results of the old."""

import functools
import hashlib
from collections.abc import Iterable
from pathlib import Path

ROOT = Path(__file__).parent


@functools.cache
def code_version(*packages: str) -> str:
    """A hash of these packages of `pipeline`, with what they all rest on. Without any: of all of `pipeline`."""
    folders = [ROOT / name for name in (*packages, "line")] if packages else [ROOT]
    return digest_of(sorted({ROOT / "kernels.py", *(file for folder in folders for file in folder.rglob("*.py"))}))


def digest_of(files: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for file in files:
        digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]
