"""Whole numbers for solvers: the units in which times, costs and loads are counted.

Where operators differ, solvers count *work*: an operator's time multiplied by their pace. A faster one then has more
room in a cycle, and the tasks keep their standard times, which have a far larger common unit than the paced ones.
"""

import math
from collections.abc import Iterable
from fractions import Fraction

from pipeline.line import Layout, Line, Mode, Operator, Task
from pipeline.line.numbers import exact
from pipeline.line.people import as_done_by

Work = tuple[Fraction, ...]  # for each of a station's loads that must fit the cycle time


def common_unit(values: Iterable[float | Fraction]) -> Fraction:
    """The largest number of which every value is a whole multiple."""
    ratios = {(value if isinstance(value, Fraction) else exact(value)).as_integer_ratio() for value in values}
    denominator = math.lcm(*(below for _, below in ratios))
    return Fraction(math.gcd(*(above * denominator // below for above, below in ratios)) or 1, denominator)


def in_units(work: Iterable[Fraction], unit: Fraction) -> tuple[int, ...]:
    """Whole numbers divide far sooner than fractions."""
    return tuple(load.numerator * unit.denominator // (load.denominator * unit.numerator) for load in work)


def paces(line: Line) -> list[Fraction]:
    """Of each operator. Where they are alike, one stands for all."""
    return [exact(person.pace or 1) for person in line.crew.values()] or [Fraction(1)]


def work_by_operator(line: Line, task: Task, mode: Mode) -> list[Work | None]:
    """None for one who cannot do the task."""
    standard = line.loads_of(mode)

    def work_of(person: Operator) -> Work | None:
        if task.id in person.cannot:
            return None
        if task.id not in person.times and mode.manual_time is None:
            return standard
        return tuple(load * exact(person.pace or 1) for load in line.loads_of(as_done_by(line, person, task, mode)))

    return [work_of(person) for person in line.crew.values()] or [standard]


def walk_by_operator(line: Line, layout: Layout) -> list[Work]:
    """The walk across the U as work. Everyone takes the same time for it."""
    walk = line.loads_of(Mode(0 if layout == "straight" else line.crossover_time))
    return [tuple(load * pace for load in walk) for pace in paces(line)]


def whole_limits(line: Line) -> dict[str, tuple[Fraction, int]]:
    """For each of the `station_limits` that could ever bind, the unit of its loads and the limit in that unit."""
    limits = {}
    for name, limit in line.station_limits.items():
        loads = [[exact(task.load_in(mode, name)) for mode in task.modes] for task in line.tasks]
        if sum(map(max, loads)) > exact(limit):
            unit = common_unit(load for own in loads for load in own)
            limits[name] = unit, exact(limit) // unit
    return limits


def as_share_of(capacity: int, load: int, limit: int) -> int:
    """A load scaled so that its limit becomes `capacity`. That is exact if `capacity` is at least the limit squared."""
    return load * (capacity // limit) if 0 < load <= limit else (capacity + 1) * min(load, 1)
