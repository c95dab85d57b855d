"""What a unit costs and earns, for each cycle time and flexibility factor: Tambe's Table 22."""

from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product

from pipeline import balancing
from pipeline.line import Balance, Economics, InputError, Line, checker
from pipeline.line.adjusting import with_any_workplaces
from pipeline.line.numbers import exact, plain
from pipeline.line.workload import workloads


@dataclass(frozen=True)
class Setting:
    """One row of the sweep. The four costs, `cost` and `profit` are for one unit; `incomplete` is a share.

    Each parallel workplace counts as one of the `stations`.
    """

    cycle_time: float
    flexibility_factor: float
    stations: int
    incomplete: float
    idle_time: float
    output: float
    operating: float
    completion: float
    lost_production: float
    overhead: float
    cost: float
    profit: float
    total_profit: float


@dataclass(frozen=True)
class Unbalanced:
    """A setting of the sweep for which there is no balance, or none was found in time."""

    cycle_time: float
    flexibility_factor: float
    status: str
    note: str


def priced(
    economics: Economics,
    working_time: float,
    cycle_time: float,
    factor: float,
    stations: int,
    incomplete: float,
    idle_time: float,
) -> Setting:
    rate, output = economics.hourly_rate / economics.hour, working_time / (cycle_time * factor)
    operating = stations * cycle_time * factor * rate
    completion = operating * incomplete * economics.completion_factor
    lost_production, overhead = idle_time / stations * factor * rate, economics.overhead / output
    cost = operating + completion + lost_production + overhead
    profit = economics.price - cost
    return Setting(
        cycle_time,
        factor,
        stations,
        incomplete,
        idle_time,
        output,
        operating,
        completion,
        lost_production,
        overhead,
        cost,
        profit,
        profit * output,
    )


def sweep(
    line: Line, solver: str = "auto", time_limit: float = 10, seed: int = 0, given: Balance | None = None
) -> list[Setting | Unbalanced]:
    """A row for each setting; none without `economics`. `solver` is `auto` or `paper`.

    Stations are held to the thesis's limit, the models' plain mean, since only that leaves work incomplete.
    """
    if line.economics is None:
        return []
    cycle_times = list(line.economics.cycle_times)
    if not cycle_times and line.takt:
        cycle_times = [plain(line.takt)]
    if not cycle_times:
        raise InputError("economics: give its cycle_times, or the line a cycle time")
    factors = line.economics.flexibility_factors or [line.flexibility_factor or 1]
    settings = list(product(factors, cycle_times))
    rows: list[Setting | Unbalanced] = []
    for factor, cycle_time in settings:
        paced = replace(line, cycle_time=cycle_time, flexibility_factor=factor, load_limit="unweighted")
        if given:
            fault = next(checker.faults(with_any_workplaces(paced), given, "u"), None)
            unfit = fault and Unbalanced(cycle_time, factor, "infeasible", fault.text)
            rows.append(unfit or setting_of(paced, given, line.economics))
            continue
        result = balancing.solve(paced, "straight", solver=solver, time_limit=time_limit / len(settings), seed=seed)
        if result.note == balancing.INTERRUPTED:
            raise KeyboardInterrupt
        if result.balance:
            rows.append(setting_of(paced, result.balance, line.economics))
        else:
            rows.append(Unbalanced(cycle_time, factor, result.status, result.note or "no balance was found"))
    return rows


def setting_of(line: Line, balance: Balance, economics: Economics) -> Setting:
    """Price a unit that this balance makes, at the line's cycle time and flexibility factor."""
    pace = line.working_time or 0, plain(line.takt or Fraction()), line.flexibility_factor or 1
    return priced(replace(economics, hour=line.hour), *pace, balance.people, *_incomplete_and_idle(line, balance))


def most_profitable(settings: list[Setting]) -> Setting | None:
    """The setting that earns most over the working time, as the thesis chooses, and not on each unit."""
    # Rounded, so that the last bits do not choose between equals.
    return max(settings, key=lambda setting: float(f"{setting.total_profit:.12g}"), default=None)


def _incomplete_and_idle(line: Line, balance: Balance) -> tuple[float, float]:
    """The share of tasks that some model does not finish within its station, and the idle time over all models."""
    models: list[str | None] = [*line.built_models] or [None]
    cycle_time, incomplete, work = line.takt or Fraction(), 0, Fraction()
    for station, person in [(own.station, one) for own in workloads(line, balance) for one in own.team]:
        allowed = cycle_time * exact(line.flexibility_factor or 1) * station.workplaces
        clocks: Counter[str | None] = Counter()
        for _, mode in person.tasks():
            times = {model: line.time_of(mode.time, model) for model in models}
            clocks.update(times)
            incomplete += any(time > 0 and clocks[model] > allowed for model, time in times.items())
        work += clocks.total()
    return incomplete / len(line.tasks), max(0.0, float(balance.people * len(models) * cycle_time - work))
