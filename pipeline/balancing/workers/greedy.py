"""A first balance in next to no time, however many operators there are."""

import numpy as np

from pipeline.balancing.core.plans import Manning, Placement
from pipeline.balancing.core.problem import Problem
from pipeline.line import Balance


def first_fit(problem: Problem) -> Balance | None:
    """A straight line on which the fastest idle operator takes the longest ready task that fits, again and again.

    It knows no rules but the operators' own, and gives None if it runs out of people.
    """
    tables, ways, people = problem.tables, np.array(problem.first_way[:-1]), list(problem.line.crew.values())
    idle = np.argsort(-tables.room[:, 1], kind="stable").tolist()
    waiting = np.array(list(map(len, problem.predecessors)))
    plan: dict[int, Placement] = {}
    manning: dict[int, Manning] = {}

    def fitting(person: int, room: np.ndarray) -> np.ndarray:
        ready = np.flatnonzero(waiting == 0)
        return ready[(tables.unable[ways[ready], person] == 0) & (tables.work[ways[ready], person] <= room).all(axis=1)]

    while len(plan) < problem.size:
        station = len(manning)
        able = (k for k in idle if people[k].may_serve(station + 1) and len(fitting(k, tables.room[k, 1])))
        person = next(able, None)
        if person is None or station == problem.max_stations:
            return None
        idle.remove(person)
        manning[station], room = Manning(1, (person,)), tables.room[person, 1]
        while len(tasks := fitting(person, room)):
            task = int(tasks[tables.work[ways[tasks], person, 0].argmax()])
            plan[task], room = (
                Placement(station, False, problem.options[task][0]),
                room - tables.work[ways[task], person],
            )
            waiting[[task, *problem.successors[task]]] -= 1
    return problem.balance_of([plan[task] for task in range(problem.size)], manning)
