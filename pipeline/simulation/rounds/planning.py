"""From a cell to its rounds, as an answer with a status and as a crew to simulate."""

import math
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from pipeline.balancing.core.progress import Limits
from pipeline.balancing.core.supervision import Ending, supervise
from pipeline.line import Line, Status
from pipeline.line.units import with_unit
from pipeline.line.variation import chance_within, z_for
from pipeline.simulation.engine.cell import Cell, Crew, Duty
from pipeline.simulation.rounds import stops
from pipeline.simulation.rounds.search import Search
from pipeline.simulation.rounds.timing import timing_of
from pipeline.simulation.staffing.forms import Unstaffable, has_qualifications

_UNSURE = 0.75  # a chance that is worth a note
_DIGITS = 6  # of a shortest cycle time, which is rounded up


@dataclass(frozen=True)
class Stop:
    """One station of a round: its manual work, what its machine then does alone, and the walk to the next."""

    station: str
    tasks: tuple[str, ...]
    manual: float
    machine: float
    walk: float


@dataclass(frozen=True)
class Round:
    """`time` is the manual work and the walks. `chance` is that of ending within the cycle, if times are normal.

    It is None where units differ in what they need, as their times are then far from normal.
    """

    operator: str
    stops: tuple[Stop, ...]
    time: float
    chance: float | None


@dataclass(frozen=True)
class Rounds:
    """`bound` is on the number of operators or, where that was given, on the cycle time. What is not known is None."""

    status: Status
    operators: int | None
    bound: float | None
    cycle_time: float | None
    walking: float | None = None  # of all operators, in a cycle
    work_in_process: int | None = None
    rounds: tuple[Round, ...] = ()
    note: str | None = None
    _cell: Cell | None = field(default=None, repr=False, compare=False)
    _crew: Crew = field(default=(), repr=False)
    _bounded: str = field(default="operators", repr=False)

    def to_dict(self) -> dict[str, Any]:
        values = {key: value for key, value in vars(self).items() if not key.startswith("_")}
        return values | {"rounds": list(map(asdict, self.rounds))}


class Planner:
    """The rounds of one cell. A stage's parallel workplaces go to one operator, who serves one of them a cycle."""

    def __init__(self, cell: Cell, walking: bool, crossing: bool, seed: int) -> None:
        _require_support(cell.line)
        self._cell, self._seed, self._walks = cell, seed, cell.walking_times * walking
        self._served = [number for number, stage in enumerate(cell.stages) if stage.attended]
        self._bend = None if crossing else sum(number < cell.bend for number in self._served)
        self._z, stages = z_for(cell.line.on_time), [cell.stages[number] for number in self._served]
        self._people = self._people_by_kind()
        able = [
            sum(1 << kind for kind, own in enumerate(self._people) if own is None or stage.station in own)
            for stage in stages
        ]
        self._stops_at = partial(
            stops.stops_at,
            manual=np.array([float(stage.manual_time) for stage in stages]),
            margins=np.array([self._z * stage.manual_sd for stage in stages]),
            walks=self._walks[np.ix_(self._served, self._served)],
            able=np.array(able, dtype=np.int64),
            staff=np.array([min(len(names), len(stages)) for names in self._people.values()], dtype=np.int64),
        )
        self._unserved = [stage.name for stage, kinds in zip(stages, able, strict=True) if not kinds]

    def _people_by_kind(self) -> dict[frozenset[int] | None, list[str]]:
        """The names of those who are qualified for the same stations. Without qualifications there is no limit."""
        if not has_qualifications(self._cell):
            return {None: [""] * len(self._served)}
        people: dict[frozenset[int] | None, list[str]] = {}
        for person in self._cell.line.operators:
            people.setdefault(None if person.qualified is None else frozenset(person.qualified), []).append(person.name)
        if len(people) > stops.MOST_KINDS:
            raise Unstaffable(f"operators: rounds can tell at most {stops.MOST_KINDS} sets of qualifications apart")
        return people

    def _needs(self) -> Iterator[tuple[float, str]]:
        """Each cycle time that some stage needs by itself, with the reason."""
        margin = " with its margin" if self._z else ""
        for stage in self._cell.stages:
            whole, manual = float(stage.time) + self._z * stage.sd, float(stage.manual_time) + self._z * stage.manual_sd
            each = f" at each of {stage.workplaces} workplaces" if stage.workplaces > 1 else ""
            remedy = "" if manual > self._cell.cycle_time else f"; see --max-workplaces {stage.workplaces + 1}"
            text = f"station {stage.name} takes {self._shown(whole)}{margin}, over the cycle time of "
            yield whole / stage.workplaces, f"{text}{self._shown(float(self._cell.cycle_time))}{each}{remedy}"
            yield manual, f"station {stage.name} has {self._shown(manual)} of manual work{margin}, more than a cycle"

    @property
    def shortest_possible(self) -> float:
        """The cycle time that no number of operators can beat."""
        return max(self._needs())[0]

    def fewest_operators(self, time_limit: float) -> Rounds:
        cycle_time = float(self._cell.cycle_time)
        reasons = [reason for need, reason in self._needs() if need > cycle_time * (1 + stops.TOLERANCE)]
        if reasons or self._unserved:
            return Rounds("infeasible", None, None, cycle_time, note=self._why_none(reasons))
        search = self._searched(time_limit, lambda search: search.fewest_operators(cycle_time))
        return self._answer(search, self._cell, search.bound, len(search.best or ()))

    def shortest_cycle(
        self, operators: int, time_limit: float, known: Rounds | None = None, levels: float = math.inf
    ) -> Rounds:
        """`known` are rounds to start from, and `levels` limits the effort as in `Search`."""
        if self._unserved:
            return Rounds("infeasible", None, None, None, note=self._why_none([]))
        start, floor = self._as_found(known) if known else None, self.shortest_possible
        search = self._searched(time_limit, lambda search: search.shortest_cycle(operators, floor, start, levels))
        reached = _rounded_up(search.cycle_time if self._served else floor)
        bound = reached if search.bound >= search.cycle_time or not self._served else min(search.bound, reached)
        cell = self._cell if math.isinf(reached) else self._cell.at(replace(self._cell.line, cycle_time=reached))
        answer = self._answer(search, cell, bound, reached)
        return replace(answer, cycle_time=reached if answer._cell else None, _bounded="cycle time")

    def _searched(self, time_limit: float, work: Callable[[Search], None]) -> Search:
        limits = Limits(time.perf_counter() + time_limit, self._seed)
        search = Search(self._stops_at, self._bend, limits)
        if not self._served:
            search.best, search.walks_least = [], True
        elif supervise(partial(work, search), limits) is Ending.INTERRUPTED:
            raise KeyboardInterrupt
        return search

    def _as_found(self, known: Rounds) -> list[stops.Round]:
        kind_of = {name: kind for kind, names in enumerate(self._people.values()) for name in names}
        return [stops.Round(kind_of.get(d.name, 0), tuple(map(self._served.index, d.route))) for d in known._crew]

    def _answer(self, search: Search, cell: Cell, bound: float, value: float) -> Rounds:
        best, cycle_time = search.best, float(cell.cycle_time)
        if best is None and math.isinf(bound):
            return Rounds("infeasible", None, None, cycle_time, note=self._why_none([]))
        if best is None:
            return Rounds("unknown", None, bound, cycle_time, note="no rounds were found within the time limit")
        routes = sorted((self._as_walked(own.stops), own.kind) for own in best)
        timing = timing_of(cell, [route for route, _ in routes], self._walks)
        names, hired, crew = list(self._people.values()), Counter[int](), []
        for number, ((_, kind), route) in enumerate(zip(routes, timing.routes, strict=True), start=1):
            served = tuple(k for stage in route for k, own in enumerate(cell.workplaces) if own.stage == stage)
            crew.append(Duty(names[kind][hired[kind]] or str(number), served, route, tuple(timing.stock)))
            hired[kind] += 1
        rounds = described(cell, tuple(crew), self._walks)
        walking = round(sum(stop.walk for own in rounds for stop in own.stops), 9)
        status: Status = "optimal" if bound >= value else "feasible"
        note = None if search.walks_least else "the walking is the least that was found, and not proven least"
        chance = min((own.chance for own in rounds if own.chance is not None), default=1)
        if chance < _UNSURE and not cell.line.on_time:
            unsure = f"a round ends on time in only {chance:.0%} of the cycles; --on-time 0.9 leaves each a margin"
            note = f"{note}; {unsure}" if note else unsure
        return Rounds(
            status, len(rounds), bound, cycle_time, walking, timing.work_in_process, rounds, note, cell, tuple(crew)
        )

    def _as_walked(self, found: tuple[int, ...]) -> tuple[int, ...]:
        """The stages of a round from its first in the flow, and in the order of flow if that is no longer."""
        route = [self._served[stop] for stop in found]
        route = route[route.index(min(route)) :] + route[: route.index(min(route))]
        lengths = [self._walks[own, np.roll(own, -1)].sum() for own in (sorted(route), route)]
        return tuple(sorted(route) if lengths[0] <= lengths[1] * (1 + 1e-12) else route)

    def _why_none(self, reasons: list[str]) -> str:
        if self._unserved:
            return f"nobody is qualified for station {self._unserved[0]}"
        without = " without crossing" if self._bend is not None else ""
        return (
            reasons[0] if reasons else f"the listed operators are too few, or lack qualifications, to go round{without}"
        )

    def _shown(self, time: float) -> str:
        return with_unit(f"{time:.6g}", self._cell.line.time_unit)


def described(cell: Cell, crew: Crew, walks: np.ndarray) -> tuple[Round, ...]:
    """The rounds of a crew, each from its first stage in the flow."""
    rounds = []
    for duty in crew:
        first = duty.route.index(min(duty.route))
        route, own = duty.route[first:] + duty.route[:first], []
        for number, following in zip(route, (*route[1:], route[0]), strict=True):
            stage = cell.stages[number]
            times = float(stage.manual_time), float(stage.time - stage.manual_time), float(walks[number, following])
            own.append(Stop(stage.name, tuple(cell.line.tasks[step.key].id for step in stage.steps), *times))
        needed = sum(stop.manual + stop.walk for stop in own)
        room = float(cell.cycle_time) * (1 + 2 * stops.TOLERANCE) - needed
        chance = chance_within(room, (cell.stages[number].manual_sd for number in route))
        rounds.append(Round(duty.name, tuple(own), round(needed, 9), None if cell.line.units_differ else chance))
    return tuple(rounds)


def _require_support(line: Line) -> None:
    if line.crew:
        raise Unstaffable(
            "operators: rounds cannot honour operators who differ; remove 'pace', 'times' and 'cannot', "
            "and give 'qualified' in their place"
        )
    if line.flexibility_factor or line.load_limit != "weighted":
        raise Unstaffable("rounds hold the models' mean to the cycle time; remove flexibility_factor and load_limit")


def _rounded_up(time: float) -> float:
    if math.isinf(time):
        return time
    decimals = _DIGITS - math.ceil(math.log10(time))
    return round(math.ceil(time * 10**decimals * (1 - 1e-11)) / 10**decimals, max(0, decimals))
