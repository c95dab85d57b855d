"""The search outward from today's line: one move, then two, and only where the rules ask for them.

The exact model frees a few tasks, and may lift the others off the line; see `Nearby`. If its best answer lifts none,
that is the best of all. Otherwise it gives a bound, and the lifted tasks are freed with their stations.
"""

from collections import defaultdict

from pipeline.balancing.core.aims import Measure
from pipeline.balancing.core.progress import GiveUp, Progress
from pipeline.balancing.general import exact

_WIDENINGS_BEFORE_ALL = 8
MOST_MOVES = 12  # beyond which a change is no small one
_LOOK_AHEAD = 3  # moves


class Outward:
    def __init__(self, progress: Progress, threads: int) -> None:
        self._progress, self._threads, problem, today = progress, threads, progress.problem, progress.aim.today
        assert today is not None
        station = {a.task: a.station for a in today.assignments}
        by_station = defaultdict(set)
        for task, own in enumerate(problem.tasks):
            by_station[station.get(own.id)].add(task)
        self._mates = [by_station[station.get(task.id)] for task in problem.tasks]
        moves = progress.balance.moves_from(today, progress.aim.inserts) if progress.balance else ()
        # Whoever has moved in the best balance so far is likely to do so again.
        self._free = {k for move in moves for k in by_station[move.from_station]} if len(moves) <= MOST_MOVES else set()
        self._widenings = 0
        # A task's operator and its start cannot be left open as its station can.
        self._may_lift = not (problem.line.crew or problem.line.is_timed)

    def search(self, effort: float) -> None:
        """Go on until it is settled, or this much of CP-SAT's deterministic time is spent."""
        progress, aim = self._progress, self._progress.aim
        while not progress.finished and effort > 0:
            moves = progress.bound if aim.measure is Measure.MOVES else aim.caps[Measure.MOVES]
            if moves > min(MOST_MOVES, progress.problem.size):
                return
            free = self._free if self._may_lift and self._widenings < _WIDENINGS_BEFORE_ALL else None
            if free == set() and aim.measure is Measure.MOVES:  # a model with nobody free is small, so look further
                moves += _LOOK_AHEAD
            if exact.choices(progress, moves, free) > exact.CHOICES_AN_EFFORT * max(effort, 1):
                return
            solver = exact.counted_solver(self._threads, effort)
            try:
                lifted = exact.improve(progress, solver, moves, free)
            except GiveUp:  # the whole model says why, when its turn comes
                return
            effort -= (solver.deterministic_time if not progress.finished else 0) + 0.01
            self._free |= {mate for task in lifted for mate in self._mates[task]}
            self._widenings += bool(lifted)
