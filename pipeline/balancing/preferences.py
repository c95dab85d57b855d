"""Choosing among the balances that meet a goal equally well: by one measure after another."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction

from pipeline.balancing.core import bounds
from pipeline.balancing.core.aims import Aim, Measure, measured
from pipeline.balancing.core.problem import Problem
from pipeline.balancing.core.progress import Limits, Progress
from pipeline.balancing.cycles import Bisection
from pipeline.balancing.goals import BestSoFar, Goal, Method, attempt
from pipeline.line import Balance, InputError, Line, Zoning
from pipeline.line.balance import Point
from pipeline.line.numbers import plain
from pipeline.line.workload import shortest_cycle
from pipeline.runtime.interpreted import in_trial

# The share of the time that is left which a step may take while others wait.
_SHARE, _SHARE_BEFORE_UNASKED = 0.6, 0.9
_ROUNDS_UNASKED = 4


@dataclass(frozen=True)
class Preferences:
    even: bool = False
    today: Balance | None = None
    max_moves: int | None = None
    inserts: bool = False
    repair: bool = False
    least_moves: int = 0  # a bound that is already known

    def __post_init__(self) -> None:
        if self.max_moves is not None and self.today is None:
            raise InputError("a limit on the moves needs today's balance to count them from")
        if (self.repair or self.inserts) and self.today is None:
            raise InputError("a repair, and putting stations in, need today's balance")
        if self.max_moves is not None and not (isinstance(self.max_moves, int) and self.max_moves >= 0):
            raise InputError(f"the limit on the moves must be a whole number from 0, not {self.max_moves}")

    @property
    def aim(self) -> Aim:
        """The aim while the goal itself is pursued."""
        caps = {} if self.max_moves is None else {Measure.MOVES: self.max_moves}
        return Aim(caps=caps, today=self.today, inserts=self.inserts)

    @property
    def asked_for(self) -> list[Measure]:
        return [Measure.SQUARED_LOADS] * self.even + [Measure.MOVES] * (self.today is not None)

    def order(self, line: Line) -> list[Measure]:
        """The measures in their turn. Within a limit on the moves, even loads come first, or they would get no say."""
        order = [Measure.EXTRA_WORKPLACES] if line.max_workplaces > 1 else []
        order += [Measure.STATIONS] * (line.team_size > 1)
        if self.even:
            order.append(Measure.SQUARED_LOADS)
        if self.today:
            order.insert(len(order) if self.even and self.max_moves is not None else 0, Measure.MOVES)
            if line.crew and self.today.seats:
                order.append(Measure.RESEATED)
        return order


class Preferring:
    """A goal, and then the preferences. It is proven only if those that the user asked for are proven too."""

    def __init__(
        self,
        line: Line,
        make_goal: Callable[[Limits], Goal],
        preferences: Preferences,
        limits: Limits,
        stations: int | None,
    ) -> None:
        self._line, self._preferences, self._limits, self._stations = line, preferences, limits, stations
        self._goal_limits = part_of(limits)
        self._goal = make_goal(self._goal_limits)
        self.problem = self._goal.problem
        self._open = preferences.order(self.problem.line)
        self._caps = dict(preferences.aim.caps)
        self._current: Callable[[], Balance | None] = lambda: self._goal.standing().balance

    def pursue(self, method: Method) -> None:
        # Today's line must not cost the goal much of its time: a repair gives the line with few moves.
        share = _SHARE if self._preferences.even else _SHARE_BEFORE_UNASKED
        with for_a_share(self._goal_limits, self._limits, share, once=self._current):
            self._goal.pursue(method)
        best, _, cycle_time, _, _ = self._goal.standing()
        if best is None:
            return
        self._line = _with_settled_groups(self._line, cycle_time or self.problem.line.takt)
        self._caps[Measure.COST] = measured(self._problem_at(self._line.takt), best, Measure.COST)
        steps = list(self._open)
        for number, measure in enumerate(steps, start=1):
            limits, waiting = part_of(self._limits), steps[number:]
            is_awaited = any(later in self._preferences.asked_for for later in waiting)
            share = _SHARE if is_awaited else _SHARE_BEFORE_UNASKED if waiting else 1
            with for_a_share(limits, self._limits, share):
                if self._settle(method, measure, limits):
                    self._open.remove(measure)

    @property
    def _best(self) -> Balance:
        balance = self._current()
        assert balance is not None
        return balance

    def _problem_at(self, cycle_time: Fraction | None) -> Problem:
        line = replace(self._line, cycle_time=cycle_time or self._line.takt)  # type: ignore[arg-type]
        return Problem(line, self.problem.layout, self._stations)

    def _settle(self, method: Method, measure: Measure, limits: Limits) -> bool:
        """Improve the measure, and keep it from then on. Says whether it is proven least."""
        is_shortest = measure is not Measure.SQUARED_LOADS or self._shorten_longest_load(method, limits)
        rounds = None if measure in self._preferences.asked_for else _ROUNDS_UNASKED
        progress = self._minimise(method, measure, limits, rounds)
        if progress.cost or measure is not Measure.EXTRA_WORKPLACES:
            self._caps[measure] = progress.cost
        else:  # without the choice, the special searches apply again
            self._line = replace(self._line, max_workplaces=1)
        return is_shortest and progress.proven

    def _minimise(self, method: Method, measure: Measure, limits: Limits, rounds: int | None) -> Progress:
        aim, best = replace(self._preferences.aim, measure=measure, caps=dict(self._caps)), self._best
        aim = aim.in_numbers_of(best) if measure is Measure.RESEATED else aim
        progress = Progress(self._problem_at(self._line.takt), limits, aim=aim)
        progress.max_rounds = rounds or progress.max_rounds
        progress.offer_balance(best)
        progress.raise_bound(self._preferences.least_moves if measure is Measure.MOVES else 0)
        self._current = lambda: progress.balance
        attempt(method, progress, best)
        return progress

    def _shorten_longest_load(self, method: Method, limits: Limits) -> bool:
        """Shorten the longest load, and make it the line's cycle time. Says whether it is proven shortest."""
        self._keep_longest_load()
        self._minimise(method, Measure.SQUARED_LOADS, limits, rounds=1)  # most of the way, in a moment
        problem, part, cost = self._problem_at(self._line.takt), part_of(limits), self._caps[Measure.COST]
        caps = dict(self._caps)
        del caps[Measure.COST]
        aim = Aim(
            caps=caps, today=self._preferences.today if caps else None, target=cost, inserts=self._preferences.inserts
        )
        workplaces = bounds.most_workplaces(problem, cost)
        bisection = Bisection(problem, workplaces, lambda time: Progress(self._problem_at(time), part, aim=aim))
        bisection.keep(self._best)
        self._current = lambda: bisection.best
        with for_a_share(part, limits, _SHARE):
            bisection.run(method, part)
        self._keep_longest_load()
        return bisection.lower >= bisection.upper

    def _keep_longest_load(self) -> None:
        self._line = self._problem_at(shortest_cycle(self._line, self._best)).line

    def standing(self) -> BestSoFar:
        standing, balance, unproven = self._goal.standing(), self._current(), list(self._open)
        if balance is None:
            return standing
        cycle_time = shortest_cycle(self.problem.line, balance) if self._stations else standing.cycle_time
        if not (standing.proven and unproven):
            return standing._replace(balance=balance, cycle_time=cycle_time)
        goal = "the cycle time" if self._stations else "the cost"
        note = f"{goal} is proven least; {unproven[0].value} is the least that was found"
        proven = not any(measure in self._preferences.asked_for for measure in unproven)
        return BestSoFar(balance, standing.bound, cycle_time, proven, note)

    def history(self, began: float) -> tuple[Point, ...]:
        points, now = self._goal.history(began), self.standing()
        # Evening the loads may shorten a cycle time that was not proven.
        if self._stations and points and now.cycle_time is not None and plain(now.cycle_time) != points[-1][1]:
            return (*points, (round(time.perf_counter() - began, 4), plain(now.cycle_time), now.bound))
        return points


def _with_settled_groups(line: Line, cycle_time: Fraction | None) -> Line:
    """The line with its groups as they stand at this cycle time, so that they hold at a shorter one too."""
    line = replace(line, cycle_time=cycle_time)  # type: ignore[arg-type]
    if not line.zoning.groups:
        return line
    return replace(line, zoning=Zoning(tuple(map(tuple, line.shared_stations)), tuple(line.zoning.rivals())))


def part_of(limits: Limits) -> Limits:
    """The same limits, with a stop flag of their own."""
    return replace(limits, stop=limits.stop.copy())


@contextmanager
def for_a_share(part: Limits, whole: Limits, share: float, once: Callable[[], object] = lambda: True) -> Iterator[None]:
    """Stops `part` with `whole`, or after a share of its time `once` that is true.

    A trial is not cut short, as it would then pass for one that has ended by itself.
    """
    over, due = threading.Event(), time.perf_counter() + whole.seconds_left * (1 if in_trial() else share)

    def watch() -> None:
        while not over.wait(0.02):
            if whole.seconds_left == 0 or (time.perf_counter() >= due and once()):
                part.stop[0] = 1

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        over.set()
