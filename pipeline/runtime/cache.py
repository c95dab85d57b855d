"""Where compiled code is kept: outside the installation, which may be read-only.

The folder may be deleted at any moment, so nothing may count on a file that it has put there.
"""

import atexit
import functools
import os
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path


def cache_root() -> Path:
    """LINELAB_CACHE_DIR, else the user's cache folder, else a folder that lasts as long as this process."""
    if folder := _lasting_folder():
        return folder
    folder, owner = _private_folder()
    with suppress(OSError):
        if folder.lstat().st_uid == owner:
            return folder
    _private_folder.cache_clear()  # it was deleted, and anyone may now take its name
    return _private_folder()[0]


def store(file: Path, content: bytes) -> None:
    """Write a file whole and to the disk, or not at all: a cache that is full or gone only costs time."""
    draft = file.with_name(f".{os.urandom(8).hex()}.tmp")
    with suppress(OSError):
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("xb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(file)
        finally:
            draft.unlink(missing_ok=True)


def stored(file: Path) -> bytes:
    """The file's content, which is empty if it cannot be read."""
    try:
        return file.read_bytes()
    except OSError:
        return b""


@functools.cache
def _lasting_folder() -> Path | None:
    try:
        named = os.environ.get("LINELAB_CACHE_DIR")
        folder = Path(named or Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "linelab")
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        return None
    return folder.resolve()


@functools.cache
def _private_folder() -> tuple[Path, int]:
    """A folder of this process, and its owner. Never a shared, guessable folder: cached code is executed."""
    folder = Path(tempfile.mkdtemp(prefix="linelab-")).resolve()
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder, folder.stat().st_uid
