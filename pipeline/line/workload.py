"""The work of a station: each person's timeline, the load, and the rules that it breaks.

`workload` is the one place where a load is added up. Solvers get their whole numbers for it in
`balancing/core/loads.py`, and everything else asks here.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from pipeline.line import graph, timetable
from pipeline.line.balance import Balance
from pipeline.line.errors import Fault
from pipeline.line.model import Line
from pipeline.line.numbers import exact, plain, total
from pipeline.line.people import as_done_by
from pipeline.line.station_rules import station_faults
from pipeline.line.stations import Person, Side, Step, Workstation
from pipeline.line.steps import manned, modes_at
from pipeline.line.tasks import Mode
from pipeline.line.variation import chance_within, margin, sd_of


class Activity(NamedTuple):
    """A task or, without a `step`, a walk or a setup. `whole` has this person's times when they do it.

    `mode` has them spread over all units, and `time` is their mean over the models too.
    """

    step: Step | None
    whole: Mode
    mode: Mode
    time: Fraction
    start: Fraction | None = None  # on a line that `is_timed`


class Timeline(NamedTuple):
    """What one person does for a unit, in order. `load` is what must fit their cycle, by the line's rules.

    It includes the `margin` that they need to end on time.
    """

    person: str | None
    activities: tuple[Activity, ...]
    load: Fraction
    margin: Fraction = Fraction()
    post: str | None = None

    @property
    def work(self) -> Fraction:
        return total([activity.time for activity in self.activities if activity.step])

    @property
    def walk(self) -> Fraction:
        return total([activity.time for activity in self.activities if not activity.step])

    @property
    def wait(self) -> Fraction:
        """The time in which they wait for others, before their last task."""
        if self.activities[0].start is None:
            return Fraction()
        last = max(k for k, own in enumerate(self.activities) if own.step)
        return (self.activities[last].start or 0) - total([own.time for own in self.activities[:last]])

    def tasks(self, side: Side | None = None) -> list[tuple[Step, Mode]]:
        """The steps on one leg, or on both, each with its mode."""
        return [(step, mode) for step, _, mode, *_ in self.activities if step and side in (None, step.side)]

    def work_for(self, line: Line, model: str | None) -> Fraction:
        return total([line.time_of(mode.time, model) for _, mode in self.tasks()])

    def worst_case(self, line: Line) -> Fraction:
        """The time for a unit that needs every occasional task, of the model that takes longest."""
        done = [own.whole for own in self.activities if not own.step or line.tasks_by_id[own.step.task].frequency]
        models: list[str | None] = [*line.built_models] or [None]
        return max(total([line.time_of(mode.time, model) for mode in done]) for model in models)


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
    def team(self) -> tuple[Timeline, ...]:
        """The timelines that together do the station's work for one unit."""
        return self.timelines if self.station.is_team else self.timelines[:1]

    @property
    def work(self) -> Fraction:
        """All that is done to a unit here."""
        return total([person.work for person in self.team])

    @property
    def walk(self) -> Fraction:
        return total([person.walk for person in self.team])

    @property
    def shortest_cycle(self) -> Fraction:
        return self.load / self.station.workplaces

    @property
    def workplace_loads(self) -> list[Fraction]:
        """The load of each workplace in a cycle of the line."""
        loads = [timeline.load / self.station.workplaces for timeline in self.timelines]
        return loads if self.station.crew or self.station.is_team else loads * self.station.workplaces

    def chance(self, line: Line, cycle_time: Fraction) -> float:
        """The chance to end a unit in time, if times are normal, for the person who is least likely to."""
        room = cycle_time * self.station.workplaces
        return min(
            chance_within(float(room - own.load + own.margin), (sd_of(line, mode) for _, mode in own.tasks()))
            for own in self.timelines
        )


def workload(line: Line, station: Workstation) -> Workload:
    modes = modes_at(line, station)
    if line.is_timed:
        timelines, faults = _timed(line, station, modes)
    else:
        timelines, faults = tuple(_timeline(line, person, modes) for person in station.people), list(_untimed(station))
    load = max(timeline.load for timeline in timelines)
    amounts = {
        name: total([exact(line.tasks_by_id[id].load_in(mode, name)) for id, mode in modes.items()])
        for name in line.station_limits
    }
    return Workload(station, timelines, load, amounts, (*faults, *station_faults(line, station, load, amounts)))


def workloads(line: Line, balance: Balance) -> list[Workload]:
    return [workload(line, station) for station in balance.workstations]


def shortest_cycle(line: Line, balance: Balance) -> Fraction:
    """The shortest cycle time that all stations of the balance allow."""
    return max(own.shortest_cycle for own in workloads(line, balance))


def work_by_model(line: Line, balance: Balance) -> dict[str | None, list[float]]:
    """The work at each station for each model, or for None on a line without models."""
    teams = [own.team for own in workloads(line, balance)]
    models: list[str | None] = [*line.models] or [None]
    return {model: [float(sum(own.work_for(line, model) for own in team)) for team in teams] for model in models}


def loads_by_model(line: Line, balance: Balance) -> dict[str | None, list[float]]:
    """What a unit of each model takes at each station, with its walks and, in the planned order, its waits."""

    def load(own: Workload, model: str | None) -> Fraction:
        if not line.is_timed:
            return own.lead.work_for(line, model) + own.walk
        times = {step.task: line.time_of(mode.time, model) for person in own.team for step, mode in person.tasks()}
        starts = timetable.starts_at(line, _unstarted(own.station), times)
        return max(timetable.needed_cycle(line, list(person.steps), starts, times) for person in own.station.people)

    stations = workloads(line, balance)
    models: list[str | None] = [*line.models] or [None]
    return {model: [float(load(own, model)) for own in stations] for model in models}


def slowest_first(line: Line, station: Workstation, crew: Sequence[str]) -> Workstation:
    """The station with these operators. The slowest is named first, so that its times show the load that counts."""
    if len(crew) > 1:
        loads = {own.person: own.load for own in workload(line, manned(line, station, crew)).timelines}
        crew = sorted(crew, key=lambda name: -loads[name])
    return manned(line, station, crew)


def with_timetable(line: Line, station: Workstation) -> Workstation:
    """The station with the posts and starts that it lacks; see `timetable.arranged`."""
    if not line.is_timed or timetable.is_complete(line, station.steps):
        return station
    return timetable.arranged(line, _unstarted(station), _times(line, modes_at(line, station)))


def at_the_earliest(line: Line, station: Workstation) -> Workstation:
    """The station without needless waits. Its own starts stay only if they are better."""
    choices = workload(line, with_timetable(line, _unstarted(station))), workload(line, station)
    return min(choices, key=lambda own: (len(own.faults), own.load)).station


def load_alone(line: Line, mode: Mode) -> Fraction:
    """The load of a station that has nothing but this."""
    return max(line.loads_of(mode)) + margin(line, [mode])


def crossing(line: Line) -> Mode:
    """The walk across the U and back, which a station makes for each unit if it works on both legs."""
    return Mode(line.crossover_time)


def _unstarted(station: Workstation) -> Workstation:
    return Workstation.of(station.number, (step._replace(start=None) for step in station.steps))


def _times(line: Line, modes: Mapping[str, Mode]) -> dict[str, Fraction]:
    return {id: line.time_of(line.tasks_by_id[id].on_average(mode).time) for id, mode in modes.items()}


def _untimed(station: Workstation) -> Iterator[Fault]:
    if station.is_team:
        text = f"station {station.number} has {len(station.people)} people, and may have 1"
        yield Fault(text, station=station.number, remedy="--max-people allows more")


def _timed(line: Line, station: Workstation, modes: Mapping[str, Mode]) -> tuple[tuple[Timeline, ...], list[Fault]]:
    times = _times(line, modes)
    starts, timelines = timetable.starts_at(line, station, times), []
    for person in station.people:
        steps, activities = timetable.in_order(person, starts, times), []
        for step, following in zip(steps, [*steps[1:], steps[0]], strict=True):
            id = step.task
            activities.append(
                Activity(step, modes[id], line.tasks_by_id[id].on_average(modes[id]), times[id], starts[id])
            )
            if setup := line.setup(id, following.task, backward=step is steps[-1]):
                activities.append(Activity(None, Mode(plain(setup)), Mode(plain(setup)), setup, starts[id] + times[id]))
        load = timetable.needed_cycle(line, steps, starts, times)
        timelines.append(Timeline(None, tuple(activities), load, post=person.post))
    return tuple(timelines), list(timetable.timetable_faults(line, station, starts, times))


def _timeline(line: Line, person: Person, modes: Mapping[str, Mode]) -> Timeline:
    activities = tuple(_round(line, person, modes))
    loads = zip(*(line.loads_of(activity.mode) for activity in activities), strict=True)
    spare = margin(line, (activity.mode for activity in activities if activity.step))
    return Timeline(person.name, activities, max(map(total, loads)) + spare, spare)


def _round(line: Line, person: Person, modes: Mapping[str, Mode]) -> Iterator[Activity]:
    side = person.steps[0].side
    for step in _by_precedence(line, person.steps):
        if step.side != side and crossing(line).time:
            yield Activity(None, crossing(line), crossing(line), line.time_of(crossing(line).time))
        side, task = step.side, line.tasks_by_id[step.task]
        whole = as_done_by(line, line.crew.get(person.name or ""), task, modes[step.task])
        mode = task.on_average(whole)
        yield Activity(step, whole, mode, line.time_of(mode.time))


def _by_precedence(line: Line, steps: Sequence[Step]) -> Sequence[Step]:
    """The steps in their order, but each after its predecessors on its leg, as rows may come in any order."""
    place = {step.task: k for k, step in enumerate(steps)}
    if all(place.get(other, -1) < k for id, k in place.items() for other in line.tasks_by_id[id].after):
        return steps
    after = {id: [other for other in line.tasks_by_id[id].after if other in place] for id in place}
    return sorted((steps[place[id]] for id in graph.topological_order(after)), key=lambda step: step.side == "back")
