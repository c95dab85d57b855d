"""A row for each station of a balance: who works there, and how full it is."""

from typing import Any

from pipeline.line import Balance, Layout, Line
from pipeline.line.loads import crossing_time, limited_loads, station_loads
from pipeline.line.units import headed
from pipeline.report.machinery.tables import COUNT, Column, Table

_AMOUNT = ",.6g"


def station_table(line: Line, balance: Balance, layout: Layout, cycle_time: float) -> Table:
    stations = list(balance.by_station.values())
    work = [float(load) for load in station_loads(line, balance).values()]
    walks = [float(crossing_time(line, steps)) for steps in stations]
    rooms = [steps[0].workplaces * cycle_time for steps in stations]
    note = "Use is the load as a share of the time that the station has."

    columns: dict[Column, list[Any]] = {Column("Station"): list(balance.by_station)}
    if line.crew:
        columns[Column("Operator")] = [", ".join(steps[0].crew) for steps in stations]
    if balance.parallel_stations:
        columns[Column("Workplaces", COUNT)] = [steps[0].workplaces for steps in stations]
        note += " That is a cycle for each workplace."
    if line.crew and balance.parallel_stations:
        note += " Times are those of the operator named first."
    columns[Column("Tasks", COUNT)] = [len(steps) for steps in stations]
    columns[Column(headed("Work", line.time_unit), _AMOUNT)] = work
    if any(walks):
        columns[Column(headed("Walk", line.time_unit), _AMOUNT)] = walks
    uses = [(own + walk) / room if room else None for own, walk, room in zip(work, walks, rooms, strict=True)]
    columns[Column("Use", ".1%")] = uses
    limited = [limited_loads(line, steps) for steps in stations]
    for name, limit in line.station_limits.items():
        columns[Column(f"{name} (at most {limit:{_AMOUNT}})", _AMOUNT)] = [float(loads[name]) for loads in limited]
    return Table(f"stations_{layout}", "Stations", list(columns), list(zip(*columns.values(), strict=True)), note)
