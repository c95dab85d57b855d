"""The second planning stage: the ways of sharing a cell's workplaces among operators."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate

import numpy as np
from scipy.optimize import linear_sum_assignment

from pipeline.line import InputError, Operator
from pipeline.simulation.engine.cell import Cell, Crew, Duty

PAPER_FORMS = ("adjacent", "opposing", "mixed", "one-piece")
FORMS = ("stations", "unrestricted", *PAPER_FORMS, "listed", "best")  # and rounds, which have a search of their own
FIXED_FORMS = ("stations", "unrestricted", "listed")  # the line settles their head count
OWN_FORMS = ("stations", "listed")  # they leave operators who differ where the balance has them
_LEVELLINGS, _SETTLED = 100, Fraction(1, 10**7)

Groups = list[list[int]]  # of workplaces


def manual_work(cell: Cell) -> Fraction:
    return sum((workplace.manual_time for workplace in cell.workplaces), Fraction())


def fewest_operators(cell: Cell) -> int:
    if cell.line.crew or cell.line.is_timed:  # the work is that of these very people
        return cell.balance.people
    return max(math.ceil(manual_work(cell) / cell.cycle_time), min(1, len(cell.attended)))


def folded_weights(cell: Cell) -> list[Fraction]:
    """Each workplace's manual time and all that follows it, counted from the nearer end of the U.

    The middle one of an odd number gets the mean of its two weights.
    """
    times = [workplace.manual_time for workplace in cell.workplaces]
    to_exit, from_entrance = list(accumulate(reversed(times)))[::-1], list(accumulate(times))
    half = len(times) // 2
    weights = to_exit[:half] + from_entrance[half:]
    if len(times) % 2:
        weights[half] = (to_exit[half] + from_entrance[half]) / 2
    return weights


def loads(cell: Cell, crew: Crew) -> list[Fraction]:
    """Each operator's manual work for a unit. Shared work goes to those who have least, as it does on the floor."""
    if cell.line.post_names:
        return [person.work + person.walk for own in cell.workloads.values() for person in own.team]
    servers: dict[int, list[int]] = {}
    for operator, duty in enumerate(crew):
        for k in duty.workplaces:
            servers.setdefault(k, []).append(operator)
    pools: dict[tuple[int, ...], Fraction] = {}
    for k, team in servers.items():
        pools[tuple(team)] = pools.get(tuple(team), Fraction()) + cell.workplaces[k].manual_time
    shares = {own: dict.fromkeys(own, work / len(own)) for own, work in pools.items()}
    totals = [sum((share[k] for share in shares.values() if k in share), Fraction()) for k in range(len(crew))]
    for _ in range(_LEVELLINGS):
        before = totals.copy()
        for own, share in shares.items():
            others = {operator: totals[operator] - share[operator] for operator in own}
            level = _level(sorted(others.values()), pools[own]).limit_denominator(10**12)
            for operator, other in others.items():
                share[operator] = max(Fraction(), level - other)
                totals[operator] = other + share[operator]
        if all(abs(now - then) < cell.cycle_time * _SETTLED for now, then in zip(totals, before, strict=True)):
            break
    return totals


def _level(loads: list[Fraction], work: Fraction) -> Fraction:
    """The load to which `work` raises the lowest of these loads, which are in rising order."""
    return min((work + total) / count for count, total in enumerate(accumulate(loads), start=1))


def planned_utilisation(cell: Cell, crew: Crew) -> tuple[float, float]:
    """The mean and the range of the operators' loads, as shares of the cycle time."""
    shares = [load / cell.cycle_time for load in loads(cell, crew)] or [Fraction()]
    return float(sum(shares) / len(shares)), float(max(shares) - min(shares))


def crew_for(cell: Cell, form: str, operators: int | None = None) -> Crew:
    """The crew of any form but `best`. By default it has as many as the cycle time needs."""
    if cell.line.crew and form in FORMS:
        return _own_people(cell, form)
    if cell.line.is_timed and form in FORMS and form != "stations":
        raise Unstaffable(f"{form} staffing cannot honour posts, several people or setups; use stations staffing")
    if cell.line.post_names and form in FORMS:
        return with_people(cell, _teams(cell), form)
    if form == "unrestricted":
        return tuple(Duty(cell.workplaces[k].name, (k,)) for k in cell.attended)
    if form == "listed":
        return _listed(cell)
    if form == "stations":
        return with_people(cell, numbered(_by_station(cell)), form)
    if form == "one-piece":
        return with_people(cell, one_piece(cell, operators or fewest_operators(cell)), form)
    if form not in PAPER_FORMS:
        raise InputError(f"unknown staffing {form!r}; choose from {', '.join(FORMS)}, rounds")
    both_ends = {"adjacent": 0, "mixed": 1, "opposing": len(cell.workplaces)}[form]
    groups = _squeezed(lambda capacity: _fill(cell, capacity, both_ends), cell, operators)
    return with_people(cell, numbered(groups), form)


def numbered(groups: Sequence[Sequence[int]]) -> Crew:
    return tuple(Duty(str(number), tuple(sorted(group))) for number, group in enumerate(groups, start=1))


def one_piece(cell: Cell, operators: int) -> Crew:
    """Everyone goes round all stations in the order of flow."""
    route = tuple(dict.fromkeys(cell.workplaces[k].stage for k in cell.attended))
    return tuple(replace(duty, route=route) for duty in numbered([cell.attended] * operators))


def _own_people(cell: Cell, form: str) -> Crew:
    if form not in OWN_FORMS:
        raise Unstaffable(
            f"operators: {form} staffing cannot honour operators who differ, as it moves work between them; "
            "use stations staffing"
        )
    attended, crew = cell.attended, []
    for station, workload in cell.workloads.items():
        own = [k for k in attended if cell.stages[cell.workplaces[k].stage].station == station]
        for place, name in enumerate(workload.station.crew):
            served = tuple(k for k in own if cell.workplaces[k].place == place)
            route = tuple(cell.workplaces[k].stage for k in served) if cell.line.crew[name].route else ()
            crew.append(Duty(name, served, route))
    return tuple(crew)


def _teams(cell: Cell) -> Crew:
    crew = []
    for workplace, own in enumerate(cell.workloads.values()):
        served = (workplace,) if cell.stages[workplace].attended else ()
        for member, person in enumerate(own.team):
            name = f"{own.station.number}{' ' if cell.line.posts else '.'}{person.post}"
            crew.append(Duty(name, served, member=member if own.station.is_team else None))
    return tuple(crew)


def _by_station(cell: Cell) -> Groups:
    """An operator for each station, on both its legs, or for each of the parallel workplaces that its balance has.

    Other parallel workplaces get as many as their work needs.
    """
    stations: dict[int, list[int]] = {}
    for k in cell.attended:
        stations.setdefault(cell.stages[cell.workplaces[k].stage].station, []).append(k)
    groups: Groups = []
    for station, group in sorted(stations.items()):
        workload = cell.workloads[station]
        count = workload.station.workplaces
        if station in cell.overloaded:
            work = sum(cell.workplaces[k].manual_time for k in group) + workload.walk
            widest = max(cell.workplaces[k].place for k in group) + 1
            most = max(widest, cell.most_workplaces(station) or len(group))
            groups += [group] * min(len(group), most, max(count, math.ceil(work / cell.cycle_time)))
        elif count > 1:
            groups += [[k for k in group if cell.workplaces[k].place == place] for place in range(count)]
        else:
            groups.append(group)
    return groups


def _fill(cell: Cell, capacity: Fraction, both_ends: int) -> Groups:
    """Fill one operator after another from the front of what is left; the first few from its back too, by weight."""
    weights, left = folded_weights(cell), deque(cell.attended)
    groups: Groups = []
    while left:
        groups.append([])
        room = capacity
        while left:
            ends = [left[0], left[-1]] if len(groups) <= both_ends else [left[0]]
            fitting = [k for k in ends if cell.workplaces[k].manual_time <= room or not groups[-1]]
            if not fitting:
                break
            taken = max(fitting, key=lambda k: weights[k])
            groups[-1].append(left.popleft() if taken == left[0] else left.pop())
            room -= cell.workplaces[taken].manual_time
    return groups


def _squeezed(fill: Callable[[Fraction], Groups], cell: Cell, operators: int | None) -> Groups:
    """The groups at the cycle time or, for a given number of operators, at about the least load that they can have."""
    if operators is None:
        return fill(cell.cycle_time)
    low, high = Fraction(), manual_work(cell)
    for _ in range(30):
        middle = (low + high) / 2
        if len(fill(middle)) <= operators:
            high = middle
        else:
            low = middle
    return fill(high)


def _listed(cell: Cell) -> Crew:
    crew = []
    for person in cell.line.operators:
        cell.require_stations(f"operators, {person.name}, stations", list(person.stations))
        stops = []
        for station in person.stations:
            stops += [k for k, stage in enumerate(cell.stages) if stage.station == station and stage.attended]
        served = tuple(k for k in cell.attended if cell.workplaces[k].stage in stops)
        crew.append(Duty(person.name, served, tuple(stops) if person.route else ()))
    served_by_some = {k for duty in crew for k in duty.workplaces}
    if unserved := [cell.stages[cell.workplaces[k].stage].station for k in cell.attended if k not in served_by_some]:
        raise InputError(f"operators: nobody serves station {unserved[0]}; add it to an operator's 'stations'")
    return tuple(crew)


def is_qualified(cell: Cell, person: Operator, duty: Duty) -> bool:
    stations = {cell.stages[cell.workplaces[k].stage].station for k in duty.workplaces}
    return person.qualified is None or stations <= set(person.qualified)


def has_qualifications(cell: Cell) -> bool:
    for person in cell.line.operators:
        cell.require_stations(f"operators, {person.name}, qualified", list(person.qualified or ()))
    return any(person.qualified is not None for person in cell.line.operators)


def with_people(cell: Cell, crew: Crew, form: str) -> Crew:
    """Where the line states qualifications, give each duty to one of its people who is qualified for it."""
    if not has_qualifications(cell) or not crew:
        return crew
    people = cell.line.operators
    if len(crew) > len(people):
        raise Unstaffable(f"operators: {form} staffing needs {len(crew)} people, and {len(people)} are listed")
    unfit = np.array([[not is_qualified(cell, person, duty) for person in people] for duty in crew])
    _, chosen = linear_sum_assignment(unfit)
    for number, duty in enumerate(crew):
        if unfit[number, chosen[number]]:
            names = ", ".join(cell.workplaces[k].name for k in duty.workplaces)
            raise Unstaffable(f"operators: {form} staffing finds nobody qualified for workplaces {names} together")
    return tuple(replace(duty, name=people[person].name) for duty, person in zip(crew, chosen, strict=True))


class Unstaffable(InputError):
    """The listed people's qualifications or own times rule this form out."""
