"""Hashes of our source code, so that changed code is never served from the results of the old."""

import functools
import hashlib
from pathlib import Path


@functools.cache
def code_version(*packages: str) -> str:
    """A hash of these packages of `pipeline`, with what they all rest on. Without any: of all of `pipeline`."""
    root = Path(__file__).parent
    folders = [root / name for name in (*packages, "line")] if packages else [root]
    digest = hashlib.sha256()
    for source in sorted({root / "kernels.py", *(file for folder in folders for file in folder.rglob("*.py"))}):
        digest.update(source.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]
