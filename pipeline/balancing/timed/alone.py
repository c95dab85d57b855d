"""The exact search for setups without other rules: the plain search on the tasks' weights, which orders each load."""

from collections import defaultdict

import numpy as np

from pipeline.balancing.core.plans import Placement, Plan, Slot
from pipeline.balancing.core.problem import Problem
from pipeline.balancing.core.progress import Progress
from pipeline.balancing.plain import search
from pipeline.balancing.plain.loads import fill_level
from pipeline.balancing.plain.orders import FITS, MOST_TO_ORDER, Setups, add_task
from pipeline.balancing.plain.ranking import task_values
from pipeline.balancing.plain.records import Graph, Level, Rule, Scratch, Step
from pipeline.balancing.timed.weights import SCALE, possible_setups, setup_weights
from pipeline.line import Line, Mode, Task
from pipeline.runtime.arrays import Floats, Ints, IntTable
from pipeline.runtime.kernels import entry

_MOST_TO_COMPARE = 500  # tasks, of which every three are looked at
_ORDERS_TO_FIND_AGAIN = 1_000_000


@entry
def expand_with_setups(
    setups: Setups, graph: Graph, step: Step, work: Scratch, states: IntTable, level: Level, stop: Ints
) -> None:
    fill_level(graph, setups, step, work, states, level, stop)


@entry
def put_in_order(setups: Setups, tasks: Ints, effort: int) -> bool:
    """Add the tasks as the search did, which leaves their order in `setups.orders`; and say whether they fit."""
    verdict = FITS
    for count in range(len(tasks)):
        verdict = add_task(setups, count, tasks[count], effort)
    return verdict == FITS


def solve(problem: Problem, progress: Progress, threads: int = 1, rules: Rule = Rule.ALL) -> None:
    if not progress.finished:
        weighed, can_leave = _weighed(problem), _can_leave(problem)
        search.run(lambda: _Search(weighed, progress, rules, can_leave), progress, threads)


def _weighed(problem: Problem) -> Problem:
    """The plain problem that has the weights as its times. It numbers the tasks alike."""
    weights, capacity = setup_weights(problem)
    modes = {task.id: (Mode(weight),) for task, weight in zip(problem.tasks, weights.tolist(), strict=True)}
    line = Line(tuple(Task(task.id, modes[task.id], task.after) for task in problem.line.tasks), capacity)
    return Problem(line, problem.layout, problem.max_stations)


def _can_leave(problem: Problem) -> Ints:
    """By task, whether no order gets longer when it is taken out: the triangle inequality, with its time."""
    can_leave = np.zeros(problem.size, dtype=np.int64)
    if problem.size > _MOST_TO_COMPARE:
        return can_leave
    possible, setups = possible_setups(problem), problem.loads.setups
    forward, backward = np.where(possible, setups, 2**58)
    # Without a task between them, two others may meet although their setup is too long for any cycle.
    may_meet = possible_setups(problem, of_any_length=True)
    direct = np.where(may_meet, setups, -1)
    for task, time in enumerate(problem.fastest):
        within = forward[:, task, None] + time + forward[task]
        across = np.minimum(backward[:, task, None] + forward[task], forward[:, task, None] + backward[task]) + time
        can_leave[task] = (direct[0] <= within).all() and (direct[1] <= across).all()
    return can_leave


class _Search(search.Search):
    def __init__(self, weighed: Problem, progress: Progress, rules: Rule, can_leave: Ints) -> None:
        super().__init__(weighed, progress, rules)
        self._setups = setups = _setups(progress.problem, can_leave, max(1, round(SCALE / weighed.time_unit)))
        self._beam.expand = lambda *others: expand_with_setups(setups, *others)

    def _values(self, number: int) -> Floats:
        """The weights leave out some of the setups, which go by the number of tasks."""
        unexplained = max(0.0, self._target - self._shares.sum()) / len(self._shares)
        return task_values(number, self._shares + (0.5, 0.2, 0.8)[number % 3] * unexplained, self._target)

    def _offer(self, plan: Plan, order: Ints) -> None:
        problem, setups, loads = self._progress.problem, self._setups, defaultdict(list)
        place = np.argsort(order)
        for task, placement in enumerate(plan):
            loads[placement.station].append(task)
        slots: dict[int, Slot] = {}
        for tasks in loads.values():
            ways = [[task + problem.size * plan[task].back for task in tasks], [task + problem.size for task in tasks]]
            tries = (np.array(sorted(moves, key=place.__getitem__)) % problem.size for moves in ways)
            if not any(put_in_order(setups, own, effort) for own in tries for effort in (60, _ORDERS_TO_FIND_AGAIN)):
                return
            start, in_order = 0, setups.orders[len(tasks), : len(tasks)].tolist()
            for rank, (task, following) in enumerate(zip(in_order, [*in_order[1:], 0], strict=True)):
                slots[task] = Slot(0, start, rank)
                start += problem.fastest[task] + int(setups.table[0, task, following])
        real = [Placement(*own[:2], options[0]) for own, options in zip(plan, problem.options, strict=True)]
        self._progress.offer_balance(problem.balance_of(real, slots=[slots[task] for task in range(problem.size)]))


def _setups(problem: Problem, can_leave: Ints, scale: int) -> Setups:
    def ints(*shape: int) -> np.ndarray:
        return np.zeros(shape, dtype=np.int64)

    size, before = problem.size, ints(problem.size, problem.size)
    for task, predecessors in enumerate(problem.predecessors):
        before[predecessors, task] = 1
    return Setups(
        cycle=problem.loads.cycle,
        times=np.array(problem.fastest),
        table=np.minimum(problem.loads.setups, problem.loads.cycle + 1),
        before=before,
        can_leave=can_leave,
        all_can_leave=bool(can_leave.all()),
        scale=scale,
        orders=ints(size + 2, size + 1),
        lengths=ints(size + 2),
        keys=ints(size + 2, 2),
        task_keys=np.random.default_rng(0).integers(1, 2**62, size=(size, 2)),
        too_long=ints(2 ** min(20, 6 + size // 2), 2),
        frames=ints(7, MOST_TO_ORDER + 1),
        nearest=ints(MOST_TO_ORDER, MOST_TO_ORDER),
        seen=ints(2 ** min(15, size), 4),
        counts=ints(2),
    )
