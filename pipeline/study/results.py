"""The tables of a study, drawn from its journal. They hold the current plan's jobs and no others."""

import json
from typing import Any

import pandas as pd

from pipeline.study.folder import StudyFolder, replacing
from pipeline.study.jobs import walk
from pipeline.study.journal import Journal, Outcome, has_failed
from pipeline.study.plan import Plan
from pipeline.study.solves import SolveJob, first_jobs

VERSION = 1
COLUMNS = {
    "key": "str",
    "instance": "str",
    "instance_hash": "str",
    "graph": "str",
    "draw": "int64",
    "redraws": "int64",
    "realised_flexibility_ratio": "float64",
    "layout": "str",
    "solver": "str",
    "status": "str",
    "cost": "float64",
    "bound": "float64",
    "stations": "float64",
    "seconds": "float64",
    "time_limit": "float64",
    "seed": "int64",
    "error": "str",
    "shares_equipment": "bool",
}


def export_results(plan: Plan, folder: StudyFolder) -> pd.DataFrame:
    """Write results.parquet and balances.jsonl with the solves stored so far, and return the first."""
    rows = []
    with replacing(folder.balances) as draft, draft.open("w", encoding="utf-8") as balances:
        for job, outcome in walk(first_jobs(plan), Journal(folder.journal)):
            if outcome is None or not isinstance(job, SolveJob):
                continue
            rows.append(_row(job, outcome))
            if not has_failed(outcome):
                names = {"version": VERSION, "key": job.key, "name": job.instance.name, "solver": job.solver.label}
                print(json.dumps(outcome | names), file=balances)
    results = pd.DataFrame(rows, columns=[*COLUMNS, *plan.factors]).astype(COLUMNS)
    for factor in plan.factors:
        if results[factor].dtype == object:  # text among numbers: a Parquet column has one type
            results[factor] = results[factor].astype("str")
    results.attrs = {"version": VERSION, "factors": plan.factors}
    with replacing(folder.results) as draft:
        results.to_parquet(draft, index=False)
    return results


def _row(job: SolveJob, outcome: Outcome) -> dict[str, Any]:
    instance = job.instance
    return {
        "key": job.key,
        "instance": instance.name,
        "instance_hash": instance.hash,
        "graph": instance.graph,
        "draw": instance.draw,
        "redraws": instance.redraws,
        "realised_flexibility_ratio": instance.realised_flexibility_ratio,
        "layout": job.layout,
        "solver": job.solver.label,
        "time_limit": job.time_limit,
        "seed": job.seed,
        "shares_equipment": outcome.get("shares_equipment", False),
        **{name: outcome.get(name) for name in ("status", "cost", "bound", "stations", "seconds", "error")},
        **instance.factors,
    }
