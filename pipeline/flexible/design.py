"""`flex`: one U of fixed workstations that serves every demand scenario by changing only its operators."""

import time
from dataclasses import dataclass, field
from typing import Any

from pipeline import balancing
from pipeline.balancing.core.progress import Limits
from pipeline.balancing.milp.even_load import even_out
from pipeline.flexible.layouts import rival_layouts
from pipeline.flexible.scenarios import along, scenario_line, simple_bound, tasks_by_station, work_in_cycles
from pipeline.line import Balance, InputError, Layout, Line, NoBalance, Result, Scenario, Status, check
from pipeline.line.checker import check_operators
from pipeline.line.workload import workloads

_EVENING_EFFORT = 0.3
_GLANCE_SECONDS = 2  # for a solve that only informs the choice of layout


@dataclass(frozen=True)
class ScenarioStaffing:
    """`bound` and `status` hold for the chosen layout. The stations of `balance` are the operators."""

    name: str
    model: str | None
    demand: float
    probability: float
    cycle_time: float
    operators: int
    bound: int
    simple_bound: int
    status: Status
    efficiency: float
    imbalance: float
    operators_per_station: float
    straight_operators: int
    seconds: float
    balance: Balance

    def to_dict(self) -> dict[str, Any]:
        values = {key: value for key, value in vars(self).items() if key != "balance"}
        assignments = [{"task": a.task, "operator": a.station, "side": a.side} for a in self.balance.assignments]
        return values | {"assignments": assignments}


@dataclass(frozen=True)
class FlexibleLine:
    """`balance` puts the tasks in workstations, numbered along the U. `status` says whether they are the fewest."""

    name: str
    solver: str
    stations: int
    status: Status
    worst_scenario: str
    expected_operators: float
    scenarios: tuple[ScenarioStaffing, ...]
    seconds: float
    balance: Balance
    time_unit: str | None = field(default=None, kw_only=True)
    _line: Line = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The object that `linelab flex --json` prints."""
        values = {key: value for key, value in vars(self).items() if key not in ("balance", "_line")}
        values["time_unit"] = self._line.time_unit
        values["scenarios"] = [scenario.to_dict() for scenario in self.scenarios]
        return values | {"assignments": [{"task": a.task, "station": a.station} for a in self.balance.assignments]}


def flex(line: Line, *, solver: str = "auto", time_limit: float = 10, seed: int = 0, **settings: Any) -> FlexibleLine:
    """Fix the tasks to the fewest workstations for the worst scenario, then staff each scenario with the fewest.

    Args:
        line: A line with `scenarios`.
        solver: `auto` or `ants`.
        time_limit: The most seconds for each solve.
        seed: The seed of the random choices.
        **settings: The solver's own.
    """
    if solver not in ("auto", "ants"):
        raise InputError(f"flex has the solvers auto and ants, not {solver!r}")
    for keyword in ("cycle_time", "stations"):  # `solve` would take them, and answer another question
        if settings.get(keyword) is not None:
            raise InputError(f"flex takes no {keyword}: it follows from the scenarios, so change their demand")
    if not line.scenarios:
        raise InputError("scenarios: the line has none; list each with its demand and model")
    balancing.prepare(solver)
    began, designer = time.perf_counter(), _Designer(line, solver, time_limit, seed, settings)
    worst = max(line.scenarios, key=lambda scenario: work_in_cycles(designer.alone[scenario]))
    first = designer.solve(designer.alone[worst], "straight", f"the workstations for scenario {worst.name!r}")
    assert first.balance
    stations = designer.best_layout(worst, first.balance) if solver == "auto" else first.balance
    check(designer.alone[worst], stations, "straight")
    scenarios = tuple(designer.staffed(scenario, stations) for scenario in line.scenarios)
    expected = round(sum(scenario.probability * scenario.operators for scenario in scenarios), 9)
    seconds = round(time.perf_counter() - began, 4)
    figures = stations.stations, first.status, worst.name, expected, scenarios, seconds
    return FlexibleLine(line.name, solver, *figures, stations, line, time_unit=line.time_unit)


class _Designer:
    def __init__(self, line: Line, solver: str, time_limit: float, seed: int, settings: dict[str, Any]) -> None:
        self.alone = {scenario: scenario_line(line, scenario) for scenario in line.scenarios}
        weights = {s: 1 if s.probability is None else s.probability for s in line.scenarios}
        self._weights = {scenario: weight / sum(weights.values()) for scenario, weight in weights.items()}
        self._options: dict[str, Any] = {"solver": solver, "time_limit": time_limit, "seed": seed, **settings}

    def solve(self, line: Line, layout: Layout, purpose: str = "the operators", **options: Any) -> Result:
        result = balancing.solve(line, layout, **self._options | options)
        if result.note == balancing.INTERRUPTED:
            raise KeyboardInterrupt
        if result.balance is None:
            raise NoBalance(f"{purpose}: {result.status}: {result.note or 'no balance was found'}")
        return result

    def best_layout(self, worst: Scenario, first: Balance) -> Balance:
        """Of the layouts with the fewest stations, the one with the fewest weighted operators that is found."""
        glance = min(_GLANCE_SECONDS, self._options["time_limit"])

        def operators(stations: Balance | None) -> list[Result]:
            return [self.solve(along(alone, stations), "u", time_limit=glance) for alone in self.alone.values()]

        def weighted(counts: list[float | None]) -> float:
            return round(sum(w * (count or 0) for w, count in zip(self._weights.values(), counts, strict=True)), 9)

        goal = weighted([result.bound for result in operators(None)])
        best, least = first, weighted([result.cost for result in operators(first)])
        if least > goal:
            free = [along(alone, None) for alone in self.alone.values()]
            weights, seed, seconds = list(self._weights.values()), self._options["seed"], self._options["time_limit"]
            for rival in rival_layouts(self.alone[worst], first, free, weights, goal, seed, seconds):
                if least <= goal:
                    break
                count = weighted([result.cost for result in operators(rival)])
                if count < least:
                    best, least = rival, count
        return best

    def staffed(self, scenario: Scenario, stations: Balance) -> ScenarioStaffing:
        alone, began, workstations = self.alone[scenario], time.perf_counter(), tasks_by_station(stations)
        line = along(alone, stations)
        is_exact = self._options["solver"] == "auto"
        second_stage = {} if is_exact else {"workstations": {a.task: a.station for a in stations.assignments}}
        result = self.solve(line, "u", **second_stage)  # type: ignore[arg-type]
        assert result.balance and line.takt
        balance, count = result.balance, result.balance.stations
        idle = (count - work_in_cycles(alone)) * line.takt
        if is_exact and count > 1:
            # Equation 8 for this many operators, in units of squared idle time.
            price = float(idle * line.unit_seconds) ** 2 * (count - 1) / count / len(workstations) if idle else 1
            limits = Limits(began + self._options["time_limit"], self._options["seed"])
            balance = even_out(line, "u", balance, limits, _EVENING_EFFORT, workstations, price).balance
        check_operators(along(alone, None), stations, balance)
        seconds = round(time.perf_counter() - began, 4)
        operator = {assignment.task: assignment.station for assignment in balance.assignments}
        shares = [float((line.takt - own.load) / idle) for own in workloads(line, balance) if idle and count > 1]
        visits = sum(len({operator[task] for task in tasks}) for tasks in workstations)
        return ScenarioStaffing(
            name=scenario.name,
            model=scenario.model,
            demand=scenario.demand,
            probability=self._weights[scenario],
            cycle_time=float(line.takt),
            operators=count,
            bound=int(result.bound or 0),
            simple_bound=simple_bound(alone),
            status=result.status,
            efficiency=float(work_in_cycles(alone) / count),
            imbalance=sum((share - 1 / count) ** 2 * count / (count - 1) for share in shares),
            operators_per_station=visits / len(workstations),
            straight_operators=self.solve(line, "straight").stations or 0,
            seconds=seconds,
            balance=balance,
        )


def first_ants(design: FlexibleLine, time_limit: float, seed: int, **settings: Any) -> list[ScenarioStaffing]:
    """Each scenario as the first ant of the second stage staffs it, which is where the colony's gains start from."""
    designer = _Designer(design._line, "ants", time_limit, seed, settings | {"sub_colonies": 1, "ants": 1})
    return [designer.staffed(scenario, design.balance) for scenario in design._line.scenarios]


def capacity_steps(design: FlexibleLine, scenario: Scenario, layout: Layout, operators: int) -> list[float]:
    """The most demand for the scenario's model that 1, 2, ... operators are found to meet on the design's layout."""
    line = along(scenario_line(design._line, scenario), design.balance)
    demands = [0.0]
    for count in range(1, operators + 1):
        cycle_time = balancing.solve(line, layout, stations=count, time_limit=_GLANCE_SECONDS).cycle_time
        demands.append(max(demands[-1], (line.working_time or 0) / cycle_time if cycle_time else 0))
    return demands[1:]
