"""One run of annealing on so many workplaces: its arrays, its start, and the balance that it found."""

from collections import defaultdict

import numpy as np

from pipeline.balancing.annealing.moves import Cooling, cool
from pipeline.balancing.annealing.tallies import COST, LONGEST_MOVE, RESEATED, TOTALS, Prices, State
from pipeline.balancing.annealing.workshop import Workshop, restricts_places
from pipeline.balancing.core.aims import Measure
from pipeline.balancing.core.plans import Manning
from pipeline.balancing.core.positions import Positions
from pipeline.balancing.core.problem import ALLOWED_STATIONS
from pipeline.balancing.core.progress import NO_PLAN
from pipeline.line import Balance


def entry_of(measure: Measure) -> int:
    """The place of a measure among the totals."""
    return COST + list(Measure).index(measure)


class Run:
    def __init__(
        self,
        workshop: Workshop,
        workplaces: int,
        start: Balance | None = None,
        assistants: int | None = None,
        keeps_assistants: bool = False,
    ) -> None:
        """It begins with so many `assistants`, or else with those of `start`, and may be told to keep their number."""
        problem, shop, aim = workshop.problem, workshop.shop, workshop.progress.aim
        self.workshop, self.workplaces, self._problem, self._generator = (
            workshop,
            workplaces,
            problem,
            workshop.generator,
        )
        self._positions = Positions(problem, workplaces, keep_legs_apart=aim.minds(Measure.MOVES))
        kept = assistants if keeps_assistants else None
        self._shop = shop._replace(
            station=np.array(self._positions.station),
            fewest_assistants=kept or 0,
            most_assistants=problem.assistant_stock if kept is None else kept,
        )
        self.state, self._rules = self._fresh_state(workshop.random), workshop.rules_from(start)
        if self._rules:
            people = list(problem.line.crew.values())[: len(self._rules.unqualified)]
            barred = np.array([[not own.may_serve(k + 1) for k in range(workplaces)] for own in people], dtype=np.int64)
            self._rules = self._rules._replace(forbidden=self._forbidden(), unqualified=barred.reshape(-1, workplaces))
            self.state.totals[RESEATED] = np.count_nonzero(self._rules.seat >= 0)
        if start:
            self._copy(start)
        if assistants is not None:
            keenest = np.argsort(-self.state.helped - self._generator.random(workplaces))
            self.state.helped[keenest] = np.arange(workplaces) < assistants
        # The totals leave out what the workplaces themselves cost.
        self._fixed_cost, self._aim = workplaces * problem.station_cost, entry_of(aim.measure)
        self._offset = self._fixed_cost if aim.measure is Measure.COST else 0
        self.prices = Prices(np.zeros(TOTALS), np.full(TOTALS, NO_PLAN), np.zeros(TOTALS))
        for measure, cap in aim.caps.items():
            self.prices.cap[entry_of(measure)] = cap - self._fixed_cost * (measure is Measure.COST)
        self._first_cap = self.prices.cap[self._aim]

    @property
    def value(self) -> int:
        """The aim's measure in the best valid state so far, or `NO_PLAN`."""
        cap = int(self.prices.cap[self._aim])
        return NO_PLAN if cap == self._first_cap else cap + 1 + self._offset

    def cool(self, hot: float, cold: float, moves: int, goal: int) -> None:
        """Anneal at the current `prices`, for so many moves or until `value` is down to `goal`."""
        cooling = Cooling(self._aim, goal - self._offset, float(hot), float(cold), moves)
        if self._rules:
            from pipeline.balancing.annealing.with_rules import cool_with_rules  # see `registry.load_for`

            cool_with_rules(
                self._shop, self._rules, self.state, self.prices, cooling, self.workshop.progress.limits.stop
            )
        else:
            cool(self._shop, self.state, self.prices, cooling, self.workshop.progress.limits.stop)

    def offer(self) -> None:
        if self.value < self.workshop.progress.cost:
            self.workshop.progress.offer_balance(self.balance())

    def balance(self) -> Balance:
        """The best valid state so far, of which there must be one."""
        positions, tools, operators, joined, helped = self.state.best.tolist()
        station = (np.cumsum(1 - np.array(joined[: self.workplaces])) - 1).tolist()
        plan, crews = [], defaultdict(list)
        for own, position, tool in zip(self._problem.tools, positions, tools, strict=False):
            workplace = self._positions.station[position]
            placement = self._positions.placement(position, own[tool][helped[workplace]])
            plan.append(placement._replace(station=station[workplace]))
        for number, operator in zip(station, operators, strict=False):
            crews[number].append(operator)
        manning = {
            number: Manning(len(own), tuple(own) if self._problem.line.crew else ()) for number, own in crews.items()
        }
        return self._problem.balance_of(plan, manning)

    def _forbidden(self) -> np.ndarray:
        """A task that is outside its allowed stations counts for more the further off it is, which leads it there."""
        tasks, along = self._problem.tasks if restricts_places(self._problem) else [], np.arange(self._positions.count)
        forbidden = np.zeros((len(tasks), self.workplaces, 2), dtype=np.int64)
        for task, own in enumerate(tasks):
            if own.station or own.allowed_stations:
                allowed = self._positions.allowed(task)
                faults = ~allowed
                if ALLOWED_STATIONS in self._problem.features and allowed.any():
                    faults = abs(along[:, None] - along[allowed]).min(axis=1)
                forbidden[task, :, 0], forbidden[task, :, 1] = (
                    faults[: self.workplaces],
                    faults[::-1][: self.workplaces],
                )
        return forbidden

    def _fresh_state(self, random: np.ndarray) -> State:
        """The work spread evenly along the positions in order of positional weight, and the fastest operators at it."""
        problem, count = self._problem, self.workplaces
        order = np.argsort(np.array(problem.heads) - np.array(problem.tails), kind="stable")
        times = np.array(problem.fastest, dtype=float)[order]
        position = np.zeros(problem.size, dtype=np.int64)
        starts_straight = any(problem.loads.crossing) and self._generator.random() < 0.5  # so nobody walks
        used = count if starts_straight else self._positions.count
        position[order] = (np.cumsum(times) - times / 2) / (times.sum() * (1 + 1e-9) + 1) * used
        operator = np.zeros(count, dtype=np.int64)
        if problem.line.crew:
            operator = np.argsort(-problem.tables.room[:, 1], kind="stable")
            self._generator.shuffle(operator[:count])

        def zeros(*shape: int) -> np.ndarray:
            return np.zeros(shape, dtype=np.int64)

        return State(
            position=position,
            tool=zeros(problem.size),
            operator=operator,
            joined=zeros(count),
            head=zeros(count),
            number=zeros(count),
            load=zeros(count, problem.loads.timed),
            spread=zeros(count),
            width=zeros(count),
            helped=zeros(count),
            on_leg=zeros(count, 2),
            held=zeros(count, problem.tables.amounts.shape[1]),
            users=zeros(2 * count, len(problem.equipment_cost)),
            bought=zeros(len(self._shop.stock)),
            counted_at=np.full(problem.size, -1),
            following=np.arange(problem.size + count),
            preceding=np.arange(problem.size + count),
            members=zeros(count),
            totals=zeros(TOTALS),
            journal=zeros(LONGEST_MOVE, 3),
            lifted=zeros(1),
            best=zeros(5, max(problem.size, count)),
            random=random,
        )

    def _copy(self, start: Balance) -> None:
        """Take what still applies of a balance, with workplaces dropped or added at random to reach the number."""
        problem, state = self._problem, self.state
        rows: list[tuple[int, str | None]] = []  # by workplace: its station in `start`, or 0, and its operator
        for station in start.workstations:
            names: list[str | None] = [*station.crew, *[None] * problem.widest]
            rows += [(station.number, name) for name in names[: max(1, min(station.workplaces, problem.widest))]]
        at_the_end = self.workshop.is_numbered and self._generator.random() < 0.7
        while len(rows) > self.workplaces:
            rows.pop(-1 if at_the_end else self._generator.integers(len(rows)))
        while len(rows) < self.workplaces:
            rows.insert(len(rows) if at_the_end else self._generator.integers(len(rows) + 1), (0, None))
        stations = np.array([number for number, _ in rows])
        state.joined[1:] = (stations[1:] == stations[:-1]) & (stations[1:] > 0)
        self._seat([name for _, name in rows])
        steps, reached = {a.task: a for a in start.assignments}, np.maximum.accumulate(stations)
        for task, own in enumerate(problem.tasks):
            if a := steps.get(own.id):
                workplace = min(int(np.searchsorted(reached, a.station)), self.workplaces - 1)
                state.position[task] = self._positions.at(workplace, a.side == "back" and problem.is_u) or 0
                state.helped[workplace] |= a.assistant
                fits = [
                    (alone.mode.equipment == a.equipment, a.time == alone.mode.time) for alone, _ in problem.tools[task]
                ]
                state.tool[task] = fits.index(max(fits))
            earliest = max(map(state.position.__getitem__, problem.predecessors[task]), default=0)
            state.position[task] = max(state.position[task] if a else 0, earliest)

    def _seat(self, names: list[str | None]) -> None:
        number, operator = {name: k for k, name in enumerate(self._problem.line.crew)}, self.state.operator
        for workplace, name in enumerate(names):
            if name in number:
                other = np.flatnonzero(operator == number[name])[0]
                operator[[workplace, other]] = operator[[other, workplace]]
