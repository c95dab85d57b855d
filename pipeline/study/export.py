"""Drawing a study's tables from its journal. They hold the current plan's jobs and no others."""

import json
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple, TextIO

import pandas as pd

from pipeline.study.convergence import Histories
from pipeline.study.design.plan import StudyPlan
from pipeline.study.execution.progress import Pace, StudyStatus, Tally
from pipeline.study.jobs.listing import all_judged
from pipeline.study.jobs.solve import SolveJob
from pipeline.study.record.folder import StudyFolder, replacing
from pipeline.study.record.frames import as_stored, as_table
from pipeline.study.record.journal import Journal, has_failed
from pipeline.study.record.tables import TABLES, VERSION

_ROWS_AT_A_TIME = 10_000
_NOT_OF_THE_BALANCE = ("history", "started_at", "ended_at")


class Stored(NamedTuple):
    """What one walk through a study's journal yields."""

    tables: dict[str, pd.DataFrame]  # by name
    histories: Histories
    status: StudyStatus


def read_study(plan: StudyPlan, folder: StudyFolder, balances: TextIO | None = None) -> Stored:
    """Read the jobs that are stored so far. Each solve is also printed to `balances`."""
    rows: dict[str, list[dict[str, Any]]] = defaultdict(list, results=[])
    parts: dict[str, list[pd.DataFrame]] = defaultdict(list)  # far smaller than the same rows as dicts
    histories, tally = Histories(), Tally(Pace.load(folder))
    for job, outcome in all_judged(plan, Journal(folder.journal)):
        tally.expect(job)
        if outcome is None:
            continue
        tally.record(job, outcome)
        rows[job.table] += job.rows(outcome)
        if len(rows[job.table]) >= _ROWS_AT_A_TIME:
            parts[job.table].append(as_table(job.table, rows[job.table], plan.factors))
            rows[job.table] = []
        if isinstance(job, SolveJob):
            histories.add(job, outcome)
        if balances and isinstance(job, SolveJob) and not has_failed(outcome):
            names = {"version": VERSION, "key": job.key, "name": job.instance.name, "solver": job.solver.label}
            found = {name: value for name, value in outcome.items() if name not in _NOT_OF_THE_BALANCE}
            print(json.dumps(found | names), file=balances)
    tables = {}
    for name, rest in rows.items():
        last = [as_table(name, rest, plan.factors)] if rest or not parts[name] else []
        tables[name] = as_table(name, pd.concat([*parts[name], *last], ignore_index=True), plan.factors)
    return Stored(tables, histories, tally.status(running=folder.is_running()))


def export_results(plan: StudyPlan, folder: StudyFolder) -> Stored:
    """Write the Parquet tables and balances.jsonl. The tables that are returned include the convergence."""
    with replacing(folder.balances) as draft, draft.open("w", encoding="utf-8") as balances:
        stored = read_study(plan, folder, balances)
    for name in TABLES:
        _store(stored.tables.get(name), folder.table(name))
    stored.tables["convergence"] = stored.histories.table()
    _store(stored.tables["convergence"] if stored.histories.by_key else None, folder.table("convergence"))
    return stored


def _store(table: pd.DataFrame | None, file: Path) -> None:
    if table is None:
        file.unlink(missing_ok=True)
        return
    with replacing(file) as draft:
        as_stored(table).to_parquet(draft, index=False)
