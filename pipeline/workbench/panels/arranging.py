"""Between an arrangement and a balance, and moving a task by hand. Nothing here judges: that is the checker's."""

from dataclasses import replace
from functools import lru_cache

from pipeline.line import Balance, Line, Step, Workstation
from pipeline.line.stations import flow_order
from pipeline.line.steps import modes_at, step_of
from pipeline.line.timetable import is_complete
from pipeline.line.today import layout_of
from pipeline.line.workload import at_the_earliest, with_timetable
from pipeline.workbench.drafts.draft import Arrangement, Manning, Panel, Seat
from pipeline.workbench.panels.questions import Question

_ALONE = Manning()


def arrangement_of(line: Line, balance: Balance) -> Arrangement:
    seats, manning = {}, {}
    for station in balance.workstations:
        for step, mode in zip(station.steps, modes_at(line, station).values(), strict=True):
            index = line.tasks_by_id[step.task].modes.index(mode)
            seats[step.task] = Seat(station.number, step.side, index, step.post, step.start)
        if station.workplaces > 1 or station.crew:
            manning[station.number] = Manning(station.workplaces, station.crew)
    return Arrangement(seats=seats, manning=manning)


def shown(question: Question, panel: Panel) -> Arrangement | None:
    """The panel's arrangement for the line as it is now, or else the one that the file holds."""
    if panel.arrangement:
        return fitted(question, panel.arrangement)
    if question.today and layout_of(question.today) == question.shape:
        return fitted(question, arrangement_of(question.line, question.today))
    return None


def fitted(question: Question, arrangement: Arrangement) -> Arrangement | None:
    """The arrangement without the tasks that are gone. A new one stands with its last predecessor."""
    tasks, seats = question.line.tasks_by_id, dict[str, Seat]()
    if arrangement.seats.keys().isdisjoint(tasks):
        return None
    for id in question.order:
        if seat := arrangement.seats.get(id):
            seat = seat if seat.post in (tasks[id].posts or question.line.post_names) else seat._replace(post=None)
            seats[id] = seat if seat.mode < len(tasks[id].modes) else seat._replace(mode=0)
        else:
            before = [seats[other] for other in tasks[id].after]
            last = max(before, key=lambda seat: flow_order(seat.station, seat.side), default=Seat(1, "front", 0))
            seats[id] = Seat(last.station, last.side, 0)
    return _closed_up(question.line, arrangement.but(seats=seats))


def balance_of(question: Question, arrangement: Arrangement) -> Balance:
    stations = seats_by_station(arrangement).items()
    return Balance.of(station_of(question, tuple(own), arrangement.manning.get(k, _ALONE)) for k, own in stations)


def seats_by_station(arrangement: Arrangement) -> dict[int, list[tuple[str, Seat]]]:
    seats: dict[int, list[tuple[str, Seat]]] = {}
    for id, seat in arrangement.seats.items():
        seats.setdefault(seat.station, []).append((id, seat))
    return seats


@lru_cache(maxsize=4096)
def station_of(question: Question, seats: tuple[tuple[str, Seat], ...], manning: Manning) -> Workstation:
    line = question.line
    tasks, crew = line.tasks_by_id, [name for name in manning.operators if name in line.crew]
    steps = [step_of(line, tasks[id], seat.side, tasks[id].modes[seat.mode], *crew[:1]) for id, seat in seats]
    if line.is_timed:
        steps = [step._replace(post=seat.post, start=seat.start) for step, (_, seat) in zip(steps, seats, strict=True)]
        return _timed_afresh(question, seats[0][1].station, steps)
    return Workstation.of(seats[0][1].station, steps, crew, manning.workplaces)


def _timed_afresh(question: Question, number: int, steps: list[Step]) -> Workstation:
    line = question.rules
    if is_complete(line, steps):
        return at_the_earliest(line, Workstation.of(number, steps))
    in_order = sorted(steps, key=lambda step: (step.start is None, step.start or 0, step.time))
    unstarted = Workstation.of(number, (step._replace(start=None) for step in in_order))
    return with_timetable(replace(line, cycle_time=None) if question.stations else line, unstarted)


def last_station(arrangement: Arrangement) -> int:
    return max(seat.station for seat in arrangement.seats.values())


def manning_at(line: Line, arrangement: Arrangement, station: int) -> Manning:
    """A new station gets an idle operator, if there is one."""
    if station in arrangement.manning:
        return arrangement.manning[station]
    busy = {name for manning in arrangement.manning.values() for name in manning.operators}
    return Manning(1, tuple(name for name in line.crew if name not in busy)[:1])


def moved(line: Line, arrangement: Arrangement, task: str, seat: Seat) -> Arrangement:
    manning = arrangement.manning | {seat.station: manning_at(line, arrangement, seat.station)}
    return _closed_up(line, Arrangement(seats=arrangement.seats | {task: seat}, manning=manning))


def manned(arrangement: Arrangement, station: int, manning: Manning) -> Arrangement:
    """Whoever comes from another station changes places with one who leaves this."""
    leaving = [name for name in arrangement.manning.get(station, Manning()).operators if name not in manning.operators]
    others = {}
    for number, own in arrangement.manning.items():
        names = []
        for name in own.operators:
            if name not in manning.operators:
                names.append(name)
            elif leaving and number != station:
                names.append(leaving.pop())
        others[number] = own._replace(operators=tuple(names))
    return arrangement.but(manning=others | {station: manning})


def _closed_up(line: Line, arrangement: Arrangement) -> Arrangement:
    """An emptied station goes, unless that would renumber a pinned task. The checker then names the gap."""
    used = sorted({seat.station for seat in arrangement.seats.values()})
    number = {station: new for new, station in enumerate(used, start=1)}
    pins = [task.station for task in line.tasks if task.station == arrangement.seats[task.id].station]
    if any(number[station] != station for station in pins if station):
        number = {station: station for station in used}
    seats = arrangement.seats
    if number[used[-1]] != used[-1]:
        seats = {id: seat._replace(station=number[seat.station]) for id, seat in seats.items()}
    manning = {number[station]: own for station, own in arrangement.manning.items() if station in number}
    return arrangement.but(seats=seats, manning=manning)
