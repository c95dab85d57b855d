"""A row for each station of a balance: who works there, and how full it is."""

from typing import Any

from pipeline.line import Balance, Layout, Line
from pipeline.line.units import headed
from pipeline.line.workload import workloads
from pipeline.report.machinery.tables import COUNT, Column, Table

_AMOUNT = ",.6g"


def station_table(line: Line, balance: Balance, layout: Layout, cycle_time: float) -> Table:
    """A station with a team has a row for each person."""
    loads, people = zip(*((own, person) for own in workloads(line, balance) for person in own.team), strict=True)
    stations = [own.station for own in loads]
    work, walks = [float(person.work) for person in people], [float(person.walk) for person in people]
    rooms = [station.workplaces * cycle_time for station in stations]
    note = "Use is the load as a share of the time that the station has."

    columns: dict[Column, list[Any]] = {Column("Station"): [station.number for station in stations]}
    if line.post_names:
        columns[Column("Post" if line.posts else "Person")] = [person.post for person in people]
    if line.crew:
        columns[Column("Operator")] = [", ".join(station.crew) for station in stations]
    if balance.parallel_stations:
        columns[Column("Workplaces", COUNT)] = [station.workplaces for station in stations]
        note += " That is a cycle for each workplace."
    if line.crew and balance.parallel_stations:
        note += " Times are those of the operator named first."
    columns[Column("Tasks", COUNT)] = [len(person.tasks()) for person in people]
    columns[Column(headed("Work", line.time_unit), _AMOUNT)] = work
    if any(walks):
        columns[Column(headed("Setups" if line.is_timed else "Walk", line.time_unit), _AMOUNT)] = walks
    if any(person.wait for person in people):
        columns[Column(headed("Waits", line.time_unit), _AMOUNT)] = [float(person.wait) for person in people]
    uses = [(own + walk) / room if room else None for own, walk, room in zip(work, walks, rooms, strict=True)]
    columns[Column("Use", ".1%")] = uses
    if line.has_occasional_tasks:
        worst = [float(person.worst_case(line)) for person in people]
        columns[Column(headed("Worst case", line.time_unit), _AMOUNT)] = worst
        note += " Work is the mean over all units. The worst case is a unit that needs every occasional task."
    for name, limit in line.station_limits.items():
        columns[Column(f"{name} (at most {limit:{_AMOUNT}})", _AMOUNT)] = [float(own.amounts[name]) for own in loads]
    return Table(f"stations_{layout}", "Stations", list(columns), list(zip(*columns.values(), strict=True)), note)
