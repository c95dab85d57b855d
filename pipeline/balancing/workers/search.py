"""Passes of growing width, until one cuts nothing off or the bound is met."""

from dataclasses import dataclass, field

from pipeline.balancing.core.problem import OPERATORS, Problem
from pipeline.balancing.core.progress import NO_PLAN, Progress
from pipeline.balancing.workers.beam import Beam, End
from pipeline.balancing.workers.catalogue import new_catalogue
from pipeline.balancing.workers.guides import Adaptive, ByLoads, ByWeights
from pipeline.balancing.workers.prices import Pricing
from pipeline.balancing.workers.records import new_team

_FIRST_ROUND = 1_000_000  # effort
_GROWTH = 4  # of the effort from round to round
_WIDENING = 3
_NEAR_A_PROOF = 2.5  # a pass is, with so many levels for each that was cut
_FAVOUR = 5  # how many times the effort goes to the easier end
_PRICING_STEPS = 1500
_CATALOGUE_ROUND = 1  # most questions are answered before it
_SHARE_OF_LOADS = 8  # of the effort, against the weights


def suits(problem: Problem) -> bool:
    """Whether the operators are the only feature, each task has one way, and anyone may work anywhere."""
    is_anyone_limited = any(person.stations or person.qualified is not None for person in problem.line.crew.values())
    has_one_way = all(len(options) == 1 for options in problem.options)
    return problem.features == [OPERATORS] and has_one_way and not is_anyone_limited


def solve(problem: Problem, progress: Progress) -> None:
    search = progress.paused if isinstance(progress.paused, _Search) else _Search(problem, progress)
    progress.paused = None
    while progress.may_start_round(search.rounds):
        search.run_round()
    if progress.out_of_rounds:
        progress.paused = search


@dataclass
class _Lane:
    """The passes from one end and with one guide."""

    end: End
    guide: Adaptive | Pricing
    share: float = 1  # of the effort
    width: int = 1
    spent: int = 0
    hardness: dict[int, int] = field(default_factory=dict)  # by the width of a failed pass, its cuts times its effort


class _Search:
    def __init__(self, problem: Problem, progress: Progress) -> None:
        self._problem, self._progress, self._team = problem, progress, new_team(problem)
        self._beam = Beam(problem, self._team, progress.limits)
        self._pricing = Pricing(self._team, progress.limits.stop)
        self._ends = [End.BOTH] if problem.is_u else [End.FRONT, End.BACK]
        by_weights = ByWeights(self._team, progress.limits.stop)
        self._lanes = [_Lane(end, by_weights) for end in self._ends]
        self._effort = self._pricing_steps = self.rounds = 0

    def run_round(self) -> None:
        budget = _FIRST_ROUND * _GROWTH**self.rounds
        if self._target < len(self._team.room):
            self._price(budget // 4)
        if self.rounds == _CATALOGUE_ROUND and not self._problem.is_u and not self._progress.finished:
            self._list_loads()
        while self._effort < budget and not self._progress.finished:
            self._run_pass(self._next_lane())
        self.rounds += 1

    def _list_loads(self) -> None:
        if catalogue := new_catalogue(self._problem, self._team):
            by_loads = ByLoads(self._team, catalogue, self._progress.limits.stop)
            self._lanes += [_Lane(end, by_loads, _SHARE_OF_LOADS) for end in self._ends]

    def _next_lane(self) -> _Lane:
        return min(
            self._lanes, key=lambda lane: lane.spent / lane.share * (_FAVOUR if self._is_harder_end(lane) else 1)
        )

    def _is_harder_end(self, lane: _Lane) -> bool:
        """Whether the same guide did better from the other end, at the greatest width that both have tried."""
        for other in self._lanes:
            width = max(lane.hardness.keys() & other.hardness.keys(), default=0)
            if width and other.guide is lane.guide and other.hardness[width] < lane.hardness[width]:
                return True
        return False

    @property
    def _target(self) -> int:
        """The stations of a balance that would be of use."""
        balance, wanted, each = self._progress.balance, self._progress.aim.target, self._problem.station_cost
        fewer = balance.stations - 1 if balance else self._problem.max_stations
        return min(fewer, wanted // each) if wanted is not None and each else fewer

    def _need(self, stations: int) -> None:
        possible = stations <= self._problem.max_stations
        self._progress.raise_bound(stations * self._problem.station_cost if possible else NO_PLAN)

    def _price(self, effort: int) -> None:
        pricing = self._pricing
        while self._pricing_steps < min(_PRICING_STEPS, effort // pricing.effort_per_step):
            if self._progress.finished:
                return
            pricing.step()
            self._pricing_steps += 1
            self._need(pricing.bound)
        if pricing.guide and all(lane.guide is not pricing for lane in self._lanes):
            self._lanes += [_Lane(end, pricing) for end in self._ends]

    def _run_pass(self, lane: _Lane) -> None:
        target = self._target
        guide = lane.guide.guide if isinstance(lane.guide, Pricing) else lane.guide
        assert guide is not None
        outcome = self._beam.search(target, lane.width, lane.end, guide, len(lane.hardness))
        self._effort += outcome.effort
        if outcome.balance:
            self._progress.offer_balance(outcome.balance)
            return
        lane.spent += outcome.effort
        lane.hardness[lane.width] = outcome.cuts * outcome.effort
        if outcome.exhaustive:
            self._need(target + 1)
        # A pass costs no more than the states that there are, so near a proof it pays to be generous.
        lane.width *= _WIDENING**2 if 0 < outcome.cuts * _NEAR_A_PROOF <= target else _WIDENING
