"""Where a task may go: for each place, what the checker would then say against it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, product
from typing import Any

from pipeline.line import Side, Workstation, checker
from pipeline.line.errors import Fault
from pipeline.line.workload import workload
from pipeline.workbench.drafts.draft import Seat
from pipeline.workbench.panels import arranging
from pipeline.workbench.panels.standing import Standing
from pipeline.workbench.wording import for_the_page


def targets(standing: Standing, id: str) -> list[dict[str, Any]]:
    """`order` marks the places that precedence bars, and `rule` those that another rule does."""
    line, arrangement = standing.question.rules, standing.required_arrangement()
    task, seat = line.tasks_by_id[id], arrangement.seats[id]
    related = [task, *(other for other in line.tasks if id in other.after)]
    rows = {a.task: a for a in standing.balance.assignments}
    others = arranging.seats_by_station(
        arrangement.but(seats={k: own for k, own in arrangement.seats.items() if k != id})
    )
    known = {fault.text for fault in standing.faults if id not in fault.tasks}

    def station_of(number: int, *arriving: tuple[str, Seat]) -> Workstation:
        manning = arranging.manning_at(line, arrangement, number)
        return arranging.station_of(standing.question, (*others.get(number, ()), *arriving), manning)

    stations = {number: station_of(number) for number in others}

    def faults_beyond_order(there: Seat) -> Iterator[Fault]:
        station = station_of(there.station, (id, there))
        whole = [own for _, own in sorted((stations | {there.station: station}).items())]
        across = checker.faults_across_stations(line, whole, standing.shape)
        for fault in chain(workload(line, station).faults, across, standing.question.goal_faults(whole)):
            if fault.text not in known:
                yield fault

    legs: tuple[Side, ...] = ("front", "back") if standing.shape == "u" else ("front",)
    places = []
    for station, side in product(range(1, arranging.last_station(arrangement) + 2), legs):
        there = seat._replace(side=side) if station == seat.station else Seat(station, side, seat.mode)
        moved = replace(rows[id], station=station, side=side)
        disorder = (own for own in checker.order_faults(related, rows | {id: moved}) if id in own.tasks)
        if fault := next(disorder, None):
            verdict = "order"
        elif fault := next(faults_beyond_order(there), None):
            verdict = "rule"
        else:
            verdict = "free"
        places.append(
            {"station": station, "side": side, "verdict": verdict, "reason": fault and for_the_page(fault.text)}
        )
    return places
