"""What `sequence` returns."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

from pipeline.line import Balance, Line
from pipeline.sequencing.unit_cost import Setting, Unbalanced


@dataclass(frozen=True)
class BatchOrder:
    """One batch of each model in every cycle."""

    order: tuple[str, ...]
    setup_time: float
    cycle_setup_time: float
    lost_production: float | None
    status: str


@dataclass(frozen=True)
class CurvePoint:
    """`optimal`: no sequence within this setup time is more level."""

    setup_time: float
    objective: float
    status: str


@dataclass(frozen=True)
class Schedule:
    """One repeating cycle. `setup_time` is once through it, and `cycle_setup_time` adds the change back."""

    name: str
    solver: str
    sequence: tuple[str, ...]
    repeats: float
    counts: dict[str, int]
    meets_demand: bool
    objective: float
    bound: float
    status: str
    setup_time: float
    cycle_setup_time: float
    lost_production: float | None
    batch_order: BatchOrder | None
    batch_cycle_order: BatchOrder | None
    setup_curve: tuple[CurvePoint, ...]
    unit_costs: tuple[Setting, ...]
    most_profitable: Setting | None
    seconds: float
    note: str
    unbalanced: tuple[Unbalanced, ...]  # the settings that `unit_costs` lacks
    time_unit: str | None
    _line: Line = field(repr=False, compare=False)
    _balance: Balance | None = field(default=None, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        fields = asdict(replace(self, _line=None, _balance=None), dict_factory=_with_lists)  # type: ignore[arg-type]
        del fields["_line"], fields["_balance"]
        return fields


def _with_lists(items: list[tuple[str, Any]]) -> dict[str, Any]:
    return {key: list(value) if isinstance(value, tuple) else value for key, value in items}
