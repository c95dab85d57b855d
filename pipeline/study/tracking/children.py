"""Keeping a study's child runs equal to its jobs: one run each, written once."""

import time
from collections import deque

from pipeline.study.tracking.connection import Store
from pipeline.study.tracking.job_runs import JobRun
from pipeline.study.tracking.news import News
from pipeline.study.tracking.stores import CONTENT_TAG
from pipeline.study.tracking.writers import Written, writer_for


class Children:
    def __init__(self, store: Store, parent_id: str, news: News) -> None:
        self._store, self._news, self._writer = store, news, writer_for(store, parent_id)
        self._queue: deque[JobRun] = deque()
        self._written: dict[str, Written] = {}
        for run in self._writer.written():
            if run.key in self._written:  # a request that timed out, was repeated, and arrived twice
                store.client.delete_run(run.run_id)
            else:
                self._written[run.key] = run

    def write(self, seconds: float) -> bool:
        """Write for about so long. Says whether all jobs are then in the store."""
        ends_at = time.monotonic() + seconds
        while time.monotonic() < ends_at:
            if not self._queue:
                self._queue.extend(self._news.next_runs())
            if not self._queue:
                return True
            count = min(len(self._queue), self._writer.jobs_at_a_time)
            self._write([self._queue.popleft() for _ in range(count)])
        return False

    def delete_outdated(self) -> None:
        """Delete the runs that followed a result which has since been replaced."""
        for key in self._written.keys() - self._news.keys():
            self._store.client.delete_run(self._written.pop(key).run_id)

    def _write(self, jobs: list[JobRun]) -> None:
        new = []
        for job in jobs:
            written = self._written.get(job.key)
            if written is None:
                new.append(job)
            elif written.content != job.tags[CONTENT_TAG]:
                self._writer.update(written.run_id, job)
                self._written[job.key] = written._replace(content=job.tags[CONTENT_TAG])
        for job, run_id in zip(new, self._writer.add(new), strict=True):
            self._written[job.key] = Written(job.key, run_id, job.tags[CONTENT_TAG])
