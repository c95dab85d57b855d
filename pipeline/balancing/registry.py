"""The solvers by name. Ours are modules with `solve(problem, progress, **settings)`, imported on first use."""

import importlib
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from pipeline.balancing.core.problem import (
    ALLOWED_STATIONS,
    CLASSIC,
    CROSSOVER,
    MODEL_LIMITS,
    RESOURCES,
    ZONING,
    Problem,
)
from pipeline.balancing.core.progress import Solver
from pipeline.deferred import compile_deferred, deferring
from pipeline.line import InputError
from pipeline.versions import code_version, digest_of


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
SOLVERS = tuple(_OURS)
PROGRAM = "program"


def prepare(name: str) -> Solver:
    """The solver, ready to run at full speed: its kernels are compiled, or loaded from the cache."""
    solver = load(name)
    compile_deferred()
    return solver


def load(name: str) -> Solver:
    """The solver, without waiting for the compiler: those of its kernels that are not in the cache are deferred."""
    if name in SOLVERS:
        with deferring():
            solver: Solver = importlib.import_module(f"pipeline.balancing.{_OURS[name].module}").solve
        return solver
    _require_outside(name)
    from pipeline.balancing import outside_solvers

    return outside_solvers.program if name == PROGRAM else outside_solvers.from_function(name)


def load_general_method() -> None:
    """Few lines need it and it is slow to load, so the solvers import it late. This keeps that off their clock."""
    with deferring():
        importlib.import_module("pipeline.balancing.general")


def load_search_for_operators() -> None:
    """Apart from the general method, so that only lines with operators wait for its kernels to compile."""
    with deferring():
        importlib.import_module("pipeline.balancing.workers")


def require_able(name: str, problem: Problem) -> None:
    """Refuse, rather than solve another problem than the one given."""
    if problem.line.has_parallel_workplaces:
        raise InputError(
            "stations: no solver honours parallel workplaces that are fixed; use staff or simulate on this line, "
            "or let solve choose them with --from and this same file"
        )
    honoured = _OURS[name].honours if name in _OURS else None
    for feature in problem.features:
        if honoured is not None and feature not in honoured:
            raise InputError(f"solver {name} cannot honour {feature}; use auto")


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
    if name != PROGRAM and ":" not in name:
        raise InputError(f"unknown solver {name!r}; choose from {', '.join(SOLVERS)}, or give FILE.py:FUNCTION")
