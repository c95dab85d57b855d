"""A row of a stopwatch study: its observations, and the standard time and deviation that follow from them."""

import statistics
from typing import NamedTuple

from pipeline.formats.spreadsheets.grids.grid import Cell
from pipeline.formats.spreadsheets.words import cells

_DIGITS = 4
_FAR_OUT = 3.5  # Iglewicz and Hoaglin's modified z-score
_FEWEST_TO_JUDGE = 5
_LEAST_DISTANCE = 0.15  # of the median; a stopwatch that shows whole seconds makes any difference look far


class Study(NamedTuple):
    observations: dict[int, float]  # by column
    factor: float  # the rating, with the allowance on top
    added: float  # an allowance that is given as a time

    @property
    def standard_time(self) -> float:
        return _rounded(statistics.fmean(self.observations.values()) * self.factor + self.added)

    @property
    def sd(self) -> float | None:
        """It grows with the time, so that their ratio stays as it was observed."""
        times = list(self.observations.values())
        return _rounded(statistics.stdev(times) * self.factor) if len(times) > 1 else None

    @property
    def median(self) -> float:
        return statistics.median(self.observations.values())

    def outliers(self) -> list[int]:
        """The columns of the observations that lie far from the others."""
        distances = {column: abs(time - self.median) for column, time in self.observations.items()}
        usual = statistics.median(distances.values()) / 0.6745
        far = max(_FAR_OUT * usual, _LEAST_DISTANCE * self.median)
        far = far if len(distances) >= _FEWEST_TO_JUDGE else float("inf")
        is_missed = {column: time == 0 < self.median for column, time in self.observations.items()}
        return [column for column, distance in distances.items() if distance > far or is_missed[column]]


def allowance(cell: Cell, heading: str) -> float:
    """0.12, 12%, 12 or the factor 1.12, as a share."""
    share = cells.share(cell, heading)
    if cells.percentage(cell) is None and "%" not in heading and share >= 1:
        share = share - 1 if share < 2 else share / 100
    if not 0 <= share <= 1:
        raise ValueError(f"{cell.text[:40]!r} is no allowance, such as 12% or 0.12")
    return share


def rating(cell: Cell) -> float:
    if not 0.1 <= (value := float(cells.pace(cell))) <= 3:
        raise ValueError(f"{cell.text[:40]!r} is no rating, such as 105% or 1.05")
    return value


def _rounded(time: float) -> float:
    return float(f"{time:.{_DIGITS}g}")
