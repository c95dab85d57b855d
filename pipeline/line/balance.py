"""Answers: a balance of a line, and the result of a solve."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, get_args

from pipeline.line.numbers import exact, total
from pipeline.line.stations import Side, Step, Workstation, flow_order

if TYPE_CHECKING:
    import pandas as pd

Layout = Literal["straight", "u", "u-sided"]
Status = Literal["optimal", "feasible", "infeasible", "unknown"]
LAYOUTS: tuple[Layout, ...] = get_args(Layout)
Point = tuple[float, float | None, float | None]  # seconds into a solve, and its cost and bound from then on


@dataclass(frozen=True)
class Assignment:
    """Where and how one task is done, as a row of a balance in files and tables. Stations count from 1.

    Where operators differ, `time` is that of `operator`. At a station of several parallel `workplaces`, `partners` are
    the operators of the others. Where a station has several people, `post` tells them apart. There, and with setups
    between tasks, the task begins at `start` within the cycle.
    """

    task: str
    station: int
    side: Side
    time: float
    equipment: str | None = None
    assistant: bool = False
    operator: str | None = None
    workplaces: int = 1
    partners: tuple[str, ...] = ()
    post: str | None = None
    start: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "partners", tuple(self.partners))  # JSON brings a list

    @property
    def crew(self) -> tuple[str, ...]:
        return self.partners if self.operator is None else (self.operator, *self.partners)

    @property
    def place(self) -> tuple[int, Side]:
        return self.station, self.side

    @property
    def step(self) -> Step:
        return Step(self.task, self.side, self.time, self.equipment, self.assistant, self.post, self.start)

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"partners": list(self.partners)}


@dataclass(frozen=True)
class Move:
    """A task that leaves its place on today's line for another."""

    task: str
    from_station: int
    from_side: Side
    station: int
    side: Side


@dataclass(frozen=True)
class Balance:
    """A line's stations. A product passes the front legs of stations 1..m, then the back legs of m..1.

    `assignments` are its rows, in any order. `workstations` has the same by station.
    """

    assignments: tuple[Assignment, ...]

    @classmethod
    def of(cls, stations: Iterable[Workstation]) -> "Balance":
        """The balance of these stations, with its rows in the order in which a product meets the tasks."""
        rows = []
        for station in stations:
            manning = station.people[0].name, station.workplaces, station.crew[1:]
            rows += [Assignment(step.task, station.number, *step[1:5], *manning, *step[5:]) for step in station.steps]
        return cls(tuple(sorted(rows, key=lambda row: (position_of(row), row.start or 0))))

    @cached_property
    def workstations(self) -> tuple[Workstation, ...]:
        """The stations in the order of their numbers. The checker reports rows that disagree about theirs."""
        stations = []
        for number, rows in self.by_station.items():
            steps = [a.step for a in rows]
            crew = list(dict.fromkeys(name for a in rows for name in a.crew))
            stations.append(Workstation.of(number, steps, crew, rows[0].workplaces))
        return tuple(stations)

    @property
    def by_station(self) -> dict[int, list[Assignment]]:
        rows: dict[int, list[Assignment]] = defaultdict(list)
        for assignment in self.assignments:
            rows[assignment.station].append(assignment)
        return dict(sorted(rows.items()))

    @property
    def stations(self) -> int:
        return len(self.workstations)

    @property
    def workplaces(self) -> int:
        return sum(station.workplaces for station in self.workstations)

    @property
    def people(self) -> int:
        """The operators, without assistants."""
        return sum(station.head_count for station in self.workstations)

    @property
    def parallel_stations(self) -> dict[int, int]:
        """The stations that have several workplaces, and how many."""
        return {station.number: station.workplaces for station in self.workstations if station.workplaces > 1}

    @property
    def seats(self) -> dict[str, int]:
        """Each operator's station."""
        return {name: station.number for station in self.workstations for name in station.crew}

    @property
    def loads(self) -> dict[int, Fraction]:
        """The sum of the task times at each station, exactly."""
        return {station.number: total([exact(step.time) for step in station.steps]) for station in self.workstations}

    @property
    def shares_equipment(self) -> bool:
        """Whether a crossover station uses one piece of equipment on both of its legs."""
        return any(len(station.pieces_by_leg) > len(station.equipment) for station in self.workstations)

    def moves_from(self, today: "Balance", insert_stations: bool = False) -> tuple[Move, ...]:
        """The tasks that are at another station or on another leg than today. A new task is no move.

        With `insert_stations`, a station stays the same when others before it are put in or taken out.
        """
        was = {a.task: a.place for a in today.assignments}
        home = {a.task: a.place for a in today.numbered_like(self).assignments} if insert_stations else was
        return tuple(
            Move(a.task, *was[a.task], *a.place) for a in self.assignments if home.get(a.task, a.place) != a.place
        )

    def numbered_like(self, other: "Balance") -> "Balance":
        """These stations under the numbers that they have in `other`, matched in order so that most tasks stay.

        One that `other` lacks gets a number beyond its last.
        """
        now = {a.task: a for a in other.assignments}
        shared = Counter(
            (a.station, now[a.task].station) for a in self.assignments if a.task in now and now[a.task].side == a.side
        )
        beyond = max((a.station for a in other.assignments), default=0) + 1
        number = _heaviest_rising_chain(shared)
        return Balance(tuple(replace(a, station=number.get(a.station, beyond)) for a in self.assignments))


@dataclass(frozen=True)
class Result:
    """What a solve found. What is not known is None; `note` says why a solve fell short."""

    name: str
    layout: Layout
    solver: str
    status: Status
    cost: float | None
    bound: float | None
    cycle_time: float | None
    seconds: float
    balance: Balance | None = None
    note: str | None = None
    time_unit: str | None = field(default=None, kw_only=True)  # of the cycle time and the tasks' times
    moves: tuple[Move, ...] | None = field(default=None, kw_only=True)  # of a solve from today's balance
    #: On a line with `on_time`, each station's chance to end a unit within its cycle.
    chances: tuple[float, ...] | None = field(default=None, kw_only=True)
    _history: tuple[Point, ...] = field(default=(), repr=False, compare=False)  # of the cost, or of the cycle time

    @property
    def stations(self) -> int | None:
        return self.balance.stations if self.balance else None

    @property
    def moved(self) -> int | None:
        return None if self.moves is None else len(self.moves)

    @property
    def line_chance(self) -> float | None:
        """The chance that all stations end within the same cycle."""
        return None if self.chances is None else math.prod(self.chances)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each task, in the order in which a product meets them; empty with no balance."""
        import pandas as pd  # slow to load

        assignments = self.balance.assignments if self.balance else ()
        return pd.DataFrame(map(asdict, assignments), columns=[own.name for own in fields(Assignment)])

    def to_dict(self) -> dict[str, Any]:
        """The object that `linelab solve --json` prints."""
        keys = ("name", "layout", "solver", "status", "cost", "bound", "stations", "cycle_time", "seconds", "note")
        balance, parallel = self.balance, self.balance.parallel_stations if self.balance else {}
        return {key: getattr(self, key) for key in keys} | {
            "time_unit": self.time_unit,
            "workplaces": balance.workplaces if balance else None,
            "people": balance.people if balance else None,
            "parallel_stations": {str(station): count for station, count in parallel.items()},
            "chances": None if self.chances is None else list(self.chances),
            "line_chance": self.line_chance,
            "moved": self.moved,
            "moves": None if self.moves is None else [asdict(move) for move in self.moves],
            "assignments": [a.to_dict() for a in balance.assignments] if balance else None,
        }


def _heaviest_rising_chain(weights: Mapping[tuple[int, int], int]) -> dict[int, int]:
    """The pairs that rise in both numbers and weigh most. Of such chains, the one with the most equal pairs."""
    ranks = {second: rank for rank, second in enumerate(sorted({second for _, second in weights}), start=1)}
    best: list[tuple[int, int, tuple[int, ...]]] = [(0, 0, ())] * (len(ranks) + 1)  # by the rank that it ends with
    before = {}
    for pair in sorted(weights, key=lambda pair: (pair[0], -pair[1])):  # so one first number never follows itself
        weight, equal, before[pair] = max(best[: ranks[pair[1]]])
        best[ranks[pair[1]]] = max(best[ranks[pair[1]]], (weight + weights[pair], equal + (pair[0] == pair[1]), pair))
    chain, last = {}, max(best)[2]
    while last:
        chain[last[0]], last = last[1], before[last[0], last[1]]
    return chain


def position_of(assignment: Assignment) -> tuple[int, int]:
    return flow_order(assignment.station, assignment.side)


def percent_improvement(straight_cost: float, u_cost: float) -> float:
    """PI: the percentage of the straight line's cost that the U saves."""
    return 100 * (straight_cost - u_cost) / straight_cost if straight_cost else 0.0
