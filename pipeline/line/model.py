"""A line to be balanced: its tasks, their modes, and the resources that modes need."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from pipeline.line import graph
from pipeline.line.errors import InputError
from pipeline.line.numbers import DECIMALS, LARGEST, exact


@dataclass(frozen=True)
class Mode:
    """One way to do a task."""

    time: float
    equipment: str | None = None
    assistant: bool = False


@dataclass(frozen=True)
class Task:
    id: str
    modes: tuple[Mode, ...]
    after: tuple[str, ...] = ()


@dataclass(frozen=True)
class Resource:
    """An equipment type, or the assistants. `available` is the stock; None is unlimited."""

    cost: float = 0
    available: int | None = None


@dataclass(frozen=True)
class Line:
    """A valid line: building one from contradictory data raises `InputError` with every fault."""

    tasks: tuple[Task, ...]
    cycle_time: float | None = None
    station_cost: float = 1
    assistants: Resource = Resource()
    equipment: Mapping[str, Resource] = field(default_factory=dict)
    name: str = "line"

    def __post_init__(self) -> None:
        if faults := [*self._value_faults(), *self._task_faults()]:
            raise InputError("\n".join(faults))

    @property
    def predecessors(self) -> dict[str, tuple[str, ...]]:
        return {task.id: task.after for task in self.tasks}

    @property
    def flexibility_ratio(self) -> float:
        return graph.flexibility_ratio(self.predecessors)

    def _value_faults(self) -> Iterator[str]:
        if self.cycle_time is not None:
            if not self.cycle_time > 0 or (self.cycle_time < 1 and exact(self.cycle_time) == 0):
                yield f"cycle_time: must be above 0 (to {DECIMALS} decimals), not {self.cycle_time}"
            else:
                yield from _amount_faults("cycle_time", self.cycle_time)
        yield from _amount_faults("station_cost", self.station_cost)
        resources = {f"equipment {name!r}": resource for name, resource in self.equipment.items()}
        for place, resource in {"assistants": self.assistants, **resources}.items():
            yield from _amount_faults(f"{place}, cost", resource.cost)
            yield from _amount_faults(f"{place}, available", resource.available or 0)

    def _task_faults(self) -> Iterator[str]:
        if not self.tasks:
            yield "tasks: a line needs at least one task"
        ids = Counter(task.id for task in self.tasks)
        graph_faults = [f"task {id!r}: this id is repeated ({count} times)" for id, count in ids.items() if count > 1]
        for task in self.tasks:
            place = f"task {task.id!r}"
            graph_faults += [f"{place}: unknown predecessor {other!r}" for other in task.after if other not in ids]
            if not task.modes:
                yield f"{place}: the time is missing"
            for mode in task.modes:
                yield from _amount_faults(f"{place}, time", mode.time)
                if mode.equipment is not None and mode.equipment not in self.equipment:
                    yield f"{place}: unknown equipment {mode.equipment!r}; list it under 'equipment'"
        yield from graph_faults
        if not graph_faults and (cycle := graph.find_cycle(self.predecessors)):
            yield f"task {cycle[0]!r}: precedence cycle {' -> '.join(cycle)}"


def _amount_faults(place: str, value: float) -> Iterator[str]:
    if value < 0:
        yield f"{place}: must not be negative, but is {value}"
    elif not value <= LARGEST:
        yield f"{place}: must be a number up to {LARGEST:.0e}, not {value}"
