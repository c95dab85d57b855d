"""One pass of the search: station by station, keeping the best states of each level."""

from collections.abc import Callable
from enum import Enum
from typing import NamedTuple

import numpy as np

from pipeline.balancing.core.plans import Placement, Plan
from pipeline.balancing.core.problem import Problem
from pipeline.balancing.core.progress import Limits
from pipeline.balancing.plain import records
from pipeline.balancing.plain.deadlines import Deadlines
from pipeline.balancing.plain.loads import expand
from pipeline.balancing.plain.packing import MOST_MEASURES, Measures, PackingLP
from pipeline.balancing.plain.records import COUNT, DROPPED, TRIED, UNFINISHED, Rule, Step
from pipeline.runtime.arrays import Floats, Ints, IntTable

_EFFORT_PER_STATE = 1000  # decisions to take or pass over a move
_EFFORT_PER_LEVEL = 600
_EFFORT_PER_LP = 200_000  # of the search, that earns the LP one solve


class End(Enum):
    """Where stations take their tasks from."""

    FRONT = "the front"
    BACK = "the back"
    NARROWER = "for each station, the end that leaves fewer states"
    BOTH = "both ends, as on a U"


class BeamPass(NamedTuple):
    plan: Plan | None
    exhaustive: bool  # nothing was cut off, so no plan means that there is none
    depth: int
    effort: int  # in decisions, or what takes as long


class _Layer(NamedTuple):
    """A finished level, best state first."""

    end: End
    sets: IntTable
    parents: Ints


class Beam:
    def __init__(self, problem: Problem, limits: Limits, rules: Rule, is_settled: Callable[[], bool] = bool) -> None:
        """`is_settled` ends a pass that another thread has made needless."""
        self.problem, self.limits, self._is_settled = problem, limits, is_settled
        self.graph = records.new_graph(problem, rules)
        self.measures = Measures(self.graph.times, problem.capacity, rules)
        self.packing: PackingLP | None = None
        self._work = records.new_scratch(problem, MOST_MEASURES)
        self._root = records.bit_rows([2**problem.size - 1], problem.size)
        self._fixed_bytes = sum(part.nbytes for part in (*self.graph, *self._work) if isinstance(part, np.ndarray))
        work = np.array(problem.tails + problem.heads, dtype=np.int64)
        self._no_spans = np.zeros_like(work)
        self._spans = -(-work // problem.capacity) if Rule.TAILS in rules else self._no_spans
        self.credit, self.expand = 0.0, expand

    def search(
        self, stations: int, width: int, end: End, values: Floats, order: Ints, deadlines: Deadlines | None = None
    ) -> BeamPass:
        """Look for a plan with at most `stations`. `order` has all moves from the front, then all from the back."""
        size, words = self.problem.size, self._root.shape[1]
        used = self._fixed_bytes + width * 8 * (3 * words + 10)
        self.limits.require(used)
        level = records.new_level(width, words)
        moves = {End.FRONT: order[:size], End.BACK: order[size:], End.BOTH: order}
        spans = self._no_spans if end is End.BOTH else self._spans
        if deadlines:
            spans = np.maximum(spans, deadlines.spans)
        filled = dict.fromkeys(moves, 0)
        layers: list[_Layer] = []
        states, exhaustive, tried = self._root, True, 0
        growth = {End.FRONT: 0.0, End.BACK: 0.0}

        for later in reversed(range(stations)):
            side = min(growth, key=growth.__getitem__) if end is End.NARROWER else end
            allowed = moves[side]
            if deadlines:
                allowed = deadlines.allowed(allowed, filled[side])
                self._work.number[:] = -1  # so a move that is not allowed is no candidate
            step = Step(
                allowed, values, self.measures.weights, self.measures.most, spans, stations - filled[side], later,
                (width + 4) * _EFFORT_PER_STATE, end is End.BOTH, deadlines is not None, exhaustive,
            )  # fmt: skip
            self.expand(self.graph, step, self._work, states, level, self.limits.stop)
            best = np.argsort(level.scores[: level.tally[COUNT]], kind="stable")
            if self.packing:
                best = self._packable(self.packing, level.sets, best, later, level.tally[TRIED])
            whole = not (level.tally[DROPPED] or level.tally[UNFINISHED])
            growth[side] = level.tally[TRIED] / len(states)
            layer = _Layer(side, level.sets[best], level.parents[best])
            layers.append(layer)
            filled[side] += 1
            states = layer.sets
            exhaustive = exhaustive and whole
            tried += int(level.tally[TRIED]) + _EFFORT_PER_LEVEL + width // 32
            if not len(states):
                break
            unfinished = states.any(axis=1)
            if not unfinished.all():
                plan = self._plan(layers, int(unfinished.argmin()), stations if deadlines else len(layers))
                return BeamPass(plan, False, len(layers), tried)
            if self._is_settled():
                return BeamPass(None, False, len(layers), tried)
            used += states.nbytes + layer.parents.nbytes
            self.limits.require(used)
        return BeamPass(None, exhaustive, len(layers), tried)

    def _packable(self, packing: PackingLP, sets: IntTable, best: Ints, stations: int, tried: int) -> Ints:
        """The states among `best` that no new measure rules out. The search earns the LP its turns."""
        self.credit += tried / _EFFORT_PER_LP
        checked = 0
        while self.credit > 0 and checked < len(best):
            before = packing.solves
            tasks = records.members(sets[best[checked]], self.problem.size).view(bool)
            measure = packing.measure(tasks, stations, 30)
            self.credit -= packing.solves - before
            if measure and measure[0][tasks].sum() > stations * measure[1]:
                self.measures.add(*measure)
                fits = records.weigh(sets[best], measure[0]) <= stations * measure[1]
                self.credit += min(1 + np.count_nonzero(~fits) / 100, 4)
                best = best[fits]
            else:
                checked = 2 * checked + 1
        return best

    def _plan(self, layers: list[_Layer], state: int, stations: int) -> Plan:
        problem = self.problem
        path = []
        for layer in reversed(layers):
            path.append(layer.sets[state])
            state = layer.parents[state]
        path.append(self._root[0])
        plan: dict[int, Placement] = {}
        first, last = 0, stations - 1
        for layer in layers:
            load = path.pop() ^ path[-1]
            if layer.end is End.BACK:
                station, last = last, last - 1
            else:
                station, first = first, first + 1
            for task in np.flatnonzero(records.members(load, problem.size)).tolist():
                back = layer.end is End.BOTH and any(i not in plan or plan[i].back for i in problem.predecessors[task])
                back = back or (task in problem.pins and problem.tasks[task].side == "back")
                plan[task] = Placement(station, back, problem.options[task][0])
        return [plan[task] for task in range(problem.size)]
