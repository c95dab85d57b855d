"""Putting off compilation, for as long as the interpreter answers sooner."""

import functools
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from pipeline.runtime.interpreted import Trial, in_trial, interpret

_allowance = 3.0  # the seconds of trials that this process has left
_deferring = ContextVar("deferring", default=False)
_waiting: dict[Any, Callable[[], None]] = {}  # the entries without code, and what gives it to them
_compiling = threading.Lock()


@contextmanager
def deferring() -> Iterator[None]:
    """Entries that are imported in here, and are not in the cache, wait for `compile_deferred`."""
    token = _deferring.set(True)
    try:
        yield
    finally:
        _deferring.reset(token)


def is_deferring() -> bool:
    return _deferring.get()


def defer(dispatcher: Any, give_code: Callable[[], None]) -> Callable[..., Any]:
    """Let an entry wait, and give the function that tells it what to call meanwhile.

    A trial interprets the entry, and any other call compiles it.
    """

    def stand_in(*_arguments: Any) -> Any:
        if in_trial():
            return functools.partial(interpret, dispatcher)
        compile_deferred()
        return dispatcher

    _waiting[dispatcher] = give_code
    return stand_in


def compile_deferred() -> None:
    with _compiling:
        for dispatcher, give_code in list(_waiting.items()):
            give_code()
            del _waiting[dispatcher]


@contextmanager
def trial_within(seconds: float) -> Iterator[Trial | None]:
    """A trial, if entries are waiting. A process has one allowance for all, so many small solves also compile."""
    global _allowance
    if not _waiting or _allowance <= 0:
        yield None
        return
    began = time.perf_counter()
    try:
        yield Trial(min(seconds, _allowance))
    finally:
        _allowance -= time.perf_counter() - began


def forbid_trials() -> None:
    """Forbid trials in a process whose timings are compared with those of others."""
    global _allowance
    _allowance = 0
