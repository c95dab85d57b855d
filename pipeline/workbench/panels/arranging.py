"""Between an arrangement and a balance, and moving a task by hand. Nothing here judges: that is the checker's."""

from functools import lru_cache

from pipeline.line import Assignment, Balance, Line
from pipeline.line.balance import position_of
from pipeline.line.loads import standard_mode, time_for
from pipeline.line.today import layout_of
from pipeline.workbench.drafts.draft import Arrangement, Manning, Panel, Seat
from pipeline.workbench.panels.questions import Question

_ALONE = Manning()


def arrangement_of(line: Line, balance: Balance) -> Arrangement:
    seats = {}
    for a in balance.assignments:
        task = line.tasks_by_id[a.task]
        seats[a.task] = Seat(a.station, a.side, task.modes.index(standard_mode(line, task, a)))
    manning = {a.station: Manning(a.workplaces, a.crew) for a in balance.assignments if a.workplaces > 1 or a.crew}
    return Arrangement(seats=seats, manning=manning)


def shown(question: Question, panel: Panel) -> Arrangement | None:
    """The panel's arrangement for the line as it is now, or else the one that the file holds."""
    if panel.arrangement:
        return fitted(question, panel.arrangement)
    if question.today and layout_of(question.today) == question.shape:
        return fitted(question, arrangement_of(question.line, question.today))
    return None


def fitted(question: Question, arrangement: Arrangement) -> Arrangement | None:
    """Without the tasks that are gone. A new one stands with its last predecessor."""
    tasks, seats = question.line.tasks_by_id, dict[str, Seat]()
    if arrangement.seats.keys().isdisjoint(tasks):
        return None
    for id in question.order:
        if seat := arrangement.seats.get(id):
            seats[id] = seat if seat.mode < len(tasks[id].modes) else seat._replace(mode=0)
        else:
            last = max((seats[other] for other in tasks[id].after), key=_flow, default=Seat(1, "front", 0))
            seats[id] = last._replace(mode=0)
    return _closed_up(question.line, arrangement.but(seats=seats))


def balance_of(question: Question, arrangement: Arrangement) -> Balance:
    """Of a fitted arrangement, whose tasks are in the order of precedence."""
    assignments = [
        assignment_of(question, id, seat, arrangement.manning.get(seat.station, _ALONE))
        for id, seat in arrangement.seats.items()
    ]
    return Balance(tuple(sorted(assignments, key=position_of)))


@lru_cache(maxsize=16_384)
def assignment_of(question: Question, id: str, seat: Seat, manning: Manning) -> Assignment:
    line, task = question.line, question.line.tasks_by_id[id]
    mode, crew = task.modes[seat.mode], [name for name in manning.operators if name in line.crew]
    operator = crew[0] if crew else None
    how = time_for(line, task, mode, operator), mode.equipment, mode.assistant
    return Assignment(task.id, seat.station, seat.side, *how, operator, manning.workplaces, tuple(crew[1:]))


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


def _flow(seat: Seat) -> tuple[bool, int]:
    return seat.side == "back", -seat.station if seat.side == "back" else seat.station
