"""The processes that run jobs: as many Ray actors as there are jobs for. Ray places them, and grows for them.

Each worker has one job at a time, or one batch of tiny ones, so the driver knows when a job began, and chooses the
order of the jobs to the last.
A worker holds as many cores as its jobs need. Only those that suit the next job are asked for, and others make way.
"""

import math
import pickle
import socket
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import ray

from pipeline.runtime.versions import code_version
from pipeline.study.design.config import ClusterConfig
from pipeline.study.execution.actor import actor_class
from pipeline.study.execution.code import Code
from pipeline.study.execution.nodes import Nodes, places_in
from pipeline.study.execution.ray_internals import node_of
from pipeline.study.execution.timings import BATCH_SECONDS
from pipeline.study.execution.waiting import Waiting
from pipeline.study.jobs.job import Job
from pipeline.study.record.folder import StudyFolder
from pipeline.study.record.journal import Outcome, failure

_LOOK_SECONDS = 1
_IDLE_SECONDS = 5  # a worker is kept so long for a follow-up
_SILENCE_SECONDS = 20  # past a job's deadline, by which even a hung worker has ended itself
_LOADING_SECONDS = 900
_FEWEST_REQUESTS = 64  # may stand open, or as many as there are workers; each costs Ray's head a little


@dataclass(frozen=True)
class Ending:
    job: Job
    outcome: Outcome | None  # None if it must be handed out again, through no known fault of its own
    worth_retrying: bool = False
    share: float = 1  # its part in the time that its batch took
    lost: bool = False  # its worker died or fell silent, and any job of the batch may be the cause


@dataclass(eq=False)
class _Worker:
    actor: Any
    cores: int
    node: str | None = None  # known once Ray has placed it
    cpu: str | None = None  # known once it has loaded the solvers
    batch: Sequence[Job] = ()
    since: float = 0  # when it began to load, to work or to be idle


class Workers:
    def __init__(
        self, config: ClusterConfig, code: Code, load: Callable[[], None], is_private: bool, widths: set[int]
    ) -> None:
        """`load` runs on each worker before its first job, so that loading and compiling meet no job's deadline.

        `widths` are the numbers of cores that jobs may need.
        """
        self._most, self._memory = config.workers or math.inf, round(1e9 * (config.memory or 0))
        self._actor_class, self._nodes = actor_class(), Nodes(self._memory)
        self._preparation = (
            socket.gethostname(),
            str(code.folder),
            code_version(),
            pickle.dumps(load),
        )
        self._awaited: dict[Any, _Worker] = {}
        self._idle: dict[int, list[_Worker]] = defaultdict(list)  # by their cores
        self._avoided: set[str | None] = set()
        self._scout: Any = None
        self._next_look = 0.0
        self._most_within_reach = dict.fromkeys({1, *widths}, 0)
        self._waiting = Waiting(self._nodes, config.patience, is_private)
        self.capacity = 0  # how many jobs of one core could run at once
        self.wide_capacity: dict[int, int] = {}  # and how many of more cores

    @property
    def busy(self) -> int:
        return sum(bool(worker.batch) for worker in self._awaited.values())

    @property
    def waiting_for(self) -> str | None:
        """Why there has been no worker for a while."""
        return self._waiting.cause

    @property
    def shortage(self) -> str | None:
        """Why Ray has placed no worker, if it has not."""
        if self._placed():
            return None
        return self._nodes.shortage().cause

    def has_idle(self, cores: int) -> bool:
        return bool(self._idle[cores])

    def start(self, batch: Sequence[Job], folder: StudyFolder) -> None:
        """Hand one idle worker these jobs, which all need as many cores."""
        work = [(job.work(folder), deadline_seconds(job)) for job in batch]
        worker = self._idle[batch[0].cores].pop()
        worker.batch, worker.since = batch, time.monotonic()
        self._awaited[worker.actor.run.remote(work, 2 * BATCH_SECONDS)] = worker
        self._waiting.note_worker()

    def hire(self, jobs: int, cores: int) -> None:
        """Ask for workers for so many more jobs of so many cores, and give back those that are not needed."""
        if time.monotonic() < self._next_look:
            return
        self._next_look = time.monotonic() + _LOOK_SECONDS
        self._nodes.look()
        if jobs and cores != self._nodes.cores:
            self._request(0)
            self._recall_scout()
            self._nodes.cores = cores
        for idle in self._idle.values():
            idle[:] = [worker for worker in idle if self._is_worth_keeping(worker, jobs)]
        placed = self._placed()
        free = sum(worker.cores == cores and not worker.batch for worker in placed)
        missing = min(self._most - len(placed), jobs - free)
        self._request(int(max(0, min(missing, max(_FEWEST_REQUESTS, len(placed))))))
        self._count_places(placed)
        if any(worker.cpu for worker in placed):
            self._waiting.note_worker()
        else:
            self._waiting.note_none(is_loading=bool(placed))

    def collect(self, timeout: float) -> Iterator[Ending]:
        """The jobs that end within `timeout`: by returning, with their worker, or by staying silent too long."""
        if not self._awaited:
            time.sleep(timeout)
            return
        for answer in ray.wait(list(self._awaited), timeout=timeout)[0]:
            worker = self._awaited.pop(answer)
            if worker.batch:
                yield from self._endings(worker, worker.batch, answer)
            else:
                self._induct(worker, answer)
        now = time.monotonic()
        for answer, worker in list(self._awaited.items()):
            allowed = max(map(deadline_seconds, worker.batch)) + _SILENCE_SECONDS if worker.batch else _LOADING_SECONDS
            if worker.node and now > worker.since + allowed and not ray.wait([answer], timeout=0)[0]:
                self._dismiss(self._awaited.pop(answer))
                self._nodes.note_failure(worker.node, "a worker there does not answer")
                cause = f"the worker on {self._nodes.name(worker.node)} did not answer"
                yield from _lost(worker.batch, cause, worth_retrying=True)

    def dismiss_all(self) -> None:
        for worker in chain(*self._idle.values(), self._awaited.values()):
            self._dismiss(worker)
        self._idle.clear()
        self._awaited.clear()
        self._recall_scout()

    def _recall_scout(self) -> None:
        if self._scout:
            ray.cancel(self._scout)
            self._scout = None

    def _placed(self) -> list[_Worker]:
        return [worker for worker in chain(*self._idle.values(), self._awaited.values()) if worker.node]

    def _is_worth_keeping(self, idle: _Worker, jobs: int) -> bool:
        """Dismisses it if not."""
        is_wanted = idle.cores == self._nodes.cores if jobs else time.monotonic() < idle.since + _IDLE_SECONDS
        if is_wanted and self._nodes.is_alive(idle.node):
            return True
        self._dismiss(idle)
        return False

    def _request(self, count: int) -> None:
        """Leave just so many requests open. Those that were made with other nodes to avoid are made anew."""
        avoided, cores = self._nodes.paused, self._nodes.cores
        standing = [answer for answer, worker in self._awaited.items() if worker.node is None]
        kept = count if avoided == self._avoided else 0
        for answer in standing[kept:]:
            self._dismiss(self._awaited.pop(answer))
        self._avoided = avoided
        if None in avoided:
            return
        options: dict[str, Any] = {"memory": self._memory} if self._memory else {}
        if avoided:
            options["label_selector"] = {"ray.io/node-id": f"!in({','.join(map(str, avoided))})"}
        for _ in range(count - len(standing[:kept])):
            actor = self._actor_class.options(num_cpus=cores, **options).remote()
            self._awaited[actor.node.remote()] = _Worker(actor, cores)
        if self._memory and self._scout is None and not self._nodes.could_hold_a_worker:
            # An autoscaler that was not told its nodes' memory starts none for us, until it has seen one.
            self._scout = ray.remote(num_cpus=cores)(lambda: None).remote()

    def _count_places(self, placed: list[_Worker]) -> None:
        """Cores that others hold do not count. Ray's figures lag, so the most that was ever within reach does."""
        available, held = dict(ray.available_resources()), Counter(worker.cores for worker in placed)
        # What we hold is within reach of workers of any width.
        available["CPU"] = available.get("CPU", 0) + sum(worker.cores for worker in placed)
        available["memory"] = available.get("memory", 0) + self._memory * len(placed)
        capacity = {}
        for cores, before in self._most_within_reach.items():
            within_reach = self._most_within_reach[cores] = max(before, places_in(available, cores, self._memory))
            capacity[cores] = int(min(self._most, within_reach, max(held[cores], self._nodes.places(cores))))
        self.capacity, self.wide_capacity = capacity.pop(1), capacity

    def _endings(self, worker: _Worker, batch: Sequence[Job], answer: Any) -> list[Ending]:
        try:
            done, is_spoilt = ray.get(answer)
        except ray.exceptions.RayError as death:
            self._dismiss(worker)
            self._nodes.look()
            name, deadline = self._nodes.name(worker.node), deadline_seconds(batch[0])
            is_overdue = time.monotonic() > worker.since + deadline
            if is_overdue and self._nodes.is_alive(worker.node) and isinstance(death, ray.exceptions.ActorDiedError):
                cause = f"hung, and was killed at its deadline of {deadline:.0f} s on {name}"
                return _lost(batch, cause, worth_retrying=False)
            return _lost(batch, f"the worker on {name} died: {_cause(death)}", worth_retrying=True)
        if is_spoilt:
            self._dismiss(worker)
        else:
            self._rest(worker)
        endings, total = [], sum(seconds for _, _, seconds in done)
        for job, (outcome, error, seconds) in zip(batch, done, strict=False):
            ended = failure(error) if outcome is None else outcome | {"cpu": worker.cpu}
            endings.append(Ending(job, ended, worth_retrying=outcome is None, share=seconds / total))
        return [*endings, *(Ending(job, None) for job in batch[len(done) :])]

    def _induct(self, worker: _Worker, answer: Any) -> None:
        """A new worker first names its node, and then loads the solvers."""
        try:
            reply = ray.get(answer)
        except ray.exceptions.RayError as error:
            node = worker.node or node_of(worker.actor)
            self._nodes.note_failure(node, f"its workers do not start: {_cause(error)}")
            self._dismiss(worker)
            return
        if worker.node is None:
            worker.node, worker.since = reply, time.monotonic()
            self._awaited[worker.actor.prepare.remote(*self._preparation)] = worker
        elif "fault" in reply:
            self._nodes.note_failure(worker.node, reply["fault"], is_lasting=True)
            self._dismiss(worker)
        else:
            worker.cpu = reply["cpu"] or "unknown"
            self._nodes.note_success(worker.node)
            self._rest(worker)

    def _rest(self, worker: _Worker) -> None:
        worker.batch, worker.since = (), time.monotonic()
        self._idle[worker.cores].append(worker)

    def _dismiss(self, worker: _Worker) -> None:
        ray.kill(worker.actor)
        self._next_look = min(self._next_look, time.monotonic() + _LOOK_SECONDS / 10)


def _lost(batch: Sequence[Job], cause: str, worth_retrying: bool) -> list[Ending]:
    if len(batch) == 1:
        return [Ending(batch[0], failure(cause), worth_retrying)]
    return [Ending(job, None, lost=True) for job in batch]


def deadline_seconds(job: Job) -> float:
    return 1.1 * job.time_limit + 10


def _cause(error: Exception) -> str:
    """Ray's messages run to many lines of ids and advice."""
    lines = [line.strip() for line in str(getattr(error, "cause", None) or error).splitlines() if line.strip()]
    telling = [
        line for line in lines if "exit type" in line.lower() or "memory" in line.lower() or "node" in line.lower()
    ]
    return f"{type(error).__name__}: {(telling or lines or [''])[0][:400]}"
