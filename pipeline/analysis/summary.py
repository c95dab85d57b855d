"""A study in a few numbers."""

import math
import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from pipeline.analysis.pairs import pair_layouts, percent_change
from pipeline.analysis.simulations import is_blind, saving_per_unit
from pipeline.analysis.solvers import is_proven, planned_solves, ranked_solvers

_HEADLINES = {
    "scenarios": ["operators", "efficiency", "job_seconds"],
    "sequences": ["stations", "meets_demand", "batch_setup_time", "job_seconds"],
}


def study_metrics(results: pd.DataFrame, others: Mapping[str, pd.DataFrame] | None = None) -> dict[str, float]:
    """The main solver's totals under plain names, and each solver's as `SOLVER.NAME`. Undefined ones are left out."""
    metrics: dict[str, float] = {}
    for name, table in (others or {}).items():
        metrics |= _simulation_metrics(table) if name == "simulations" else _means_by_solver(table, _HEADLINES[name])
    if results.empty:
        return metrics | {"solves": 0.0, "failed": 0.0} | _totals_without_solves(others or {})
    for rank, solver in enumerate(ranked_solvers(results)):
        own = _solver_metrics(results, solver)
        if rank == 0:
            metrics |= own
        prefix = _prefix(solver)
        while f"{prefix}.solves" in metrics:  # two labels may differ only in signs that MLflow refuses
            prefix += "_"
        metrics |= {f"{prefix}.{name}": value for name, value in own.items()}
    return metrics


def proven_curves(results: pd.DataFrame) -> dict[str, list[tuple[int, int]]]:
    """For the main solver and as `SOLVER.`: points of (milliseconds a solve, solves proven within them)."""
    curves: dict[str, list[tuple[int, int]]] = {}
    if len(results) == 0:
        return curves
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
    """Of the first solver of a command such as `flex`, or else of the simulations."""
    for name, table in tables.items():
        if name != "simulations" and len(table):
            own = table[table["solver"] == table["solver"].iloc[0]]
            seconds = own.drop_duplicates("key")["job_seconds"].sum()
            return {"proven": float(is_proven(own).sum()), "seconds": float(seconds)}
    if "simulations" in tables:
        return {"seconds": float(tables["simulations"].drop_duplicates("key")["seconds"].sum())}
    return {}


def _means_by_solver(table: pd.DataFrame, columns: list[str]) -> dict[str, float]:
    metrics = {}
    for solver, own in table.groupby("solver"):
        prefix = _prefix(str(solver))
        metrics[f"{prefix}.proven"] = float(is_proven(own).sum())
        for name, mean in own[columns].mean().dropna().items():
            metrics[f"{prefix}.mean_{name}"] = float(mean)
    return metrics


def _simulation_metrics(simulations: pd.DataFrame) -> dict[str, float]:
    savings = saving_per_unit(simulations[~is_blind(simulations)]).groupby("walking")["pi_per_unit"].mean()
    metrics = {f"mean_pi_per_unit.walking_{walking:g}": float(value) for walking, value in savings.items()}
    return metrics | {"replications": float(simulations["replication"].count())}


def count_redraws(results: pd.DataFrame) -> pd.Series:
    """How often each time draw was repeated. A draw serves all cycle times, so it appears once."""
    drawn = results.dropna(subset=["draw", "redraws"])
    return drawn["redraws"].astype(int).groupby([drawn["graph"], drawn["draw"]]).max()


def _solver_metrics(results: pd.DataFrame, solver: str) -> dict[str, float]:
    solves = results[results["solver"] == solver]
    pairs = pair_layouts(results, solver)
    metrics = {
        "solves": len(solves),
        "proven": is_proven(solves).sum(),
        "failed": (solves["status"] == "failed").sum(),
        "seconds": solves["seconds"].astype(float).sum(),
        "mean_gap": 0.0 - percent_change(solves["cost"].astype(float), solves["bound"].astype(float)).mean(),
        "mean_pi": pairs["pi"].mean(),
        "mean_pi_proven": pairs.loc[pairs["proven"], "pi"].mean(),
    }
    return {name: float(value) for name, value in metrics.items() if math.isfinite(value)}
