"""A balanced line as it stands on the floor: stages in the order of flow, their workplaces, and who serves them."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import groupby

import numpy as np

from pipeline.line import Assignment, Balance, Breakdowns, InputError, Line, Side, Station
from pipeline.line.balance import position_of
from pipeline.line.loads import mode_of, needed_cycle_times, station_loads
from pipeline.line.plant import MOST_WORKPLACES
from pipeline.line.units import with_unit


@dataclass(frozen=True)
class Step:
    """A task's times for each product model. `key` is the same in every layout, and so are its random times."""

    key: int
    times: tuple[float, ...]
    manual_times: tuple[float, ...]


@dataclass(frozen=True)
class Stage:
    """One leg of a station, which a product passes once. `time` and `manual_time` are means for a unit."""

    name: str
    station: int
    side: Side
    steps: tuple[Step, ...]
    time: Fraction
    manual_time: Fraction
    workplaces: int
    buffer: int
    breakdowns: Breakdowns | None

    @property
    def attended(self) -> bool:
        return any(any(step.manual_times) for step in self.steps)


@dataclass(frozen=True)
class Workplace:
    name: str
    stage: int
    manual_time: Fraction  # its share of the stage's, for each unit of the line


@dataclass(frozen=True)
class Duty:
    """An operator's workplaces. With a `route` of stages, they go round it and wait at each for a unit."""

    name: str
    workplaces: tuple[int, ...]
    route: tuple[int, ...] = ()


Crew = tuple[Duty, ...]


class Cell:
    def __init__(self, line: Line, balance: Balance, *, folded: bool, labels: Sequence[str] = ()) -> None:
        """`balance` must be valid but for its loads. `folded` bends a line with no back legs into a U.

        `labels` name the stages, in place of their stations' numbers.
        """
        self.line, self.balance = line, balance
        self.working_time = line.day
        self._keys = {task.id: key for key, task in enumerate(line.tasks)}
        self._loads = station_loads(line, balance)
        if not any(self._loads.values()):
            raise InputError("tasks: every time is 0, so there is nothing to staff or simulate")
        self.cycle_time = line.takt or max(load / (self._details(k).workplaces or 1) for k, load in self._loads.items())
        #: The stations that do not fit the cycle time by the line's own rule, which need not be their mean load.
        self.overloaded = {k for k, needed in needed_cycle_times(line, balance).items() if needed > self.cycle_time}
        self.require_stations("stations", list(line.stations))
        legs = [list(group) for _, group in groupby(sorted(balance.assignments, key=position_of), position_of)]
        self._legs_of = Counter(leg[0].station for leg in legs)
        self.stages = [self._stage(leg) for leg in legs]
        for number, label in enumerate(labels):
            self.stages[number] = replace(self.stages[number], name=label)
        self.workplaces = [
            Workplace(stage.name + _letter(k, stage.workplaces), number, stage.manual_time / stage.workplaces)
            for number, stage in enumerate(self.stages)
            for k in range(stage.workplaces)
        ]
        self.spots = np.array(self._given_spots() or self._default_spots(folded), dtype=float)

    @property
    def attended(self) -> list[int]:
        """The workplaces that need an operator."""
        return [k for k, workplace in enumerate(self.workplaces) if self._attended_stages[workplace.stage]]

    @property
    def utilisation(self) -> float:
        """The share of the workplaces' time that the plan uses."""
        return float(sum(stage.time for stage in self.stages) / (len(self.workplaces) * self.cycle_time))

    @cached_property
    def walking_times(self) -> np.ndarray:
        """From stage to stage. Parallel workplaces share their stage's spot."""
        floor, count = self.line.floor, len(self.stages)
        if floor.walking_times is None:
            distance = np.hypot(*(np.subtract.outer(axis, axis) for axis in self.spots.T))
            return np.where(distance > 0, floor.turning + distance / self.line.walking_speed, 0.0)
        if len(floor.walking_times) != count:
            rows = len(floor.walking_times)
            raise InputError(f"floor, walking_times: has {rows} rows, but a product passes {count} stations or legs")
        return np.array(floor.walking_times, dtype=float) * (1 - np.eye(count))

    def additions(self) -> list[str]:
        """The parallel workplaces that neither the line nor the balance names."""

        def shown(time: Fraction) -> str:
            return with_unit(f"{float(time):g}", self.line.time_unit)

        return [
            f"station {stage.name} takes {shown(stage.time)} a unit, over the cycle time of "
            f"{shown(self.cycle_time)}, so it was given {stage.workplaces} parallel workplaces"
            for stage in self.stages
            if stage.workplaces > 1 and self._details(stage.station).workplaces is None
        ]

    def require_stations(self, place: str, numbers: list[int]) -> None:
        if unknown := [number for number in numbers if number not in self._loads]:
            raise InputError(f"{place}: there is no station {unknown[0]}; the line has {len(self._loads)}")

    @cached_property
    def _attended_stages(self) -> list[bool]:
        return [stage.attended for stage in self.stages]

    def _details(self, station: int) -> Station:
        return self.line.stations.get(station, Station())

    def _stage(self, leg: list[Assignment]) -> Stage:
        line, station, side = self.line, leg[0].station, leg[0].side
        models: list[str | None] = [*line.models] or [None]
        steps, time, manual_time = [], Fraction(), Fraction()
        for assignment in leg:
            key = self._keys[assignment.task]
            mode = mode_of(line, line.tasks[key], assignment)
            manual = mode.time if mode.manual_time is None else mode.manual_time
            times = tuple(float(line.time_of(mode.time, model)) for model in models)
            manual_times = tuple(float(line.time_of(manual, model)) for model in models)
            steps.append(Step(key, times, manual_times))
            time += line.time_of(mode.time)
            manual_time += line.time_of(manual)
        details = self._details(station)
        needed = max(1, math.ceil(time / self.cycle_time)) if station in self.overloaded else 1
        workplaces = details.workplaces or needed
        if workplaces > MOST_WORKPLACES:
            raise InputError(f"cycle_time: station {station} would need {workplaces} workplaces; check the time units")
        return Stage(
            name=f"{station} {side}" if self._legs_of[station] > 1 else str(station),
            station=station,
            side=side,
            steps=tuple(steps),
            time=time,
            manual_time=manual_time,
            workplaces=workplaces,
            buffer=line.buffer if details.buffer is None else details.buffer,
            breakdowns=details.breakdowns or line.breakdowns,
        )

    def _given_spots(self) -> list[tuple[float, ...]]:
        keys = ["back_position" if stage.side == "back" else "position" for stage in self.stages]
        spots = [getattr(self._details(stage.station), key) for stage, key in zip(self.stages, keys, strict=True)]
        if any(spots) and None in spots:
            missing = spots.index(None)
            place = f"stations, {self.stages[missing].station}"
            raise InputError(f"{place}: {keys[missing]} is missing; give every station one, or none")
        return spots if any(spots) else []

    def _default_spots(self, folded: bool) -> list[tuple[float, float]]:
        floor, count = self.line.floor, len(self.stages)
        if not folded or any(stage.side == "back" for stage in self.stages):
            return [((s.station - 1) * floor.spacing, floor.aisle if s.side == "back" else 0) for s in self.stages]
        # Entrance and exit face each other, and an odd stage out stands in the bend.
        legs = [0.0] * (count // 2) + [0.5] * (count % 2) + [1.0] * (count // 2)
        return [(min(k, count - 1 - k) * floor.spacing, leg * floor.aisle) for k, leg in enumerate(legs)]


def _letter(index: int, count: int) -> str:
    if count == 1:
        return ""
    if count <= 26:
        return chr(ord("a") + index)
    return f".{index + 1}"
