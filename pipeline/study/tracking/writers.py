"""Writing the runs of jobs: through MLflow's client, or straight into its database."""

import uuid
from typing import NamedTuple

import sqlalchemy

from pipeline.study.tracking import database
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
        """Add the runs, and return their ids."""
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
    """Adds many runs in one transaction, for a small part of the client's processor time."""

    jobs_at_a_time = 500

    def __init__(self, store: Store, parent_id: str, engine: sqlalchemy.Engine) -> None:
        super().__init__(store, parent_id)
        self._engine = engine

    def written(self) -> list[Written]:
        found = database.tags_of_children(self._engine, self._parent_id)
        return [Written(own[KEY_TAG], id, own.get(CONTENT_TAG)) for id, own in found.items() if KEY_TAG in own]

    def add(self, jobs: list[JobRun]) -> list[str]:
        by_id = {uuid.uuid4().hex: job for job in jobs}
        database.add_children(self._engine, self._store.experiment, self._parent_id, by_id)
        return list(by_id)


def writer_for(store: Store, parent_id: str) -> ClientWriter:
    if store.engine and database.is_known(store.engine):
        return DatabaseWriter(store, parent_id, store.engine)
    return ClientWriter(store, parent_id)
