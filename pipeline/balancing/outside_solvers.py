"""A Python function as a solver: loading it, and calling it. `outside_programs` does the same for any program."""

import contextlib
import importlib
import importlib.util
import inspect
import sys
from collections.abc import Callable, Generator, Iterator
from numbers import Real
from pathlib import Path
from typing import Any

from pipeline.balancing.core.problem import Problem
from pipeline.balancing.core.progress import Progress, Solver
from pipeline.balancing.outside_answers import Answers, time_to_tell
from pipeline.line import Assignment, Balance, InputError, Result, SolverError
from pipeline.line.shapes import described
from pipeline.runtime.cache import cache_root, store, stored
from pipeline.runtime.versions import digest_of

_USERS_NAMES: dict[str, str] = {}  # of the solvers that were loaded from their text, by the name that they have here


def source_file(name: str) -> Path:
    """The file of the solver `FILE.py:FUNCTION` or `MODULE:FUNCTION`."""
    place = name.rpartition(":")[0]
    if not place.endswith(".py"):
        return Path(inspect.getfile(_module(name)))
    if not Path(place).is_file():
        raise InputError(f"solver {name}: there is no file {place}")
    return Path(place)


def module_name(name: str) -> str | None:
    """MODULE, of the solver `MODULE:FUNCTION`."""
    place = name.rpartition(":")[0]
    return None if place.endswith(".py") else place


def from_source(name: str, source: str, version: str) -> str:
    """Load the solver `FILE.py:FUNCTION` from the text of its file, and give a name for it in this process."""
    alias = f"linelab_sent_solver_{version}"
    if alias not in sys.modules:
        # The file is for tracebacks and for code that looks at itself. We never run it: the cache may be deleted.
        file, content = cache_root() / "solvers" / f"{version}.py", source.encode()
        if stored(file) != content:
            store(file, content)
        with _loading(name):
            _execute(alias, file, content)
    name_here = f"{alias}:{name.rpartition(':')[2]}"
    _USERS_NAMES[name_here] = name
    return name_here


def _module(name: str) -> Any:
    place = name.rpartition(":")[0]
    with _loading(name):
        if not place.endswith(".py"):
            return importlib.import_module(place)
        file = source_file(name)
        alias = f"linelab_solver_{digest_of([file])}"
        if alias not in sys.modules:
            if (folder := str(file.resolve().parent)) not in sys.path:
                sys.path.append(folder)  # it may import what lies beside it, as a script may
            _execute(alias, file.absolute(), file.read_bytes())
        return sys.modules[alias]


def _execute(alias: str, file: Path, content: bytes) -> None:
    specification = importlib.util.spec_from_file_location(alias, file)
    assert specification
    module = sys.modules[alias] = importlib.util.module_from_spec(specification)
    try:
        exec(compile(content, file, "exec"), vars(module))
    except BaseException:
        del sys.modules[alias]
        raise


@contextlib.contextmanager
def _loading(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (Exception, SystemExit) as error:  # whatever the user's code raises on import
        raise InputError(f"solver {name}: cannot be loaded: {type(error).__name__}: {error}") from None


def function_named(name: str) -> Callable[..., Any]:
    function: Callable[..., Any] | None = getattr(_module(name), name.rpartition(":")[2], None)
    if not callable(function):
        raise InputError(f"solver {name}: there is no such function")
    return function


def from_function(function: Callable[..., Any], name: str) -> Solver:
    """`function(line, layout, time_limit, seed, **settings)` returns one answer, or yields one after another.

    An answer is a balance, None, or a tuple of either and a lower bound.
    """
    name = _USERS_NAMES.get(name, name)

    def solve(problem: Problem, progress: Progress, /, **settings: Any) -> None:
        limits, answers = progress.limits, Answers(name, progress)
        with _running(name):
            given = function(problem.line, problem.layout, time_to_tell(limits), limits.seed, **settings)
        with contextlib.closing(_each_answer(name, given)) as stream:
            for answer in stream:
                answers.take(*_balance_and_bound(name, answer))
                if progress.finished:
                    break

    return solve


def _each_answer(name: str, given: Any) -> Generator[Any, None, None]:
    """What a function has returned, or all that a generator yields and then returns. Closing this closes that too."""
    with _running(name):
        if isinstance(given, Generator):
            given = yield from given
        elif isinstance(given, Iterator):
            yield from given
            return
    yield given


@contextlib.contextmanager
def _running(name: str) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:  # whatever the user's code raises
        raise SolverError(f"solver {name} raised {type(error).__name__}: {error}") from error


def _balance_and_bound(name: str, answer: Any) -> tuple[Balance | None, float | None]:
    is_pair = isinstance(answer, tuple) and len(answer) == 2 and not isinstance(answer[0], Assignment)
    balance, bound = answer if is_pair else (answer, None)
    if not isinstance(balance, Balance | None):
        hint = ""
        if isinstance(balance, Result):
            hint = "; return its .balance"
        elif isinstance(balance, list | tuple) and balance and isinstance(balance[0], Assignment):
            hint = "; return Balance(tuple(assignments))"
        raise SolverError(
            f"solver {name} must return a Balance, None, or a tuple of one of these and a bound. "
            f"It returned {described(balance)}{' with its bound' if is_pair else ''}{hint}"
        )
    if not isinstance(bound, Real | None):
        raise SolverError(f"solver {name} must give its bound as a number. It returned {described(bound)}")
    return balance, None if bound is None else float(bound)
