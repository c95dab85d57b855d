"""Passes of growing width, until one cuts nothing off or the bound is met."""

from dataclasses import dataclass

from pipeline.balancing.core.problem import OPERATORS, Problem
from pipeline.balancing.core.progress import NO_PLAN, Progress
from pipeline.balancing.workers.beam import BY_WEIGHTS, Beam, End
from pipeline.balancing.workers.prices import Pricing
from pipeline.balancing.workers.records import new_team

_FIRST_ROUND = 1_000_000  # effort
_GROWTH = 4  # of the effort from round to round
_WIDENING = 3
_FAVOUR = 5  # how many times the effort goes to the lane that is nearest to a proof
_PRICING_STEPS = 1500


def suits(problem: Problem) -> bool:
    """Whether the operators are the only feature, each task has one way, and anyone may work anywhere."""
    is_anyone_limited = any(person.stations or person.qualified is not None for person in problem.line.crew.values())
    has_one_way = all(len(options) == 1 for options in problem.options)
    return problem.features == [OPERATORS] and has_one_way and not is_anyone_limited


def solve(problem: Problem, progress: Progress) -> None:
    search, number = _Search(problem, progress), 0
    while progress.may_start_round(number):
        search.run_round(number)
        number += 1


@dataclass
class _Lane:
    """The passes from one end and with one guide."""

    end: End
    is_priced: bool
    passes: int = 0
    spent: int = 0
    cuts: int = 0  # in its last pass


class _Search:
    def __init__(self, problem: Problem, progress: Progress) -> None:
        self._problem, self._progress, self._team = problem, progress, new_team(problem)
        self._beam = Beam(problem, self._team, progress.limits)
        self._pricing = Pricing(self._team, progress.limits.stop)
        self._ends = [End.BOTH] if problem.is_u else [End.FRONT, End.BACK]
        self._lanes = [_Lane(end, False) for end in self._ends]
        self._effort = self._pricing_steps = 0

    def run_round(self, number: int) -> None:
        budget = _FIRST_ROUND * _GROWTH**number
        if self._target < len(self._team.room):
            self._price(budget // 4)
        while self._effort < budget and not self._progress.finished:
            self._run_pass(self._next_lane())

    def _next_lane(self) -> _Lane:
        fewest = min(lane.cuts for lane in self._lanes)
        return min(self._lanes, key=lambda lane: lane.spent * (1 if lane.cuts == fewest else _FAVOUR))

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
        if pricing.guide and len(self._lanes) == len(self._ends):
            self._lanes += [_Lane(end, True) for end in self._ends]

    def _run_pass(self, lane: _Lane) -> None:
        target = self._target
        guide = self._pricing.guide if lane.is_priced and self._pricing.guide else BY_WEIGHTS
        outcome = self._beam.search(target, _WIDENING**lane.passes, lane.end, guide, lane.passes)
        self._effort += outcome.effort
        if outcome.balance:
            self._progress.offer_balance(outcome.balance)
            return
        lane.passes += 1
        lane.spent += outcome.effort
        lane.cuts = outcome.cuts
        if outcome.exhaustive:
            self._need(target + 1)
