"""A study in a few numbers."""

import math
import re
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from pipeline.analysis.pairs import pair_layouts
from pipeline.analysis.ranking import Ranking
from pipeline.analysis.seeds import over_seeds
from pipeline.analysis.simulations import auto_first, main_savings
from pipeline.analysis.solvers import is_proven, mean_gap, planned_solves, ranked_solvers

_HEADLINES = {
    "scenarios": ["operators", "efficiency", "job_seconds"],
    "sequences": ["stations", "meets_demand", "batch_setup_time", "job_seconds"],
}


def study_metrics(results: pd.DataFrame, others: Mapping[str, pd.DataFrame] | None = None) -> dict[str, float]:
    """The main solver's totals under plain names, and each solver's as `SOLVER.NAME`. Undefined ones are left out.

    They are the report's figures, so they leave out the `u-sided` follow-ups. There is no plain `failed`: that name is
    for the jobs of all solvers and kinds.
    """
    metrics: dict[str, float] = {}
    for name, table in (others or {}).items():
        metrics |= _simulation_metrics(table) if name == "simulations" else _means_by_solver(table, _HEADLINES[name])
    if results.empty:
        return metrics | {"solves": 0.0} | _totals_without_solves(others or {})
    failures, results = results.loc[results["status"] == "failed", "solver"].value_counts(), over_seeds(results)
    for rank, (solver, prefix) in enumerate(_prefixes(ranked_solvers(results)).items()):
        own = _solver_metrics(results, solver)
        if rank == 0:
            metrics |= own
        metrics |= {f"{prefix}.{name}": value for name, value in (own | {"failed": failures.get(solver, 0)}).items()}
    return {name: float(value) for name, value in metrics.items()}


def ranking_metrics(ranking: Ranking, with_proofs: bool) -> dict[str, float]:
    """A ranking's table as `SOLVER.NAME`, and its test. In a study, `SOLVER.proven` already counts all its problems."""
    table = ranking.solvers.drop(columns=["problems", "seeds", *([] if with_proofs else ["proven"])])
    metrics = {"ranked_problems": ranking.problems} | {
        f"friedman_{k}": v for k, v in ranking.friedman._asdict().items()
    }
    for solver, prefix in _prefixes(table.index).items():
        metrics |= {f"{prefix}.{name}": value for name, value in table.loc[solver].items()}
    return {name: float(value) for name, value in metrics.items() if math.isfinite(value)}


def _prefixes(solvers: Iterable[str]) -> dict[str, str]:
    """The prefix of each solver's metrics, in the order given.

    Two labels may differ only in signs that MLflow refuses.
    """
    prefixes: dict[str, str] = {}
    for solver in sorted(solvers := list(solvers), key=lambda solver: (solver != _prefix(solver), solver)):
        prefixes[solver] = _prefix(solver)
        while list(prefixes.values()).count(prefixes[solver]) > 1:
            prefixes[solver] += "_"
    return {solver: prefixes[solver] for solver in solvers}


def proven_curves(results: pd.DataFrame) -> dict[str, list[tuple[int, int]]]:
    """For the main solver and as `SOLVER.`: points of (milliseconds a solve, solves proven within them)."""
    curves: dict[str, list[tuple[int, int]]] = {}
    if len(results) == 0:
        return curves
    results = over_seeds(results)
    for rank, solver in enumerate(ranked_solvers(results)):
        solves = planned_solves(results[results["solver"] == solver])
        times = np.sort(1000 * solves.loc[is_proven(solves), "seconds"].to_numpy(dtype=float))
        steps = np.unique(np.ceil(np.geomspace(1, max(1, 1000 * solves["time_limit"].max(), *times[-1:]), 60)))
        points = [(int(step), int(np.searchsorted(times, step, side="right"))) for step in steps]
        curves[f"{_prefix(solver)}.proven_over_time"] = points
        if rank == 0:
            curves["proven_over_time"] = points
    return curves


def _prefix(solver: str) -> str:
    return re.sub(r"[^A-Za-z0-9_-]", "_", solver)[:200]


def _totals_without_solves(tables: Mapping[str, pd.DataFrame]) -> dict[str, float]:
    """The totals of the main solver of a command such as `flex`, or else of the simulations."""
    for name, table in tables.items():
        if name != "simulations" and len(table):
            own = table[table["solver"] == auto_first(table)[0]]
            seconds = own.drop_duplicates("key")["job_seconds"].sum()
            return {"proven": float(proven_cases(own)), "seconds": float(seconds)}
    if "simulations" in tables:
        return {"seconds": float(tables["simulations"].drop_duplicates("key")["seconds"].sum())}
    return {}


def _means_by_solver(table: pd.DataFrame, columns: list[str]) -> dict[str, float]:
    metrics = {}
    for solver, own in table.groupby("solver"):
        prefix = _prefix(str(solver))
        metrics[f"{prefix}.proven"] = float(proven_cases(own))
        for name, mean in own[columns].mean().dropna().items():
            metrics[f"{prefix}.mean_{name}"] = float(mean)
    return metrics


def _simulation_metrics(simulations: pd.DataFrame) -> dict[str, float]:
    savings = main_savings(simulations).groupby("walking")["pi_per_unit"].mean()
    metrics = {f"mean_pi_per_unit.walking_{walking:g}": float(value) for walking, value in savings.items()}
    return metrics | {"replications": float(simulations["replication"].count())}


def proven_cases(runs: pd.DataFrame) -> int:
    """How many lines, or scenarios of `flex`, one solver has proven with every seed."""
    case = [runs[column] for column in ("instance", "scenario") if column in runs]
    return int(is_proven(runs).groupby(case).all().sum())


def count_redraws(results: pd.DataFrame) -> pd.Series:
    """How often each time draw was repeated. A draw serves all cycle times, so it appears once."""
    drawn = results.dropna(subset=["draw", "redraws"])
    return drawn["redraws"].astype(int).groupby([drawn["graph"], drawn["draw"]]).max()


def _solver_metrics(results: pd.DataFrame, solver: str) -> dict[str, float]:
    solves = planned_solves(results[results["solver"] == solver])
    pairs = pair_layouts(results, solver)
    metrics = {
        "solves": len(solves),
        "proven": is_proven(solves).sum(),
        "seconds": solves["seconds"].astype(float).sum(),
        "mean_gap": mean_gap(solves),
        "mean_pi": pairs["pi"].mean(),
        "mean_pi_proven": pairs.loc[pairs["proven"], "pi"].mean(),
    }
    return {name: float(value) for name, value in metrics.items() if math.isfinite(value)}
