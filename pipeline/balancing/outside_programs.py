"""Any program as a solver. Its answers are read as it prints them."""

import contextlib
import json
import math
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import psutil

from pipeline import formats
from pipeline.balancing.core.problem import Problem
from pipeline.balancing.core.progress import Progress
from pipeline.balancing.outside_answers import Answers, time_to_tell
from pipeline.balancing.outside_output import results_in
from pipeline.formats.balances import Solved
from pipeline.line import Balance, InputError, Layout, SolverError

_WATCH_SECONDS = 0.02


def program(problem: Problem, progress: Progress, *, command: Sequence[str] = ()) -> None:
    """Run `command`, which reads an instance from stdin or `{instance}`, and prints results as `solve --json` does."""
    if isinstance(command, str) or not command:
        raise InputError("solver program: its setting 'command' must be a list: the program, and then its arguments")
    with tempfile.TemporaryDirectory() as folder:
        instance = Path(folder) / "instance.json"
        instance.write_text(json.dumps(formats.to_document(problem.line)))
        values: dict[str, object] = {
            "instance": instance,
            "layout": problem.layout,
            "seed": progress.limits.seed,
            "python": sys.executable,
            "time_limit": round(time_to_tell(progress.limits), 3),
        }
        arguments = [str(argument) for argument in command]
        for key, value in values.items():
            arguments = [argument.replace(f"{{{key}}}", str(value)) for argument in arguments]
        _run(str(command[0]), arguments, instance, Path(folder) / "stderr", progress)


def _run(name: str, arguments: list[str], instance: Path, log: Path, progress: Progress) -> None:
    answers, has_answered = Answers(name, progress), False

    def is_over() -> bool:
        limits = progress.limits
        deadline = limits.deadline + (0 if answers.has_balance else limits.overtime)
        return progress.proven or bool(limits.stop[0]) or time.perf_counter() >= deadline

    with _started(arguments, instance, log) as process, _killed_once(is_over, process) as killed:
        assert process.stdout
        try:
            for result in results_in(process.stdout, killed.is_set):
                _take(result, answers, progress.problem.layout)
                has_answered = True
        except InputError as error:
            raise SolverError(f"solver {name} printed no valid result: {error}") from None
        process.wait()
    if progress.proven:
        return
    if killed.is_set():
        progress.note = None if answers.has_balance else "the program was stopped at its time limit"
    elif not has_answered:
        raise SolverError(f"solver {arguments[0]} printed nothing, and ended with {_ending(process, log)}")
    elif process.returncode and answers.has_balance:
        progress.note = f"the program ended with {_ending(process, log)}"


def _take(result: Solved, answers: Answers, layout: Layout) -> None:
    balance = Balance(tuple(result.assignments)) if result.assignments else None
    if "layout" in result.model_fields_set and result.layout != layout:
        answers.take(balance, None)  # what it has proven is about another problem
    elif result.status == "infeasible":
        answers.take(balance, None)
        answers.take(None, math.inf)
    elif result.status != "optimal":
        answers.take(balance, result.bound)
    elif balance:
        answers.take(balance, math.inf)
    elif answers.has_balance:
        answers.take(None, answers.least_cost)
    else:
        raise InputError("status: it is optimal, but no assignments have been printed")


def _started(arguments: list[str], instance: Path, log: Path) -> "subprocess.Popen[str]":
    try:
        with instance.open("rb") as stdin, log.open("wb") as stderr:
            return subprocess.Popen(
                arguments,
                stdin=stdin,
                stdout=subprocess.PIPE,
                stderr=stderr,
                errors="replace",
                env=_environment_for(arguments[0]),
                start_new_session=True,
            )
    except OSError as error:
        raise InputError(f"solver program: cannot run {arguments[0]!r}: {error.strerror}") from None


@contextlib.contextmanager
def _killed_once(is_over: Callable[[], bool], process: "subprocess.Popen[str]") -> Iterator[threading.Event]:
    """Watches the program while its output is read. The event says that it was killed before it ended by itself."""
    killed, left = threading.Event(), threading.Event()

    def watch() -> None:
        while not left.wait(_WATCH_SECONDS):
            if is_over():
                killed.set()
                _kill(process)
                return

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield killed
    finally:
        left.set()
        _kill(process)


def _ending(process: "subprocess.Popen[str]", log: Path) -> str:
    return f"exit status {process.returncode}: {log.read_text(errors='replace').strip()[-300:]}"


def _kill(process: "subprocess.Popen[str]") -> None:
    """Kill the program, with all that it started."""
    if sys.platform == "win32":  # which has no process groups
        with contextlib.suppress(psutil.Error):
            for child in psutil.Process(process.pid).children(recursive=True):
                child.kill()
        process.kill()
    else:
        with contextlib.suppress(ProcessLookupError, PermissionError):  # macOS gives the second for a dead group
            os.killpg(process.pid, signal.SIGKILL)


def _environment_for(program: str) -> dict[str, str]:
    """Code that Ray has sent to this process is for our own Python. Another release of linelab must not pick it up."""
    if program == sys.executable or "PYTHONPATH" not in os.environ:
        return dict(os.environ)
    kept = [path for path in os.environ["PYTHONPATH"].split(os.pathsep) if "py_modules_files" not in path]
    return os.environ | {"PYTHONPATH": os.pathsep.join(kept)}
