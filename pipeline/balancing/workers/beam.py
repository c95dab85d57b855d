"""One pass of the search: station by station, keeping the best states of each level."""

from enum import Enum
from typing import NamedTuple

import numpy as np

from pipeline.balancing.core.plans import Manning, Placement
from pipeline.balancing.core.problem import Problem
from pipeline.balancing.core.progress import Limits
from pipeline.balancing.plain.ranking import move_orders
from pipeline.balancing.plain.records import COUNT, DROPPED, TRIED, UNFINISHED, Level, new_level
from pipeline.balancing.workers.guides import Adaptive, ByLoads
from pipeline.balancing.workers.loads import expand
from pipeline.balancing.workers.records import TOLERANCE, Guides, Team, first_state, new_left, new_load
from pipeline.balancing.workers.states import mark_dominated
from pipeline.line import Balance
from pipeline.runtime.arrays import Ints, IntTable

_CANDIDATES, _WEIGHED = 8, 3  # for each state that is kept
_RIVALS = 2000  # states with the same operators that each is compared with
_LOAD_EFFORT = 500  # for each state and operator; it grows with the width
_EFFORT_PER_LEVEL = 10_000


class End(Enum):
    """Where stations take their tasks from."""

    FRONT = "the front"
    BACK = "the back"
    BOTH = "both ends, as on a U"


class CrewPass(NamedTuple):
    balance: Balance | None
    cuts: int  # the levels at which some state was cut off
    effort: int  # in steps through the loads, or what takes as long

    @property
    def exhaustive(self) -> bool:
        """Whether the pass proves that there is no balance."""
        return not self.balance and not self.cuts


class _Layer(NamedTuple):
    """A finished level, best state first."""

    states: IntTable
    parents: Ints


class Beam:
    def __init__(self, problem: Problem, team: Team, limits: Limits) -> None:
        self._problem, self._team, self._limits = problem, team, limits
        self._left, self._load, self._root = new_left(team), new_load(team), first_state(team)
        self._task_words = team.first_operator // 64
        self._rivals = np.zeros((_RIVALS, self._task_words), dtype=np.int64)
        self._owners = np.zeros(_RIVALS, dtype=np.int64)
        self._orders = move_orders(problem)
        self._effort = 0

    def _widest(self, stations: int, guide: Adaptive | Guides) -> int:
        """The most states of a level that fit the memory."""
        words, people = self._root.shape[1], len(self._team.room)
        figures = 2 * people + self._problem.size * isinstance(guide, ByLoads)
        per_state = 8 * (_CANDIDATES * (2 * words + 14) + _WEIGHED * (words + figures) + stations * (words + 1))
        self._limits.require(per_state)
        return self._limits.memory // per_state

    def search(self, stations: int, width: int, end: End, guide: Adaptive | Guides, taste: int = 0) -> CrewPass:
        """Look for a balance with at most `stations`."""
        size, stop = self._problem.size, self._limits.stop
        # Where stations are few and long, a pass needs many steps through the loads, and little memory.
        steps, widest = _LOAD_EFFORT + 4 * width, self._widest(stations, guide)
        width, lacks_memory = min(width, widest), False
        order = self._orders[taste % len(self._orders)]
        moves = {End.FRONT: order[:size], End.BACK: order[size:], End.BOTH: order}[end]
        level = new_level(width if isinstance(guide, Guides) else width * _CANDIDATES, self._root.shape[1])
        guides, self._effort = (guide, 0) if isinstance(guide, Guides) else guide.first(stations)
        layers = [_Layer(self._root, np.zeros(1, dtype=np.int64))]
        cuts = 0
        for later in reversed(range(stations)):
            level.tally[:], level.buckets[:] = 0, -1
            expand(
                self._team, guides, self._left, self._load, layers[-1].states, moves, np.empty_like(moves),
                later, steps, level, stop,
            )  # fmt: skip
            self._limits.require()
            self._effort += int(level.tally[TRIED]) + _EFFORT_PER_LEVEL + width
            finished = np.flatnonzero(~level.sets[: level.tally[COUNT], : self._task_words].any(axis=1))
            if len(finished):
                layers.append(_Layer(level.sets[finished], level.parents[finished]))
                return CrewPass(self._balance(layers, end), cuts, self._effort)
            is_cut = bool(level.tally[DROPPED] or level.tally[UNFINISHED])
            rows = self._undominated(level) if later else level.parents[:0]
            if not isinstance(guide, Guides):
                is_cut |= len(rows) > width * _WEIGHED
                rows = rows[: width * _WEIGHED]
                guides = guides.of(level.parents[rows])
                scores, effort = guide.improve(level.sets[rows], guides, later)
                self._limits.require()
                self._effort += effort
                best = np.argsort(scores, kind="stable")[: np.count_nonzero(scores <= 1 + TOLERANCE)]
                is_cut |= len(best) > width
                rows, guides = rows[best[:width]], guides.of(best[:width])
            cuts += is_cut
            lacks_memory |= len(rows) >= widest or (width == widest and bool(level.tally[DROPPED]))
            if not len(rows):
                break
            layers.append(_Layer(level.sets[rows], level.parents[rows]))
        if lacks_memory and cuts:  # no wider pass could do better, so give up
            self._limits.require(self._limits.memory + 1)
        return CrewPass(None, cuts, self._effort)

    def _undominated(self, level: Level) -> Ints:
        """The rows of those states, best first."""
        states, scores = level.sets[: level.tally[COUNT]], level.scores[: level.tally[COUNT]]
        tasks_left = np.bitwise_count(states[:, : self._task_words].view(np.uint64)).sum(axis=1, dtype=np.uint16)
        order = np.lexsort((tasks_left, *states[:, self._task_words :].T))
        mark_dominated(states, order, self._rivals, self._owners, scores, self._limits.stop)
        self._effort += 10 * len(states)
        rows = np.flatnonzero(np.isfinite(scores))
        return rows[np.argsort(scores[rows], kind="stable")]

    def _balance(self, layers: list[_Layer], end: End) -> Balance:
        problem, row = self._problem, 0
        path = []
        for layer in reversed(layers):
            path.append(layer.states[row])
            row = layer.parents[row]
        changes = np.array(path[:-1]) ^ np.array(path[1:])  # the last station first
        plan: dict[int, Placement] = {}
        manning = {}
        for station, change in enumerate(changes if end is End.BACK else changes[::-1]):
            *tasks, operator = np.flatnonzero(np.unpackbits(change.view(np.uint8), bitorder="little")).tolist()
            manning[station] = Manning(1, (operator - self._team.first_operator,))
            for task in tasks:
                back = any(before not in plan or plan[before].back for before in problem.predecessors[task])
                plan[task] = Placement(station, back, problem.options[task][0])
        return problem.balance_of([plan[task] for task in range(problem.size)], manning)
