"""A solver of your own, as a function: each task goes to the last station if it fits, in its fastest mode."""

from graphlib import TopologicalSorter

from pipeline import Assignment, Balance, InvalidBalance, check


def solve(line, layout, time_limit, seed):
    tasks = {task.id: task for task in line.tasks}
    assignments, station, load = [], 1, 0
    for id in TopologicalSorter(line.predecessors).static_order():
        # Resources only where a task needs them, since this rule does not watch the stock.
        mode = min(tasks[id].modes, key=lambda mode: (mode.assistant, mode.equipment is not None, mode.time))
        if load + mode.time > line.cycle_time:
            station, load = station + 1, 0
        load += mode.time
        assignments.append(Assignment(id, station, "front", mode.time, mode.equipment, mode.assistant))
    balance = Balance(tuple(assignments))
    try:
        check(line, balance, layout)
    except InvalidBalance:
        return None  # no balance found; returning the invalid one would fail the job
    return balance
