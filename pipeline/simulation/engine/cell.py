"""A balanced line as it stands on the floor: stages in the order of flow, their workplaces, and who serves them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from pipeline.line import Balance, InputError, Line, Station, Workstation
from pipeline.line.concerns import LoadRules
from pipeline.line.plant import MOST_WORKPLACES
from pipeline.line.stations import Side, flow_order
from pipeline.line.steps import modes_at, step_of
from pipeline.line.units import with_unit
from pipeline.line.workload import workloads
from pipeline.simulation.engine.stages import Stage, Work, Workplace, work_of, work_of_a_team


@dataclass(frozen=True)
class Duty:
    """An operator's workplaces. With a `route` of stages, they go round it and wait at each for a unit.

    Those whose rounds follow one timetable all have its `stock`: by stage, the finished units there at the start.
    """

    name: str
    workplaces: tuple[int, ...]
    route: tuple[int, ...] = ()
    stock: tuple[int, ...] = ()
    member: int | None = None  # of the team at their workplace


Crew = tuple[Duty, ...]


class Cell:
    def __init__(
        self,
        line: Line,
        balance: Balance,
        *,
        folded: bool,
        labels: Sequence[str] = (),
        most_workplaces: int | None = None,
    ) -> None:
        """`balance` must be valid but for its loads. `folded` bends a line with no back legs into a U.

        `labels` name the stages, in place of their stations' numbers. An overloaded station gets further workplaces,
        up to `most_workplaces` or else a `max_workplaces` above 1.
        """
        self.line, self.balance, self._folded, self._most = line, balance, folded, most_workplaces
        self.working_time = line.day
        stated = most_workplaces or (line.max_workplaces if line.max_workplaces > 1 else None)
        self._limit = 1 if line.is_timed else stated
        self._keys = {task.id: key for key, task in enumerate(line.tasks)}
        self.workloads = {own.station.number: own for own in workloads(line, balance)}
        if not any(own.work for own in self.workloads.values()):
            raise InputError("tasks: every time is 0, so there is nothing to staff or simulate")
        self.cycle_time = line.takt or max(
            own.load if line.is_timed else (own.work + own.walk) / self._given_workplaces(k)
            for k, own in self.workloads.items()
        )
        #: The stations whose tasks do not fit the cycle time by the line's own rule, which need not be their mean load.
        #: The walk is left out: a balance that ignores it is to show its loss, and gets no more people for it.
        bare = workloads(line.without(LoadRules), balance)
        self.overloaded = {own.station.number for own in bare if own.shortest_cycle > self.cycle_time}
        self.require_stations("stations", list(line.stations))
        legs = [(station.number, side) for station in balance.workstations for side in station.legs]
        self.stages = [self._stage(*leg) for leg in sorted(legs, key=lambda leg: flow_order(*leg))]
        for number, label in enumerate(labels):
            self.stages[number] = replace(self.stages[number], name=label)
        self.workplaces = [place for number in range(len(legs)) for place in self._workplaces(number)]
        self.spots = np.array(self._given_spots() or self._default_spots(folded), dtype=float)

    def at(self, line: Line, most_workplaces: int | None = None) -> "Cell":
        """The same stations for the line at another demand."""
        stations = []
        for station in self.balance.workstations:
            modes, tasks = modes_at(self.line, station), line.tasks_by_id
            steps = [step_of(line, tasks[s.task], s.side, modes[s.task], *station.crew[:1]) for s in station.steps]
            stations.append(Workstation.of(station.number, steps, station.crew, station.workplaces))
        return Cell(line, Balance.of(stations), folded=self._folded, most_workplaces=most_workplaces or self._most)

    def as_it_stands(self) -> "Cell":
        """The cell without the parallel workplaces that nobody has asked for."""
        return self if self._limit else self.at(self.line, most_workplaces=1)

    @property
    def bend(self) -> int:
        """The number of stages on the way out. A straight line has no others."""
        fronts = sum(stage.side == "front" for stage in self.stages)
        return (fronts + 1) // 2 if self._folded and fronts == len(self.stages) else fronts

    @property
    def attended(self) -> list[int]:
        """The workplaces that need an operator."""
        return [k for k, workplace in enumerate(self.workplaces) if self.stages[workplace.stage].attended]

    @property
    def utilisation(self) -> float:
        """The share of the workplaces' time that the plan uses."""
        work = sum(sum(own.work for own in load.timelines) / len(load.timelines) for load in self.workloads.values())
        return float(work / (len(self.workplaces) * self.cycle_time))

    @cached_property
    def walking_times(self) -> np.ndarray:
        """The walking times from stage to stage. Parallel workplaces share their stage's spot."""
        floor, count = self.line.floor, len(self.stages)
        if floor.walking_times is None:
            distance = np.hypot(*(np.subtract.outer(axis, axis) for axis in self.spots.T))
            times = np.where(distance > 0, floor.turning + distance / self.line.walking_speed, 0.0)
            stage_of = {(stage.station, stage.side): k for k, stage in enumerate(self.stages)}
            for number, own in self.workloads.items():
                if own.station.is_crossover and own.walk and not self.line.is_timed:  # which is there and back
                    front, back = stage_of[number, "front"], stage_of[number, "back"]
                    times[front, back] = times[back, front] = own.walk / 2
            return times
        if len(floor.walking_times) != count:
            rows = len(floor.walking_times)
            raise InputError(f"floor, walking_times: has {rows} rows, but a product passes {count} stations or legs")
        return np.array(floor.walking_times, dtype=float) * (1 - np.eye(count))

    def notes(self) -> list[str]:
        """The parallel workplaces that neither the line nor the balance names, and those that its rules deny."""

        def shown(time: Fraction) -> str:
            return with_unit(f"{float(time):g}", self.line.time_unit)

        notes = []
        for stage in self.stages:
            over = f"station {stage.name} takes {shown(stage.time)} a unit, over the cycle time of "
            over += shown(self.cycle_time)
            if stage.workplaces > self._given_workplaces(stage.station):
                notes.append(f"{over}, so it was given {stage.workplaces} parallel workplaces")
                notes[-1] += "" if self._limit else "; --max-workplaces 1 keeps it as it stands"
            if self.most_workplaces(stage.station) == stage.workplaces < self._needed(stage.station, stage.time):
                reason = "its operators are named" if self.line.crew else f"max_workplaces is {stage.workplaces}"
                reason = "each task has its start" if self.line.is_timed else reason
                notes.append(f"{over}, and gets no further workplace, as {reason}")
        return notes

    def require_stations(self, place: str, numbers: list[int]) -> None:
        if unknown := [number for number in numbers if number not in self.workloads]:
            raise InputError(f"{place}: there is no station {unknown[0]}; the line has {len(self.workloads)}")

    def _details(self, station: int) -> Station:
        return self.line.stations.get(station, Station())

    def _given_workplaces(self, station: int) -> int:
        balanced = self.workloads[station].station.workplaces
        return balanced if balanced > 1 or self.line.crew else self._details(station).workplaces or 1

    def most_workplaces(self, station: int) -> int | None:
        """The most workplaces that the station may get, or None where the rules leave it open."""
        return self._given_workplaces(station) if self.line.crew else self._limit

    def _needed(self, station: int, time: Fraction) -> int:
        return math.ceil(time / self.cycle_time) if station in self.overloaded else 1

    def _works(self, station: int, side: Side) -> list[Work]:
        if self.workloads[station].station.is_team:
            return [work_of_a_team(self.line, self.workloads[station], self._keys)]
        return [work_of(self.line, timeline, side, self._keys) for timeline in self.workloads[station].timelines]

    def _workplaces(self, number: int) -> list[Workplace]:
        stage = self.stages[number]
        works = self._works(stage.station, stage.side)
        works = works if self.line.crew else works[:1] * stage.workplaces
        return [
            Workplace(stage.name + _letter(k, len(works)), number, work.manual_time / len(works), work.steps, k)
            for k, work in enumerate(works)
        ]

    def _stage(self, station: int, side: Side) -> Stage:
        line, works = self.line, self._works(station, side)
        steps, time, manual_time, sd, manual_sd = works[0]
        details, workplaces = self._details(station), self._given_workplaces(station)
        if details.workplaces is None:
            needed = self._needed(station, time)
            workplaces = max(workplaces, min(needed, self.most_workplaces(station) or needed))
        if workplaces > MOST_WORKPLACES:
            raise InputError(f"cycle_time: station {station} would need {workplaces} workplaces; check the time units")
        return Stage(
            name=f"{station} {side}" if self.workloads[station].station.is_crossover else str(station),
            station=station,
            side=side,
            steps=steps,
            time=time,
            manual_time=manual_time,
            workplaces=workplaces,
            buffer=line.buffer if details.buffer is None else details.buffer,
            breakdowns=details.breakdowns or line.breakdowns,
            attended=any(any(step.manual_times) or step.setup or step.member for work in works for step in work.steps),
            sd=sd,
            manual_sd=manual_sd,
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
