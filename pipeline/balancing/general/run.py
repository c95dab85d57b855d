"""One run of the general annealing on so many workplaces: its arrays, its start, and the balance that it found."""

from collections import defaultdict

import numpy as np

from pipeline.balancing.core.aims import Aim, Measure, load_step
from pipeline.balancing.core.crew import CANNOT, Crew
from pipeline.balancing.core.plans import Manning
from pipeline.balancing.core.positions import Positions
from pipeline.balancing.core.problem import ALLOWED_STATIONS, PINS, Problem
from pipeline.balancing.general.tallies import LONGEST_MOVE, RESEATED, TOTALS, Shop, State
from pipeline.balancing.heuristics.anneal_run import Workshop
from pipeline.line import Balance


def general_shop(workshop: Workshop, crew: Crew, aim: Aim) -> Shop:
    """All but what depends on the number of workplaces."""
    problem, known = workshop.problem, workshop.shop
    width = crew.work.shape[1]
    way = np.zeros(known.times.shape, dtype=np.int64)
    loads = np.zeros((problem.size * width, len(problem.crossing)), dtype=np.int64)
    for task, (tools, options) in enumerate(zip(problem.tools, problem.options, strict=True)):
        way[task, : len(tools)] = [[task * width + options.index(option) for option in tool] for tool in tools]
        loads[task * width : task * width + len(options)] = [option.loads for option in options]
    work, step = crew.work.reshape(-1, *crew.work.shape[2:]), load_step(problem)
    steps = [
        [float(problem.time_unit / pace / max(1, k) / step) for k in range(problem.widest + 1)] for pace in crew.paces
    ]
    was = {a.task: (a.station - 1, a.side == "back") for a in aim.today.assignments} if aim.today else {}
    today = [was.get(task.id, (-1, 0)) for task in problem.tasks] if aim.minds(Measure.MOVES) else []
    seated = aim.today.seats if aim.today and aim.minds(Measure.RESEATED) else {}
    has_places = any(person.stations or person.qualified is not None for person in crew.people)
    return Shop(
        predecessors=known.predecessors,
        successors=known.successors,
        bonds=known.bonds,
        tools=known.tools,
        way=way,
        equipment=known.equipment,
        needs_help=known.needs_help,
        first_user=known.first_user,
        possible_users=known.possible_users,
        price=np.array([*problem.equipment_cost, problem.assistant_cost]),
        stock=np.array([*problem.equipment_stock, problem.assistant_stock]),
        work=np.where(work == CANNOT, loads[:, None, : problem.timed_loads], work),
        unable=(work[..., 0] == CANNOT).astype(np.int64),
        amount=loads[:, problem.timed_loads :].copy(),
        limit=problem.capacity,
        room=crew.room,
        walk=crew.walk,
        steps=np.array(steps) * aim.minds(Measure.SQUARED_LOADS),
        is_sided=int(problem.is_sided),
        forbidden=np.zeros((0, 0, 0), dtype=np.int64),
        today=np.array(today, dtype=np.int64).reshape(-1, 2),
        unqualified=np.zeros((crew.size if has_places else 0, 0), dtype=np.int64),
        seat=np.array([seated.get(person.name, 0) - 1 for person in crew.people if seated], dtype=np.int64),
        is_numbered=int(bool(today or seated or has_places or _restricts_places(problem))),
        station=np.zeros(0, dtype=np.int64),
    )


def _restricts_places(problem: Problem) -> bool:
    return bool({PINS, ALLOWED_STATIONS} & set(problem.features))


class Run:
    def __init__(self, workshop: Workshop, crew: Crew, shop: Shop, workplaces: int, start: Balance | None) -> None:
        self._problem, self._crew, self._generator = workshop.problem, crew, workshop.generator
        self._count, self._positions = workplaces, Positions(workshop.problem, workplaces, keep_legs_apart=True)
        unqualified = [[not crew.may_serve(p, s) for s in range(workplaces)] for p in range(len(shop.unqualified))]
        self.shop = shop._replace(
            station=np.array(self._positions.station),
            forbidden=self._forbidden(),
            unqualified=np.array(unqualified, dtype=np.int64).reshape(-1, workplaces),
        )
        self.state = self._fresh_state(workshop.random)
        self.state.totals[RESEATED] = np.count_nonzero(shop.seat >= 0)
        self.best = np.zeros((5, max(self._problem.size, workplaces)), dtype=np.int64)
        if start:
            self._copy(start)

    def balance(self) -> Balance:
        """Of the best valid state."""
        positions, tools, operators, joined, helped = self.best.tolist()
        station = (np.cumsum(1 - np.array(joined[: self._count])) - 1).tolist()
        plan, crews = [], defaultdict(list)
        for own, position, tool in zip(self._problem.tools, positions, tools, strict=False):
            workplace = self._positions.station[position]
            placement = self._positions.placement(position, own[tool][helped[workplace]])
            plan.append(placement._replace(station=station[workplace]))
        for number, operator in zip(station, operators, strict=False):
            crews[number].append(operator)
        manning = {number: Manning(len(own), tuple(own) * self._crew.differs) for number, own in crews.items()}
        return self._problem.balance_of(plan, manning)

    def _forbidden(self) -> np.ndarray:
        tasks = range(self._problem.size if _restricts_places(self._problem) else 0)
        forbidden = np.zeros((len(tasks), self._count, 2), dtype=np.int64)
        for task in tasks:
            barred = ~self._positions.allowed(task)
            forbidden[task, :, 0], forbidden[task, :, 1] = barred[: self._count], barred[::-1][: self._count]
        return forbidden

    def _fresh_state(self, random: np.ndarray) -> State:
        """The work spread evenly along the positions in order of positional weight, and the fastest operators at it."""
        problem, crew, count = self._problem, self._crew, self._count
        order = np.argsort(np.array(problem.heads) - np.array(problem.tails), kind="stable")
        times = np.array(problem.fastest, dtype=float)[order]
        position = np.zeros(problem.size, dtype=np.int64)
        position[order] = (np.cumsum(times) - times / 2) / (times.sum() * (1 + 1e-9) + 1) * self._positions.count
        operator = np.zeros(count, dtype=np.int64)
        if crew.differs:
            operator = np.argsort(-crew.room[:, 1], kind="stable")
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
            load=zeros(count, problem.timed_loads),
            width=zeros(count),
            helped=zeros(count),
            on_leg=zeros(count, 2),
            held=zeros(count, self.shop.amount.shape[1]),
            users=zeros(2 * count, len(problem.equipment_cost)),
            bought=zeros(len(self.shop.stock)),
            counted_at=np.full(problem.size, -1),
            following=np.arange(problem.size + count),
            preceding=np.arange(problem.size + count),
            members=zeros(count),
            totals=np.zeros(TOTALS),
            journal=zeros(LONGEST_MOVE, 3),
            lifted=zeros(1),
            random=random,
        )

    def _copy(self, start: Balance) -> None:
        """Take what still applies of a balance, with workplaces dropped or added at random to reach the number."""
        problem, state = self._problem, self.state
        rows: list[tuple[int, str | None]] = []  # by workplace: its station in `start`, or 0, and its operator
        for station, (first, *_) in start.by_station.items():
            names: list[str | None] = [*first.crew, *[None] * first.workplaces]
            rows += [(station, name) for name in names[: max(1, min(first.workplaces, problem.widest))]]
        at_the_end = self.shop.is_numbered and self._generator.random() < 0.7
        while len(rows) > self._count:
            rows.pop(-1 if at_the_end else self._generator.integers(len(rows)))
        while len(rows) < self._count:
            rows.insert(len(rows) if at_the_end else self._generator.integers(len(rows) + 1), (0, None))
        stations = np.array([station for station, _ in rows])
        state.joined[1:] = (stations[1:] == stations[:-1]) & (stations[1:] > 0)
        self._seat([name for _, name in rows])
        steps, reached = {a.task: a for a in start.assignments}, np.maximum.accumulate(stations)
        for task, own in enumerate(problem.tasks):
            if a := steps.get(own.id):
                workplace = min(int(np.searchsorted(reached, a.station)), self._count - 1)
                state.position[task] = self._positions.at(workplace, a.side == "back" and problem.is_u) or 0
                state.helped[workplace] |= a.assistant
                fits = [
                    (alone.mode.equipment == a.equipment, a.time == alone.mode.time) for alone, _ in problem.tools[task]
                ]
                state.tool[task] = fits.index(max(fits))
            state.position[task] = max([state.position[task] if a else 0, *state.position[problem.predecessors[task]]])

    def _seat(self, names: list[str | None]) -> None:
        number, operator = {person.name: k for k, person in enumerate(self._crew.people)}, self.state.operator
        for workplace, name in enumerate(names):
            if name in number:
                other = np.flatnonzero(operator == number[name])[0]
                operator[[workplace, other]] = operator[[other, workplace]]
