"""What a line is like on the shop floor. Staffing and simulation read this; balancing needs only the operators."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from pipeline.line.numbers import amount_faults
from pipeline.line.tasks import NOTHING, Time

DISTRIBUTIONS = ("fixed", "normal", "lognormal", "gamma", "exponential")
DEFAULT_DISTRIBUTION = "lognormal"  # of times that are said to vary, but not how
MOST_PLACES = 100_000  # in one buffer
MOST_WORKPLACES = 1_000  # at one station
MOST_TO_CHOOSE = 20  # workplaces at one station, for a solver
SLOWEST_PACE, FASTEST_PACE = 0.1, 10


@dataclass(frozen=True)
class Variability:
    """How task times vary around their means. `cv` is the standard deviation as a share of the mean."""

    distribution: str = "fixed"
    cv: float | None = None

    @property
    def share(self) -> float:
        """The `cv` that applies."""
        return 1 if self.distribution == "exponential" else self.cv or 0

    def faults(self, place: str, has_sd: bool = False) -> Iterator[str]:
        own_cv = {"fixed": 0, "exponential": 1}.get(self.distribution)
        if self.distribution not in DISTRIBUTIONS:
            yield f"{place}: unknown distribution {self.distribution!r}; choose from {', '.join(DISTRIBUTIONS)}"
        elif own_cv is not None and self.cv not in (None, own_cv):
            yield f"{place}: {self.distribution} times have a cv of {own_cv}, not {self.cv}"
        elif own_cv and has_sd:
            yield f"{place}: {self.distribution} times vary as much as their mean, so no task can have an sd"
        elif own_cv is None and not (has_sd if self.cv is None else 0 <= self.cv <= 10):
            yield f"{place}: {self.distribution} times need a cv from 0 to 10"


@dataclass(frozen=True)
class Breakdowns:
    """Mean working time between failures of a workplace, and mean time to repair it."""

    between: float
    repair: float

    def faults(self, place: str) -> Iterator[str]:
        yield from amount_faults(f"{place}, between", self.between, positive=True)
        yield from amount_faults(f"{place}, repair", self.repair)


@dataclass(frozen=True)
class Station:
    """The ways in which one station differs from the line. `buffer` is the places in front of it."""

    workplaces: int | None = None
    buffer: int | None = None
    breakdowns: Breakdowns | None = None
    position: tuple[float, ...] | None = None
    back_position: tuple[float, ...] | None = None

    def faults(self, place: str) -> Iterator[str]:
        if self.workplaces is not None and not 1 <= self.workplaces <= MOST_WORKPLACES:
            yield f"{place}, workplaces: must be from 1 to {MOST_WORKPLACES}, not {self.workplaces}"
        yield from buffer_faults(f"{place}, buffer", self.buffer)
        if self.breakdowns:
            yield from self.breakdowns.faults(f"{place}, breakdowns")
        for key, point in (("position", self.position), ("back_position", self.back_position)):
            if point is not None and (len(point) != 2 or not all(map(math.isfinite, point))):
                yield f"{place}, {key}: must be two numbers, [x, y]"


@dataclass(frozen=True)
class Floor:
    """A walk takes `turning` plus its length over `speed`. The defaults are metres and seconds."""

    spacing: float = 1.5
    aisle: float = 1.5
    speed: float = 1.25
    turning: float = 0
    walking_times: tuple[tuple[float, ...], ...] | None = None

    def faults(self, place: str) -> Iterator[str]:
        for key in ("spacing", "aisle", "speed", "turning"):
            yield from amount_faults(f"{place}, {key}", getattr(self, key), positive=key != "turning")
        for number, row in enumerate(self.walking_times or (), start=1):
            where = f"{place}, walking_times, row {number}"
            if len(row) != len(self.walking_times or ()):
                yield f"{where}: has {len(row)} times, but the table must be square"
            for time in row:
                yield from amount_faults(where, time)


@dataclass(frozen=True)
class Operator:
    """A person: the stations they serve, in a fixed round if `route`, and those they are qualified for (None: all).

    At a `pace` of 1.25, manual work of 10 takes them 8. `times` are their own for some tasks, by id, and `cannot` are
    the tasks that they must not be given. Once anyone has one of these three, a balance says who works where.
    """

    name: str
    stations: tuple[int, ...] = ()
    route: bool = False
    qualified: tuple[int, ...] | None = None
    pace: float | None = field(default=None, kw_only=True)
    times: Mapping[str, Time] = field(default=NOTHING, hash=False, kw_only=True)
    cannot: tuple[str, ...] = field(default=(), kw_only=True)

    @property
    def differs(self) -> bool:
        return self.pace is not None or bool(self.times or self.cannot)

    def may_serve(self, station: int) -> bool:
        if self.stations:
            return station in self.stations
        return self.qualified is None or station in self.qualified

    def faults(self, place: str) -> Iterator[str]:
        if self.qualified is not None and (beyond := sorted(set(self.stations) - set(self.qualified))):
            yield f"{place}: serves station {beyond[0]}, but is not qualified for it"
        if self.pace is not None and not SLOWEST_PACE <= self.pace <= FASTEST_PACE:
            span = f"from {SLOWEST_PACE} to {FASTEST_PACE}"
            yield f"{place}, pace: must be {span}, where 1.1 is a tenth faster than standard, not {self.pace}"


def buffer_faults(place: str, places: int | None) -> Iterator[str]:
    if places is not None and not 0 <= places <= MOST_PLACES:
        yield f"{place}: must be from 0 to {MOST_PLACES} places, not {places}"
