"""The fields of a line beyond its tasks and costs, grouped by what they concern. `LineData` has them all."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from pipeline.line.numbers import amount_faults
from pipeline.line.plant import MOST_TO_CHOOSE, Breakdowns, Floor, Operator, Station, Variability
from pipeline.line.products import Economics, Model, Scenario
from pipeline.line.tasks import NOTHING, TaskSetups
from pipeline.line.zoning import Zoning

SUREST = 0.999999


@dataclass(frozen=True, kw_only=True)
class StationRules:
    """What a station may hold."""

    zoning: Zoning = field(default_factory=Zoning)
    max_workplaces: int = 1
    station_limits: Mapping[str, float] = NOTHING  # on the tasks' loads, by name


@dataclass(frozen=True, kw_only=True)
class LoadRules:
    """What a station's load has beyond the times of its tasks. `workload` applies these."""

    crossover_time: float = 0  # a cycle, for a station that works on both legs
    on_time: float | None = None  # the chance with which each station must end within its cycle


@dataclass(frozen=True, kw_only=True)
class Timing:
    """The rules under which the order within a station matters, so that each task gets a start."""

    posts: tuple[str, ...] = ()  # a station has at most one person at each
    max_people: int | None = None  # at a station; by default one, or one for each post
    task_setups: TaskSetups = field(default=TaskSetups())
    position_times: Mapping[str, Mapping[str, float]] = NOTHING  # the walks along the product, from and to


@dataclass(frozen=True, kw_only=True)
class Demand:
    """The product models, and how many of them are due."""

    models: Mapping[str, Model] = field(default_factory=dict)
    working_time: float | None = None
    scenarios: tuple[Scenario, ...] = ()
    flexibility_factor: float | None = None
    load_limit: str = "weighted"


@dataclass(frozen=True, kw_only=True)
class Launching:
    """The order in which the models are launched, and what it costs."""

    sequence: tuple[str, ...] = ()
    parts: Mapping[str, Mapping[str, float]] = field(default_factory=dict)  # what each is made of
    level_weights: tuple[float, ...] = ()
    setups: Mapping[str, Mapping[str, float]] = field(default_factory=dict)  # from model, to model
    cycle_units: int | None = None
    economics: Economics | None = None


@dataclass(frozen=True, kw_only=True)
class ShopFloor:
    """The people and the plant, for staffing and simulation. Operators who differ also bear on a balance."""

    operators: tuple[Operator, ...] = ()
    stations: Mapping[int, Station] = field(default_factory=dict)
    buffer: int = 1
    variability: Variability = field(default=Variability())
    breakdowns: Breakdowns | None = None
    floor: Floor = field(default=Floor())


def station_rule_faults(rules: StationRules) -> Iterator[str]:
    if not (isinstance(rules.max_workplaces, int) and 1 <= rules.max_workplaces <= MOST_TO_CHOOSE):
        yield f"max_workplaces: must be a whole number from 1 to {MOST_TO_CHOOSE}, not {rules.max_workplaces}"
    for name, limit in rules.station_limits.items():
        yield from amount_faults(f"station_limits, {name}", limit)


def load_rule_faults(rules: LoadRules) -> Iterator[str]:
    yield from amount_faults("crossover_time", rules.crossover_time)
    if rules.on_time is not None and not 0.5 <= rules.on_time <= SUREST:
        yield f"on_time: must be a chance from 0.5 to {SUREST}, such as 0.95, not {rules.on_time}"
