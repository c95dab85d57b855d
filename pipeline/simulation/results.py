"""What replications say together, with 95% confidence intervals."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from pipeline.line import InputError
from pipeline.simulation.cell import Cell, Crew
from pipeline.simulation.records import DOWN, STATES, WALKING, WORKING
from pipeline.simulation.replication import Replication, Simulator

_TRACED_CYCLES = 20


class Estimate(NamedTuple):
    """A mean over replications and its interval. One replication has no interval, and none has no mean."""

    mean: float | None
    low: float | None
    high: float | None


def estimate(values: Sequence[float] | np.ndarray) -> Estimate:
    known = np.asarray(values, dtype=float)
    known = known[~np.isnan(known)]
    if len(known) < 2:
        return Estimate(float(known[0]) if len(known) else None, None, None)
    mean, margin = known.mean(), stdtrit(len(known) - 1, 0.975) * known.std(ddof=1) / math.sqrt(len(known))
    return Estimate(*(round(float(value), 9) for value in (mean, mean - margin, mean + margin)))


@dataclass(frozen=True)
class Simulation:
    """Utilisations and the time of each workplace and operator, by state, are shares from 0 to 1."""

    name: str
    staffing: str
    walking: bool
    dispatching: str
    replications: int
    horizon: float
    warm_up: float
    working_time: float
    planned_per_day: float
    output_per_day: Estimate
    lead_time: Estimate
    work_in_process: Estimate
    station_utilisation: Estimate
    staff_utilisation: Estimate
    staff_utilisation_range: Estimate
    bottleneck: str
    workplaces: dict[str, dict[str, Estimate]]
    operators: dict[str, dict[str, Estimate]]
    deadlock: str | None
    _cell: Cell = field(repr=False, compare=False)
    _crew: Crew = field(repr=False)
    _trace: np.ndarray = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The object that `linelab simulate --json` prints."""
        return {key: _as_json(value) for key, value in vars(self).items() if not key.startswith("_")}


def _as_json(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _as_json(item) for key, item in value.items()}
    return value._asdict() if isinstance(value, Estimate) else value


def measures(cell: Cell, run: Replication) -> dict[str, float]:
    """A replication in six figures. An operator counts as utilised while working or walking."""
    workplaces, operators = np.split(run.shares, [len(cell.workplaces)])
    busy = operators[:, [WORKING, WALKING]].sum(axis=1) if len(operators) else np.array([np.nan])
    return {
        "output_per_day": run.output_per_day,
        "lead_time": run.lead_time,
        "work_in_process": run.work_in_process,
        "station_utilisation": float(workplaces[:, WORKING].mean()),
        "staff_utilisation": float(busy.mean()),
        "staff_utilisation_range": float(np.ptp(busy)),
    }


def replicate(simulator: Simulator, staffing: str, crew: Crew, replications: int, seed: int, trace: bool) -> Simulation:
    if not (isinstance(replications, int) and 1 <= replications <= 100_000):
        raise InputError(f"the number of replications must be from 1 to 100,000, not {replications}")
    cell = simulator.cell
    trace_for = min(simulator.horizon, _TRACED_CYCLES * float(cell.cycle_time)) if trace else 0
    runs = [simulator.run(crew, seed, number, trace_for if number == 0 else 0) for number in range(replications)]
    figures = [measures(cell, run) for run in runs]
    shares = np.stack([run.shares for run in runs])
    times = [{state: estimate(shares[:, k, s]) for s, state in enumerate(STATES)} for k in range(shares.shape[1])]
    names = [f"workplace {w.name}" for w in cell.workplaces] + [f"operator {duty.name}" for duty in crew]
    busy = shares.mean(axis=0)[:, [WORKING, WALKING, DOWN]].sum(axis=1).round(9)
    return Simulation(
        name=cell.line.name,
        staffing=staffing,
        walking=bool(simulator.walking),
        dispatching=simulator.dispatching,
        replications=replications,
        horizon=simulator.horizon,
        warm_up=simulator.warm_up,
        working_time=cell.working_time,
        planned_per_day=float(cell.working_time / cell.cycle_time),
        **{name: estimate([figure[name] for figure in figures]) for name in figures[0]},  # type: ignore[arg-type]
        bottleneck=names[busy.argmax()],
        workplaces={workplace.name: times[k] for k, workplace in enumerate(cell.workplaces)},
        operators={duty.name: times[len(cell.workplaces) + k] for k, duty in enumerate(crew)},
        deadlock=next((run.deadlock for run in runs if run.deadlock), None),
        _cell=cell,
        _crew=crew,
        _trace=runs[0].trace,
    )
