"""What fixed stations change in a pass of the beam."""

import numpy as np

from pipeline.balancing.core import pins
from pipeline.balancing.core.problem import Problem
from pipeline.runtime.arrays import Floats, Ints

_ANY_STATION, _NO_STATION = -1, -2


class Deadlines:
    """When each move is allowed and when it is due, in stations from its own end of a line of `stations`.

    With `reserve` the deadlines are ones that can always be met. They keep a narrow pass alive, but prove nothing.
    """

    def __init__(self, problem: Problem, stations: int, reserve: bool) -> None:
        size = problem.size
        ends = [pins.pinned_moves(problem)]
        if not problem.is_u:
            ends.append({size + task: stations - 1 - station for task, station in problem.pins.items()})
        self.has_reservations = False
        self._guesses_legs = problem.is_u and len(pins.forced_legs(problem)) < len(problem.pins)
        self._only_at = np.full(2 * size, _ANY_STATION)
        self._only_at[[base + task for task in problem.pins for base in (0, size)]] = _NO_STATION
        #: As `Step.spans`: a move is due when as few stations as this are left.
        self.spans = np.zeros(2 * size, dtype=np.int64)
        for pinned in ends:
            self._only_at[list(pinned)] = list(pinned.values())
            reserved = pins.reservations(problem, pinned, problem.fastest) if reserve else None
            self.has_reservations |= reserved is not None
            for move, station in (reserved or pins.deadlines(problem, pinned)).items():
                self.spans[move] = stations - station

    @property
    def lose_nothing(self) -> bool:
        return not self.has_reservations and not self._guesses_legs

    def allowed(self, moves: Ints, station: int) -> Ints:
        only_at = self._only_at[moves]
        return moves[(only_at == _ANY_STATION) | (only_at == station)]

    def urged(self, values: Floats, moves: Ints, bonus: float) -> Floats:
        """The values, with a bonus on the tasks that have a deadline among these moves."""
        urged = values.copy()
        urged[moves[self.spans[moves] > 0] % len(values)] *= 1 + bonus
        return urged
