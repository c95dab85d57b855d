"""The rules that one station must keep, a function each. `workload` applies them."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

from pipeline.line.errors import Fault
from pipeline.line.model import Line
from pipeline.line.numbers import exact, plain, ranges
from pipeline.line.stations import Workstation


def station_faults(
    line: Line, station: Workstation, load: Fraction, amounts: Mapping[str, Fraction]
) -> Iterator[Fault]:
    yield from _places(line, station)
    yield from _workplaces(line, station)
    yield from _operators(line, station) if line.crew else ()
    yield from _cycle_time(line, station, load)
    yield from _limits(line, station.number, amounts)
    yield from _apart(line, station)


def stated_workplaces(line: Line, number: int) -> int:
    """The workplaces that the line itself gives to a station."""
    return (line.stations[number].workplaces if number in line.stations else None) or 1


def _places(line: Line, station: Workstation) -> Iterator[Fault]:
    for id, side, *_ in station.steps:
        task = line.tasks_by_id[id]
        if task.station not in (None, station.number) or task.side not in (None, side):
            yield Fault(f"task {id!r} is not where the line fixes it", (id,))
        elif not task.may_be_at(station.number):
            allowed = ranges(task.allowed_stations or ())
            yield Fault(f"task {id!r} is at station {station.number}, and is allowed only at {allowed}", (id,))


def _workplaces(line: Line, station: Workstation) -> Iterator[Fault]:
    most = max(line.max_workplaces, stated_workplaces(line, station.number))
    if station.workplaces > most:
        text = f"station {station.number} has {station.workplaces} workplaces, and max_workplaces is {most}"
        yield Fault(text, station=station.number, remedy="--max-workplaces allows more")


def _operators(line: Line, station: Workstation) -> Iterator[Fault]:
    number, crew, needed = station.number, station.crew, station.workplaces
    if len(crew) != needed:
        wanted = "one operator" if needed == 1 else f"{needed} operators, one for each workplace"
        yield Fault(f"station {number} needs {wanted}, and has {len(crew) or 'none'}", station=number)
    for name in crew:
        if not line.crew[name].may_serve(number):
            yield Fault(f"operator {name!r} may not work at station {number}", station=number)
        for step in station.steps:
            if step.task in line.crew[name].cannot:
                yield Fault(f"operator {name!r} cannot do task {step.task!r}", (step.task,), number)


def _cycle_time(line: Line, station: Workstation, load: Fraction) -> Iterator[Fault]:
    workplaces = max(station.workplaces, stated_workplaces(line, station.number))
    if line.takt is not None and load > line.takt * workplaces:
        cycle = f"{plain(line.takt):.12g}" + (f" at each of {workplaces} workplaces" if workplaces > 1 else "")
        meaning = f" with its margin to be {100 * line.on_time:g}% on time" if line.on_time else ""
        meaning = " with its waits and setups" if line.is_timed else meaning
        text = f"station {station.number} has a load of {plain(load):.12g}{meaning}, over the cycle time {cycle}"
        yield Fault(text, station=station.number)


def _limits(line: Line, number: int, amounts: Mapping[str, Fraction]) -> Iterator[Fault]:
    for name, amount in amounts.items():
        if amount > exact(limit := line.station_limits[name]):
            yield Fault(f"station {number} has {plain(amount)} of {name!r}, over the limit of {limit}", station=number)


def _apart(line: Line, station: Workstation) -> Iterator[Fault]:
    if line.zoning and (pair := line.zoning.clash(step.task for step in station.steps)):
        yield Fault(f"tasks {pair[0]!r} and {pair[1]!r} must not share station {station.number}", pair, station.number)
