"""The solvers by name. Ours are modules with `solve(problem, progress, **settings)`, imported on first use."""

import functools
import importlib
import shutil
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from pipeline.balancing.core.loads import CROSSOVER, MODEL_LIMITS
from pipeline.balancing.core.problem import ALLOWED_STATIONS, CLASSIC, RESOURCES, ZONING, Problem
from pipeline.balancing.core.progress import Solver
from pipeline.line import InputError, Line
from pipeline.line.concerns import LoadRules, StationRules
from pipeline.line.shapes import described
from pipeline.runtime.deferred import compile_deferred, deferring
from pipeline.runtime.versions import code_version, digest_of


class _Listed(NamedTuple):
    module: str  # in this package
    honours: tuple[str, ...] | None = None  # of a problem's features; None for all


_MRPW = _Listed("heuristics.mrpw", (ZONING, MODEL_LIMITS))
_OURS = {
    "auto": _Listed("auto"),
    "milp": _Listed("milp.tight_on_highs", CLASSIC),
    "milp-paper": _Listed("milp.printed_models", (RESOURCES,)),
    "cp-sat": _Listed("plain_cp_sat"),
    "rpw": _Listed("heuristics.rpw", CLASSIC),
    "anneal": _Listed("heuristics.anneal", (*CLASSIC, ALLOWED_STATIONS, CROSSOVER)),
    "ants": _Listed("heuristics.ants", (ZONING,)),
    "mrpw": _MRPW,
    "paper": _MRPW,  # the printed method for a mixed-model line, as `sequence` also calls it
}
CHOOSING = ("auto", "cp-sat")  # they can minimise other measures than the cost
_ANNEALING = ("auto", "milp", "milp-paper", "cp-sat", "anneal")
SOLVERS = tuple(_OURS)
PROGRAM = "program"
Choice = str | Callable[..., Any]  # a solver's name, or a function of the user's


def prepare(name: str) -> Solver:
    """The solver, ready to run at full speed: its kernels are compiled, or loaded from the cache."""
    solver = load(name)
    compile_deferred()
    return solver


def name_of(choice: Choice) -> str:
    if isinstance(choice, functools.partial):
        return name_of(choice.func)
    return choice if isinstance(choice, str) else str(getattr(choice, "__name__", type(choice).__name__))


def load(name: Choice) -> Solver:
    """The solver, without waiting for the compiler: those of its kernels that are not in the cache are deferred."""
    if isinstance(name, str) and name in SOLVERS:
        with deferring():
            solver: Solver = importlib.import_module(f"pipeline.balancing.{_OURS[name].module}").solve
        return solver
    from pipeline.balancing import outside_programs, outside_solvers

    if callable(name):
        return outside_solvers.from_function(name, name_of(name))
    _require_outside(name)
    if name == PROGRAM:
        return outside_programs.program
    return outside_solvers.from_function(outside_solvers.function_named(name), name)


def load_for(name: Choice, line: Line, chooses: bool) -> None:
    """Load what few lines need. It is slow to load, so the solvers import it late, and this keeps that off their clock.

    `chooses` says that the solve goes on to choose among balances of equal cost.
    """
    tasks, people = line.tasks, line.crew.values()
    is_placed = any(task.station or task.allowed_stations for task in tasks)
    has_rules = chooses or is_placed or line.flexibility_factor or line.stated(StationRules, LoadRules)
    has_choices = any(len(task.modes) > 1 or task.modes[0].equipment or task.modes[0].assistant for task in tasks)
    is_limited = any(person.stations or person.qualified is not None for person in people)
    is_general = chooses or (people and (has_rules or has_choices or is_limited))  # beyond the search for operators
    if line.on_time:  # the plain search knows it, if it stands alone
        has_rules = chooses or is_placed or has_choices or line.stated(StationRules, LoadRules) != ["on_time"]
        is_general = is_general or has_rules or people
    needs = {
        "annealing.with_rules": name in _ANNEALING and (has_rules or is_general),
        "general.search": name == "cp-sat" or (name == "auto" and is_general),
        "workers": name == "auto" and people,
    }
    if line.is_timed:
        needs = {"general.search": name == "cp-sat", "timed": name == "auto"}
        needs["timed.alone"] = name == "auto" and not line.post_names
    with deferring():
        for module in filter(needs.get, needs):
            importlib.import_module(f"pipeline.balancing.{module}")


def require_able(name: Choice, problem: Problem) -> None:
    """Refuse, rather than solve another problem than the one given."""
    if problem.line.has_parallel_workplaces:
        raise InputError(
            "stations: no solver honours parallel workplaces that are fixed; use staff or simulate on this line, "
            "or let solve choose them with --from and this same file"
        )
    if features := unhonoured(name, problem):
        raise InputError(f"solver {name} cannot honour {features[0]}; use auto")


def unhonoured(name: Choice, problem: Problem) -> list[str]:
    """The problem's features that the solver cannot honour. For a user's solver, only the checker can tell."""
    honoured = _OURS[name].honours if isinstance(name, str) and name in _OURS else None
    return [feature for feature in problem.features if honoured is not None and feature not in honoured]


def solver_version(name: str, settings: Mapping[str, Any]) -> str:
    """A hash of the code that a solver's results can depend on: ours, or the user's files with what they import."""
    if name in SOLVERS:
        return code_version("balancing")
    _require_outside(name)
    from pipeline.balancing import outside_solvers
    from pipeline.balancing.outside_code import imported_files

    if name != PROGRAM:
        file = outside_solvers.source_file(name)
        return digest_of([file, *imported_files(file, outside_solvers.module_name(name))])
    words = [shutil.which(str(word)) or str(word) for word in settings.get("command", ())]
    files = [Path(word) for word in words if len(word) < 1000 and Path(word).is_file()]
    return digest_of([*files, *(other for file in files if file.suffix == ".py" for other in imported_files(file))])


def _require_outside(name: str) -> None:
    if not isinstance(name, str):
        raise InputError(f"the solver must be a name or a function, not {described(name)}")
    if name != PROGRAM and ":" not in name:
        raise InputError(f"unknown solver {name!r}; choose from {', '.join(SOLVERS)}, or give FILE.py:FUNCTION")
