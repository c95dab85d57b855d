"""The errors that linelab raises on purpose, and the faults of a balance."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple


class Fault(NamedTuple):
    """A broken rule in words, with the tasks or the station that break it, and the option that would lift it."""

    text: str
    tasks: tuple[str, ...] = ()
    station: int | None = None
    remedy: str | None = None


class InputError(ValueError):
    """A file, option or config is wrong. The message names the place and the cause."""


class InvalidBalance(ValueError):
    """A balance breaks a rule of its line. The message names the rule."""


class NoBalance(ValueError):
    """A line had to be balanced first, and is infeasible or ran out of time."""


class SolverError(RuntimeError):
    """A solver from outside linelab failed, or gave an answer that cannot be right."""


@contextmanager
def naming(file: object) -> Iterator[None]:
    """Put the file's name before each fault of an error that is raised within."""
    try:
        yield
    except (InputError, NoBalance) as error:
        raise type(error)("\n".join(f"{file}: {fault}" for fault in str(error).splitlines())) from None
