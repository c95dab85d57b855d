"""What a line consists of, and the figures that follow from it. `Line` adds the promise that it is valid."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

from pipeline.line import graph
from pipeline.line.concerns import Demand, Launching, LoadRules, ShopFloor, StationRules, Timing
from pipeline.line.errors import InputError
from pipeline.line.numbers import exact, plain
from pipeline.line.plant import DEFAULT_DISTRIBUTION, Floor, Operator
from pipeline.line.products import Economics, Scenario
from pipeline.line.tasks import NOTHING, Mode, Resource, Task, Time
from pipeline.line.units import SECONDS_IN


def defaults_of(*concerns: type) -> dict[str, Any]:
    return {name: value for concern in concerns for name, value in vars(concern()).items()}


@dataclass(frozen=True)
class LineData(ShopFloor, Launching, Demand, Timing, LoadRules, StationRules):
    tasks: tuple[Task, ...]
    cycle_time: float | None = None
    station_cost: float = 1
    assistants: Resource = field(default=Resource())
    equipment: Mapping[str, Resource] = field(default_factory=dict)
    name: str = "line"
    _: KW_ONLY
    number_of_stations: int | None = None  # to solve for, if there is no cycle time
    time_unit: str | None = None  # of all its times; None is taken as seconds

    def stated(self, *concerns: type) -> list[str]:
        """The names of the fields of these concerns that differ from their defaults."""
        return [name for name, default in defaults_of(*concerns).items() if getattr(self, name) != default]

    def without(self, *concerns: type) -> Self:
        """The same line, with the fields of these concerns at their defaults."""
        return replace(self, **defaults_of(*concerns)) if self.stated(*concerns) else self

    def without_cycle_time(self) -> Self:
        """The same line, on which any load fits."""
        return replace(self, cycle_time=None, working_time=None, economics=None, scenarios=())

    @property
    def predecessors(self) -> dict[str, tuple[str, ...]]:
        return {task.id: task.after for task in self.tasks}

    @cached_property
    def tasks_by_id(self) -> dict[str, Task]:
        return {task.id: task for task in self.tasks}

    @cached_property
    def crew(self) -> dict[str, Operator]:
        """The operators whom a balance must place, by name. Where none of them differs, it places nobody."""
        differ = any(person.differs for person in self.operators)
        return {person.name: person for person in self.operators} if differ else {}

    @cached_property
    def built_models(self) -> list[str]:
        """A model with a demand of 0 has no say in a balance."""
        return [model for model, share in self.shares.items() if share]

    @cached_property
    def post_names(self) -> tuple[str, ...]:
        """The line's posts or, where several people have none, their numbers. A station of one person has none."""
        return self.posts or tuple(str(k + 1) for k in range(self.team_size) if self.team_size > 1)

    @property
    def team_size(self) -> int:
        """The most people at one station."""
        return min(filter(None, (len(self.posts), self.max_people)), default=1)

    @cached_property
    def has_task_setups(self) -> bool:
        tables = self.task_setups.forward, self.task_setups.backward, self.position_times
        return any(row for table in tables for row in table.values())  # also if each is 0

    @property
    def is_timed(self) -> bool:
        """Whether a balance says when each task starts."""
        return bool(self.post_names) or self.has_task_setups

    def setup(self, before: str, after: str, backward: bool = False) -> Fraction:
        """The time that one person needs between two tasks, with the walk from one's position to the other's."""
        table = self.task_setups.backward if backward else self.task_setups.forward
        time = exact(table.get(before, NOTHING).get(after, 0))
        if self.position_times:
            time += exact(self.walk_along(self.tasks_by_id[before].position, self.tasks_by_id[after].position) or 0)
        return time

    def walk_along(self, start: str | None, end: str | None) -> float | None:
        """A walk that the table has only one way takes as long the other way."""
        there, back = (self.position_times.get(a or "", NOTHING).get(b or "") for a, b in ((start, end), (end, start)))
        return next((time for time in (there, back) if time is not None), 0 if start == end else None)

    @cached_property
    def has_sd(self) -> bool:
        return any(mode.sd for task in self.tasks for mode in task.modes)

    @property
    def times_vary(self) -> bool:
        return self.has_sd or self.variability.share > 0

    @property
    def distribution(self) -> str:
        """How the times vary. Tasks with an `sd` of their own do so also if the line names no way."""
        named = self.variability.distribution
        return "fixed" if not self.times_vary else DEFAULT_DISTRIBUTION if named == "fixed" else named

    @cached_property
    def has_occasional_tasks(self) -> bool:
        return any(task.frequency != 1 for task in self.tasks)

    @property
    def differs_by_model(self) -> bool:
        times = [mode.time for task in self.tasks for mode in task.modes if isinstance(mode.time, Mapping)]
        return any(len({time[model] for model in self.built_models}) > 1 for time in times)

    @cached_property
    def units_differ(self) -> bool:
        """Whether one unit needs other work than the next."""
        return self.has_occasional_tasks or self.differs_by_model

    @property
    def has_machine_time(self) -> bool:
        return any(mode.manual != mode.time for task in self.tasks for mode in task.modes)

    @cached_property
    def margin_step(self) -> Fraction:
        """The step to which the margin for `on_time` is rounded up: the longest task's fifth digit."""
        longest = max(self.time_of(mode.time) for task in self.tasks for mode in task.modes)
        return Fraction(10) ** (math.ceil(math.log10(longest or 1)) - 5)

    @property
    def flexibility_ratio(self) -> float:
        return graph.flexibility_ratio(self.predecessors)

    @property
    def has_fixed_stations(self) -> bool:
        return all(task.station is not None for task in self.tasks)

    @property
    def has_parallel_workplaces(self) -> bool:
        return any((station.workplaces or 1) > 1 for station in self.stations.values())

    @property
    def unit_seconds(self) -> Fraction:
        return SECONDS_IN[self.time_unit or "s"]

    @property
    def day(self) -> float:
        """The working time, or else eight hours."""
        return self.working_time or plain(8 * SECONDS_IN["h"] / self.unit_seconds)

    @property
    def hour(self) -> float:
        """The time that `economics.hourly_rate` pays for. Left at its default, it follows the unit."""
        given = self.economics.hour if self.economics else Economics.hour
        return plain(SECONDS_IN["h"] / self.unit_seconds) if given == Economics.hour else given

    @property
    def walking_speed(self) -> float:
        """The walking speed in metres a time unit. Left at its default, `floor.speed` follows the unit."""
        if self.floor.speed == Floor.speed:
            return float(exact(Floor.speed) * self.unit_seconds)
        return self.floor.speed

    @cached_property
    def takt(self) -> Fraction | None:
        """The cycle time, exactly: as given, or else the working time for each unit of demand."""
        if self.cycle_time is not None:
            return exact(self.cycle_time)
        demand = sum(exact(model.demand or 0) for model in self.models.values())
        return exact(self.working_time) / demand if demand and self.working_time else None

    @cached_property
    def shares(self) -> dict[str, Fraction]:
        """Each model's share of the demand; equal shares if no demand is given."""
        demands = {name: exact(1 if model.demand is None else model.demand) for name, model in self.models.items()}
        total = sum(demands.values())
        return {name: demand / total for name, demand in demands.items()}

    def scenario_named(self, name: str) -> Scenario:
        scenarios = {scenario.name: scenario for scenario in self.scenarios}
        if name not in scenarios:
            raise InputError(f"scenarios: there is none named {name!r}; the line has: {', '.join(scenarios) or 'none'}")
        return scenarios[name]

    def least_time(self, task: Task, model: str | None = None) -> Fraction:
        """What the task adds to a unit's work in its fastest mode."""
        return min(self.time_of(task.on_average(mode).time, model) for mode in task.modes)

    def loads_of(self, mode: Mode) -> tuple[Fraction, ...]:
        """What a mode adds to each of a station's loads, all of which must fit the cycle time.

        That is its mean time and, with a flexibility factor, each model's time over that factor. The `unweighted`
        limit has one load: the plain mean of the models' times, over the factor.
        """
        if not self.flexibility_factor and self.load_limit != "unweighted":
            return (self.time_of(mode.time),)
        factor = exact(self.flexibility_factor or 1)
        if self.load_limit == "unweighted":
            times = [self.time_of(mode.time, model) for model in self.built_models] or [self.time_of(mode.time)]
            return (sum(times, Fraction()) / len(times) / factor,)
        return self.time_of(mode.time), *(self.time_of(mode.time, model) / factor for model in self.built_models)

    def time_of(self, time: Time, model: str | None = None) -> Fraction:
        """The exact time for a model or, without one, the mean weighted by demand."""
        if isinstance(time, int | float) or not isinstance(time, Mapping):  # the first test is many times quicker
            return exact(time)
        if model is not None:
            return exact(time[model])
        return sum((share * exact(time[name]) for name, share in self.shares.items()), Fraction())
