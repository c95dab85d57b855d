"""Answers: a balance of a line, and the result of a solve."""

from collections import defaultdict
from dataclasses import asdict, dataclass, field, fields
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, get_args

from pipeline.line.numbers import exact

if TYPE_CHECKING:
    import pandas as pd

Layout = Literal["straight", "u", "u-sided"]
Side = Literal["front", "back"]
Status = Literal["optimal", "feasible", "infeasible", "unknown"]
LAYOUTS: tuple[Layout, ...] = get_args(Layout)
Point = tuple[float, float | None, float | None]  # seconds into a solve, and its cost and bound from then on


@dataclass(frozen=True)
class Assignment:
    """Where and how one task is done. Stations count from 1."""

    task: str
    station: int
    side: Side
    time: float
    equipment: str | None = None
    assistant: bool = False


@dataclass(frozen=True)
class Balance:
    """Every task's assignment. A product passes the front legs of stations 1..m, then the back legs of m..1."""

    assignments: tuple[Assignment, ...]

    @property
    def stations(self) -> int:
        return len({assignment.station for assignment in self.assignments})

    @property
    def loads(self) -> dict[int, Fraction]:
        """The exact work at each station."""
        loads: dict[int, Fraction] = defaultdict(Fraction)
        for assignment in self.assignments:
            loads[assignment.station] += exact(assignment.time)
        return dict(sorted(loads.items()))

    @property
    def shares_equipment(self) -> bool:
        """Whether a crossover station uses one piece of equipment on both of its legs."""
        uses = {(a.station, a.equipment, a.side) for a in self.assignments if a.equipment is not None}
        return len(uses) > len({use[:2] for use in uses})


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
    _history: tuple[Point, ...] = field(default=(), repr=False, compare=False)  # of a solve for the least cost

    @property
    def stations(self) -> int | None:
        return self.balance.stations if self.balance else None

    def to_frame(self) -> "pd.DataFrame":
        """A row for each task, in the order in which a product meets them; empty with no balance."""
        import pandas as pd  # slow to load

        assignments = self.balance.assignments if self.balance else ()
        return pd.DataFrame(map(asdict, assignments), columns=[own.name for own in fields(Assignment)])

    def to_dict(self) -> dict[str, Any]:
        """The object that `linelab solve --json` prints."""
        keys = ("name", "layout", "solver", "status", "cost", "bound", "stations", "cycle_time", "seconds", "note")
        assignments = [asdict(a) for a in self.balance.assignments] if self.balance else None
        return {key: getattr(self, key) for key in keys} | {"time_unit": self.time_unit, "assignments": assignments}


def percent_improvement(straight_cost: float, u_cost: float) -> float:
    """PI: the percentage of the straight line's cost that the U saves."""
    return 100 * (straight_cost - u_cost) / straight_cost if straight_cost else 0.0
