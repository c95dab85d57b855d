"""What replications say together, with 95% confidence intervals."""

import copy
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from pipeline.line import InputError
from pipeline.line.units import with_unit
from pipeline.simulation.engine.cell import Cell, Crew
from pipeline.simulation.engine.records import DOWN, STATES, WALKING, WORKING
from pipeline.simulation.engine.replication import Replication, Simulator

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
    time_unit: str | None
    steady: bool  # False if the line was, or may have been, still filling
    notes: tuple[str, ...]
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


class Conditions(NamedTuple):
    """How a cell is simulated, whatever its crew."""

    horizon: float | None
    warm_up: float | None
    walking: bool
    dispatching: str
    replications: int
    seed: int
    trace: bool

    def simulator(self, cell: Cell) -> Simulator:
        return Simulator(
            cell, horizon=self.horizon, warm_up=self.warm_up, walking=self.walking, dispatching=self.dispatching
        )

    def run(self, cell: Cell, staffing: str, crew: Crew) -> Simulation:
        return replicate(self.simulator(cell), staffing, crew, self.replications, self.seed, self.trace)


def replicate(simulator: Simulator, staffing: str, crew: Crew, replications: int, seed: int, trace: bool) -> Simulation:
    if not (isinstance(replications, int) and 1 <= replications <= 100_000):
        raise InputError(f"the number of replications must be from 1 to 100,000, not {replications}")
    cell = simulator.cell
    trace_for = min(simulator.horizon, _TRACED_CYCLES * float(cell.cycle_time)) if trace else 0
    settling = simulator.settling
    while True:
        runs = [simulator.run(crew, seed, number, trace_for if number == 0 else 0) for number in range(replications)]
        is_filling = _is_filling(runs)
        if not (is_filling and simulator.chooses_warm_up and simulator.warm_up < settling.longest_warm_up):
            break
        simulator = copy.copy(simulator)  # the estimate knows nothing of operators and their walks
        simulator.warm_up = min(4 * (simulator.warm_up + simulator.horizon), settling.longest_warm_up)
    if simulator.chooses_warm_up:
        is_cut_short = simulator.warm_up < settling.needed_warm_up
    else:  # a line that fills slowly enough shows no growth within the run
        is_cut_short = simulator.warm_up + simulator.horizon < settling.slow_settling
    figures = [measures(cell, run) for run in runs]
    estimates = {name: estimate([figure[name] for figure in figures]) for name in figures[0]}
    estimates["lead_time"] = _mean_over_units(runs, float(cell.line.unit_seconds))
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
        **estimates,  # type: ignore[arg-type]
        bottleneck=names[busy.argmax()],
        workplaces={workplace.name: times[k] for k, workplace in enumerate(cell.workplaces)},
        operators={duty.name: times[len(cell.workplaces) + k] for k, duty in enumerate(crew)},
        deadlock=next((run.deadlock for run in runs if run.deadlock), None),
        time_unit=cell.line.time_unit,
        steady=not (is_filling or is_cut_short),
        notes=(*cell.notes(), *_doubts(simulator, is_filling, is_cut_short)),
        _cell=cell,
        _crew=crew,
        _trace=runs[0].trace,
    )


def _mean_over_units(runs: list[Replication], unit_seconds: float) -> Estimate:
    """The lead time. A mean of the runs' means would give too much weight to the few, slow units of a bad day."""
    counts = np.array([run.counted for run in runs])
    if not counts.any():
        return Estimate(None, None, None)
    totals = np.nan_to_num([run.lead_time for run in runs]) * counts
    mean = totals.sum() / counts.sum()
    in_seconds = estimate((mean + (totals - mean * counts) / counts.mean()) * unit_seconds)  # rounded alike in any unit
    return Estimate(*(None if value is None else value / unit_seconds for value in in_seconds))


def _is_filling(runs: list[Replication]) -> bool:
    """Whether work in process grew within the horizon, by more than chance and more than a part of a cycle explains."""
    if any(run.deadlock for run in runs):
        return False
    growth = np.array([run.growth for run in runs])
    if growth.mean() <= 0.01 + 0.002 * np.mean([run.work_in_process for run in runs]):
        return False
    if len(runs) == 1:  # it cannot be told from chance
        return False
    return bool(growth.mean() > stdtrit(len(runs) - 1, 0.999) * growth.std(ddof=1) / math.sqrt(len(runs)))


def _doubts(simulator: Simulator, is_filling: bool, is_cut_short: bool) -> Iterator[str]:
    settling = simulator.settling

    def shown(time: float, digits: int) -> str:
        written_out = np.format_float_positional(time, digits, fractional=False, trim="-")  # as an option takes it
        return with_unit(written_out, simulator.cell.line.time_unit)

    if is_filling or is_cut_short:
        longer = max(settling.needed_warm_up, 4 * (simulator.warm_up + simulator.horizon))
        state = "has not reached" if is_filling else "may not have reached"
        yield (
            f"the run {state} the steady state after a warm-up of {shown(simulator.warm_up, 7)}, so lead time and "
            f"work in process may be too low; try a warm-up of {shown(longer, 3)}"
        )
    if simulator.horizon < settling.needed_horizon / 2:
        yield (
            f"a horizon of {shown(simulator.horizon, 7)} sees few breakdowns or swings of the buffers, so the "
            f"intervals may be too narrow; try one of {shown(settling.needed_horizon, 3)}, or more replications"
        )
