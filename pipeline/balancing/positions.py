"""Positions: the legs of a line's stations, numbered in the order in which a product passes them."""

from pipeline.balancing.bounds import ceil_div
from pipeline.balancing.problem import Option, Placement, Problem


class Positions:
    """With m stations: the front legs 0..m-1, then on a U the back legs of stations m-1..0.

    The two legs of the last station follow each other, so they are one position unless equipment is sided.
    """

    def __init__(self, problem: Problem, stations: int) -> None:
        self._problem, self.stations = problem, stations
        back_legs = stations if problem.is_sided else (stations - 1) * problem.is_u
        self.station = [*range(stations), *reversed(range(back_legs))]
        self.count = len(self.station)
        #: What holds the equipment of a position: its station, or on a sided U the leg itself.
        self.holder = list(range(self.count)) if problem.is_sided else self.station

    def placement(self, position: int, option: Option) -> Placement:
        return Placement(self.station[position], position >= self.stations, option)

    def of(self, placement: Placement) -> int:
        return self.count - 1 - placement.station if placement.back else placement.station

    def window(self, task: int) -> list[int]:
        """The positions that leave room for the task's ancestors before it and its descendants behind it."""
        problem = self._problem
        head = ceil_div(problem.heads[task], problem.capacity)
        tail = ceil_div(problem.tails[task], problem.capacity)
        return [p for p in range(self.count) if min(p + 1, self.stations) >= head and self.count - p >= tail]
