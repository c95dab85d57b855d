"""Where a task may go: for each place, what the checker would then say against it."""

from collections.abc import Iterator
from itertools import chain, product
from typing import Any

from pipeline.line import Assignment, Balance, Side, checker
from pipeline.line.checker import Fault
from pipeline.workbench.panels import arranging
from pipeline.workbench.panels.standing import Standing
from pipeline.workbench.wording import for_the_page


def targets(standing: Standing, id: str) -> list[dict[str, Any]]:
    """`order` marks the places that precedence bars, and `rule` those that another rule does."""
    line, arrangement = standing.question.rules, standing.required_arrangement()
    task, seat = line.tasks_by_id[id], arrangement.seats[id]
    related = [task, *(other for other in line.tasks if id in other.after)]
    others = {a.task: a for a in standing.balance.assignments if a.task != id}
    by_station = Balance(tuple(others.values())).by_station
    known = {fault.text for fault in standing.faults if id not in fault.tasks}

    def faults_beyond_order(there: Assignment) -> Iterator[Fault]:
        at_the_station = checker.station_faults(line, [*by_station.get(there.station, ()), there])
        whole = Balance((*others.values(), there))
        across = checker.faults_across_stations(line, whole, standing.shape)
        for fault in chain(at_the_station, across, standing.question.goal_faults(whole)):
            if fault.text not in known:
                yield fault

    legs: tuple[Side, ...] = ("front", "back") if standing.shape == "u" else ("front",)
    places = []
    for station, side in product(range(1, arranging.last_station(arrangement) + 2), legs):
        manning = arranging.manning_at(line, arrangement, station)
        there = arranging.assignment_of(standing.question, id, seat._replace(station=station, side=side), manning)
        disorder = (own for own in checker.order_faults(related, others | {id: there}) if id in own.tasks)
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
