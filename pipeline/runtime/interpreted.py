"""Running kernels in the interpreter, which answers a small question long before the compiler could.

A kernel's twin is its own code, calling twins in place of kernels. It gives the compiled code's result or none:
a `Trial` is abandoned when its time is over, and at any error or overflow, where the two might part.
"""

import threading
import time
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numpy as np

_twins: dict[Any, Callable[..., Any]] = {}
_thread = threading.local()


class Abandoned(BaseException):
    """Ends a trial in the middle of a kernel. Not an `Exception`, so that no solver handles it."""


class Trial:
    """An attempt to do some work within `seconds`, interpreting the entries that have no code yet."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self._deadline = time.perf_counter() + seconds
        self.succeeded = False

    @property
    def is_over(self) -> bool:
        return time.perf_counter() >= self._deadline

    def run(self, work: Callable[[], None]) -> None:
        _thread.trial = self
        try:
            work()
            self.succeeded = not self.is_over
        except Abandoned:
            pass
        finally:
            _thread.trial = None


def in_trial() -> bool:
    return getattr(_thread, "trial", None) is not None


def interpret(entry: Any, *arguments: Any) -> Any:
    """Call an entry's twin, within a trial."""
    _require_time()
    try:
        with np.errstate(all="ignore", over="raise"):
            result = _twin(entry)(*arguments)
    except Exception as error:
        raise Abandoned from error
    return _as_returned(result)


def twin_of(compiled: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Mark a function as the twin of an intrinsic, or of a kernel that overflows on purpose."""
    return lambda twin: _twins.setdefault(compiled, twin)


def _twin(kernel: Any) -> Callable[..., Any]:
    if kernel not in _twins:
        function = kernel.py_func
        names = function.__globals__ | {"range": _watchful_range}
        # Listed before its callees, as a kernel may call itself.
        _twins[kernel] = FunctionType(function.__code__, names, None, function.__defaults__, function.__closure__)
        for name in function.__code__.co_names:
            callee = names.get(name)
            if callable(callee) and (callee in _twins or hasattr(callee, "py_func")):
                names[name] = _twin(callee)
    return _twins[kernel]


def _watchful_range(*arguments: int) -> range:
    """Every loop looks at the clock as it begins, so a kernel needs no check of its own."""
    _require_time()
    return range(*arguments)


def _require_time() -> None:
    if _thread.trial.is_over:
        raise Abandoned


def _as_returned(value: Any) -> Any:
    """Compiled code returns Python's numbers, and callers may count on their unlimited size."""
    if type(value) is tuple:
        return tuple(map(_as_returned, value))
    return value.item() if isinstance(value, np.generic) else value
