"""The first planning stage: from a line to a cell, by way of its fixed stations, a given balance or a solve."""

import math
from collections import defaultdict
from dataclasses import replace

from pipeline import balancing
from pipeline.line import Assignment, Balance, InputError, InvalidBalance, Layout, Line, Mode, NoBalance, Task, check
from pipeline.line.checker import fixed_balance, mode_of, require_layout
from pipeline.line.numbers import plain
from pipeline.simulation.cell import Cell

_ASSISTANTS = "assistants"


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
    cell = Cell(line, balance, folded=layout != "straight")
    _require_stock(cell, is_sided=layout == "u-sided")
    return cell


def _require_stock(cell: Cell, is_sided: bool) -> None:
    """Each parallel workplace needs its own equipment and assistant. The legs of a station share theirs."""
    workplaces = {(stage.station, stage.side): stage.workplaces for stage in cell.stages}
    needs: dict[tuple[str, int], dict[tuple[int, str], int]] = defaultdict(dict)  # by resource and stock, and holder
    for assignment in cell.balance.assignments:
        count = workplaces[assignment.station, assignment.side]
        for name, stock in _limited(cell.line, assignment).items():
            holder = assignment.station, assignment.side if is_sided and name != _ASSISTANTS else ""
            needs[name, stock][holder] = max(count, needs[name, stock].get(holder, 0))
    faults = []
    for (name, stock), holders in needs.items():
        if sum(holders.values()) > stock:
            station, count = max(((station, count) for (station, _), count in holders.items()), key=lambda at: at[1])
            faults.append(
                f"{name}: {sum(holders.values())} are needed and the stock is {stock}, as station {station} has "
                f"{count} parallel workplaces; raise the stock or the cycle time"
            )
    if faults:
        raise NoBalance("\n".join(faults))


def _limited(line: Line, use: Mode | Assignment) -> dict[str, int]:
    """The stock of each limited resource that it uses."""
    used = {_ASSISTANTS: line.assistants} if use.assistant else {}
    if use.equipment is not None:
        used[f"equipment {use.equipment!r}"] = line.equipment[use.equipment]
    return {name: resource.available for name, resource in used.items() if resource.available is not None}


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
    takt = line.takt
    if takt is None:
        return task
    loads = [line.loads_of(mode)[0] for mode in task.modes]
    parts = [max(1, math.ceil(load / takt)) for load in loads]
    stocks = [min(_limited(line, mode).values(), default=math.inf) for mode in task.modes]
    in_stock = [count for count, stock in zip(parts, stocks, strict=True) if count <= stock]
    fewest = min(in_stock or parts)  # with none, the stock is refused later, with its figures
    if fewest == 1:
        return task
    modes = []
    for mode, load, stock in zip(task.modes, loads, stocks, strict=True):
        share = load / fewest if stock >= fewest or not in_stock else takt * 1000  # which fits no station
        modes.append(replace(mode, time=plain(share), manual_time=None))
    return replace(task, modes=tuple(modes))
