"""What a line is like on the shop floor. Staffing and simulation read this; balancing does not need it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from pipeline.line.numbers import amount_faults

DISTRIBUTIONS = ("fixed", "normal", "lognormal", "gamma", "exponential")
MOST_PLACES = 100_000  # in one buffer
MOST_WORKPLACES = 1_000  # at one station


@dataclass(frozen=True)
class Variability:
    """How task times vary around their means. `cv` is the standard deviation as a share of the mean."""

    distribution: str = "fixed"
    cv: float | None = None

    def faults(self, place: str) -> Iterator[str]:
        own_cv = {"fixed": 0, "exponential": 1}.get(self.distribution)
        if self.distribution not in DISTRIBUTIONS:
            yield f"{place}: unknown distribution {self.distribution!r}; choose from {', '.join(DISTRIBUTIONS)}"
        elif own_cv is not None and self.cv not in (None, own_cv):
            yield f"{place}: {self.distribution} times have a cv of {own_cv}, not {self.cv}"
        elif own_cv is None and (self.cv is None or not 0 <= self.cv <= 10):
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
    """Where one station differs from the line. `buffer` is the places in front of it."""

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
    """A person: the stations they serve, in a fixed round if `route`, and those they are qualified for (None: all)."""

    name: str
    stations: tuple[int, ...] = ()
    route: bool = False
    qualified: tuple[int, ...] | None = None

    def faults(self, place: str) -> Iterator[str]:
        if self.qualified is not None and (beyond := sorted(set(self.stations) - set(self.qualified))):
            yield f"{place}: serves station {beyond[0]}, but is not qualified for it"


def buffer_faults(place: str, places: int | None) -> Iterator[str]:
    if places is not None and not 0 <= places <= MOST_PLACES:
        yield f"{place}: must be from 0 to {MOST_PLACES} places, not {places}"
