"""The first planning stage: from a line to a cell, by way of its fixed stations, a given balance or a solve."""

import logging
import math
import time
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from pipeline import balancing
from pipeline.line import (
    Assignment,
    Balance,
    InputError,
    InvalidBalance,
    Layout,
    Line,
    Mode,
    NoBalance,
    Resource,
    Task,
    Workstation,
    check,
)
from pipeline.line.adjusting import with_any_workplaces, with_max_workplaces
from pipeline.line.checker import require_layout, require_support
from pipeline.line.numbers import plain
from pipeline.line.steps import modes_at, step_of
from pipeline.line.timing_rules import refuse_timing
from pipeline.line.today import fixed_balance, with_timetables
from pipeline.simulation.engine.cell import Cell
from pipeline.simulation.staffing.placing import with_operators

_SECONDS_A_RETRY = 1.0  # at least, as the first solve may have taken the whole limit


class _Shortage(NamedTuple):
    equipment: str | None  # None stands for the assistants
    fault: str


def build_cell(
    line: Line,
    layout: Layout | None,
    balance: Balance | None,
    time_limit: float,
    seed: int,
    most: int | None = None,
    one_task_each: bool = False,
) -> Cell:
    """The line on the floor, with at `most` so many workplaces at a station.

    Without a layout, the stations are balanced as a straight line and then stand in a U, as Zülch's do.
    """
    require_layout(layout or "u")
    deadline, line = time.monotonic() + time_limit, with_max_workplaces(line, most)
    line = _with_a_station_for_each_task(line, layout, balance) if one_task_each else line
    layout = layout or ("straight" if line.post_names else None)
    require_support(line, layout or "u")
    if balance is None and line.has_fixed_stations:
        balance = fixed_balance(_of_equals(line))
    is_for_the_solver = most or line.max_workplaces > 1 or line.crew or line.on_time or line.is_timed
    if balance is None and is_for_the_solver:
        balance = _solve(line, layout, time_limit, seed)
    solved = balance or _solved_balance(line, _with_shares(line, alone=False), layout, time_limit, seed)
    cell = _cell(line, layout, solved, most)
    shortages = _shortages(cell, layout)
    if not shortages:
        return cell
    if balance is None and (sparing := _cell_within_stock(line, layout, deadline, seed)):
        return sparing
    raise NoBalance("\n".join(shortage.fault for shortage in shortages))


def _with_a_station_for_each_task(line: Line, layout: Layout | None, balance: Balance | None) -> Line:
    if layout or balance:
        raise InputError("--cell gives each task a workplace of its own, so give no layout or balance with it")
    refuse_timing(line, "--cell")
    place = {task.id: number for number, task in enumerate(line.tasks, start=1)}
    for task in line.tasks:
        if later := [other for other in task.after if place[other] > place[task.id]]:
            raise InputError(f"--cell keeps the tasks' order, but {task.id!r} is above its predecessor {later[0]!r}")
        if len(task.modes) > 1:
            raise InputError(f"task {task.id!r}: --cell takes one way to do each task; keep only the mode that is used")
    if any(task.station not in (None, place[task.id]) or task.allowed_stations for task in line.tasks):
        logging.getLogger("linelab").warning("note: --cell does not use the tasks' fixed and allowed stations")
    tasks = (replace(task, station=place[task.id], side=None, allowed_stations=None) for task in line.tasks)
    return replace(line, tasks=tuple(tasks))


def _cell(line: Line, layout: Layout | None, balance: Balance, most: int | None = None) -> Cell:
    # Loads may exceed the cycle time here, as parallel workplaces make up for that.
    rules, balance = line.without_cycle_time(), with_timetables(line, balance)
    if most is None and line.max_workplaces == 1 and balance.parallel_stations:  # as from `solve --max-workplaces`
        rules = with_any_workplaces(rules)
    try:
        if line.crew and not balance.seats:
            check(_of_equals(rules), balance, layout or "u")
            balance = with_operators(line, balance)
        check(rules, balance, layout or "u")
    except InvalidBalance as error:
        raise InputError(f"the stations do not suit the line: {error}") from None
    return Cell(line, balance, folded=layout != "straight", most_workplaces=most)


def _of_equals(line: Line) -> Line:
    return replace(line, operators=()) if line.crew else line


def _cell_within_stock(line: Line, layout: Layout | None, deadline: float, seed: int) -> Cell | None:
    """The solver counts one piece a station, however many workplaces that has.

    So here long tasks keep their stations to themselves, and it is offered less of whatever still falls short.
    """
    shared = _with_shares(line, alone=True)
    while True:
        time_limit = max(_SECONDS_A_RETRY, (deadline - time.monotonic()) / 2)
        try:
            cell = _cell(line, layout, _solved_balance(line, shared, layout, time_limit, seed))
        except NoBalance:
            return None
        shortages = _shortages(cell, layout)
        if not shortages:
            return cell
        if time.monotonic() > deadline:
            return None
        shared = _with_one_less(shared, shortages[0].equipment)


def _with_one_less(line: Line, equipment: str | None) -> Line:
    resource = line.assistants if equipment is None else line.equipment[equipment]
    less = replace(resource, available=(resource.available or 0) - 1)
    if equipment is None:
        return replace(line, assistants=less)
    return replace(line, equipment={**line.equipment, equipment: less})


def _shortages(cell: Cell, layout: Layout | None) -> list[_Shortage]:
    """Each parallel workplace needs its own equipment and assistant. The legs of a station share theirs."""
    workplaces = {(stage.station, stage.side): stage.workplaces for stage in cell.stages}
    # By resource and stock, and then by holder.
    needs: dict[tuple[str | None, int], dict[tuple[int, str], int]] = defaultdict(dict)
    for assignment in cell.balance.assignments:
        count = workplaces[assignment.station, assignment.side]
        for equipment, stock in _limited(cell.line, assignment).items():
            holder = assignment.station, assignment.side if layout == "u-sided" and equipment is not None else ""
            needs[equipment, stock][holder] = max(count, needs[equipment, stock].get(holder, 0))
    shortages = []
    for (equipment, stock), holders in needs.items():
        if sum(holders.values()) > stock:
            station, count = max(((station, count) for (station, _), count in holders.items()), key=lambda at: at[1])
            name = "assistants" if equipment is None else f"equipment {equipment!r}"
            fault = (
                f"{name}: {sum(holders.values())} are needed and the stock is {stock}, as station {station} has "
                f"{count} parallel workplaces; raise the stock or the cycle time"
            )
            shortages.append(_Shortage(equipment, fault))
    return shortages


def _limited(line: Line, use: Mode | Assignment) -> dict[str | None, int]:
    """The stock of each limited resource that it uses: equipment by name, and assistants as None."""
    used: dict[str | None, Resource] = {None: line.assistants} if use.assistant else {}
    if use.equipment is not None:
        used[use.equipment] = line.equipment[use.equipment]
    return {name: resource.available for name, resource in used.items() if resource.available is not None}


def _solve(line: Line, layout: Layout | None, time_limit: float, seed: int) -> Balance:
    layout = layout or "straight"
    result = balancing.solve(line, layout, time_limit=time_limit, seed=seed)
    if result.balance is None:
        raise NoBalance(f"{layout}: {result.status}: {result.note or 'no balance was found'}")
    return result.balance


def _solved_balance(line: Line, shared: Line, layout: Layout | None, time_limit: float, seed: int) -> Balance:
    """The balance of `shared`, with the times of `line`."""
    stations = []
    for station in _solve(shared, layout, time_limit, seed).workstations:
        steps = []
        for step, mode in zip(station.steps, modes_at(shared, station).values(), strict=True):
            task, index = line.tasks_by_id[step.task], shared.tasks_by_id[step.task].modes.index(mode)
            steps.append(step_of(line, task, step.side, task.modes[index]))
        stations.append(Workstation.of(station.number, steps))
    return Balance.of(stations)


def _with_shares(line: Line, *, alone: bool) -> Line:
    """A task that fits no cycle is balanced as its share on each of the fewest parallel workplaces.

    With `alone` that share fills the cycle, so that no other task's equipment is multiplied with it.
    """
    return replace(line, tasks=tuple(_shared_out(line, task, alone) for task in line.tasks))


def _shared_out(line: Line, task: Task, alone: bool) -> Task:
    takt = line.takt
    if takt is None:
        return task
    loads = [line.loads_of(task.on_average(mode))[0] for mode in task.modes]
    parts = [max(1, math.ceil(load / takt)) for load in loads]
    stocks = [min(_limited(line, mode).values(), default=math.inf) for mode in task.modes]
    in_stock = [count for count, stock in zip(parts, stocks, strict=True) if count <= stock]
    fewest = min(in_stock or parts)  # with none, the stock is refused later, with its figures
    if fewest == 1:
        return task
    modes = []
    for mode, load, stock in zip(task.modes, loads, stocks, strict=True):
        share = load / fewest if stock >= fewest or not in_stock else takt * 1000  # which fits no station
        if alone and share <= takt:
            share = takt / line.loads_of(Mode(1))[0]  # the unweighted limit divides times by its factor
        modes.append(replace(mode, time=plain(share), manual_time=None, sd=None))
    return replace(task, modes=tuple(modes), frequency=1)
