"""Each rule of a line, stated once for the exact model. `line/checker.py` has their counterparts.

Pins and allowed stations need no function here, as a task has variables only where `Positions` allows it.
"""

from collections import defaultdict
from functools import cache, partial
from itertools import accumulate, pairwise

import numpy as np
from ortools.sat.python.cp_model import Domain

from pipeline.balancing.core.plans import ASSISTANT
from pipeline.balancing.general.model import Decisions, Literal, Sum, weighted


def keep_precedence(model: Decisions) -> None:
    last = model.positions.count - 1

    @cache
    def position(task: int) -> Sum:
        return model.equal_to(weighted([(literal, at) for at, literal in model.at[task].items()]), 0, last)

    for task, predecessors in enumerate(model.problem.predecessors):
        for before in predecessors:
            if max(model.at[before], default=0) > min(model.at[task], default=last):  # or else it cannot be broken
                model.cp.add(position(before) <= position(task)).only_enforce_if(model.on_the_line(before, task))


def keep_the_cycle_time(model: Decisions) -> None:
    problem, rooms = model.problem, []
    for bearer in model.bearers:
        rooms.append(weighted(list(zip(bearer.opens, np.diff(problem.tables.room[bearer.person]), strict=True))))
        for work in bearer.work:
            model.cp.add(work <= rooms[-1])
    for station in model.stations if len(problem.tables.spread) and not model.operators else ():
        shares: list[tuple[Literal, int]] = []  # these tell long before the margin does that a station is full
        for task in model.tasks_at(station):
            shares += zip(model.ways_at(task, station), (option.time for option in problem.options[task]), strict=True)
        model.cp.add(weighted(shares) <= problem.capacity * model.opens[station][0])
    # It follows from the rest, but tells early that there are too few workplaces.
    all_ways = zip(model.way, problem.options, strict=True)
    least = [(way, option.time) for ways, options in all_ways for way, option in zip(ways, options, strict=True)]
    model.cp.add(weighted(least) <= sum(rooms))


def keep_station_limits(model: Decisions) -> None:
    problem = model.problem
    for load in range(problem.loads.timed, len(problem.loads.crossing)):
        for station in model.stations:
            terms: list[tuple[Literal, int]] = []
            for task in model.tasks_at(station):
                amounts = [option.loads[load] for option in problem.options[task]]
                terms += zip(model.ways_at(task, station), amounts, strict=True)
            model.cp.add(weighted(terms) <= problem.capacity * model.opens[station][0])


def keep_zones(model: Decisions) -> None:
    for station in model.stations:
        for tasks in model.problem.together:
            for one, other in pairwise(tasks):
                is_alike = model.here[one].get(station, 0) == model.here[other].get(station, 0)
                model.cp.add(is_alike).only_enforce_if(model.on_the_line(one, other))
        for pair in model.problem.apart:
            model.cp.add_at_most_one(model.here[task][station] for task in pair if station in model.here[task])


def keep_station_numbers(model: Decisions) -> None:
    """Who may serve where. Among spare places a station's number is open, so there the pins need stating too."""
    cp, numbers = model.cp, range(1, len(model.stations) + 1)
    if model.positions.is_numbered:
        for person, seat in zip(model.operators, model.seat, strict=True):
            cp.add_bool_and([~seat[number - 1] for number in numbers if not person.may_serve(number)])
        return
    limited = [(task.may_be_at, here) for task, here in zip(model.problem.tasks, model.here, strict=True)]
    limited += [(own.may_serve, dict(enumerate(seat))) for own, seat in zip(model.operators, model.seat, strict=True)]
    counted: list[Sum] = []
    for may_be_at, places in ((rule, places) for rule, places in limited if not all(map(rule, numbers))):
        counted = counted or list(accumulate((opens[0] for opens in model.opens), partial(_one_more, model)))
        allowed = Domain.from_values([number for number in numbers if may_be_at(number)])
        for place, is_there in places.items():
            cp.add_linear_expression_in_domain(counted[place], allowed).only_enforce_if(is_there)


def _one_more(model: Decisions, count: Sum, is_used: Literal) -> Sum:
    return model.equal_to(count + is_used, 0, len(model.stations))


RULES = (keep_precedence, keep_the_cycle_time, keep_station_limits, keep_zones, keep_station_numbers)


def buy_resources(model: Decisions) -> dict[int, Sum]:
    """By resource, how many are bought, which is within its stock. Each workplace has its own."""
    problem, cp = model.problem, model.cp
    held: dict[tuple[int, int, int], Literal] = defaultdict(model.flag)  # by resource, station and holder
    for task, options in enumerate(problem.options):
        for index, option in enumerate(options):
            for resource in option.resources:
                if problem.is_sided and resource != ASSISTANT:
                    for position, at in model.at[task].items():
                        piece = held[resource, model.positions.station[position], position]
                        cp.add_bool_or([~at, ~model.way[task][index], piece])
                else:
                    for station in model.here[task]:
                        cp.add_implication(model.ways_at(task, station)[index], held[resource, station, station])
    copies = defaultdict(list)
    for (resource, station, _), first in held.items():
        copies[resource].append(first)
        for opens in model.opens[station][1:]:
            copies[resource].append(model.flag())
            cp.add_bool_or([~first, ~opens, copies[resource][-1]])
    bought = {resource: model.equal_to(sum(own), 0, problem.stock[resource]) for resource, own in copies.items()}
    for task, (ways, options) in enumerate(zip(model.way, problem.options, strict=True)):
        for resource in {resource for option in options for resource in option.resources} & bought.keys():
            needs = [way for way, option in zip(ways, options, strict=True) if resource in option.resources]
            # It follows from the rest, but strengthens the bound.
            cp.add(bought[resource] >= sum(needs) - model.lifted.get(task, 0))
    return bought
