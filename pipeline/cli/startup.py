"""Making the command start quickly. These shortcuts suit a process of our own, not a library."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_BLAS = "scipy.linalg.cython_blas"


@contextmanager
def quick_imports() -> Iterator[None]:
    """Import without garbage collection, and without Numba's look for BLAS, which no kernel uses."""
    hide_blas = _BLAS not in sys.modules
    if hide_blas:
        sys.modules[_BLAS] = None  # type: ignore[assignment]
    gc.disable()
    try:
        yield
    finally:
        if hide_blas:
            del sys.modules[_BLAS]
        gc.freeze()  # modules live to the end, so no later collection need visit them
        gc.enable()
