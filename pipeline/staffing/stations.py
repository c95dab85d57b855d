"""The first planning stage: from a line to a cell, by way of its fixed stations, a given balance or a solve."""

import math
from dataclasses import replace
from fractions import Fraction

from pipeline import balancing
from pipeline.line import Balance, InputError, InvalidBalance, Layout, Line, NoBalance, Task, check
from pipeline.line.checker import fixed_balance, mode_of, require_layout
from pipeline.line.numbers import plain
from pipeline.simulation.cell import Cell


def build_cell(line: Line, layout: Layout | None, balance: Balance | None, time_limit: float, seed: int) -> Cell:
    """Without a layout, the stations are balanced as a straight line and then stand in a U, as Zülch's do."""
    require_layout(layout or "u")
    if balance is None:
        fixed = line.has_fixed_stations
        balance = fixed_balance(line) if fixed else _solved_balance(line, layout or "straight", time_limit, seed)
    try:
        # Loads may exceed the cycle time here, as parallel workplaces make up for that.
        check(replace(line, cycle_time=None, working_time=None, economics=None, scenarios=()), balance, layout or "u")
    except InvalidBalance as error:
        raise InputError(f"the stations do not suit the line: {error}") from None
    return Cell(line, balance, folded=layout != "straight")


def _solved_balance(line: Line, layout: Layout, time_limit: float, seed: int) -> Balance:
    """A task that fits no cycle is balanced as its share on each of the fewest parallel workplaces."""
    shared = replace(line, tasks=tuple(_shared_out(line, task) for task in line.tasks))
    result = balancing.solve(shared, layout, time_limit=time_limit, seed=seed)
    if result.balance is None:
        raise NoBalance(f"{layout}: {result.status}: {result.note or 'no balance was found'}")
    tasks = {task.id: (task, stand_in) for task, stand_in in zip(line.tasks, shared.tasks, strict=True)}
    assignments = []
    for assignment in result.balance.assignments:
        task, stand_in = tasks[assignment.task]
        mode = task.modes[stand_in.modes.index(mode_of(shared, stand_in, assignment))]
        assignments.append(replace(assignment, time=plain(line.time_of(mode.time))))
    return Balance(tuple(assignments))


def _shared_out(line: Line, task: Task) -> Task:
    times: list[Fraction] = [line.time_of(mode.time) for mode in task.modes]
    if line.takt is None or min(times) <= line.takt:
        return task
    parts = math.ceil(min(times) / line.takt)
    modes = [replace(m, time=plain(time / parts), manual_time=None) for m, time in zip(task.modes, times, strict=True)]
    return replace(task, modes=tuple(modes))
