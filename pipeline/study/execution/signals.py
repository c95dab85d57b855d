"""Ctrl-C and SIGTERM end a run in the same tidy way, whenever they come."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def terminate_as_interrupt() -> Iterator[None]:
    """Let SIGTERM, which schedulers send, end a run as tidily as Ctrl-C does."""
    before = _set_handler(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        _set_handler(signal.SIGTERM, before)


@contextmanager
def rays_exit_as_interrupt() -> Iterator[None]:
    """Turn Ray's exit into an interrupt: while Ray starts, its own handler answers SIGTERM with `sys.exit`."""
    before = signal.getsignal(signal.SIGTERM)
    try:
        yield
    except SystemExit as ending:
        if ending.code != signal.SIGTERM:
            raise
        raise KeyboardInterrupt from None
    finally:
        _set_handler(signal.SIGTERM, before)


@contextmanager
def signals_held() -> Iterator[None]:
    """Make Ctrl-C and SIGTERM wait for a clean-up."""
    received: list[int] = []

    def hold(number: int, frame: object) -> None:
        received.append(number)

    on_interrupt = _set_handler(signal.SIGINT, hold)
    on_terminate = _set_handler(signal.SIGTERM, hold)
    try:
        yield
    finally:
        _set_handler(signal.SIGINT, on_interrupt)
        _set_handler(signal.SIGTERM, on_terminate)
        if received:
            signal.raise_signal(received[0])


def _set_handler(number: int, handler: "signal._HANDLER") -> "signal._HANDLER":
    if handler is None or threading.current_thread() is not threading.main_thread():
        return None
    return signal.signal(number, handler)
