"""Making a command or a worker start quickly. These shortcuts suit a process of our own, not a library."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_BLAS = "scipy.linalg.cython_blas"


@contextmanager
def quick_imports() -> Iterator[None]:
    """Import without garbage collection, and without Numba's look for BLAS, which no kernel of ours uses."""
    hide_blas = _BLAS not in sys.modules
    if hide_blas:
        sys.modules[_BLAS] = None  # type: ignore[assignment]
    try:
        with without_collection():
            yield
    finally:
        if hide_blas:
            del sys.modules[_BLAS]


@contextmanager
def without_collection() -> Iterator[None]:
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()  # modules live to the end, so no later collection need visit them
        gc.enable()
