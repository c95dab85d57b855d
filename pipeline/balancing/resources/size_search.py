"""The exact search for lines with resources or side constraints: settle each size of line on its own.

A size, the numbers of stations and assistants, fixes most of the cost and leaves a budget for equipment. The pooled
line rules out most sizes. For each of the others, the learning solver either finds a balance within the budget, which
lowers every budget, or shows that there is none. Annealing and neighbourhoods look for balances in between.
"""

import threading
from itertools import count

from pipeline.balancing.core import stock
from pipeline.balancing.core.problem import RESOURCES, Problem, Size
from pipeline.balancing.core.progress import NO_PLAN, GiveUp, Progress
from pipeline.balancing.core.threads import together
from pipeline.balancing.heuristics import anneal
from pipeline.balancing.resources.annealing import ElasticRuns, Sweeps, sweep_moves
from pipeline.balancing.resources.encoding import Encoding
from pipeline.balancing.resources.learning import Verdict
from pipeline.balancing.resources.neighbourhoods import Neighbourhoods
from pipeline.balancing.resources.proving import FIRST_CONFLICTS, Proving
from pipeline.balancing.resources.shared import SharedSearch, Strand

# Most short lines are proven in less time than it takes to set up the pooled line, neighbourhoods or elastic runs.
_POOLING_TASKS, _POOLING_EFFORT, _HARD_EFFORT = 45, 4000, 15_000
_FIRST_ROUND = 4000  # effort; each round has twice that of the one before


def solve(problem: Problem, progress: Progress, threads: int = 1) -> None:
    try:
        SizeSearch(problem, progress, threads).run()
    except GiveUp:  # on the proof, but not on the answer
        anneal.improve(problem, progress, patience=3)
        raise


class SizeSearch:
    def __init__(self, problem: Problem, progress: Progress, threads: int) -> None:
        self._problem, self._progress = problem, progress
        self._shared = shared = SharedSearch(problem, progress, threads)
        self._is_long = problem.size > anneal.LONG_LINE
        self._annealer = anneal.Annealer(problem, progress)
        self._proving, self._sweeps = Proving(shared), Sweeps(shared, self._annealer)
        self._neighbourhoods, self._elastic_runs = (
            Neighbourhoods(shared, self._annealer.workshop.generator),
            ElasticRuns(shared, self._annealer.workshop),
        )
        self._last_gain = NO_PLAN, 0  # the best cost, and the effort at which it came

    def run(self) -> None:
        self._start()
        self._find_a_balance()
        if self._progress.balance and not self._progress.finished:
            together(self._shared.threads, self._work)

    def _start(self) -> None:
        """The quick ways to a first balance. On a long line, also the first prices."""
        problem, progress, shared = self._problem, self._progress, self._shared
        if self._is_long:
            shared.set_up_pooling()
        if shared.pooled:
            size, shared.first_prices = shared.pooled.cheapest_size()
            if progress.balance is None and shared.pooled.rules_out(self._largest):
                progress.raise_bound(NO_PLAN)
            elif progress.balance:  # the annealing takes a while
                cheapest = shared.sizes.cheapest(progress.cost, 1)
                progress.raise_bound(min(cheapest.values(), default=NO_PLAN))
            self._elastic_runs.start(size)
        if self._is_long and not (shared.pooled and progress.balance):
            anneal.improve(problem, progress, patience=1)  # a proof is unlikely, so a good balance comes first
        self._annealer.start(min(2 * problem.size**2, 100_000))

    @property
    def _largest(self) -> Size:
        """Stations may stay empty, so if this size has no balance then none has."""
        return Size(self._problem.max_stations, min(self._problem.max_stations, self._problem.assistant_stock))

    def _find_a_balance(self) -> None:
        problem, progress, shared, encoding = self._problem, self._progress, self._shared, None
        if not (progress.balance or progress.finished or problem.is_u) and stock.suffices(problem) is False:
            progress.raise_bound(NO_PLAN)
        for round in count():
            if progress.balance or not progress.may_start_round(round):
                return
            if encoding is None:
                progress.limits.require(shared.encoding_memory(self._largest))
                encoding = Encoding(problem, shared.ways, self._largest, shared.equipment_budget(self._largest))
            conflicts = FIRST_CONFLICTS * 2**round
            verdict = encoding.solver.solve(conflicts, progress.limits.stop, progress.limits.memory // 2)
            if verdict == Verdict.SATISFIED:
                progress.offer(encoding.plan())
            elif verdict == Verdict.IMPOSSIBLE:
                progress.raise_bound(NO_PLAN)
            else:
                self._annealer.sweep(sweep_moves(problem.size, round))

    def _work(self, _thread: int, over: threading.Event) -> None:
        """Do the chore of the strand that is furthest behind its share of the effort."""
        shared = self._shared
        with shared.lock:
            while not over.is_set() and self._progress.may_start_round(self._round):
                self._bring_in_pooling()
                self._proving.raise_bound(breadth=1 + 2 * self._round)
                if self._progress.finished:
                    return
                behind = {
                    strand: (strand.effort + more) / share
                    for strand, share in self._shares().items()
                    if (more := strand.next_effort()) is not None
                }
                if behind:
                    min(behind, key=behind.__getitem__).do_chore()
                else:
                    shared.lock.wait(0.01)

    def _bring_in_pooling(self) -> None:
        is_due = self._problem.size >= _POOLING_TASKS or self._proving.effort >= _POOLING_EFFORT
        if is_due and self._shared.pooled is None and RESOURCES in self._problem.features:
            self._shared.set_up_pooling()
            self._proving.start_anew()

    @property
    def _effort(self) -> int:
        return sum(strand.effort for strand in (self._proving, self._sweeps, self._elastic_runs, self._neighbourhoods))

    @property
    def _round(self) -> int:
        return (self._effort // _FIRST_ROUND).bit_length()

    def _shares(self) -> dict[Strand, float]:
        """A long line makes a proof less likely, and a best balance that has long stood makes a better one so."""
        if not self._is_long and self._proving.effort < _HARD_EFFORT:
            return {self._sweeps: 0.01 if self._shared.pooled else 0.05, self._proving: 1}
        if self._progress.cost != self._last_gain[0]:
            self._last_gain = self._progress.cost, self._effort
        hope = min(max(3 * (self._last_gain[1] + _HARD_EFFORT) / (self._effort + 1), 0.4), 1)
        length = min(max(self._problem.size, 50), 600) / 100
        annealer = self._elastic_runs if self._shared.pooled else self._sweeps
        return {
            annealer: hope * 0.3 * length**2.3,
            self._neighbourhoods: hope * min(0.5 * length**2, 4),
            self._proving: max(1, length) if self._shared.pooled else 1,
        }
