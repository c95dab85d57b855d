"""Positions: the legs of a line's stations, numbered in the order in which a product passes them."""

from collections.abc import Set

import numpy as np

from pipeline.balancing.core.plans import Option, Placement
from pipeline.balancing.core.problem import Problem


class Positions:
    """With m stations: the front legs 0..m-1, then on a U the back legs of stations m-1..0.

    The two legs of the last station follow each other, so they are one position unless the leg matters.
    """

    def __init__(self, problem: Problem, stations: int, keep_legs_apart: bool = False) -> None:
        self._problem, self.stations = problem, stations
        self.is_numbered = True  # whether station k here is the line's station k
        self.liftable: Set[int] = set()  # see `general.nearby`
        keep_legs_apart = keep_legs_apart or problem.is_sided or any(task.side == "back" for task in problem.tasks)
        back_legs = 0
        if problem.is_u:
            back_legs = stations if keep_legs_apart else stations - 1
        self.station = [*range(stations), *reversed(range(back_legs))]
        self.count = len(self.station)
        #: What holds the equipment of a position: its station, or on a sided U the leg itself.
        self.holder = list(range(self.count)) if problem.is_sided else self.station

    def placement(self, position: int, option: Option) -> Placement:
        return Placement(self.station[position], position >= self.stations, option)

    def at(self, station: int, back: bool) -> int | None:
        """The position of a station's leg, or None if the line has no such leg."""
        if not 0 <= station < self.stations or (back and not self._problem.is_u):
            return None
        return self.count - 1 - station if back else station

    def of(self, placement: Placement) -> int:
        return self.count - 1 - placement.station if placement.back else placement.station

    def needs_the_one_before(self, station: int) -> bool:
        return True

    def allowed(self, task: int) -> np.ndarray:
        """Per position, whether the line lets the task be there."""
        pinned = self._problem.tasks[task]
        allowed = np.ones(self.count, dtype=bool)
        if self.is_numbered and (pinned.station is not None or pinned.allowed_stations):
            allowed &= np.array([pinned.may_be_at(station + 1) for station in self.station], dtype=bool)
        if pinned.side is not None:
            is_back = np.arange(self.count) >= self.stations
            allowed &= is_back if pinned.side == "back" else ~is_back
        return allowed

    def windows(self) -> tuple[np.ndarray, np.ndarray]:
        """Per task, the first and last position that leave room for its ancestors and its descendants."""
        problem = self._problem
        head, tail = (np.maximum(1, -(-np.array(work) // problem.capacity)) for work in (problem.heads, problem.tails))
        return np.where(head > self.stations, self.count, head - 1), self.count - tail
