"""Keeping each balance that beats its problem's best known value, as a file that `linelab check` reads."""

import json
from itertools import product
from pathlib import Path

import pandas as pd

from pipeline.analysis.findings import new_records
from pipeline.formats.files import write_atomically
from pipeline.line import InputError
from pipeline.study.design.plan import PlannedInstance, StudyPlan
from pipeline.study.jobs.checking import balance_faults
from pipeline.study.record.folder import StudyFolder
from pipeline.study.record.journal import Journal


def write_records(results: pd.DataFrame, plan: StudyPlan, folder: StudyFolder) -> None:
    """Each passes the checker again first: a record is announced to others, and a journal can have been altered."""
    records, instances = new_records(results), {instance.name: instance for instance in plan.instances}
    if folder.records.exists():  # a corrected reference may have ended some
        for instance, layout in product(plan.instances, plan.layouts):
            _file(instance, layout, folder).unlink(missing_ok=True)
    if records.empty:
        return
    journal = Journal(folder.journal)
    for record in records.itertuples():
        instance, outcome = instances[record.instance], journal.get(record.key) or {}
        if fault := next(balance_faults(instance.line(folder), instance, record.layout, outcome), None):
            advice = f"`linelab verify {folder.path}` lists all such faults"
            raise InputError(f"{folder.journal}: {record.instance} {record.layout} {record.solver}: {fault}. {advice}")
        found = {name: outcome[name] for name in ("layout", "status", "cost", "bound", "cycle_time", "assignments")}
        found |= {
            "name": record.instance,
            "solver": record.solver,
            "seed": record.seed,
            "best_known": record.best_known,
        }
        write_atomically(_file(instance, record.layout, folder), json.dumps(found))


def _file(instance: PlannedInstance, layout: str, folder: StudyFolder) -> Path:
    return folder.records / f"{Path(instance.file).stem}-{layout}.json"
