"""Where compiled code is kept: outside the installation, which may be read-only."""

import atexit
import functools
import os
import shutil
import tempfile
from pathlib import Path


@functools.cache
def cache_root() -> Path:
    """LINELAB_CACHE_DIR, else the user's cache folder, else a folder that lasts as long as this process."""
    try:
        named = os.environ.get("LINELAB_CACHE_DIR")
        folder = Path(named or Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "linelab")
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        # Never a shared, guessable folder: cached code is executed.
        folder = Path(tempfile.mkdtemp(prefix="linelab-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder.resolve()
