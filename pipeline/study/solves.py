"""The job that balances one line in one layout with one solver."""

import json
import os
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from pipeline.line import Assignment, Balance, Layout
from pipeline.study.folder import StudyFolder
from pipeline.study.jobs import Job, digest
from pipeline.study.journal import Outcome
from pipeline.study.plan import Plan, PlannedInstance, PlannedSimulation, PlannedSolver
from pipeline.study.simulations import Solved, simulation_jobs

Assignments = list[dict[str, Any]]


@dataclass(frozen=True)
class SolveJob:
    instance: PlannedInstance
    solver: PlannedSolver
    layout: Layout
    seed: int
    start: Assignments | None = None
    next_layouts: tuple[Layout, ...] = ()  # these wait for this job's balance, and start from it
    u_sided_if_shared: bool = False
    simulation: PlannedSimulation | None = None

    table = "results"

    @cached_property
    def key(self) -> str:
        instance, solver = self.instance, self.solver
        method = [solver.name, solver.version, solver.time_limit, solver.settings, solver.twin]
        return digest(["solve", instance.hash, instance.twin, self.layout, method, self.seed, self.start])

    @property
    def title(self) -> str:
        return f"{self.instance.name} {self.layout} {self.solver.label}"

    @property
    def time_limit(self) -> float:
        return self.solver.time_limit

    @property
    def size(self) -> tuple[float, ...]:
        # More tasks, and more freedom in their order, make a longer search.
        return self.time_limit, self.instance.tasks, self.instance.realised_flexibility_ratio, self.promised

    @property
    def family(self) -> tuple[str, int]:
        return self.solver.label, self.instance.tasks

    @property
    def promised(self) -> int:
        return len(self.next_layouts)

    def work(self, folder: StudyFolder) -> Callable[[], Outcome]:
        document = json.loads((folder.instances / self.instance.file).read_bytes())
        options = {"solver": self.solver.name, "time_limit": self.time_limit, "seed": self.seed}
        return partial(solve_document, document, self.layout, self.start, options | self.solver.settings)

    def follow_ups(self, outcome: Outcome) -> Iterator[Job]:
        if self.simulation and outcome.get("assignments"):
            solved = Solved(self.key, self.solver.label, self.layout, outcome["cost"], outcome["assignments"])
            yield from simulation_jobs(self.instance, solved, self.simulation, self.seed)
        for layout in self.next_layouts:
            yield replace(self, layout=layout, start=outcome.get("assignments"), next_layouts=())
        shared_optimum = outcome["status"] == "optimal" and outcome["shares_equipment"]
        if self.layout == "u" and self.u_sided_if_shared and shared_optimum:
            yield replace(self, layout="u-sided")

    def rows(self, outcome: Outcome) -> list[dict[str, Any]]:
        how = {"layout": self.layout, "solver": self.solver.label, "time_limit": self.time_limit, "seed": self.seed}
        found = {name: outcome.get(name) for name in ("status", "cost", "bound", "stations", "seconds", "error")}
        shares = outcome.get("shares_equipment", False)
        return [self.instance.columns() | how | found | {"key": self.key, "shares_equipment": shares}]


def first_jobs(plan: Plan) -> Iterator[Job]:
    """The jobs that wait for no other."""
    for instance in plan.instances:
        if instance.has_fixed_stations:
            yield from simulation_jobs(instance, None, plan.simulation, plan.seed)
            continue
        for solver in plan.solvers:
            if solver.max_tasks is not None and instance.tasks > solver.max_tasks:
                continue
            sided = solver.u_sided_if_shared and "u-sided" not in plan.layouts
            simulation = plan.simulation if solver.label in plan.simulation.solvers else None
            job = partial(SolveJob, instance, solver, seed=plan.seed, u_sided_if_shared=sided, simulation=simulation)
            if solver.start_from_straight and "straight" in plan.layouts:
                yield job("straight", next_layouts=tuple(layout for layout in plan.layouts if layout != "straight"))
            else:
                yield from map(job, plan.layouts)


def solve_document(
    document: dict[str, Any], layout: Layout, start: Assignments | None, options: dict[str, Any]
) -> Outcome:
    """Runs on a worker."""
    from pipeline import balancing, formats  # slow to load, and `linelab status` needs neither
    from pipeline.balancing.solving import SOLVER_THREAD

    if any(thread.name == SOLVER_THREAD for thread in threading.enumerate()):
        os._exit(1)  # an earlier solver overran its limit and would share this core: Ray retries on a new worker
    balance = Balance(tuple(Assignment(**values) for values in start)) if start else None
    result = balancing.solve(formats.from_document(document), layout, start=balance, **options)
    if result.note == balancing.INTERRUPTED:
        raise InterruptedError("the worker was interrupted before the time limit")
    return result.to_dict() | {"shares_equipment": bool(result.balance and result.balance.shares_equipment)}
