"""The processes that run jobs: a Ray actor for each core of each node, as nodes come and go.

Each worker has one job at a time. So the driver knows when a job began, and can kill it at its deadline.
"""

import logging
import math
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import ray
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from pipeline.line import InputError
from pipeline.study.jobs.job import Job
from pipeline.study.record.journal import Outcome, failure
from pipeline.versions import code_version

_LOOK_FOR_NODES_SECONDS = 2
_MOST_FAILED_STARTS = 4  # in a row, on one node
_log = logging.getLogger("linelab")


@dataclass(frozen=True)
class Ending:
    job: Job
    outcome: Outcome
    worth_retrying: bool


@dataclass
class _Worker:
    actor: Any
    node: str
    name: str
    cpu: str | None = None  # known once it has introduced itself
    job: Job | None = None
    deadline: float = math.inf


def _actor_class() -> Any:
    class Worker:  # nested, so that it travels by value and runs on a node whatever version of ours is there
        def version(self) -> str:
            from pipeline.versions import code_version

            return code_version()

        def prepare(self, prepare: Callable[[], None]) -> str:
            from pipeline.study.design.provenance import processor

            prepare()
            return processor()

        def run(self, work: Callable[[], Outcome]) -> tuple[Outcome | None, str | None, bool]:
            """The outcome or the error, and whether a solver still runs here and would slow the next job."""
            import threading

            try:
                outcome, error = work(), None
            except Exception as raised:
                outcome, error = None, f"{type(raised).__name__}: {raised}"
            return outcome, error, any(thread.name == "linelab-solver" for thread in threading.enumerate())

    return ray.remote(num_cpus=1)(Worker)


class Workers:
    def __init__(self, most: int | None, prepare: Callable[[], None]) -> None:
        """`prepare` runs on each worker before its first job, so that loading and compiling meet no deadline."""
        self._most, self._prepare, self._actor_class = most or math.inf, prepare, _actor_class()
        self._awaited: dict[Any, _Worker] = {}
        self._idle: list[_Worker] = []
        self._refused: dict[str, str] = {}  # the reason, by node
        self._failed_starts: Counter[str] = Counter()
        self._next_look, self._has_worked = 0.0, False
        self.capacity = 0  # how many jobs the nodes could run at once

    @property
    def busy(self) -> int:
        return sum(worker.job is not None for worker in self._awaited.values())

    @property
    def has_idle(self) -> bool:
        return bool(self._idle)

    def start(self, job: Job, work: Callable[[], Outcome]) -> None:
        worker, self._has_worked = self._idle.pop(), True
        worker.job, worker.deadline = job, time.monotonic() + deadline_seconds(job)
        self._awaited[worker.actor.run.remote(work)] = worker

    def hire(self, jobs: int) -> None:
        """Put workers on the free cores of every node that is alive, if there are jobs for them."""
        if time.monotonic() < self._next_look:
            return
        self._next_look = time.monotonic() + _LOOK_FOR_NODES_SECONDS
        nodes = [node for node in ray.nodes() if node["Alive"] and node["Resources"].get("CPU", 0) >= 1]
        usable = [node for node in nodes if node["NodeID"] not in self._refused]
        if nodes and not usable and not self._has_worked:  # after that, a good node may come back
            raise InputError("\n".join(self._refused[node["NodeID"]] for node in nodes))
        alive = {node["NodeID"] for node in usable}
        self._idle = [worker for worker in self._idle if worker.node in alive]
        self.capacity = int(min(self._most, sum(int(node["Resources"]["CPU"]) for node in usable)))
        hired = Counter(worker.node for worker in [*self._idle, *self._awaited.values()])
        for node in usable:
            id = node["NodeID"]
            name = f"node {node['NodeManagerHostname']} ({node['NodeManagerAddress']}, {id[:8]})"
            while hired[id] < int(node["Resources"]["CPU"]) and hired.total() < min(self._most, self.busy + jobs):
                actor = self._actor_class.options(
                    scheduling_strategy=NodeAffinitySchedulingStrategy(id, soft=False)
                ).remote()
                self._awaited[actor.version.remote()] = _Worker(actor, id, name)
                hired[id] += 1

    def collect(self, timeout: float) -> Iterator[Ending]:
        """The jobs that end within `timeout`, by returning, with their worker, or at their deadline."""
        if not self._awaited:
            time.sleep(timeout)
            return
        for answer in ray.wait(list(self._awaited), timeout=timeout)[0]:
            worker = self._awaited.pop(answer)
            if worker.job is None:
                self._induct(worker, answer)
            else:
                yield self._ending(worker, worker.job, answer)
        now = time.monotonic()
        for answer, worker in list(self._awaited.items()):
            if worker.job is not None and now > worker.deadline and not ray.wait([answer], timeout=0)[0]:
                self._dismiss(self._awaited.pop(answer))
                cause = f"hung, and was killed at its deadline of {deadline_seconds(worker.job):.0f} s on {worker.name}"
                yield Ending(worker.job, failure(cause), worth_retrying=False)

    def dismiss_all(self) -> None:
        for worker in [*self._idle, *self._awaited.values()]:
            self._dismiss(worker)
        self._idle, self._awaited = [], {}

    def _ending(self, worker: _Worker, job: Job, answer: Any) -> Ending:
        try:
            outcome, error, is_spoilt = ray.get(answer)
        except ray.exceptions.RayError as death:
            outcome, error, is_spoilt = None, f"the worker on {worker.name} died: {_cause(death)}", True
        if is_spoilt:
            self._dismiss(worker)
        else:
            worker.job = None
            self._idle.append(worker)
        return Ending(job, failure(error) if outcome is None else outcome | {"cpu": worker.cpu}, outcome is None)

    def _induct(self, worker: _Worker, answer: Any) -> None:
        """A new worker first names its version, and then prepares."""
        try:
            reply = ray.get(answer)
        except ray.exceptions.RayError as error:
            self._failed_starts[worker.node] += 1
            hopeless = self._failed_starts[worker.node] >= _MOST_FAILED_STARTS
            self._dismiss(worker, f"its workers do not start: {_cause(error)}" if hopeless else None)
            return
        if worker.cpu is not None:
            worker.cpu, self._failed_starts[worker.node] = reply, 0
            self._idle.append(worker)
        elif reply == code_version():
            worker.cpu = ""
            self._awaited[worker.actor.prepare.remote(self._prepare)] = worker
        else:
            self._dismiss(worker, f"its linelab code is version {reply}, and this run's is {code_version()}")

    def _dismiss(self, worker: _Worker, refusal: str | None = None) -> None:
        ray.kill(worker.actor)
        self._next_look = 0.0
        if refusal and worker.node not in self._refused:
            self._refused[worker.node] = f"{worker.name} is refused: {refusal}"
            _log.warning("warning: %s", self._refused[worker.node])


def deadline_seconds(job: Job) -> float:
    return 1.1 * job.time_limit + 10


def _cause(error: Exception) -> str:
    """Ray's messages run to many lines of ids and advice."""
    lines = [line.strip() for line in str(getattr(error, "cause", None) or error).splitlines() if line.strip()]
    telling = [
        line for line in lines if "exit type" in line.lower() or "memory" in line.lower() or "node" in line.lower()
    ]
    return f"{type(error).__name__}: {(telling or lines or [''])[0][:400]}"
