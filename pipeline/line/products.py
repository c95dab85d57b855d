"""What the product models are made of, what changing between them takes, and what a unit costs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from pipeline.line import graph
from pipeline.line.numbers import amount_faults

if TYPE_CHECKING:
    from pipeline.line.model import Line


@dataclass(frozen=True)
class Model:
    """A product model: the units that are due in the line's `working_time`, and the parts in one of them."""

    demand: float | None = None
    parts: Mapping[str, float] = field(default_factory=dict)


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


def product_faults(line: "Line") -> Iterator[str]:
    recipes = {f"models, {name}, parts": model.parts for name, model in line.models.items()}
    recipes |= {f"parts, {name}": contents for name, contents in line.parts.items()}
    for place, contents in recipes.items():
        for part, quantity in contents.items():
            yield from amount_faults(f"{place}, {part}", quantity)
    made_of = {part: [inner for inner in contents if inner in line.parts] for part, contents in line.parts.items()}
    if cycle := graph.find_cycle(made_of):
        yield f"parts, {cycle[0]}: it contains itself: {' -> '.join(reversed(cycle))}"
    for weight in line.level_weights:
        yield from amount_faults("level_weights", weight)
    yield from amount_faults("cycle_units", line.cycle_units, positive=True)
    yield from _setup_faults(line)
    if line.economics:
        yield from line.economics.faults("economics")
        if line.working_time is None:
            yield "economics: it needs a working_time, over which output and overhead are counted"


def _setup_faults(line: "Line") -> Iterator[str]:
    for source, row in line.setups.items():
        for name in (source, *row):
            if name not in line.models:
                yield f"setups, {source}: unknown model {name!r}; list it under 'models'"
        for target, time in row.items():
            yield from amount_faults(f"setups, {source}, {target}", time)
        if row.get(source, 0) != 0:
            yield f"setups, {source}, {source}: a model needs no setup after itself; give 0 or leave it out"
    built = [name for name, model in line.models.items() if model.demand != 0 or name in line.sequence]
    for source in built if line.setups else ():
        if missing := [target for target in built if target != source and target not in line.setups.get(source, {})]:
            yield f"setups, {source}: the time to change to {missing[0]!r} is missing; give 0 if there is none"
