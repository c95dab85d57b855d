"""How far a study is: the counts, the time left, and their display."""

import json
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from pipeline.study.jobs.job import Job
from pipeline.study.record.folder import StudyFolder, replacing
from pipeline.study.record.journal import Outcome, has_failed

LOG_EVERY_SECONDS = 30


@dataclass(frozen=True)
class StudyStatus:
    """`done` counts failed jobs too. `total` grows when an outcome calls for a further job."""

    total: int
    done: int
    proven: int
    failures: dict[str, str]  # the cause, by job
    seconds_left: float
    running: bool

    def __str__(self) -> str:
        counts = f"{self.done}/{self.total} done, {self.proven} proven, {len(self.failures)} failed"
        if self.done == self.total and not self.seconds_left:
            return counts
        return f"{counts}, about {timedelta(seconds=round(self.seconds_left))} left"


@dataclass(frozen=True)
class Pace:
    """What a run tells `linelab status`, so that it can estimate the time left."""

    workers: int = 1
    ends_at: float | None = None  # of the budget, in seconds since 1970

    def save(self, folder: StudyFolder) -> None:
        with replacing(folder.pace) as draft:
            draft.write_text(json.dumps(vars(self)))

    @classmethod
    def load(cls, folder: StudyFolder) -> "Pace":
        try:
            return cls(**json.loads(folder.pace.read_text()))
        except (OSError, ValueError, TypeError):
            return cls()


def wall_seconds(outcome: Outcome) -> float:
    """How long a job kept its worker. Older journals have only the method's own time."""
    if "started_at" in outcome:
        return outcome["ended_at"] - outcome["started_at"]
    return outcome.get("seconds", 0)


class Tally:
    """Counts jobs as they become known and as they end."""

    def __init__(self, pace: Pace) -> None:
        self.pace = pace
        self.waiting_solves = 0
        self._waiting: Counter[tuple[str, int]] = Counter()
        self._limits: dict[tuple[str, int], float] = {}
        self._timed: dict[str, Counter[int]] = defaultdict(Counter)
        self._seconds: dict[tuple[str, int], float] = defaultdict(float)
        self._done = self._proven = 0
        self._failures: dict[str, str] = {}

    def expect(self, job: Job) -> None:
        self._waiting[job.family] += 1 + job.promised
        if job.table == "results":
            self.waiting_solves += 1 + job.promised
            self._limits[job.family] = job.time_limit
        else:
            self._limits[job.family] = 0  # its limit only guards against a hang

    def record(self, job: Job, outcome: Outcome) -> None:
        self._waiting[job.family] -= 1 + job.promised  # its follow-ups are now expected one by one
        if job.table == "results":
            self.waiting_solves -= 1 + job.promised
        self._done += 1
        if outcome.get("status") in ("optimal", "infeasible"):
            self._proven += 1
        if has_failed(outcome):
            self._failures[job.title] = outcome["error"]
        else:
            method, size = job.family
            self._timed[method][size] += 1
            self._seconds[job.family] += outcome["seconds"]

    def status(self, running: bool = True) -> StudyStatus:
        waiting = self._waiting.total()
        work = sum(jobs * self._expected_seconds(*family) for family, jobs in self._waiting.items() if jobs)
        left = work / max(1, min(self.pace.workers, waiting))
        if running and self.pace.ends_at:  # an upper limit, as open solves get what the others leave
            left = max(0.0, self.pace.ends_at - time.time())
        return StudyStatus(self._done + waiting, self._done, self._proven, dict(self._failures), left, running)

    def _expected_seconds(self, method: str, size: int) -> float:
        """The method's mean time at the nearest size that it has finished; before any, its limit."""
        timed = self._timed[method]
        if not timed:
            return self._limits[method, size]
        nearest = min(timed, key=lambda other: abs(other - size))
        return self._seconds[method, nearest] / timed[nearest]


@contextmanager
def progress_display(tally: Tally) -> Iterator[Callable[[], None]]:
    """A bar on a terminal, and otherwise a plain line now and then. Gives the function that refreshes it."""
    console = Console(stderr=True)
    columns = BarColumn(bar_width=20), TextColumn("{task.description}")
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("")
        next_line = 0.0

        def refresh() -> None:
            nonlocal next_line
            if time.monotonic() < next_line:
                return
            status = tally.status()
            next_line = time.monotonic() + (0.2 if console.is_terminal else LOG_EVERY_SECONDS)
            if console.is_terminal:
                bar.update(task, description=str(status), completed=status.done, total=status.total)
            else:
                print(status, file=sys.stderr, flush=True)

        yield refresh
