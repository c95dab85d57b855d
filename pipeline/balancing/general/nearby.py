"""The positions that tasks can reach from today's line within so many moves."""

from collections.abc import Set

import numpy as np

from pipeline.balancing.core.aims import Aim
from pipeline.balancing.core.positions import Positions
from pipeline.balancing.core.problem import Problem


class Nearby(Positions):
    """With `aim.inserts`, each of today's stations keeps a place of its own, and spare places lie between them.

    Any of these places may stay empty, so they are no station numbers. With `free`, each other task either stays or is
    *lifted*: it counts as moved, and leaves the line. That is a relaxation, and a far smaller model.
    """

    def __init__(self, problem: Problem, aim: Aim, stations: int, moves: int, free: Set[int] | None = None) -> None:
        assert aim.today is not None
        rows = {a.task: a for a in aim.today.assignments}
        was = {task: rows[own.id] for task, own in enumerate(problem.tasks) if own.id in rows}
        numbers, newcomers = sorted({a.station for a in was.values()}), moves + problem.size - len(was)
        if aim.inserts and stations > 0:
            spares = min(newcomers, stations)
            self._place = {number - 1: spares + k * (spares + 1) for k, number in enumerate(numbers)}
            stations = spares + len(numbers) * (spares + 1)
        else:
            stations = min(stations, max(numbers, default=0) + newcomers)
            self._place = {station: station for station in range(stations)}
        super().__init__(problem, stations, keep_legs_apart=True)
        self.is_numbered, self._moves = not aim.inserts, moves
        self._todays = set(self._place.values())
        #: By task; -1 for a new one, and for one whose place is gone.
        self.today = np.full(problem.size, -1)
        for task, a in was.items():
            position = self.at(a.station - 1, a.side == "back")
            self.today[task] = -1 if position is None else position
        self._is_new = [task not in was for task in range(problem.size)]
        self.liftable = set() if free is None else was.keys() - free

    def at(self, station: int, back: bool) -> int | None:
        """`station` is today's."""
        return super().at(self._place.get(station, -1), back)

    def needs_the_one_before(self, station: int) -> bool:
        """The spare places of one gap are alike, so they are used from the front."""
        return self.is_numbered or self._todays.isdisjoint((station - 1, station))

    def allowed(self, task: int) -> np.ndarray:
        is_elsewhere = np.arange(self.count) != self.today[task]
        if task in self.liftable:
            return super().allowed(task) & ~is_elsewhere
        problem = self._problem

        def standing(relatives: int) -> np.ndarray:
            positions = self.today[problem.members(relatives)]
            return np.bincount(positions[positions >= 0], minlength=self.count)

        # An ancestor that stands behind the position must move too, and so must a descendant before it.
        ancestors, descendants = standing(problem.ancestors[task]), standing(problem.descendants[task])
        pushed = ancestors.sum() - ancestors.cumsum() + descendants.cumsum() - descendants
        return super().allowed(task) & (pushed + (is_elsewhere & (not self._is_new[task])) <= self._moves)
