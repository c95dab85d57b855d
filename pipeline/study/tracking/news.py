"""Reading a study's journal as it grows. The unit is the instance, since a solve's PI needs its partner."""

import math
from collections import defaultdict
from typing import Any

import pandas as pd

from pipeline.study.design.plan import StudyPlan
from pipeline.study.jobs.job import Job
from pipeline.study.jobs.listing import expected_jobs, judged
from pipeline.study.record.folder import StudyFolder
from pipeline.study.record.frames import as_table
from pipeline.study.record.journal import Journal, Outcome, has_failed
from pipeline.study.tracking.job_runs import JobRun, job_runs

_JOBS_AT_A_TIME = 1000


class News:
    def __init__(self, plan: StudyPlan, folder: StudyFolder) -> None:
        self._plan, self._journal = plan, Journal(folder.journal)
        self._planned_at = folder.plan.stat().st_mtime
        self._instance_of: dict[str, int] = {}  # by job
        self._stored: dict[int, dict[str, bool]] = {}  # by instance and job: whether it has failed
        self._waiting: dict[int, int] = {}  # by instance
        self._rows: dict[int, dict[str, list[dict[str, Any]]]] = {}  # by instance and table
        self._unsent: dict[int, None] = {}  # the instances with news, the oldest first
        self.first_start, self.last_end = math.inf, -math.inf
        for instance in range(len(plan.instances)):
            self._read(instance)

    def look(self) -> bool:
        """Take in what the journal has gained, and say whether there was anything."""
        keys = self._journal.catch_up()
        for instance in {self._instance_of[key] for key in keys if key in self._instance_of}:
            self._read(instance)
        return bool(keys)

    @property
    def done(self) -> int:
        return sum(map(len, self._stored.values()))

    @property
    def waiting(self) -> int:
        return sum(self._waiting.values())

    @property
    def failed(self) -> int:
        """The jobs that have failed, of any kind and solver."""
        return sum(sum(jobs.values()) for jobs in self._stored.values())

    def keys(self) -> set[str]:
        return {key for jobs in self._stored.values() for key in jobs}

    def tables(self) -> dict[str, pd.DataFrame]:
        """All results so far but the replications, which are too many to keep."""
        rows: dict[str, list[dict[str, Any]]] = defaultdict(list, results=[])
        for tables in self._rows.values():
            for name, own in tables.items():
                rows[name] += own
        return self._as_tables(rows)

    def next_runs(self) -> list[JobRun]:
        """The runs of the next few instances with news; none once all are handed out."""
        rows: dict[str, list[dict[str, Any]]] = defaultdict(list)
        outcomes: dict[str, Outcome] = {}
        while self._unsent and len(outcomes) < _JOBS_AT_A_TIME:
            instance = next(iter(self._unsent))
            del self._unsent[instance]
            for job, outcome in self._jobs(instance):
                if outcome is not None:
                    rows[job.table] += job.rows(outcome)
                    outcomes[job.key] = outcome
        return list(job_runs(self._plan, self._as_tables(rows), outcomes))

    def _read(self, instance: int) -> None:
        stored, waiting = {}, 0
        rows: dict[str, list[dict[str, Any]]] = defaultdict(list)
        for job, outcome in self._jobs(instance):
            self._instance_of[job.key] = instance
            if outcome is None:
                waiting += expected_jobs(job)
                continue
            stored[job.key] = has_failed(outcome)
            self.first_start = min(self.first_start, outcome["started_at"])
            self.last_end = max(self.last_end, outcome["ended_at"])
            if job.table != "simulations":
                rows[job.table] += job.rows(outcome)
        self._stored[instance], self._waiting[instance], self._rows[instance] = stored, waiting, rows
        if stored:
            self._unsent[instance] = None

    def _jobs(self, instance: int) -> list[tuple[Job, Outcome | None]]:
        jobs = judged(self._plan.instances[instance], self._plan, self._journal)
        for _, outcome in jobs:
            if outcome is not None and "started_at" not in outcome:  # an old journal knows only how long it took
                outcome |= {"started_at": self._planned_at, "ended_at": self._planned_at + outcome.get("seconds", 0)}
        return jobs

    def _as_tables(self, rows: dict[str, list[dict[str, Any]]]) -> dict[str, pd.DataFrame]:
        return {name: as_table(name, own, self._plan.factors) for name, own in rows.items()}
