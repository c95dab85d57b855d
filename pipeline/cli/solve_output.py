"""What `linelab solve` shows while it runs, and when it is done."""

import sys
from collections.abc import Callable, Collection
from fractions import Fraction

from pipeline.cli.terminal import number, printable, say, show_table, tell
from pipeline.line import Balance, Layout, Line, Result, Side, Workstation, percent_improvement
from pipeline.line.units import with_unit
from pipeline.line.variation import rounded_down
from pipeline.line.workload import Timeline, loads_by_model, work_by_model, workloads

_LOG_SECONDS = 10


class Ticker:
    """The best value and the bound of a long solve: one live line on a terminal, else a line now and then."""

    def __init__(self, by_cycle_time: bool) -> None:
        self._by_cycle_time = by_cycle_time
        self._live = sys.stderr.isatty()
        self._shown_at = 0.0

    def show(self, result: Result) -> None:
        best = f"cycle time {number(result.cycle_time)}" if self._by_cycle_time else f"cost {number(result.cost)}"
        text = f"{result.layout}: {best}, bound {number(result.bound)}, {result.seconds:.0f} s"
        if self._live and result.seconds >= 1:
            print(f"\r{printable(text)} (Ctrl-C takes this)\x1b[K", end="", file=sys.stderr, flush=True)
        elif result.seconds >= self._shown_at + _LOG_SECONDS:
            tell(f"{result.name}: {text}")
        else:
            return
        self._shown_at = result.seconds

    def clear(self) -> None:
        if self._live and self._shown_at:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def show_results(line: Line, results: list[Result], by_cycle_time: bool, today: Balance | None = None) -> None:
    for result in results:
        if result.balance:
            (_show_people if line.is_timed else _show_stations)(line, result, result.balance)
        if result.moves:
            _show_moves(line, result)
        if result.balance and today:
            _show_new_places(result, result.balance, today)
        if result.balance and len(line.models) > 1:
            show_models(line, result.balance, result.cycle_time or 0)
    rows = [
        ["status", *(result.status for result in results)],
        ["cost", *(number(result.cost) for result in results)],
        ["stations", *(number(result.stations) for result in results)],
        [
            f"cycle time ({line.time_unit})" if line.time_unit else "cycle time",
            *(number(result.cycle_time) for result in results),
        ],
        [f"bound on {'cycle time' if by_cycle_time else 'cost'}", *(number(result.bound) for result in results)],
        ["seconds", *(f"{result.seconds:.2f}" for result in results)],
    ]
    if any(result.balance and result.balance.parallel_stations for result in results):
        rows.insert(3, ["workplaces", *(number(r.balance.workplaces if r.balance else None) for r in results)])
    if line.post_names:
        rows.insert(3, ["people", *(number(r.balance.people if r.balance else None) for r in results)])
    if any(result.moved is not None for result in results):
        rows.insert(-2, ["tasks moved", *(number(result.moved) for result in results)])
    if line.on_time:
        rows.insert(-2, ["all stations on time", *(_chance(result.line_chance) for result in results)])
    show_table([results[0].name, *(result.layout for result in results)], rows)
    objectives = [result.cycle_time if by_cycle_time else result.cost for result in results]
    values = [value for value in objectives if value is not None]
    if len(values) == 2:
        doubt = "" if all(result.status == "optimal" for result in results) else " (not proven)"
        saved = "cycle time" if by_cycle_time else "cost"
        say(f"PI: the U saves {percent_improvement(*values):.2f}% of the {saved}{doubt}")


def show_repair(line: Line, result: Result) -> None:
    """The line with the fewest moves, beside the best one."""
    moves = f"{result.moved} move{'s' * (result.moved != 1)}"
    cycle_time = with_unit(number(result.cycle_time), line.time_unit)
    say(f"With {moves}, today's line costs {number(result.cost)} at a cycle time of {cycle_time}; --repair gives that.")


def _show_stations(line: Line, result: Result, balance: Balance) -> None:
    legs: dict[Side, str] = {"front": "front leg", "back": "back leg"}
    legs = {"front": "tasks"} if result.layout == "straight" else legs
    stations, loads = balance.workstations, workloads(line, balance)
    columns = [
        ("station", [str(station.number) for station in stations]),
        ("workplaces", [str(station.workplaces) for station in stations] if balance.parallel_stations else []),
        ("operator", [", ".join(station.crew) for station in stations]),
        ("load", [_load(own.lead) for own in loads]),
        ("on time", [_chance(chance) for chance in result.chances or ()]),
        ("worst case", [number(float(own.lead.worst_case(line))) for own in loads if line.has_occasional_tasks]),
        *((name, [number(float(own.amounts[name])) for own in loads]) for name in line.station_limits),
        *(
            (leg, [", ".join(step.task for step, _ in own.lead.tasks(side)) for own in loads])
            for side, leg in legs.items()
        ),
        ("resources", [_resources(station, result.layout) for station in stations]),
    ]
    _show_columns(result, columns, always=legs.values())


def _show_people(line: Line, result: Result, balance: Balance) -> None:
    """A row for each person, on a line where each task has its start."""
    people = [(own, person, person is own.lead) for own in workloads(line, balance) for person in own.team]

    def times(time_of: Callable[[Timeline], Fraction]) -> list[str]:
        return [number(float(time_of(person))) if time_of(person) else "" for _, person, _ in people]

    def tasks(person: Timeline) -> str:
        return ", ".join(f"{s.task}{'*' * (s.side == 'back')} at {number(s.start)}" for s, _ in person.tasks())

    columns = [
        ("station", [str(own.station.number) for own, _, _ in people]),
        ("post", [person.post or "" for _, person, _ in people]),
        ("work", [number(float(person.work)) for _, person, _ in people]),
        ("setups", times(lambda person: person.walk)),
        ("waits", times(lambda person: person.wait)),
        ("worst case", times(lambda person: person.worst_case(line)) if line.has_occasional_tasks else []),
        *(
            (name, [number(float(own.amounts[name])) * first for own, _, first in people])
            for name in line.station_limits
        ),
        ("tasks and their starts" + " (* back leg)" * (result.layout != "straight"), [tasks(p) for _, p, _ in people]),
        ("resources", [_resources(own.station, result.layout) * first for own, _, first in people]),
    ]
    _show_columns(result, columns)


def _show_columns(result: Result, columns: list[tuple[str, list[str]]], always: Collection[str] = ()) -> None:
    """A column that would be empty is left out."""
    shown = [(heading, cells) for heading, cells in columns if any(cells) or heading in always]
    rows = [list(row) for row in zip(*(cells for _, cells in shown), strict=True)]
    show_table([heading for heading, _ in shown], rows, title=f"{result.name}, {result.layout}")


def _chance(chance: float | None) -> str:
    return "-" if chance is None else f"{rounded_down(chance):.1%}"


def _load(timeline: Timeline) -> str:
    return number(float(timeline.work)) + (f" + {number(float(timeline.walk))} to cross" if timeline.walk else "")


def _show_moves(line: Line, result: Result) -> None:
    def place(station: int, side: str) -> str:
        return f"{station} (back leg)" if side == "back" else str(station)

    rows = []
    for move in result.moves or ():
        task = " ".join(filter(None, (move.task, line.tasks_by_id[move.task].name)))
        rows.append([task, place(move.from_station, move.from_side), place(move.station, move.side)])
    show_table(["task", "from station", "to station"], rows, title=f"moves, {result.layout}")


def _show_new_places(result: Result, balance: Balance, today: Balance) -> None:
    was, now = today.seats, balance.seats
    rows = [
        [name, number(was.get(name)), number(now.get(name))] for name in was | now if was.get(name) != now.get(name)
    ]
    if was and rows:
        show_table(["operator", "from station", "to station"], rows, title=f"changes of place, {result.layout}")


def show_models(line: Line, balance: Balance, cycle_time: float) -> None:
    loads = (loads_by_model if line.is_timed else work_by_model)(line, balance)
    walks = [0 if line.is_timed else float(own.walk) for own in workloads(line, balance)]
    rooms = [own.workplaces * cycle_time - walk for own, walk in zip(balance.workstations, walks, strict=True)]

    def with_idle_time(load: float, room: float) -> str:
        return number(load) + (f" ({number(float(room - load))})" if cycle_time else "")

    rows = []
    for index in range(balance.stations):
        rows.append([str(index + 1), *(with_idle_time(own[index], rooms[index]) for own in loads.values())])
    rows.append(["all", *(with_idle_time(sum(own), sum(rooms)) for own in loads.values())])
    show_table(["station", *(f"model {model}" for model in loads)], rows, title="load (idle time) by model")


def _resources(station: Workstation, layout: Layout) -> str:
    pieces = [f"{name} ({side})" for name, side in station.pieces_by_leg] if layout == "u-sided" else station.equipment
    return ", ".join(pieces + ["assistant"] * station.has_assistant)
