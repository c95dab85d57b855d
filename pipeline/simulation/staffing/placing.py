"""Who works where, on given stations whose operators differ."""

import logging
from bisect import bisect_left

import numpy as np
from scipy.optimize import linear_sum_assignment

from pipeline.line import Balance, InputError, Line, Operator, Workstation
from pipeline.line.station_rules import stated_workplaces
from pipeline.line.steps import manned
from pipeline.line.workload import slowest_first, workload

_ONE_EACH = "operators who differ take one workplace each"


def with_operators(line: Line, balance: Balance) -> Balance:
    """Whoever lists one station works there. The others are placed so that the longest load is shortest."""
    stations = {station.number: station for station in balance.workstations}
    counts = {number: max(own.workplaces, stated_workplaces(line, number)) for number, own in stations.items()}
    crews: dict[int, list[str]] = {number: [] for number in stations}
    for person in line.crew.values():
        if unknown := [number for number in person.stations if number not in stations]:
            place = f"operators, {person.name}, stations"
            raise InputError(f"{place}: there is no station {unknown[0]}; the line has {len(stations)}")
        if len(person.stations) == 1:
            crews[person.stations[0]].append(person.name)
    for number, crew in crews.items():
        if len(crew) > counts[number]:
            raise InputError(
                f"operators: {', '.join(crew)} all serve station {number}, but {_ONE_EACH} and it has {counts[number]}"
            )
    if vacancies := [number for number, crew in crews.items() for _ in range(counts[number] - len(crew))]:
        names = _fill(line, [stations[number] for number in vacancies], counts)
        for number, name in zip(vacancies, names, strict=True):
            crews[number].append(name)
        chosen = ", ".join(f"{name!r} at {number}" for number, name in zip(vacancies, names, strict=True))
        logging.getLogger("linelab").info("note: operators were placed for the shortest longest load: %s", chosen)
    return Balance.of(slowest_first(line, station, crews[number]) for number, station in stations.items())


def _is_able(person: Operator, station: Workstation) -> bool:
    return person.may_serve(station.number) and not any(step.task in person.cannot for step in station.steps)


def _fill(line: Line, vacancies: list[Workstation], counts: dict[int, int]) -> list[str]:
    """A name for each vacancy. Of the choices with the shortest longest load, it is the one with the least work."""
    people = [person for person in line.crew.values() if len(person.stations) != 1]
    loads = np.full((len(vacancies), max(len(people), len(vacancies))), np.inf)
    for row, station in enumerate(vacancies):
        for column, person in enumerate(people):
            if _is_able(person, station):
                loads[row, column] = workload(line, manned(line, station, [person.name])).load / counts[station.number]

    def unfilled(excluded: np.ndarray) -> list[int]:
        rows, columns = linear_sum_assignment(excluded)
        return [int(row) for row in rows[excluded[rows, columns]]]

    if left := unfilled(np.isinf(loads)):
        raise InputError(
            f"operators: nobody is left who may and can work at station {vacancies[left[0]].number}, "
            f"as {_ONE_EACH}; add an operator, or see their 'stations', 'qualified' and 'cannot'"
        )
    levels = np.unique(loads).tolist()
    longest = levels[bisect_left(levels, True, key=lambda level: not unfilled(loads > level))]
    _, chosen = linear_sum_assignment(np.where(loads > longest, np.inf, loads))
    return [people[column].name for column in chosen]
