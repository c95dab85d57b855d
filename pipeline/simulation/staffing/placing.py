"""Who works where, on given stations whose operators differ."""

import logging
from bisect import bisect_left
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from pipeline.line import Assignment, Balance, InputError, Line, Operator, Station
from pipeline.line.loads import Steps, operator_loads, standard_mode, time_for

_ONE_EACH = "operators who differ take one workplace each"


def with_operators(line: Line, balance: Balance) -> Balance:
    """Whoever lists one station works there. The others are placed so that the longest load is shortest."""
    stations = balance.by_station
    counts = {number: _workplaces(line, steps) for number, steps in stations.items()}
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
    placed: dict[str, Assignment] = {}
    for number, steps in stations.items():
        slowest_first = sorted(crews[number], key=lambda name: -_load(line, steps, name))
        placed |= {step.task: step for step in _done_by(line, steps, slowest_first)}
    return Balance(tuple(placed[assignment.task] for assignment in balance.assignments))


def _workplaces(line: Line, steps: Steps) -> int:
    return max(steps[0].workplaces, line.stations.get(steps[0].station, Station()).workplaces or 1)


def _done_by(line: Line, steps: Steps, crew: list[str]) -> list[Assignment]:
    done = []
    for step in steps:
        task = line.tasks_by_id[step.task]
        time = time_for(line, task, standard_mode(line, task, step), crew[0])
        done.append(replace(step, time=time, operator=crew[0], workplaces=len(crew), partners=tuple(crew[1:])))
    return done


def _load(line: Line, steps: Steps, name: str) -> float:
    return float(operator_loads(line, _done_by(line, steps, [name]))[name])


def _is_able(person: Operator, steps: Steps) -> bool:
    return person.may_serve(steps[0].station) and not any(step.task in person.cannot for step in steps)


def _fill(line: Line, vacancies: list[Steps], counts: dict[int, int]) -> list[str]:
    """A name for each vacancy. Of the choices with the shortest longest load, it is the one with the least work."""
    people = [person for person in line.crew.values() if len(person.stations) != 1]
    loads = np.full((len(vacancies), max(len(people), len(vacancies))), np.inf)
    for row, steps in enumerate(vacancies):
        for column, person in enumerate(people):
            if _is_able(person, steps):
                loads[row, column] = _load(line, steps, person.name) / counts[steps[0].station]

    def unfilled(excluded: np.ndarray) -> list[int]:
        rows, columns = linear_sum_assignment(excluded)
        return [int(row) for row in rows[excluded[rows, columns]]]

    if left := unfilled(np.isinf(loads)):
        raise InputError(
            f"operators: nobody is left who may and can work at station {vacancies[left[0]][0].station}, "
            f"as {_ONE_EACH}; add an operator, or see their 'stations', 'qualified' and 'cannot'"
        )
    levels = np.unique(loads).tolist()
    longest = levels[bisect_left(levels, True, key=lambda level: not unfilled(loads > level))]
    _, chosen = linear_sum_assignment(np.where(loads > longest, np.inf, loads))
    return [people[column].name for column in chosen]
