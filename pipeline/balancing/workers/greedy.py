"""A first balance in next to no time, however many operators there are."""

import numpy as np

from pipeline.balancing.core.plans import Manning, Placement
from pipeline.balancing.core.problem import Problem
from pipeline.line import Balance


def first_fit(problem: Problem) -> Balance | None:
    """A straight line on which the fastest idle operator takes the longest ready task that fits, again and again.

    The next fastest join them where no ready task fits one alone. It keeps station limits and tasks that must stay
    apart, but knows no further rules. It gives None if it runs out of people.
    """
    tables, ways, people = problem.tables, np.array(problem.first_way[:-1]), list(problem.line.crew.values())
    idle = np.argsort(-tables.room[:, 1], kind="stable").tolist()
    limited = [person for person in idle if people[person].stations or people[person].qualified is not None]
    waiting = np.array(list(map(len, problem.predecessors)))
    plan: dict[int, Placement] = {}
    manning: dict[int, Manning] = {}

    def fitting(team: list[int], taken: list[int]) -> np.ndarray:
        is_ready = waiting == 0
        is_ready[[bond >> 1 for task in taken for bond in problem.bonds[task] if not bond & 1]] = False  # rivals
        ready = np.flatnonzero(is_ready)
        new, held = ways[ready], ways[taken]
        fits = (tables.amounts[new] <= tables.capacity - tables.amounts[held].sum(axis=0)).all(axis=1)
        for person in team:
            work = tables.work[:, person]
            room = tables.room[person, len(team)] - work[held].sum(axis=0)
            fits &= (tables.unable[new, person] == 0) & (work[new] <= room).all(axis=1)
        return np.asarray(ready[fits])

    while len(plan) < problem.size:
        station = len(manning)
        barred = {person for person in limited if not people[person].may_serve(station + 1)}
        allowed = [person for person in idle if person not in barred] if barred else idle
        sizes = range(1, problem.widest + 1)
        teams = (allowed[first : first + size] for first in range(len(allowed)) for size in sizes)
        team = next((team for team in teams if len(fitting(team, []))), None)
        if team is None or station == problem.max_stations:
            return None
        for person in team:
            idle.remove(person)
        manning[station], taken = Manning(len(team), tuple(team)), list[int]()
        while len(tasks := fitting(team, taken)):
            taken.append(task := int(tasks[tables.work[ways[tasks], team[0], 0].argmax()]))
            plan[task] = Placement(station, False, problem.options[task][0])
            waiting[[task, *problem.successors[task]]] -= 1
    return problem.balance_of([plan[task] for task in range(problem.size)], manning)
