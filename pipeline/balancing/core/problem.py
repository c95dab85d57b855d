"""A line as solvers see it: whole numbers, and tasks numbered so that predecessors come first."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, cast

import numpy as np

from pipeline.balancing.core import units
from pipeline.balancing.core.plans import (
    ASSISTANT,
    NO_EQUIPMENT,
    Manning,
    Option,
    Placement,
    Plan,
    tools_among,
    undominated,
)
from pipeline.balancing.core.units import common_unit
from pipeline.line import Assignment, Balance, InputError, Layout, Line, Mode, Resource, Side, graph
from pipeline.line.balance import position_of
from pipeline.line.loads import operator_loads, standard_mode, time_for
from pipeline.line.numbers import exact, total

RESOURCES, ZONING, PINS, MODEL_LIMITS = "equipment or assistants", "zoning", "fixed stations", "a flexibility factor"
STATION_LIMITS, ALLOWED_STATIONS, CROSSOVER = "station limits", "allowed stations", "a crossover time"
PARALLEL, OPERATORS = "parallel workplaces", "operators who differ"
CLASSIC = (RESOURCES, ZONING, PINS, MODEL_LIMITS, STATION_LIMITS)  # what options and pins alone can express
_FEW_TASKS = 30  # up to which a loop is quicker than NumPy
_LARGEST_SUM = 2**53  # sums stay exact in floats too


class Size(NamedTuple):
    """How many stations a line has, and how many of them have an assistant."""

    stations: int
    assistants: int

    def cost(self, problem: "Problem") -> int:
        return self.stations * problem.station_cost + self.assistants * problem.assistant_cost


class Problem:
    """Find the cheapest balance of `line` with at most `max_stations` stations, each workplace counted as one.

    With parallel workplaces or operators who differ, `capacity` and the options' times are the best that any station
    can have. So what follows from them is still a bound, and `Crew` has the figures for each operator.
    """

    def __init__(self, line: Line, layout: Layout, max_stations: int | None = None) -> None:
        if line.takt is None:
            raise InputError("cycle_time: the line has none; add it, or give a cycle time or a number of stations")
        self.line, self.layout = line, layout
        self.is_u, self.is_sided = layout != "straight", layout == "u-sided"
        by_id = {task.id: task for task in line.tasks}
        self.tasks = [by_id[id] for id in graph.topological_order(line.predecessors)]
        self.size = len(self.tasks)
        most = self.size * line.max_workplaces
        self.total_workplaces = min(max_stations or most, len(line.crew) or most, most)  # at most
        self.max_stations = min(self.total_workplaces, self.size)
        self.widest = min(line.max_workplaces, self.total_workplaces)  # the most workplaces at one station
        self._number = {task.id: i for i, task in enumerate(self.tasks)}
        self.predecessors = [sorted({self._number[id] for id in task.after}) for task in self.tasks]
        self.successors: list[list[int]] = [[] for _ in self.tasks]
        for task, predecessors in enumerate(self.predecessors):
            for predecessor in predecessors:
                self.successors[predecessor].append(task)
        self.pins = {i: task.station - 1 for i, task in enumerate(self.tasks) if task.station is not None}
        #: Stations up to the last pinned one must not stay empty, or closing the gap would move the pinned task.
        self.pinned_stations = max(self.pins.values(), default=-1) + 1
        self.together = [[self._number[id] for id in ids] for ids in line.shared_stations]

        self.equipment_names = list(line.equipment)
        resources = [line.assistants, *line.equipment.values()]
        self.cost_unit = common_unit([line.station_cost, *(resource.cost for resource in resources)])
        self.station_cost = self.whole_cost(line.station_cost)
        self.assistant_cost, *self.equipment_cost = [self.whole_cost(resource.cost) for resource in resources]
        self.assistant_stock, *self.equipment_stock = [self._stock(resource) for resource in resources]
        self.stock = {ASSISTANT: self.assistant_stock, **dict(enumerate(self.equipment_stock))}

        self._equipment_number = {None: NO_EQUIPMENT} | {name: e for e, name in enumerate(self.equipment_names)}
        self._limits = units.whole_limits(line)
        #: By task, mode and operator.
        self.work = [[units.work_by_operator(line, task, mode) for mode in task.modes] for task in self.tasks]
        self._count_time(line.takt)
        #: Per task, the modes that fit the cycle time, the limits and the stock.
        self.usable = [self._usable(task) for task in range(self.size)]
        #: The same without modes that are no faster than one that needs less. Some optimum uses only these.
        self.options = self.usable if line.crew else [undominated(options) for options in self.usable]
        self.fastest = [min((option.time for option in options), default=0) for options in self.options]

        dearest = self.station_cost + self.assistant_cost + max(self.equipment_cost, default=0)
        if max(self.most_work, self.size * self.widest * dearest) >= _LARGEST_SUM:
            raise InputError("times or costs have too many digits to be added exactly; round them to fewer decimals")

    def _count_time(self, takt: Fraction) -> None:
        line, walks = self.line, units.walk_by_operator(self.line, self.layout)
        # By task, and last for the walk: all the loads that it can add.
        loads = [[load for mode in task for work in _distinct(mode) for load in work] for task in self.work]
        loads.append([load for walk in walks for load in walk])
        unit, paces = common_unit(load for own in loads for load in own), units.paces(line)
        most_work = max(unit, total([max(own, default=Fraction()) for own in loads]))
        room = min(takt * max(paces) * self.widest, most_work)
        largest_limit = max((limit for _, limit in self._limits.values()), default=0)
        self.time_unit = unit / max(1, math.ceil(largest_limit**2 * unit / room))  # see `as_share_of`
        self.most_work = most_work // self.time_unit  # no station can hold more
        self._room = room // self.time_unit
        self.capacity = max(1, self._room)
        #: The most that one workplace holds.
        self.workplace_capacity = self.capacity if self.widest == 1 else takt * max(paces) / self.time_unit
        #: What working on both legs adds to each of a station's loads.
        self.crossing = (*units.in_units(min(walks), self.time_unit), *[0] * len(self._limits))
        #: Every cycle time that a balance can need is a multiple of one of these.
        self.cycle_steps = {unit / pace / count for pace in paces for count in range(1, self.widest + 1)}

    @cached_property
    def features(self) -> list[str]:
        """What the problem has beyond times and precedence, in words. A solver must honour each, or refuse."""
        present = {
            RESOURCES: any(option.resources for options in self.options for option in options),
            ZONING: bool(self.line.zoning),
            PINS: bool(self.pins),
            MODEL_LIMITS: self.timed_loads > 1,
            STATION_LIMITS: bool(self._limits),
            ALLOWED_STATIONS: any(task.allowed_stations and task.station is None for task in self.tasks),
            CROSSOVER: any(self.crossing),
            PARALLEL: self.widest > 1,
            OPERATORS: bool(self.line.crew),
        }
        return [feature for feature, is_present in present.items() if is_present]

    @property
    def timed_loads(self) -> int:
        """How many of an option's loads are times. The others belong to the station limits."""
        return len(self.crossing) - len(self._limits)

    @property
    def is_plain(self) -> bool:
        return not self.features

    @property
    def legs(self) -> tuple[bool, ...]:
        """The values that `Placement.back` can take."""
        return (False, True) if self.is_u else (False,)

    @cached_property
    def apart(self) -> list[tuple[int, int]]:
        """The pairs of tasks that must not share a station."""
        return sorted({(self._number[a], self._number[b]) for a, b in self.line.zoning.rivals()})

    @cached_property
    def bonds(self) -> list[list[int]]:
        """Zoning for kernels: per task, 2 * other + 1 for a task that it is kept with, and 2 * other for a rival."""
        bonds: list[list[int]] = [[] for _ in self.tasks]
        partners = [pair for tasks in self.together for pair in pairwise(tasks)]
        for together, pairs in ((0, self.apart), (1, partners)):
            for first, second in pairs:
                bonds[first].append(2 * second + together)
                bonds[second].append(2 * first + together)
        return bonds

    @cached_property
    def tools(self) -> list[list[tuple[Option, Option]]]:
        """Per task and choice of equipment, its option at a station without an assistant and at one with.

        Where the equipment needs an assistant, both are that option.
        """
        return [tools_among(options) for options in self.options]

    @cached_property
    def ancestors(self) -> list[int]:
        """Per task, the bit set of its direct and indirect predecessors."""
        return graph.reachable(self.predecessors, range(self.size))

    @cached_property
    def descendants(self) -> list[int]:
        return graph.reachable(self.successors, reversed(range(self.size)))

    @cached_property
    def heads(self) -> list[int]:
        """Per task, the least work in it and all its ancestors."""
        return self._work_with(self.ancestors)

    @cached_property
    def tails(self) -> list[int]:
        """Per task, the least work in it and all its descendants: its positional weight."""
        return self._work_with(self.descendants)

    def members(self, bits: int) -> np.ndarray:
        """The tasks in a bit set, in precedence order."""
        packed = np.frombuffer(bits.to_bytes(self.size // 8 + 1, "little"), dtype=np.uint8)
        return np.flatnonzero(np.unpackbits(packed, bitorder="little").view(bool))

    def whole_cost(self, cost: float) -> int:
        return round(exact(cost) / self.cost_unit)

    def cost_of(self, plan: Plan) -> int:
        """What the plan costs with one workplace at each station, whether or not it is valid."""
        helped = {p.station for p in plan if p.option.assistant}
        pieces = {(p.station, p.back and self.is_sided, p.option.equipment) for p in plan}
        equipment = sum(self.equipment_cost[kind] for _, _, kind in pieces if kind != NO_EQUIPMENT)
        return Size(len({p.station for p in plan}), len(helped)).cost(self) + equipment

    def option_for(self, task: int, mode: Mode) -> Option:
        """Of a task that some operator can do."""
        own = self.tasks[task]
        able = _distinct(self.work[task][own.modes.index(mode)])
        time, *more = units.in_units(map(min, zip(*able, strict=True)), self.time_unit)
        for name, (unit, limit) in self._limits.items():
            more.append(units.as_share_of(self.capacity, exact(own.load_in(mode, name)) // unit, limit))
        return Option(time, self._equipment_number[mode.equipment], mode.assistant, mode, tuple(more))

    def balance_of(self, plan: Plan, manning: Mapping[int, Manning] | None = None) -> Balance:
        """The plan with empty stations closed up, in the order in which a product meets the tasks."""
        number = {station: k for k, station in enumerate(sorted({p.station for p in plan}), start=1)}
        assignments = []
        for task, (station, back, option) in zip(self.tasks, plan, strict=True):
            mode, side = option.mode, cast(Side, "back" if back else "front")
            time = time_for(self.line, task, mode)
            assignments.append(Assignment(task.id, number[station], side, time, mode.equipment, mode.assistant))
        if manning:
            tasks_at = defaultdict(list)
            for task_number, placement in enumerate(plan):
                tasks_at[placement.station].append(task_number)
            for station, tasks in tasks_at.items():
                steps = self._manned([assignments[i] for i in tasks], [plan[i].option for i in tasks], manning[station])
                for i, step in zip(tasks, steps, strict=True):
                    assignments[i] = step
        return Balance(tuple(sorted(assignments, key=position_of)))

    def _manned(self, steps: list[Assignment], options: list[Option], manning: Manning) -> list[Assignment]:
        """The slowest of several operators is named first, so that the times show the load that counts."""
        line, names = self.line, list(self.line.crew)

        def led_by(first: str | None, crew: list[str]) -> list[Assignment]:
            partners = tuple(name for name in crew if name != first)
            times = [
                time_for(line, line.tasks_by_id[a.task], o.mode, first) for a, o in zip(steps, options, strict=True)
            ]
            return [
                replace(a, time=time, operator=first, workplaces=manning.workplaces, partners=partners)
                for a, time in zip(steps, times, strict=True)
            ]

        crew = [names[person] for person in sorted(manning.operators)]
        manned = led_by(crew[0] if crew else None, crew)
        if len(crew) < 2:
            return manned
        loads = operator_loads(line, manned)
        return led_by(max(crew, key=loads.__getitem__), crew)

    def plan_of(self, balance: Balance) -> Plan:
        """The plan for a checked balance, with each dominated mode replaced by one that dominates it."""
        plan = []
        for a in sorted(balance.assignments, key=lambda a: self._number[a.task]):
            task = self._number[a.task]
            used, options = self.option_for(task, standard_mode(self.line, self.tasks[task], a)), self.options[task]
            option = used if used in options else next(o for o in options if o.needs_no_more_than(used))
            plan.append(Placement(a.station - 1, a.side == "back", option))
        return plan

    def _usable(self, task: int) -> list[Option]:
        if not any(self.work[task][0]):
            return []
        options = [self.option_for(task, mode) for mode in self.tasks[task].modes]
        return [option for option in options if max(option.loads) <= self._room and self._in_stock(option)]

    def _stock(self, resource: Resource) -> int:
        most = self.size * self.line.max_workplaces
        return most if resource.available is None else min(resource.available, most)

    def _in_stock(self, option: Option) -> bool:
        return all(self.stock[resource] for resource in option.resources)

    def _work_with(self, related: list[int]) -> list[int]:
        if self.size <= _FEW_TASKS:
            return [
                sum(t for k, t in enumerate(self.fastest) if (bits | 1 << own) >> k & 1)
                for own, bits in enumerate(related)
            ]
        times = np.array(self.fastest)
        return [own + int(times[self.members(bits)].sum()) for own, bits in zip(self.fastest, related, strict=True)]


def _distinct(works: list[units.Work | None]) -> list[units.Work]:
    """Of the operators who can do a task. Most share one object, and fractions are slow to hash."""
    return list({id(work): work for work in works if work}.values())
