"""The ways to do each task, as tables."""

import numpy as np

from pipeline.balancing.core import bounds
from pipeline.balancing.core.plans import NO_EQUIPMENT, Option
from pipeline.balancing.core.problem import Problem


class Ways:
    """Tables by task and way. A way is a choice of equipment, at a station with an assistant or without."""

    def __init__(self, problem: Problem) -> None:
        ways = [_ways_of(tools) for tools in problem.tools]
        width = max(map(len, ways))
        self.options = [[option for option, _ in own] for own in ways]
        rows = []
        for own in ways:
            present = [(1, option.time, option.equipment, helped, *option.more) for option, helped in own]
            absent = (0, 0, NO_EQUIPMENT, 0) + (0,) * (len(present[0]) - 4)
            rows.append(present + [absent] * (width - len(own)))
        table = np.array(rows)
        self.exists, self.helped = table[..., 0] == 1, table[..., 3] == 1
        self.time, self.equipment = table[..., 1], table[..., 2]
        self.number = np.cumsum(self.exists).reshape(self.exists.shape) - 1  # among those that exist
        self._too_long = problem.capacity + 1
        #: By whether the station has an assistant, and task: the least time.
        self.least = np.array([self.time_if(helped).min(axis=1) for helped in (False, True)])
        self.more = list(np.moveaxis(table[..., 4:], -1, 0))  # like `time`, for each model and each station limit
        self.uses_assistant = np.array(
            [[o.assistant for o in own] + [False] * (width - len(own)) for own in self.options]
        )
        arcs = [(before, task) for task, earlier in enumerate(problem.predecessors) for before in earlier]
        self.arcs = np.array(arcs, dtype=int).reshape(-1, 2)
        self.fastest = np.array(problem.fastest)
        self.fewest_pieces = np.array(bounds.fewest_pieces(problem), dtype=int)

    def time_if(self, helped: bool) -> np.ndarray:
        """Like `time`, but too long for a station where the way does not belong."""
        return np.where(self.exists & (self.helped == helped), self.time, self._too_long)


def _ways_of(tools: list[tuple[Option, Option]]) -> list[tuple[Option, bool]]:
    """A task's distinct ways: an option, and whether its station has an assistant."""
    ways = []
    for alone, helped in tools:
        if not alone.assistant:
            ways.append((alone, False))
        ways.append((helped, True))
    return list(dict.fromkeys(ways))
