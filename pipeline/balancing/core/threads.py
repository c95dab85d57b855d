"""Sharing one solve among cores. Kernels and HiGHS run without the GIL, so threads are enough."""

import threading
from collections.abc import Callable

from pipeline.line import InputError

_MOST_THREADS = 256


def require_threads(threads: int) -> None:
    if isinstance(threads, bool) or not (isinstance(threads, int) and 1 <= threads <= _MOST_THREADS):
        raise InputError(f"threads must be a whole number from 1 to {_MOST_THREADS}, not {threads!r}")


def together(threads: int, work: Callable[[int, threading.Event], None]) -> None:
    """Call `work(number, over)` in so many threads, this one included. `over` is set once any of them has ended."""
    over, errors = threading.Event(), []

    def run(number: int) -> None:
        try:
            work(number, over)
        except BaseException as error:
            errors.append(error)
        over.set()

    others = [threading.Thread(target=run, args=(number,), daemon=True) for number in range(1, threads)]
    for thread in others:
        thread.start()
    run(0)
    for thread in others:
        thread.join()
    if errors:
        raise errors[0]
