"""Whether so many operators will do at one cycle time, and how little they can walk."""

import math

import numpy as np

from pipeline.balancing.core.progress import Limits
from pipeline.runtime.kernels import random_state
from pipeline.simulation.rounds.annealing import anneal
from pipeline.simulation.rounds.listing import SAVING, Guide, Memory, Rest, find_rounds, new_path
from pipeline.simulation.rounds.prices import Pricing, guide_for
from pipeline.simulation.rounds.stops import Round, Stops, all_walking

_MOST_TO_PROVE = 130  # stops
_GLANCE, _FIRST_LISTING = 20_000, 1_000_000  # effort without prices, and with them at level 0
_FIRST_MOVES = 1500  # a stop
_FIRST_SOLVES = 150
_WIDENINGS = (1 / 64, 1 / 16, 1 / 4, 1)  # of the gap, as a narrow search finds good rounds far sooner
_BITS = 62


class Question:
    """It is settled once it has the rounds that it asks for, or the proof that there are none."""

    def __init__(self, stops: Stops, operators: int, limits: Limits, start: list[Round] | None = None) -> None:
        """With a `start` it asks for the least walking, and without one for any rounds."""
        self._stops, self._limits, self._any_will_do = stops, limits, start is None
        self._operators = min(operators, int(stops.staff.sum()), len(stops.manual))
        self._random = random_state(limits.seed, operators)
        self._pricing: Pricing | None = None
        self._least = 0.0  # no rounds walk less
        self.best, self.level = start, 0

    @property
    def is_settled(self) -> bool:
        return self._least > self._ceiling or (self._any_will_do and self.best is not None)

    @property
    def _ceiling(self) -> float:
        """The most walking that is of use."""
        if self.best:
            return all_walking(self._stops, self.best) - SAVING
        return self._operators - float(self._stops.least.sum()) + 1e-10

    def work(self) -> None:
        """Spend the effort of the next level, each of which has twice that of the one before or more."""
        size, level = len(self._stops.manual), self.level
        self.level += 1
        if level == 0 and size <= _BITS and not self.is_settled:
            self._list(guide_for(self._stops, np.zeros(size)), self._ceiling, _GLANCE)
        if not self.is_settled:
            moves = _FIRST_MOVES * size * 2 ** min(level, 6)
            self._offer(anneal(self._stops, self._operators, moves, self._any_will_do, self._random, self._limits.stop))
        if size <= _MOST_TO_PROVE and (size <= _BITS or level > 0):
            self.price(_FIRST_SOLVES * 2**level)
            least = self._least
            for share in _WIDENINGS if self._pricing else ():
                ceiling, effort = least + share * (self._ceiling - least), _FIRST_LISTING * 4 ** min(level, 15)
                assert self._pricing is not None
                if self.is_settled or not self._list(self._pricing.guide, ceiling, effort):
                    break

    def price(self, solves: int) -> None:
        """Raise the bound by prices alone."""
        if self.is_settled or len(self._stops.manual) > _MOST_TO_PROVE:
            return
        self._pricing = self._pricing or Pricing(self._stops, self._operators, self._limits)
        for own in self.best or ():
            self._pricing.add(own.stops)
        self._pricing.improve(solves, self._ceiling + 1e-9)
        self._least = max(self._least, self._pricing.bound - 1e-9)

    def _offer(self, rounds: list[Round] | None) -> None:
        if rounds and (self.best is None or all_walking(self._stops, rounds) <= self._ceiling):
            self.best = rounds

    def _list(self, guide: Guide, ceiling: float, effort: int) -> bool:
        """Look at all rounds that walk no more than `ceiling`, and say whether the effort was enough."""
        stops, size = self._stops._replace(staff=self._stops.staff.copy()), len(self._stops.manual)
        rest = Rest(np.full(size, self._operators), np.zeros((size, 2), dtype=np.int64), *np.zeros((3, size)))
        rest.prices[0], rest.work[0] = guide.prices.sum(), stops.least.sum()
        counts, slots = (stops.staff + 1).tolist(), 2 ** min(22, (effort // 8).bit_length())
        fits = size <= _BITS and math.prod(counts) < 2**_BITS
        worth = np.array([math.prod(counts[:kind]) for kind in range(len(counts)) if fits], dtype=np.int64)
        memory, best = Memory(np.zeros((slots, 2), dtype=np.int64), np.zeros(slots), worth), np.full((2, size), -1)
        is_done = find_rounds(
            stops, guide, new_path(size), rest, memory, best, ceiling, self._any_will_do, effort, self._limits.stop
        )
        if best[0, 0] >= 0:
            ends = np.flatnonzero(best[1] >= 0)
            routes = np.split(best[0], ends[:-1] + 1)
            self._offer([Round(int(best[1, end]), tuple(own.tolist())) for end, own in zip(ends, routes, strict=True)])
        if is_done:
            self._least = math.nextafter(min(ceiling, self._ceiling), math.inf)
        return is_done
