"""Ranked positional weight: fill one station after another with the heaviest available task that fits.

A task is available on the front leg once its predecessors are placed, and weighs the work in it and its
descendants. On a U it is also available on the back leg once its successors are placed, and weighs the
work in it and its ancestors. It takes the mode that adds the least cost, and among those the fastest.

Stock is what makes greedy rules fail. So the last piece of a resource is only taken if every task that
could not be done without it joins the same station. Tasks that zoning keeps together join likewise,
and so do those that a fixed station cannot wait for any longer.
"""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from enum import Enum
from operator import add, itemgetter

from pipeline.balancing.core import pins
from pipeline.balancing.core.aims import Measure
from pipeline.balancing.core.loads import CROSSOVER
from pipeline.balancing.core.plans import ASSISTANT, NO_EQUIPMENT, Option, Placement, Plan
from pipeline.balancing.core.problem import RESOURCES, Problem
from pipeline.balancing.core.progress import Limits, Progress

Due = dict[int, list[tuple[bool, int]]]  # by station, the legs and tasks that must be there at the latest, in order


class Spending(Enum):
    FRUGAL = "a task waits for the next station rather than take a dearer mode"
    FILLING = "a task takes a dearer mode if only that fits"
    ASSISTED = "as FILLING, with assistants counted as free"


def solve(problem: Problem, progress: Progress) -> None:
    for plan in plans(problem, progress.limits):
        # Checking a plan costs as much as making it, and most are no cheaper than the one before.
        if progress.aim.measure is not Measure.COST or problem.cost_of(plan) < progress.cost:
            progress.offer(plan)
        if progress.cost <= progress.bound:
            break


def solve_with_middles_fixed(problem: Problem, progress: Progress) -> None:
    """The rule seldom meets allowed stations, but it plans ahead for fixed ones. So each task gets one of its own."""
    tasks, earliest = [], [1] * problem.size
    for number, task in enumerate(problem.tasks):
        if task.allowed_stations and task.station is None:
            allowed = sorted(task.allowed_stations)
            later = (station for station in allowed[len(allowed) // 2 :] if problem.is_u or station >= earliest[number])
            task = replace(task, station=next(later, allowed[-1]), allowed_stations=None)
        tasks.append(task)
        for successor in problem.successors[number]:
            earliest[successor] = max(earliest[successor], earliest[number], task.station or 1)
    fixed = Problem(replace(problem.line, tasks=tuple(tasks)), problem.layout, problem.total_workplaces)
    for plan in plans(fixed, progress.limits):
        progress.offer_balance(fixed.balance_of(plan))


def plans(problem: Problem, limits: Limits) -> Iterator[Plan]:
    """The rule's plans: with and without the back leg, and for each way of spending."""
    due = _due_moves(problem)
    spendings = list(Spending) if RESOURCES in problem.features else [Spending.FRUGAL]
    for use_back in problem.legs:
        for spending in spendings:
            plan = _build(problem, use_back, spending, due, limits)
            if plan is None and problem.pins:  # it may have run ahead of them, and left stations with nothing to do
                plan = _build(problem, use_back, spending, due, limits, _pace(problem))
            if plan:
                yield plan


def _pace(problem: Problem) -> float:
    """The work a station with which the last fixed task is reached just in time."""
    last = max(problem.pins, key=problem.pins.__getitem__)
    return (problem.heads[last] + sum(problem.fastest) - problem.tails[last]) / 2 / problem.pinned_stations


def _due_moves(problem: Problem) -> Due:
    if not problem.pins:
        return {}
    pinned = pins.pinned_moves(problem)
    cheapest = [min(options, key=lambda option: len(option.resources)).time for options in problem.options]
    due = defaultdict(list)
    for move, station in (pins.reservations(problem, pinned, cheapest) or pins.deadlines(problem, pinned)).items():
        due[max(0, station)].append((move >= problem.size, move % problem.size))
    return {station: sorted(moves, key=lambda m: (m[0], -m[1] if m[0] else m[1])) for station, moves in due.items()}


class _Station:
    """The station being filled, and the stock that is left."""

    def __init__(self, problem: Problem, plan: dict[int, Placement], spending: Spending) -> None:
        self.problem, self.plan, self.spending = problem, plan, spending
        self.stock = dict(problem.stock)
        self.partners = {task: tasks for tasks in problem.together for task in tasks}
        self.dependants = defaultdict(list)  # by resource, its users that cannot do without any
        for task, options in enumerate(problem.options):
            if all(option.resources for option in options):
                for resource in {resource for option in options for resource in option.resources}:
                    self.dependants[resource].append(task)
        self.number = -1
        self.open_next()

    def open_next(self) -> None:
        self.number += 1
        self.loads = (0,) * len(self.problem.loads.crossing)
        self.installed: set[tuple[int, bool]] = set()
        self.tasks: dict[int, Placement] = {}

    @property
    def room(self) -> int:
        return self.problem.capacity - self.loads[0]

    def with_task(self, task: int, back: bool) -> "_Station | None":
        """This station with `task` and all that must then join it, or None if they do not fit."""
        for option in self._ranked_options(task, back):
            station = object.__new__(_Station)  # `copy.copy` would take a tenth of the rule's time
            vars(station).update(vars(self))
            station.stock, station.installed, station.tasks = self.stock.copy(), set(self.installed), dict(self.tasks)
            others_may_have_to_join = station._add(task, back, option)
            if not others_may_have_to_join or station._rescue_stranded():
                return station
        return None

    def take(self, due: list[tuple[bool, int]]) -> bool:
        """Add those of these tasks that are still open, and all that must then join. False if they do not fit."""
        for back, task in due:
            if self._is_open(task):
                options = self._ranked_options(task, back, urgent=True)
                if not options:
                    return False
                self._add(task, back, options[0])
        return not self.tasks or self._rescue_stranded()

    def _to_buy(self, option: Option, back: bool) -> list[tuple[int, bool]]:
        if option.equipment == NO_EQUIPMENT and not option.assistant:
            return []
        needs = [(r, back and self.problem.is_sided and r != ASSISTANT) for r in option.resources]
        return [need for need in needs if need not in self.installed]

    def _ranked_options(self, task: int, back: bool, urgent: bool = False) -> list[Option]:
        problem, ranked = self.problem, []
        assistant_cost = 0 if self.spending is Spending.ASSISTED else problem.assistant_cost
        for option in problem.options[task]:
            cost = 0
            for resource, _ in self._to_buy(option, back):
                if not self.stock[resource]:
                    break
                cost += assistant_cost if resource == ASSISTANT else problem.equipment_cost[resource]
            else:
                ranked.append((cost, option))
        ranked.sort(key=itemgetter(0))  # options come fastest first
        if self.spending is Spending.FRUGAL and self.tasks and not urgent:
            ranked = ranked[:1]
        return [option for _, option in ranked if self._fits(task, back, option)]

    def _loads_with(self, back: bool, option: Option) -> tuple[int, ...]:
        loads = map(add, self.loads, option.loads)
        if CROSSOVER in self.problem.features and {placed.back for placed in self.tasks.values()} == {not back}:
            loads = map(add, loads, self.problem.loads.crossing)
        return tuple(loads)

    def _fits(self, task: int, back: bool, option: Option) -> bool:
        problem = self.problem
        if not problem.tasks[task].may_be_at(self.number + 1) or max(self._loads_with(back, option)) > problem.capacity:
            return False
        return not (problem.line.zoning and problem.line.zoning.clash(problem.tasks[i].id for i in [*self.tasks, task]))

    def _add(self, task: int, back: bool, option: Option) -> bool:
        """Place the task, and say whether others may have to join it."""
        bought = self._to_buy(option, back)
        self.installed.update(bought)
        for resource, _ in bought:
            self.stock[resource] -= 1
        self.loads = self._loads_with(back, option)
        self.tasks[task] = Placement(self.number, back, option)
        return task in self.partners or any(self.stock[resource] == 0 for resource, _ in bought)

    def _is_open(self, task: int) -> bool:
        return task not in self.plan and task not in self.tasks

    def _first_stranded(self) -> int | None:
        stranded = [partner for task in self.tasks for partner in self.partners.get(task, ())]
        used_up = {resource for resource, _ in self.installed if self.stock[resource] == 0}
        for task in {task for resource in used_up for task in self.dependants[resource]}:
            if not any(all(self.stock[r] for r in option.resources) for option in self.problem.options[task]):
                stranded.append(task)
        return min(filter(self._is_open, stranded), default=None)

    def _rescue_stranded(self) -> bool:
        problem = self.problem
        while (task := self._first_stranded()) is not None:
            before = [int(i) for i in problem.members(problem.ancestors[task]) if self._is_open(i)]
            behind = [int(i) for i in problem.members(problem.descendants[task])[::-1] if self._is_open(i)]
            back = problem.is_u and sum(problem.fastest[i] for i in behind) < sum(problem.fastest[i] for i in before)
            for joining in [*(behind if back else before), task]:
                options = self._ranked_options(joining, back, urgent=True)
                if not options:
                    return False
                self._add(joining, back, options[0])
        return True


def _build(
    problem: Problem, use_back: bool, spending: Spending, due: Due, limits: Limits, pace: float = math.inf
) -> Plan | None:
    """Ahead of the last fixed station, it takes on no more than `pace` a station, unless it must."""
    plan: dict[int, Placement] = {}
    station = _Station(problem, plan, spending)
    legs = [(False, problem.tails, problem.successors, [len(tasks) for tasks in problem.predecessors])]
    if use_back:
        legs.append((True, problem.heads, problem.predecessors, [len(tasks) for tasks in problem.successors]))
    ready = [(-weight[i], back, i) for back, weight, _, waits in legs for i in range(problem.size) if not waits[i]]
    shortest, done = min(problem.fastest), 0

    def record(station: _Station) -> None:
        nonlocal done
        for placed in [i for i in station.tasks if i not in plan]:
            plan[placed], done = station.tasks[placed], done + problem.fastest[placed]
            for leg, weight, released, waits in legs:
                for other in released[placed]:
                    waits[other] -= 1
                    if not waits[other]:
                        heapq.heappush(ready, (-weight[other], leg, other))

    while len(plan) < problem.size:
        heapq.heapify(ready)
        if not station.take(due.get(station.number, [])):
            return None
        record(station)
        passed_over, waits_for_a_pin = [], station.number < problem.pinned_stations
        enough = pace * (station.number + 1) if waits_for_a_pin else math.inf
        while ready and station.room >= shortest and (done < enough or not station.tasks):
            _, back, task = candidate = heapq.heappop(ready)
            if task in plan:
                continue
            fuller = station.with_task(task, back) if problem.fastest[task] <= station.room else None
            if fuller is None:
                passed_over.append(candidate)
                continue
            station = fuller
            record(station)
        if not (station.tasks or waits_for_a_pin) or limits.seconds_left == 0:
            return None
        ready += passed_over
        station.open_next()
    built = [plan[task] for task in range(problem.size)]
    spread = pins.spread(problem, built)
    return spread if spread == built or (spread and _bears_splitting(problem, spread)) else None


def _bears_splitting(problem: Problem, plan: Plan) -> bool:
    """Whether the plan keeps the rules that splitting a station can break: the stock, zoning and allowed stations."""
    pieces = {(r, p.station, p.back and problem.is_sided and r != ASSISTANT) for p in plan for r in p.option.resources}
    return (
        all(count <= problem.stock[resource] for resource, count in Counter(piece[0] for piece in pieces).items())
        and all(len({plan[task].station for task in tasks}) == 1 for tasks in problem.together)
        and all(task.may_be_at(p.station + 1) for task, p in zip(problem.tasks, plan, strict=True))
    )
