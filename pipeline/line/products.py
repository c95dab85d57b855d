"""The product models: what they are made of, the demands for them, and what a unit costs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from pipeline.line.numbers import amount_faults


@dataclass(frozen=True)
class Model:
    """A product model: the units that are due in the line's `working_time`, and the parts in one of them."""

    demand: float | None = None
    parts: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Scenario:
    """A demand for one model in the line's `working_time`. `probability` weighs it against the other scenarios."""

    name: str
    demand: float
    model: str | None = None
    probability: float | None = None


@dataclass(frozen=True)
class Economics:
    """Prices for the sweep of unit cost. `hour` is the length of an hour in the line's time unit."""

    price: float
    hourly_rate: float
    overhead: float = 0
    completion_factor: float = 5 / 3
    hour: float = 3600
    cycle_times: tuple[float, ...] = ()
    flexibility_factors: tuple[float, ...] = ()

    def faults(self, place: str) -> Iterator[str]:
        for key in ("price", "hourly_rate", "overhead", "completion_factor", "hour"):
            yield from amount_faults(f"{place}, {key}", getattr(self, key), positive=key == "hour")
        for cycle_time in self.cycle_times:
            yield from amount_faults(f"{place}, cycle_times", cycle_time, positive=True)
        if wrong := [factor for factor in self.flexibility_factors if not 1 <= factor <= 100]:
            yield f"{place}, flexibility_factors: must be from 1 to 100, not {wrong[0]}"
