"""What the three strands of the search share: proving, annealing and neighbourhoods."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Protocol

from pipeline.balancing.core.plans import Plan
from pipeline.balancing.core.problem import RESOURCES, Problem, Size
from pipeline.balancing.core.progress import Progress
from pipeline.balancing.resources.encoding import Encoding
from pipeline.balancing.resources.pooling import PooledLine, Prices
from pipeline.balancing.resources.sizes import OpenSizes
from pipeline.balancing.resources.sketches import Choices
from pipeline.balancing.resources.ways import Ways

_BYTES_PER_CONFLICT = 15_000  # of an encoding, that take about as long to build
_PRICING_WORK = 6000  # between two chores: sizes priced, times the size of the pooled line
_AROUND = (0, 0), (-1, 0), (1, 0), (0, -1), (0, 1)


class Strand(Protocol):
    """Works in short chores. Its effort is counted in conflicts of the learning solver, or what takes as long."""

    effort: int

    def next_effort(self) -> int | None:
        """What setting up its next chore would take; None if it has none now."""

    def do_chore(self) -> None:
        """Called with the search's lock held, right after `next_effort`."""


class SharedSearch:
    """Threads hold `lock` to choose a chore and to report on it, and do the work itself `unlocked`."""

    def __init__(self, problem: Problem, progress: Progress, threads: int) -> None:
        self.problem, self.progress, self.threads = problem, progress, threads
        self.ways = Ways(problem)
        self.pooled: PooledLine | None = None
        self.first_prices: Prices | None = None  # on a long line, those of the pooled line's own choice of size
        self.prices: dict[Size, Prices] = {}
        self.near_misses: dict[int, Plan] = {}  # by cost, plans from annealing that no neighbourhood has been tried on
        self.outlines: dict[Size, Choices] = {}  # the cheapest of each size
        self.lock = threading.Condition()

    @cached_property
    def sizes(self) -> OpenSizes:
        """Ask only once there is a balance."""
        return OpenSizes(self.problem, self.progress.cost, self.first_prices)

    def equipment_budget(self, size: Size, to_beat: int | None = None) -> int:
        """The most that a line of this size can spend and be cheaper than `to_beat`, or else than the best so far."""
        return (self.progress.cost if to_beat is None else to_beat) - 1 - size.cost(self.problem)

    @contextmanager
    def unlocked(self) -> Iterator[None]:
        self.lock.release()
        try:
            yield
        finally:
            self.lock.acquire()
            self.lock.notify_all()

    def set_up_pooling(self) -> None:
        if self.pooled is None and RESOURCES in self.problem.features:
            self.pooled = PooledLine(self.problem, self.ways, self.progress.limits)

    def cheapest_sizes(self, count: int) -> dict[Size, int]:
        """The open sizes with the lowest bounds, after the pooled line has priced them, or as many as is quick."""
        for _ in range(1 + _PRICING_WORK // self.pooled.size if self.pooled else 0):
            unpriced = [size for size in self.sizes.cheapest(self.progress.cost, count) if size not in self.prices]
            if not unpriced or self.progress.finished:
                break
            self._price(unpriced[0])
        return self.sizes.cheapest(self.progress.cost, count)

    def prices_around(self, size: Size) -> list[Prices]:
        """Those of the size and of its neighbours, which are the better ones once some choices have been made."""
        if self.pooled is None:
            return []
        near = [Size(size.stations + more, size.assistants + helpers) for more, helpers in _AROUND]
        return [self._price(own) for own in near if own.stations >= own.assistants >= 0]

    def _price(self, size: Size) -> Prices:
        assert self.pooled is not None
        if size not in self.prices:
            self.prices[size] = self.pooled.prices(size)
            self.sizes.apply(self.prices[size])
        return self.prices[size]

    def encoding_memory(self, size: Size, has_places: bool = True) -> int:
        return Encoding.memory_for(self.problem, self.ways, size, has_places)

    def encoding_effort(self, size: Size, has_places: bool = True) -> int:
        return self.encoding_memory(size, has_places) // _BYTES_PER_CONFLICT


def size_of(plan: Plan) -> Size:
    return Size(len({p.station for p in plan}), len({p.station for p in plan if p.option.assistant}))
