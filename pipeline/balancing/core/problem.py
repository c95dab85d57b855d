"""A line as solvers see it: whole numbers, and tasks numbered so that predecessors come first."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from pipeline.balancing.core.loads import MODEL_LIMITS, STATION_LIMITS, LoadTables, WholeLoads
from pipeline.balancing.core.plans import (
    ASSISTANT,
    NO_EQUIPMENT,
    Manning,
    Option,
    Placement,
    Plan,
    Slot,
    tools_among,
    undominated,
)
from pipeline.line import Balance, InputError, Layout, Line, Resource, Workstation, graph
from pipeline.line.checker import require_support
from pipeline.line.numbers import common_unit, exact, plain
from pipeline.line.steps import modes_at, step_of
from pipeline.line.workload import slowest_first

RESOURCES, ZONING, PINS, ALLOWED_STATIONS = "equipment or assistants", "zoning", "fixed stations", "allowed stations"
PARALLEL, OPERATORS = "parallel workplaces", "operators who differ"
CLASSIC = (RESOURCES, ZONING, PINS, MODEL_LIMITS, STATION_LIMITS)  # what options and pins alone can express
_SETS_AT_ONCE = 128  # that are unpacked, which takes a word for each task
_LARGEST_SUM = 2**53  # sums stay exact in floats too


class Size(NamedTuple):
    """How many stations a line has, and how many of them have an assistant."""

    stations: int
    assistants: int

    def cost(self, problem: "Problem") -> int:
        return self.stations * problem.station_cost + self.assistants * problem.assistant_cost


class Problem:
    """Find the cheapest balance of `line` with at most `max_stations` stations, each workplace counted as one."""

    def __init__(self, line: Line, layout: Layout, max_stations: int | None = None) -> None:
        if line.takt is None:
            raise InputError("cycle_time: the line has none; add it, or give a cycle time or a number of stations")
        require_support(line, layout)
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
        self.loads = WholeLoads(line, self.tasks, self.is_u, self.widest)
        self.time_unit, self.capacity = self.loads.time_unit, self.loads.capacity
        #: Per task, the modes that fit the cycle time, the limits and the stock.
        self.usable = [self._usable(task) for task in range(self.size)]
        #: The same without modes that are no faster than one that needs less. Some optimum uses only these.
        self.options = self.usable if line.crew or line.on_time else list(map(undominated, self.usable))
        self.fastest = [min((option.time for option in options), default=0) for options in self.options]

        dearest = self.station_cost + self.assistant_cost + max(self.equipment_cost, default=0)
        if max(self.loads.most_work, self.size * self.widest * dearest) >= _LARGEST_SUM:
            raise InputError("times or costs have too many digits to be added exactly; round them to fewer decimals")

    @cached_property
    def features(self) -> list[str]:
        """What the problem has beyond times and precedence, in words. A solver must honour each, or refuse."""
        present = {
            RESOURCES: any(option.resources for options in self.options for option in options),
            ZONING: bool(self.line.zoning),
            PINS: bool(self.pins),
            ALLOWED_STATIONS: any(task.allowed_stations and task.station is None for task in self.tasks),
            **self.loads.features,
            PARALLEL: self.widest > 1,
            OPERATORS: bool(self.line.crew),
        }
        return [feature for feature, is_present in present.items() if is_present]

    @cached_property
    def tables(self) -> LoadTables:
        """The loads of every option for every operator. A task's options begin at its `first_way`."""
        return self.loads.tables([(task, option.mode) for task, own in enumerate(self.options) for option in own])

    @cached_property
    def first_way(self) -> list[int]:
        return list(accumulate(map(len, self.options), initial=0))

    @property
    def is_plain(self) -> bool:
        return not self.features

    @property
    def legs(self) -> tuple[bool, ...]:
        """The values that `Placement.back` can take."""
        return (False, True) if self.is_u else (False,)

    @cached_property
    def posts(self) -> list[list[int]]:
        """Per task, the numbers of the posts at which it may be done. One person without a post is at 0."""
        names = self.line.post_names
        return [[names.index(post) for post in task.posts or names] or [0] for task in self.tasks]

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

    def balance_of(
        self, plan: Plan, manning: Mapping[int, Manning] | None = None, slots: Sequence[Slot] = ()
    ) -> Balance:
        """The plan as a balance, with its empty stations closed up. A line that `is_timed` needs `slots`."""
        steps, names, posts = defaultdict(list), list(self.line.crew), self.line.post_names or (None,)
        for task in sorted(range(self.size), key=lambda task: slots[task].rank) if slots else range(self.size):
            station, back, option = plan[task]
            step = step_of(self.line, self.tasks[task], "back" if back else "front", option.mode)
            if slots:
                step = step._replace(post=posts[slots[task].post], start=plain(slots[task].start * self.time_unit))
            steps[station].append(step)
        stations = []
        for number, station in enumerate(sorted(steps), start=1):
            workplaces, operators = manning[station] if manning else Manning()
            own, crew = Workstation.of(number, steps[station], (), workplaces), [names[k] for k in sorted(operators)]
            stations.append(slowest_first(self.line, own, crew) if crew else own)
        return Balance.of(stations)

    def plan_of(self, balance: Balance) -> Plan:
        """The plan for a checked balance, with each dominated mode replaced by one that dominates it."""
        plan = {}
        for station in balance.workstations:
            for step, mode in zip(station.steps, modes_at(self.line, station).values(), strict=True):
                task = self._number[step.task]
                used, options = next(o for o in self.usable[task] if o.mode == mode), self.options[task]
                option = used if used in options else next(o for o in options if o.needs_no_more_than(used))
                plan[task] = Placement(station.number - 1, step.side == "back", option)
        return [plan[task] for task in range(self.size)]

    def _usable(self, task: int) -> list[Option]:
        options = []
        for mode in self.tasks[task].modes:
            if loads := self.loads.of(task, mode):
                options.append(
                    Option(loads[0], self._equipment_number[mode.equipment], mode.assistant, mode, loads[1:])
                )
        return [option for option in options if all(self.stock[resource] for resource in option.resources)]

    def _stock(self, resource: Resource) -> int:
        most = self.size * self.line.max_workplaces
        return most if resource.available is None else min(resource.available, most)

    def _work_with(self, related: list[int]) -> list[int]:
        times, width, work = np.array(self.fastest), self.size // 8 + 1, []
        for first in range(0, self.size, _SETS_AT_ONCE):
            packed = b"".join(bits.to_bytes(width, "little") for bits in related[first : first + _SETS_AT_ONCE])
            rows = np.frombuffer(packed, dtype=np.uint8).reshape(-1, width)
            work += (np.unpackbits(rows, axis=1, count=self.size, bitorder="little") @ times).tolist()
        return [own + others for own, others in zip(self.fastest, work, strict=True)]
