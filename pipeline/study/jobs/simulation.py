"""The job that simulates one balance in one scenario, for a batch of replications."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product
from typing import TYPE_CHECKING, Any

from pipeline.line import Assignment, Balance, Floor, Layout, Line, Variability
from pipeline.line.workload import crossing
from pipeline.runtime.versions import digest
from pipeline.study.design.plan import PlannedInstance, PlannedSimulation, line_in
from pipeline.study.jobs.job import Family, Job
from pipeline.study.record.folder import StudyFolder
from pipeline.study.record.journal import Outcome

if TYPE_CHECKING:
    from pipeline.simulation.engine.cell import Cell

BATCH = 200  # replications in a job: many, since one takes about as long as Ray needs to hand it out


@dataclass(frozen=True)
class Solved:
    """The solve whose balance is simulated."""

    key: str
    solver: str
    layout: Layout
    cost: float
    assignments: list[dict[str, Any]]
    ignores_crossover: bool = False
    cycle_time: float | None = None  # if the solve found it


@dataclass(frozen=True)
class SimulationJob(Job):
    instance: PlannedInstance
    solved: Solved | None  # None for a line with fixed stations
    settings: PlannedSimulation
    seed: int
    staffing: str
    walking: float
    buffer: int | None
    first: int

    table = "simulations"

    @cached_property
    def _options(self) -> dict[str, Any]:
        return self.settings.model_dump(include={"horizon", "warm_up", "variability", "dispatching"}) | {
            "staffing": self.staffing,
            "walking": self.walking,
            "buffer": self.buffer,
            "replications": [self.first, min(self.first + BATCH, self.settings.replications)],
            # By instance and not by layout, so that straight and U meet the same random times.
            "seed": int(digest([self.seed, self.instance.hash])[:15], 16),
        }

    @cached_property
    def key(self) -> str:
        source = [self.solved.key, self.solved.assignments] if self.solved else None
        return digest(
            ["simulate", self.instance.hash, self.instance.twin, source, self.settings.version, self._options]
        )

    @property
    def title(self) -> str:
        source = f" {self.solved.layout} {self.solved.solver}" if self.solved else ""
        buffer = "" if self.buffer is None else f" buffer {self.buffer}"
        scenario = f"{self.staffing} walking {self.walking:g}{buffer}"
        return f"{self.instance.name}{source} simulated: {scenario} from replication {self.first}"

    @property
    def time_limit(self) -> float:
        return self.settings.time_limit

    @property
    def size(self) -> tuple[float, ...]:
        return 0, self.staffing == "best", self.instance.tasks  # after the solves, whose times are less certain

    @property
    def family(self) -> Family:
        return _family(self.instance, self.staffing)

    def work(self, folder: StudyFolder) -> Callable[[], Outcome]:
        return partial(simulate_document, self.instance.text(folder), self.solved, self._options)

    def rows(self, outcome: Outcome) -> list[dict[str, Any]]:
        shared = self.instance.columns() | {"key": self.key, "staffing": self.staffing, "walking": self.walking}
        if self.solved:
            solved = self.solved
            shared |= {"solve_key": solved.key, "solver": solved.solver, "layout": solved.layout, "cost": solved.cost}
        shared["ignores_crossover"] = bool(self.solved and self.solved.ignores_crossover)
        shared |= {name: value for name, value in outcome.items() if name != "replications"}
        return [shared | run for run in outcome.get("replications", [{}])]


def simulation_jobs(
    instance: PlannedInstance, solved: Solved | None, settings: PlannedSimulation, seed: int
) -> Iterator[SimulationJob]:
    batches = range(0, settings.replications, BATCH)
    for scenario in product(settings.staffing, settings.walking, settings.buffer, batches):
        yield SimulationJob(instance, solved, settings, seed, *scenario)


def simulation_families(instance: PlannedInstance, settings: PlannedSimulation) -> dict[Family, int]:
    """How many jobs of each family `simulation_jobs` gives, without making them."""
    each = len(settings.walking) * len(settings.buffer) * math.ceil(settings.replications / BATCH)
    return {_family(instance, name): each * settings.staffing.count(name) for name in settings.staffing if each}


def _family(instance: PlannedInstance, staffing: str) -> Family:
    return f"simulation of {staffing}", instance.tasks


def simulate_document(document: bytes, solved: Solved | None, options: dict[str, Any]) -> Outcome:
    """Runs on a worker."""
    from pipeline.simulation.engine.replication import Simulator
    from pipeline.simulation.engine.results import measures
    from pipeline.simulation.staffing import forms
    from pipeline.simulation.staffing.cells import build_cell
    from pipeline.simulation.staffing.crews import any_crew

    began, line = time.perf_counter(), line_in(document)
    if solved and solved.cycle_time:
        line = replace(line, cycle_time=solved.cycle_time)
    if options["variability"]:
        line = replace(line, variability=Variability(**options["variability"]))
    if options["buffer"] is not None:
        line = replace(line, buffer=options["buffer"])
    balance = Balance(tuple(Assignment(**values) for values in solved.assignments)) if solved else None
    cell = build_cell(line, solved.layout if solved else None, balance, time_limit=1, seed=0)
    simulator = Simulator(cell, **{name: options[name] for name in ("horizon", "warm_up", "walking", "dispatching")})
    crew = any_crew(simulator, options["staffing"], None, options["seed"])
    runs = []
    for number in range(*options["replications"]):
        run = simulator.run(crew, options["seed"], number)
        figures = {name: None if math.isnan(value) else value for name, value in measures(cell, run).items()}
        runs.append(figures | {"replication": number, "error": run.deadlock})
    mean, spread = forms.planned_utilisation(cell, crew)
    return {
        "status": "simulated",
        "buffer": line.buffer,
        "crossing_share": _crossing_share(cell, options["walking"]),
        "assumes_seconds": _assumes_seconds(line),
        "operators": len(crew),
        "planned_per_day": float(cell.working_time / cell.cycle_time),
        "planned_station_utilisation": cell.utilisation,
        "planned_staff_utilisation": mean,
        "planned_staff_utilisation_range": spread,
        "replications": runs,
        "seconds": round(time.perf_counter() - began, 4),
    }


def _assumes_seconds(line: Line) -> bool:
    """Whether the walks come from the default speed, in a line that names no unit."""
    has_own_walks = line.floor.walking_times or crossing(line).time or line.floor.speed != Floor.speed
    return line.time_unit is None and not has_own_walks


def _crossing_share(cell: "Cell", walking: float) -> float | None:
    """The time of one walk across the aisle, as a share of the cycle time. It needs no unit."""
    floor = cell.line.floor
    if floor.walking_times is None and (there_and_back := cell.line.time_of(crossing(cell.line).time)):
        return walking * float(there_and_back) / 2 / float(cell.cycle_time)
    if floor.walking_times is not None or any(station.position for station in cell.line.stations.values()):
        return None
    return walking * (floor.turning + floor.aisle / cell.line.walking_speed) / float(cell.cycle_time)
