"""The job that runs a whole command, such as `flex`, on one line with one solver and seed."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from pipeline.line import Line
from pipeline.runtime.versions import digest
from pipeline.study.design.plan import PlannedInstance, PlannedSolver, line_in
from pipeline.study.jobs.job import Family, Job
from pipeline.study.record.folder import StudyFolder
from pipeline.study.record.journal import Outcome


def _flex(line: Line, *, solver: str, **options: Any) -> Outcome:
    from pipeline.flexible.design import first_ants, flex

    found = flex(line, solver=solver, **options)
    design = found.to_dict()
    scenarios = design["scenarios"]
    for scenario, first in zip(scenarios, first_ants(found, **options) if solver == "ants" else (), strict=False):
        scenario |= {
            f"first_{name}": getattr(first, name) for name in ("efficiency", "imbalance", "operators_per_station")
        }
    proven = all(part["status"] == "optimal" for part in (design, *scenarios))
    rows = [
        scenario
        | {"scenario": scenario["name"], "scenario_cycle_time": scenario["cycle_time"], "stations": design["stations"]}
        for scenario in scenarios
    ]
    return {
        "status": "optimal" if proven else "feasible",
        "seconds": design["seconds"],
        "assignments": design["assignments"],
        "rows": rows,
    }


def _sequence(line: Line, *, solver: str, time_limit: float, seed: int, **settings: Any) -> Outcome:
    from pipeline import balancing
    from pipeline.sequencing.planning import sequence

    schedule = sequence(replace(line, economics=None), solver=solver, time_limit=time_limit, seed=seed, **settings)
    names = ("objective", "bound", "meets_demand", "setup_time", "cycle_setup_time", "seconds")
    row, seconds = {name: getattr(schedule, name) for name in names}, schedule.seconds
    if schedule.batch_order:
        row["batch_setup_time"] = schedule.batch_order.setup_time
    if repeated := schedule.batch_cycle_order or schedule.batch_order:
        row["batch_cycle_setup_time"] = repeated.cycle_setup_time
    if line.takt:
        result = balancing.solve(line, "straight", solver=solver, time_limit=time_limit, seed=seed)
        row |= {"layout": result.layout, "stations": result.stations, "balance_status": result.status}
        seconds += result.seconds
    return {"status": schedule.status, "seconds": seconds, "sequence": list(schedule.sequence), "rows": [row]}


@dataclass(frozen=True)
class Command:
    run: Callable[..., Outcome]  # gives `status`, `seconds` and `rows`
    table: str
    solvers: tuple[str, ...]
    module: str  # which workers load before their first job
    packages: tuple[str, ...]  # whose code decides the results
    solves: int  # a job counts as hung after so many time limits


COMMANDS = {
    "flex": Command(_flex, "scenarios", ("auto", "ants"), "pipeline.flexible.design", ("balancing", "flexible"), 30),
    "sequence": Command(
        _sequence, "sequences", ("auto", "paper"), "pipeline.sequencing.planning", ("balancing", "sequencing"), 10
    ),
}


@dataclass(frozen=True)
class CommandJob(Job):
    command: str
    instance: PlannedInstance
    solver: PlannedSolver
    seed: int

    @cached_property
    def key(self) -> str:
        return digest([self.command, self.instance.hash, self.instance.twin, self.solver.method, self.seed])

    @property
    def table(self) -> str:
        return COMMANDS[self.command].table

    @property
    def title(self) -> str:
        return f"{self.instance.name} {self.command} {self.solver.label} seed {self.seed}"

    @property
    def time_limit(self) -> float:
        return self.solver.time_limit * COMMANDS[self.command].solves

    @property
    def cores(self) -> int:
        return self.solver.cores

    @property
    def size(self) -> tuple[float, ...]:
        return self.solver.name == "auto", self.instance.tasks

    @property
    def family(self) -> Family:
        return self.solver.label, self.instance.tasks

    def work(self, folder: StudyFolder) -> Callable[[], Outcome]:
        options = {"solver": self.solver.name, "time_limit": self.solver.time_limit, "seed": self.seed}
        return partial(run_command, self.command, self.instance.text(folder), options | self.solver.settings)

    def rows(self, outcome: Outcome) -> list[dict[str, Any]]:
        how = {"key": self.key, "solver": self.solver.label, "solver_version": self.solver.version, "seed": self.seed}
        shared = {name: outcome.get(name) for name in ("status", "seconds", "error", "cpu")}
        shared |= {"job_seconds": outcome.get("seconds"), "time_limit": self.solver.time_limit}
        return [shared | row | how | self.instance.columns() for row in outcome.get("rows", [{}])]


def run_command(command: str, document: bytes, options: dict[str, Any]) -> Outcome:
    """Runs on a worker."""
    return COMMANDS[command].run(line_in(document), **options)
