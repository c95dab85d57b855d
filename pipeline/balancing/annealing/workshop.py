"""What all runs of annealing on a problem share."""

import copy
from itertools import accumulate

import numpy as np

from pipeline.balancing.annealing.moves import HELP_OR_NOT, JOIN_OR_PART, SWAP_OPERATORS
from pipeline.balancing.annealing.tallies import Rules, Shop
from pipeline.balancing.core.aims import Aim, Measure, load_step
from pipeline.balancing.core.problem import ALLOWED_STATIONS, RESOURCES, Problem
from pipeline.balancing.core.progress import Progress
from pipeline.line import Balance
from pipeline.runtime.kernels import padded, random_state


class Workshop:
    """The problem's arrays, its typical sizes and the random numbers."""

    def __init__(self, progress: Progress) -> None:
        self.progress, self.problem = progress, progress.problem
        problem = progress.problem
        self.shop, self.rules = _shop(problem), _rules(problem, progress.aim)
        self._start_random(progress.limits.seed)
        self.task_time = max(1.0, sum(problem.fastest) / problem.size)
        used = [problem.equipment_cost[e] for e in np.unique(self.shop.equipment) if e >= 0]
        self.piece_cost = max(1.0, float(np.mean(used))) if used else 1.0
        #: The cost of a typical purchase: a piece of equipment, or half an assistant.
        self.purchase = max(self.piece_cost, problem.assistant_cost / 2 * (HELP_OR_NOT in self.shop.manning_moves))

    @property
    def is_numbered(self) -> bool:
        """Whether some rule or measure goes by the stations' numbers."""
        return bool(self.rules and self.rules.is_numbered)

    def rules_from(self, start: Balance | None) -> Rules | None:
        """Where stations may be put in, moves are counted as those of the start line up with today's."""
        aim = self.progress.aim
        return _rules(self.problem, aim.in_numbers_of(start)) if aim.inserts and start else self.rules

    def branch(self, number: int) -> "Workshop":
        """The same workshop with random numbers of its own, for another thread."""
        branch = copy.copy(self)
        branch._start_random(self.progress.limits.seed, number)
        return branch

    def _start_random(self, *seeds: int) -> None:
        self.random = random_state(*seeds)
        self.generator = np.random.default_rng(abs(int(self.random[0])))


def restricts_places(problem: Problem) -> bool:
    return bool(problem.pins) or ALLOWED_STATIONS in problem.features


def _shop(problem: Problem) -> Shop:
    """The arrays that do not depend on the number of workplaces."""
    tools = problem.tools
    way = np.zeros((problem.size, max(map(len, tools)), 2), dtype=np.int64)
    users: list[list[int]] = [[] for _ in problem.equipment_cost]
    for task, (own, options, first) in enumerate(zip(tools, problem.options, problem.first_way, strict=False)):
        way[task, : len(own)] = [[first + options.index(option) for option in tool] for tool in own]
        for equipment in {alone.equipment for alone, _ in own if alone.equipment >= 0}:
            users[equipment].append(task)
    has_help = any(option.assistant for options in problem.options for option in options)
    kinds = {SWAP_OPERATORS: bool(problem.line.crew), JOIN_OR_PART: problem.widest > 1, HELP_OR_NOT: has_help}
    return Shop(
        predecessors=padded(problem.predecessors),
        successors=padded(problem.successors),
        tools=np.array([len(own) for own in tools]),
        way=way,
        equipment=padded([[alone.equipment for alone, _ in own] for own in tools]),
        needs_help=padded([[alone.assistant for alone, _ in own] for own in tools]),
        first_user=np.array([0, *accumulate(map(len, users))], dtype=np.int64),
        possible_users=np.array([task for tasks in users for task in tasks], dtype=np.int64),
        price=np.array([*problem.equipment_cost, problem.assistant_cost]),
        stock=np.array([*problem.equipment_stock, problem.assistant_stock]),
        loads=problem.tables,
        is_sided=int(problem.is_sided),
        manning_moves=np.array([kind for kind, applies in kinds.items() if applies], dtype=np.int64),
        fewest_assistants=0,
        most_assistants=0,
        station=np.zeros(0, dtype=np.int64),
    )


def _rules(problem: Problem, aim: Aim) -> Rules | None:
    if aim.is_cost_alone and set(problem.features) <= {RESOURCES}:
        return None
    people, step = problem.line.crew.values(), load_step(problem)
    widths = range(problem.widest + 1)
    steps = [[float(problem.time_unit / pace / max(1, k) / step) for k in widths] for pace in problem.loads.paces]
    was = {a.task: (a.station - 1, a.side == "back") for a in aim.today.assignments} if aim.today else {}
    today = [was.get(task.id, (-1, 0)) for task in problem.tasks] if aim.minds(Measure.MOVES) else []
    seated = aim.today.seats if aim.today and aim.minds(Measure.RESEATED) else {}
    has_places = any(person.stations or person.qualified is not None for person in people)
    return Rules(
        bonds=padded(problem.bonds),
        steps=np.array(steps) * aim.minds(Measure.SQUARED_LOADS),
        forbidden=np.zeros((0, 0, 0), dtype=np.int64),
        today=np.array(today, dtype=np.int64).reshape(-1, 2),
        unqualified=np.zeros((len(people) * has_places, 0), dtype=np.int64),
        seat=np.array([seated.get(person.name, 0) - 1 for person in people if seated], dtype=np.int64),
        is_numbered=int(bool(today or seated or has_places or restricts_places(problem))),
    )
