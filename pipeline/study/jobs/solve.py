"""The job that balances one line in one layout with one solver."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import Any

from pipeline.analysis.claims import Claim, percent_above
from pipeline.line import Assignment, Balance, Layout, check
from pipeline.line.workload import shortest_cycle
from pipeline.runtime.versions import digest
from pipeline.study.design.plan import PlannedInstance, PlannedSimulation, PlannedSolver, line_in
from pipeline.study.jobs.history import history_of
from pipeline.study.jobs.job import Family, Job
from pipeline.study.jobs.simulation import Solved, simulation_families, simulation_jobs
from pipeline.study.record.folder import StudyFolder
from pipeline.study.record.journal import Outcome

Assignments = list[dict[str, Any]]
_last_line_in = lru_cache(maxsize=1)(line_in)  # reading a tiny line takes a quarter of its solve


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
    budgeted: bool = False  # then its limit is `granted` try by try, and a try goes on from the `earlier` outcome
    granted: float | None = None
    earlier: Outcome | None = None

    table = "results"

    @cached_property
    def key(self) -> str:
        instance, method = self.instance, self.solver.method
        start = "budgeted" if self.budgeted else self.start  # a better start must not orphan the tries so far
        return digest(["solve", instance.hash, instance.twin, self.layout, method, self.seed, start])

    @property
    def title(self) -> str:
        seed = f" seed {self.seed}" if self.solver.seeds > 1 else ""
        return f"{self.instance.name} {self.layout} {self.solver.label}{seed}"

    @property
    def time_limit(self) -> float:
        return self.granted or self.solver.time_limit

    @property
    def cores(self) -> int:
        return self.solver.cores

    @property
    def size(self) -> tuple[float, ...]:
        # More tasks, and more freedom in their order, make a longer search.
        return self.time_limit, self.instance.tasks, self.instance.realised_flexibility_ratio, len(self.next_layouts)

    @property
    def family(self) -> Family:
        return self.solver.label, self.instance.tasks

    @property
    def promised(self) -> int:
        return len(self.next_layouts)

    @property
    def is_follow_up(self) -> bool:
        """Whether it is a u-sided solve that a U's optimum called for, and that the study did not plan."""
        return self.layout == "u-sided" and self.u_sided_if_shared

    @property
    def forecast(self) -> dict[Family, int]:
        return self._with_simulations(1 + len(self.next_layouts))

    @property
    def u_sided_forecast(self) -> dict[Family, int]:
        """The jobs beyond the forecast that come if the U's outcome calls for a u-sided solve."""
        may_follow = self.u_sided_if_shared and "u" in (self.layout, *self.next_layouts)
        return self._with_simulations(1) if may_follow else {}

    def _with_simulations(self, solves: int) -> dict[Family, int]:
        simulations = simulation_families(self.instance, self.simulation) if self.simulation else {}
        return {self.family: solves} | {family: solves * jobs for family, jobs in simulations.items()}

    def work(self, folder: StudyFolder) -> Callable[[], Outcome]:
        document = self.instance.text(folder)
        return partial(
            solve_document, document, self.solver, self.layout, self.time_limit, self.seed, self.start, self.earlier
        )

    def value_of(self, outcome: Outcome) -> float | None:
        """What the solve minimised: the cost of its balance or, for a number of stations, the cycle time."""
        return None if outcome.get("cost") is None else outcome[self.instance.objective]

    def claim(self, outcome: Outcome) -> Claim:
        value, status = self.value_of(outcome), outcome["status"]
        bound = {"infeasible": math.inf, "optimal": value}.get(status, outcome.get("bound"))
        return Claim(self.solver.label, self.layout, value, bound, self.solver.ignore_crossover)

    def ran_out_of_time(self, outcome: Outcome) -> bool:
        return outcome["status"] in ("feasible", "unknown") and outcome["timed_out"]

    def calls_for_u_sided(self, outcome: Outcome) -> bool:
        shared_optimum = outcome["status"] == "optimal" and outcome["shares_equipment"]
        return self.layout == "u" and self.u_sided_if_shared and shared_optimum

    def follow_ups(self, outcome: Outcome) -> Iterator[Job]:
        if self.simulation and self.simulation.replications and outcome.get("assignments"):
            found = outcome["cost"], outcome["assignments"]
            cycle_time = outcome["cycle_time"] if self.instance.objective == "cycle_time" else None
            solved = Solved(self.key, self.solver.label, self.layout, *found, self.solver.ignore_crossover, cycle_time)
            yield from simulation_jobs(self.instance, solved, self.simulation, self.seed)
        afresh = partial(replace, self, granted=None, earlier=None)
        for layout in self.next_layouts:
            yield afresh(layout=layout, start=outcome.get("assignments"), next_layouts=())
        if self.calls_for_u_sided(outcome):
            yield afresh(layout="u-sided")

    def rows(self, outcome: Outcome) -> list[dict[str, Any]]:
        how: dict[str, Any] = {
            "layout": self.layout,
            "solver": self.solver.label,
            "solver_version": self.solver.version,
            "seed": self.seed,
            "ignores_crossover": self.solver.ignore_crossover,
            "is_follow_up": self.is_follow_up,
            "note": outcome.get("note"),
        }
        how["time_limit"] = outcome.get("time_limit", self.time_limit)
        found = {name: outcome.get(name) for name in ("status", "cost", "bound", "stations", "seconds", "error", "cpu")}
        found["workplaces"] = outcome.get("workplaces", found["stations"])  # older outcomes have one a station
        found |= {"shares_equipment": outcome.get("shares_equipment", False), "key": self.key}
        return [self.instance.columns() | how | found | self._against_the_reference(outcome)]

    def _against_the_reference(self, outcome: Outcome) -> dict[str, Any]:
        value = self.value_of(outcome)
        best = None if self.solver.ignore_crossover else self.instance.best_known.get(self.layout)
        return {
            "objective": self.instance.objective,
            "value": value,
            "best_known": best,
            "best_known_proven": best is not None and self.layout in self.instance.proven,
            "deviation": None if value is None or best is None else percent_above(value, best),
            "contradiction": outcome.get("contradiction"),
        }


def solve_document(
    document: bytes,
    solver: PlannedSolver,
    layout: Layout,
    time_limit: float,
    seed: int,
    start: Assignments | None,
    earlier: Outcome | None,
) -> Outcome:
    """Runs on a worker. After an `earlier` try, the outcome is that of both tries together."""
    from pipeline import balancing  # slow to load, and `linelab status` does not need it

    line = _last_line_in(document) if solver.name in balancing.SOLVERS else line_in(document)  # others may alter it
    earlier = earlier or {}
    line = solver.as_seen(line)
    known = [Balance(tuple(Assignment(**a) for a in given)) for given in (earlier.get("assignments"), start) if given]
    options: dict[str, Any] = {
        "solver": solver.runnable_name(),
        "time_limit": time_limit,
        "seed": seed,
    } | solver.runnable_settings()
    objective = "cost" if line.takt else "cycle_time"
    measure = partial(check, line, layout=layout) if line.takt else partial(shortest_cycle, line)
    best = min(known, key=measure) if len(known) > 1 else next(iter(known), None)
    result = balancing.solve(line, layout, start=best, **options)
    if result.note == balancing.INTERRUPTED:
        raise InterruptedError("the worker was interrupted before the time limit")
    if result.status == "feasible" and (bound := earlier.get("bound") or 0) > (result.bound or 0):
        result = replace(result, bound=bound, status="optimal" if bound == getattr(result, objective) else "feasible")
    outcome = result.to_dict() | {
        "shares_equipment": bool(result.balance and result.balance.shares_equipment),
        "seconds": round(result.seconds + earlier.get("seconds", 0), 4),
        "time_limit": time_limit + earlier.get("time_limit", 0),
        "last_try": time_limit,
        "timed_out": result.seconds >= 0.9 * time_limit,
    }
    if not earlier or "history" in earlier:  # one that lacked its first try would look like a late start
        outcome["history"] = history_of(outcome, result._history, earlier, objective)
    return outcome
