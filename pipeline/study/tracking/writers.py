"""Writing the runs of jobs: through MLflow's client, or straight into its database."""

import uuid
from collections import defaultdict
from typing import Any, NamedTuple

import sqlalchemy
from sqlalchemy import column, table

from pipeline.study.tracking.connection import Store
from pipeline.study.tracking.job_runs import JobRun
from pipeline.study.tracking.library import Run
from pipeline.study.tracking.stores import CONTENT_TAG, KEY_TAG, PARENT_TAG


class Written(NamedTuple):
    key: str
    run_id: str
    content: str | None  # None while the run is incomplete


class ClientWriter:
    """Works with any store, at three calls a job."""

    jobs_at_a_time = 1

    def __init__(self, store: Store, parent_id: str) -> None:
        self._store, self._parent_id = store, parent_id

    def written(self) -> list[Written]:
        found = []
        for run in self._store.search(f"tags.`{PARENT_TAG}` = '{self._parent_id}'"):
            if KEY_TAG in run.data.tags:
                content = None if run.info.status == "RUNNING" else run.data.tags.get(CONTENT_TAG)
                found.append(Written(run.data.tags[KEY_TAG], run.info.run_id, content))
        return found

    def add(self, jobs: list[JobRun]) -> list[str]:
        """Gives the ids of the new runs."""
        ids = []
        for job in jobs:
            tags = {PARENT_TAG: self._parent_id, KEY_TAG: job.key}
            run = self._store.client.create_run(self._store.id, job.start_time, tags, job.name)
            self._fill(run, job)
            ids.append(run.info.run_id)
        return ids

    def update(self, run_id: str, job: JobRun) -> None:
        self._fill(self._store.client.get_run(run_id), job)

    def _fill(self, run: Run, job: JobRun) -> None:
        self._store.log(run, job.parameters, job.points(run.data.metrics), job.tags)
        duration = job.end_time - job.start_time  # a start cannot be changed, and a second try has a later one
        self._store.client.set_terminated(run.info.run_id, job.status, run.info.start_time + duration)


class DatabaseWriter(ClientWriter):
    """Adds many runs in one transaction, for a small part of the client's processor time.

    MLflow has no call for that. Its client has checked the schema's version, and a test compares the two writers.
    """

    jobs_at_a_time = 500

    def __init__(self, store: Store, parent_id: str, engine: sqlalchemy.Engine) -> None:
        super().__init__(store, parent_id)
        self._engine = engine

    def written(self) -> list[Written]:
        runs = table("runs", column("run_uuid"), column("status"), column("lifecycle_stage"))
        tags = table("tags", column("run_uuid"), column("key"), column("value"))
        children = sqlalchemy.select(tags.c.run_uuid).where(tags.c.key == PARENT_TAG, tags.c.value == self._parent_id)
        query = (
            sqlalchemy.select(runs.c.run_uuid, runs.c.status, tags.c.key, tags.c.value)
            .join_from(runs, tags, runs.c.run_uuid == tags.c.run_uuid)
            .where(runs.c.lifecycle_stage == "active", runs.c.run_uuid.in_(children.correlate(None)))
            .where(tags.c.key.in_([KEY_TAG, CONTENT_TAG]))
        )
        found: dict[str, dict[str, str]] = defaultdict(dict)
        with self._engine.connect() as connection:
            for run_id, status, tag, value in connection.execute(query).all():
                if tag == KEY_TAG or status != "RUNNING":
                    found[run_id][tag] = value
        return [Written(own[KEY_TAG], id, own.get(CONTENT_TAG)) for id, own in found.items() if KEY_TAG in own]

    def add(self, jobs: list[JobRun]) -> list[str]:
        ids = [uuid.uuid4().hex for _ in jobs]
        rows: dict[str, list[dict[str, Any]]] = defaultdict(list)
        for run_id, job in zip(ids, jobs, strict=True):
            for name, own in self._rows(run_id, job).items():
                rows[name] += [{"run_uuid": run_id} | row for row in own]
        with self._engine.begin() as connection:
            for name, own in rows.items():
                if own:
                    connection.execute(table(name, *map(column, own[0])).insert(), own)
        return ids

    def _rows(self, run_id: str, job: JobRun) -> dict[str, list[dict[str, Any]]]:
        run = {
            "name": job.name,
            "experiment_id": int(self._store.id),
            "status": job.status,
            "start_time": job.start_time,
            "end_time": job.end_time,
            "artifact_uri": f"{self._store.experiment.artifact_location}/{run_id}/artifacts",
            "lifecycle_stage": "active",
            "user_id": "unknown",
            "source_type": "UNKNOWN",
            "source_name": "",
            "source_version": "",
            "entry_point_name": "",
        }
        tags = {"mlflow.runName": job.name, PARENT_TAG: self._parent_id, KEY_TAG: job.key} | job.tags
        points = [
            {"key": point.key, "value": point.value, "timestamp": point.timestamp, "step": point.step, "is_nan": False}
            for point in job.points({})
        ]
        return {
            "runs": [run],
            "params": [{"key": name, "value": value} for name, value in job.parameters.items()],
            "tags": [{"key": name, "value": value[:5000]} for name, value in tags.items() if value],
            "metrics": points,
            "latest_metrics": list({point["key"]: point for point in points}.values()),
        }


def writer_for(store: Store, parent_id: str) -> ClientWriter:
    if store.engine and store.engine.dialect.name in ("sqlite", "postgresql"):
        return DatabaseWriter(store, parent_id, store.engine)
    return ClientWriter(store, parent_id)
