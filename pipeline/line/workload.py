"""The work of a station: each person's timeline, the load, and the rules that it breaks.

`workload` is the one place where a load is added up. Solvers get their whole numbers for it in
`balancing/core/loads.py`, and everything else asks here.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from pipeline.line import graph
from pipeline.line.balance import Balance
from pipeline.line.errors import Fault
from pipeline.line.model import Line
from pipeline.line.numbers import exact, total
from pipeline.line.station_rules import station_faults
from pipeline.line.stations import Person, Side, Step, Workstation
from pipeline.line.steps import manned, mode_for, modes_at
from pipeline.line.tasks import Mode


class Activity(NamedTuple):
    """A task or, without a `step`, a walk. `mode` has this person's times, and `time` is their mean for a unit."""

    step: Step | None
    mode: Mode
    time: Fraction


class Timeline(NamedTuple):
    """What one person does for a unit, in order. `load` is what must fit their cycle, by the line's rules."""

    person: str | None
    activities: tuple[Activity, ...]
    load: Fraction

    @property
    def work(self) -> Fraction:
        return total([activity.time for activity in self.activities if activity.step])

    @property
    def walk(self) -> Fraction:
        return total([activity.time for activity in self.activities if not activity.step])

    def tasks(self, side: Side | None = None) -> list[tuple[Step, Mode]]:
        """The steps on one leg, or on both, each with its mode."""
        return [(step, mode) for step, mode, _ in self.activities if step and side in (None, step.side)]

    def work_for(self, line: Line, model: str | None) -> Fraction:
        return total([line.time_of(mode.time, model) for _, mode in self.tasks()])


class Workload(NamedTuple):
    """A station with a timeline for each of its people. `amounts` is what it holds of each of the `station_limits`."""

    station: Workstation
    timelines: tuple[Timeline, ...]
    load: Fraction
    amounts: Mapping[str, Fraction]
    faults: tuple[Fault, ...]

    @property
    def lead(self) -> Timeline:
        """The timeline of the operator who is named first, which tables and charts show."""
        return self.timelines[0]

    @property
    def shortest_cycle(self) -> Fraction:
        return self.load / self.station.workplaces

    @property
    def workplace_loads(self) -> list[Fraction]:
        """The load of each workplace in a cycle of the line."""
        loads = [timeline.load / self.station.workplaces for timeline in self.timelines]
        return loads if self.station.crew else loads * self.station.workplaces


def workload(line: Line, station: Workstation) -> Workload:
    modes = modes_at(line, station)
    timelines = tuple(_timeline(line, person, modes) for person in station.people)
    load = max(timeline.load for timeline in timelines)
    amounts = {
        name: total([exact(line.tasks_by_id[id].load_in(mode, name)) for id, mode in modes.items()])
        for name in line.station_limits
    }
    return Workload(station, timelines, load, amounts, tuple(station_faults(line, station, load, amounts)))


def workloads(line: Line, balance: Balance) -> list[Workload]:
    return [workload(line, station) for station in balance.workstations]


def shortest_cycle(line: Line, balance: Balance) -> Fraction:
    """The shortest cycle time that all stations of the balance allow."""
    return max(own.shortest_cycle for own in workloads(line, balance))


def work_by_model(line: Line, balance: Balance) -> dict[str | None, list[float]]:
    """The work at each station for each model, or for None on a line without models."""
    leads = [own.lead for own in workloads(line, balance)]
    models: list[str | None] = [*line.models] or [None]
    return {model: [float(lead.work_for(line, model)) for lead in leads] for model in models}


def slowest_first(line: Line, station: Workstation, crew: Sequence[str]) -> Workstation:
    """The station with these operators. The slowest is named first, so that its times show the load that counts."""
    if len(crew) > 1:
        loads = {own.person: own.load for own in workload(line, manned(line, station, crew)).timelines}
        crew = sorted(crew, key=lambda name: -loads[name])
    return manned(line, station, crew)


def crossing(line: Line) -> Mode:
    """The walk across the U and back, which a station makes for each unit if it works on both legs."""
    return Mode(line.crossover_time)


def _timeline(line: Line, person: Person, modes: Mapping[str, Mode]) -> Timeline:
    activities = tuple(Activity(step, mode, line.time_of(mode.time)) for step, mode in _round(line, person, modes))
    loads = zip(*(line.loads_of(activity.mode) for activity in activities), strict=True)
    return Timeline(person.name, activities, max(map(total, loads)))


def _round(line: Line, person: Person, modes: Mapping[str, Mode]) -> Iterator[tuple[Step | None, Mode]]:
    side = person.steps[0].side
    for step in _by_precedence(line, person.steps):
        if step.side != side and crossing(line).time:
            yield None, crossing(line)
        side = step.side
        yield step, mode_for(line, line.tasks_by_id[step.task], modes[step.task], person.name)


def _by_precedence(line: Line, steps: Sequence[Step]) -> Sequence[Step]:
    """The steps in their order, but each after its predecessors on its leg, as rows may come in any order."""
    place = {step.task: k for k, step in enumerate(steps)}
    if all(place.get(other, -1) < k for id, k in place.items() for other in line.tasks_by_id[id].after):
        return steps
    after = {id: [other for other in line.tasks_by_id[id].after if other in place] for id in place}
    return sorted((steps[place[id]] for id in graph.topological_order(after)), key=lambda step: step.side == "back")
