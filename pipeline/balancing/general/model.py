"""The decisions of a balance as CP-SAT variables, with no rule on them yet but that they describe a balance."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from pipeline.balancing.core.plans import Manning, Slot
from pipeline.balancing.core.positions import Positions
from pipeline.balancing.core.problem import Problem
from pipeline.balancing.core.progress import Limits
from pipeline.line import Balance
from pipeline.line.variation import steps_for

Literal = Any  # a Boolean variable or its negation
Sum = Any  # a linear expression, or a number


def weighted(terms: list[tuple[Literal, int]]) -> Sum:
    return cp_model.LinearExpr.weighted_sum([term for term, _ in terms], [int(weight) for _, weight in terms])


class Bearer(NamedTuple):
    """Whoever bears a load: each operator where they differ, and else each station."""

    person: int
    opens: list[Literal]  # by number from 0: their station has more workplaces than that
    work: list[Sum]  # by timed load


class Decisions:
    def __init__(self, problem: Problem, positions: Positions, limits: Limits) -> None:
        self.problem, self.positions, self._limits = problem, positions, limits
        self.operators = list(problem.line.crew.values())
        self.cp = cp_model.CpModel()
        self.stations = range(positions.stations)
        self.at: list[dict[int, Literal]] = []  # by task and position
        self.here: list[dict[int, Literal]] = []  # by task and station
        self._tasks_at: list[list[int]] = [[] for _ in self.stations]
        self.lifted: dict[int, Literal] = {}  # by task that may leave the line
        self.way = [self.one_of(len(options)) for options in problem.options]
        #: By station and number from 0: it has more workplaces than that. So the first says that it is used.
        self.opens = [self._counter() for _ in self.stations]
        self.seat: list[list[Literal]] = []  # by operator and station
        self.ways_at = cache(self._ways_at)
        self._place_tasks()
        self.crosses = [self._crosses(station) for station in self.stations] if any(problem.loads.crossing) else []
        self.people: Sum = sum(literal for opens in self.opens for literal in opens)  # a `Timetable` has its own count
        self.bearers = list(self._operators_as_bearers() if self.operators else self._stations_as_bearers())

    def flag(self) -> Literal:
        return self.cp.new_bool_var("")

    def equal_to(self, expression: Sum, least: int, most: int) -> Sum:
        variable = self.cp.new_int_var(least, most, "")
        self.cp.add(variable == expression)
        return variable

    def tasks_at(self, station: int) -> list[int]:
        self._limits.require()
        return self._tasks_at[station]

    def on_the_line(self, *tasks: int) -> list[Literal]:
        return [~self.lifted[task] for task in tasks if task in self.lifted]

    def hint(self, balance: Balance) -> None:
        """Have the search look there first. The balance need not be valid."""
        number = {task.id: i for i, task in enumerate(self.problem.tasks)}
        for a in balance.assignments:
            if a.task in number:
                for position, literal in self.at[number[a.task]].items():
                    self.cp.add_hint(literal, position == self.positions.at(a.station - 1, a.side == "back"))
                for option, literal in zip(self.problem.options[number[a.task]], self.way[number[a.task]], strict=True):
                    if (option.mode.equipment, option.assistant) != (a.equipment, a.assistant):
                        self.cp.add_hint(literal, False)
        seated = balance.seats
        for person, own in zip(self.operators, self.seat, strict=True):
            for station, literal in enumerate(own):
                self.cp.add_hint(literal, seated.get(person.name) == station + 1)

    def balance(self, holds: Any, slots: Sequence[Slot] = ()) -> Balance:
        """`holds` tells whether a literal is true in the solution."""
        plan = []
        for at, ways, options in zip(self.at, self.way, self.problem.options, strict=True):
            position = next(position for position, literal in at.items() if holds(literal))
            option = next(option for option, literal in zip(options, ways, strict=True) if holds(literal))
            plan.append(self.positions.placement(position, option))
        manning = {}
        for station in {placement.station for placement in plan}:
            operators = tuple(person for person, own in enumerate(self.seat) if holds(own[station]))
            manning[station] = Manning(sum(map(holds, self.opens[station])), operators)
        return self.problem.balance_of(plan, manning, slots)

    def one_of(self, count: int) -> list[Literal]:
        literals = [self.flag() for _ in range(count)]
        self.cp.add_exactly_one(literals)
        return literals

    def _counter(self) -> list[Literal]:
        literals = [self.flag() for _ in range(self.problem.widest)]
        for fewer, more in pairwise(literals):
            self.cp.add_implication(more, fewer)
        return literals

    def _either(self, literals: list[Literal]) -> Literal:
        """A literal that is true if one of these is, which must exclude each other."""
        if len(literals) == 1:
            return literals[0]
        either = self.flag()
        self.cp.add_exactly_one([~either, *literals])
        return either

    def _place_tasks(self) -> None:
        """The stations that are used are those with a task, and they come first."""
        positions = self.positions
        for task, (first, last) in enumerate(zip(*positions.windows(), strict=True)):
            self._limits.require()
            allowed = positions.allowed(task)
            window = [position for position in np.flatnonzero(allowed).tolist() if first <= position <= last]
            literals = self.one_of(len(window) + (task in positions.liftable))
            if task in positions.liftable:
                self.lifted[task] = literals.pop()
            self.at.append(dict(zip(window, literals, strict=True)))
            legs: dict[int, list[Literal]] = {}
            for position, literal in self.at[task].items():
                legs.setdefault(positions.station[position], []).append(literal)
            self.here.append({station: self._either(own) for station, own in legs.items()})
            for station in legs:
                self._tasks_at[station].append(task)
        has_lifted = self.flag()  # which may stand at a station that looks empty
        self.cp.add_bool_or([~has_lifted, *self.lifted.values()])
        for station in self.stations:
            used, present = self.opens[station][0], [self.here[task][station] for task in self.tasks_at(station)]
            self.cp.add_bool_or([~used, has_lifted, *present])
            self.cp.add_bool_and([~literal for literal in present]).only_enforce_if(~used)
        for station in filter(positions.needs_the_one_before, self.stations[1:]):
            self.cp.add_implication(self.opens[station][0], self.opens[station - 1][0])

    def _ways_at(self, task: int, station: int) -> list[Literal]:
        """A literal for each of the task's options: it is done that way, at this station."""
        if len(self.way[task]) == 1:
            return [self.here[task][station]]
        literals = [self.flag() for _ in self.way[task]]
        self.cp.add_exactly_one([~self.here[task][station], *literals])
        for literal, way in zip(literals, self.way[task], strict=True):
            self.cp.add_implication(literal, way)
        return literals

    def _crosses(self, station: int) -> Literal:
        """A literal that is true if the station works on both legs."""
        legs = [position for position, own in enumerate(self.positions.station) if own == station]
        crosses, is_used = self.flag(), [self.flag() for _ in legs]
        for position, used in zip(legs, is_used, strict=True):
            self.cp.add_bool_and([~at[position] for at in self.at if position in at]).only_enforce_if(~used)
        if len(legs) > 1:
            self.cp.add_bool_or([crosses, *(~used for used in is_used)])
        return crosses

    def _bearer(self, person: int, opens: list[Literal], jobs: list[tuple[Literal, int, int]], crosses: Any) -> Bearer:
        """`jobs` are the literals by which they do a task, each with the task and its option."""
        tables, first_way, work = self.problem.tables, self.problem.first_way, []
        for load in range(self.problem.loads.timed):
            terms = [(literal, tables.work[first_way[task] + option, person, load]) for literal, task, option in jobs]
            work.append(weighted(terms) + crosses * int(tables.walk[person, load]))
        if len(tables.spread):
            spreads = [(literal, tables.spread[first_way[task] + option, person]) for literal, task, option in jobs]
            work[0] += self._margin(spreads) * int(tables.margin_step[person])
        return Bearer(person, opens, work)

    def _margin(self, spreads: list[tuple[Literal, int]]) -> Sum:
        """The steps of a margin that covers these spreads."""
        most = steps_for(sum(int(spread) for _, spread in spreads))
        steps, square = self.cp.new_int_var(0, most, ""), self.cp.new_int_var(0, most**2, "")
        self.cp.add_multiplication_equality(square, [steps, steps])
        self.cp.add(square >= weighted(spreads))
        return steps

    def _stations_as_bearers(self) -> Iterator[Bearer]:
        for station in self.stations:
            jobs = []
            for task in self.tasks_at(station):
                jobs += [(literal, task, option) for option, literal in enumerate(self.ways_at(task, station))]
            yield self._bearer(0, self.opens[station], jobs, self.crosses[station] if self.crosses else 0)

    def _operators_as_bearers(self) -> Iterator[Bearer]:
        """Every workplace has one operator, who does all the tasks of its station."""
        cp, last = self.cp, len(self.stations) - 1
        station_of = [self.equal_to(weighted([(lit, s) for s, lit in here.items()]), 0, last) for here in self.here]
        doers: list[list[Literal]] = [[] for _ in self.here]
        for person in range(len(self.operators)):
            self._limits.require()
            opens, crosses, own_station = self._seat(person)
            jobs = []
            for task, ways in enumerate(self.way):
                unable = self.problem.tables.unable[self.problem.first_way[task] :, person]
                able = [option for option in range(len(ways)) if not unable[option]]
                own = [(self.flag(), task, option) for option in able]
                for literal, _, option in own:
                    cp.add_bool_and([ways[option], opens[0]]).only_enforce_if(literal)
                if own:
                    doers[task].append(self._either([literal for literal, _, _ in own]))
                    cp.add(station_of[task] == own_station).only_enforce_if(doers[task][-1])
                jobs += own
            yield self._bearer(person, opens, jobs, crosses)
        for station, opens in enumerate(self.opens):
            cp.add(sum(own[station] for own in self.seat) == sum(opens))
        for here, own_doers in zip(self.here, doers, strict=True):
            count = self.equal_to(sum(own_doers), 1, self.problem.widest)
            for station, literal in here.items() if self.problem.widest > 1 else ():
                cp.add(count == sum(self.opens[station])).only_enforce_if(literal)

    def _seat(self, person: int) -> tuple[list[Literal], Any, Sum]:
        """Seat the operator, and return their station's workplaces, whether it crosses, and its number."""
        cp, seat, opens = self.cp, [self.flag() for _ in self.stations], self._counter()
        crosses = self.flag() if self.crosses else 0
        self.seat.append(seat)
        cp.add_exactly_one([~opens[0], *seat])
        for station, is_here in enumerate(seat):
            for own, theirs in zip(opens, self.opens[station], strict=True):
                cp.add(own == theirs).only_enforce_if(is_here)
            if self.crosses:
                cp.add_bool_or([~is_here, ~self.crosses[station], crosses])
        number = weighted([(literal, station) for station, literal in enumerate(seat)])
        return opens, crosses, self.equal_to(number, 0, len(seat) - 1)
