"""Fans jobs out over Ray, longest first, and stores each outcome as it arrives."""

import heapq
from collections.abc import Callable, Iterable
from itertools import count
from typing import Any

from pipeline.study.cluster import local_cluster
from pipeline.study.folder import StudyFolder
from pipeline.study.jobs import Job
from pipeline.study.journal import Journal, Outcome, failure, has_failed
from pipeline.study.progress import Tally, progress_display

IN_FLIGHT_PER_WORKER = 2  # one running and one ready, so that no worker waits for the driver
CRASH_RETRIES = 2  # for a worker that dies; an exception would only be raised again


class Backlog:
    """The jobs still to run. A job with a stored result gives way to its follow-ups; a failed one runs again."""

    def __init__(self, journal: Journal, tally: Tally) -> None:
        self._journal = journal
        self._tally = tally
        self._heap: list[tuple[list[float], int, Job]] = []
        self._arrival = count()

    def __len__(self) -> int:
        return len(self._heap)

    def add(self, jobs: Iterable[Job]) -> None:
        for job in jobs:
            self._tally.expect(job)
            outcome = self._journal.get(job.key)
            if outcome is None or has_failed(outcome):
                heapq.heappush(self._heap, ([-part for part in job.size], next(self._arrival), job))
            else:
                self.settle(job, outcome)

    def settle(self, job: Job, outcome: Outcome) -> None:
        self._tally.record(job, outcome)
        self.add(job.follow_ups(outcome))

    def pop_longest(self) -> Job:
        return heapq.heappop(self._heap)[-1]


def run_jobs(jobs: Iterable[Job], folder: StudyFolder, workers: int) -> None:
    """Run what the folder's journal lacks of `jobs` and their follow-ups."""
    journal = Journal(folder.journal)
    tally = Tally(workers)
    backlog = Backlog(journal, tally)
    backlog.add(jobs)
    if not backlog:
        return
    with progress_display(tally) as refresh, local_cluster(workers):
        import ray  # only now: the cluster's settings must be in place first

        call = ray.remote(num_cpus=1, max_retries=CRASH_RETRIES)(_call)
        in_flight: dict[Any, Job] = {}
        while backlog or in_flight:
            while backlog and len(in_flight) < IN_FLIGHT_PER_WORKER * workers:
                job = backlog.pop_longest()
                in_flight[call.remote(job.work(folder))] = job
            for finished in ray.wait(list(in_flight), timeout=1)[0]:
                job = in_flight.pop(finished)
                try:
                    outcome = ray.get(finished)
                except ray.exceptions.RayError as error:
                    outcome = failure(_cause(error))
                journal.append(job.key, outcome)
                backlog.settle(job, outcome)
            refresh()


def _call(work: Callable[[], Outcome]) -> Outcome:
    try:
        return work()
    except Exception as error:
        return failure(_cause(error))


def _cause(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"
