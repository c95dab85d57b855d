"""The moves of simulated annealing, for fixed numbers of stations and assistants.

Each task has a position and a tool: a choice of equipment, or none. Each station has an assistant or not,
and a task uses the assistant when that is faster. Equipment is paid for where some task uses it. Precedence
always holds; overload, overdrawn stock, a missing assistant and broken zoning are allowed, at a price.
A move is made, priced, and undone from its journal if it is refused.
"""

import math
from typing import NamedTuple

from pipeline.kernels import (
    Floats,
    IntCube,
    Ints,
    IntTable,
    entry,
    inlined,
    kernel,
    random_below,
    random_unit,
    stopped,
)

LONGEST_MOVE = 12  # tasks; longer chains of pushes are almost never accepted
OVERLOAD, FAULTS, COST, JOURNAL, BEST = range(5)  # the entries of `State.totals`


class Shop(NamedTuple):
    """What does not change during a run. Rows of lists end with -1."""

    capacity: int
    predecessors: IntTable
    successors: IntTable
    tools: Ints  # per task, how many it has
    equipment: IntTable  # by task and tool; -1 for none
    times: IntCube  # by task, tool and whether the station has an assistant
    needs_help: IntTable  # by task and tool
    equipment_cost: Ints
    equipment_stock: Ints
    more: IntTable  # the loads by model; row (task * width + tool) * 2 + helped, where width is `equipment`'s
    bonds: IntTable  # per task, the tasks that zoning ties it to: 2 * task + 1 for together, + 0 for apart
    forbidden: IntTable  # by task and position; it has no rows where no task is fixed
    station: Ints  # by position
    holder: Ints  # by position


class State(NamedTuple):
    position: Ints
    tool: Ints
    helped: Ints
    load: Ints
    more: IntTable  # by station and model
    counted_at: Ints  # by task: its station, or -1 while it is out of the totals
    users: IntTable  # by holder and equipment
    pieces: Ints
    totals: Ints
    journal: IntTable  # rows of (task, old position, old tool)
    best: IntTable  # per task (position, tool, helped), in the cheapest valid state seen
    random: Ints


@kernel
def _count_side_constraints(shop: Shop, state: State, task: int, sign: int) -> None:
    position, totals = state.position[task], state.totals
    station, slot = shop.station[position], 0
    row = (task * shop.equipment.shape[1] + state.tool[task]) * 2 + state.helped[station]
    for model in range(shop.more.shape[1]):
        before = state.more[station, model]
        state.more[station, model] += sign * shop.more[row, model]
        totals[OVERLOAD] += max(state.more[station, model], shop.capacity) - max(before, shop.capacity)
    while shop.bonds[task, slot] >= 0:
        other, together = state.counted_at[shop.bonds[task, slot] >> 1], shop.bonds[task, slot] & 1
        totals[FAULTS] += sign * (other >= 0 and (other == station) != together)
        slot += 1
    state.counted_at[task] = station if sign > 0 else -1
    if len(shop.forbidden):
        totals[FAULTS] += sign * shop.forbidden[task, position]


@inlined
def _has_side_constraints(shop: Shop) -> bool:
    return shop.more.shape[1] + shop.bonds.shape[1] + len(shop.forbidden) > 1


@inlined
def _count(shop: Shop, state: State, task: int, sign: int) -> None:
    """Add a task to the totals (sign 1) or take it out (sign -1)."""
    position, tool, totals = state.position[task], state.tool[task], state.totals
    station = shop.station[position]
    before = state.load[station]
    after = before + sign * shop.times[task, tool, state.helped[station]]
    state.load[station] = after
    totals[OVERLOAD] += max(after, shop.capacity) - max(before, shop.capacity)
    totals[FAULTS] += sign * shop.needs_help[task, tool] * (1 - state.helped[station])
    if _has_side_constraints(shop):
        _count_side_constraints(shop, state, task, sign)
    equipment = shop.equipment[task, tool]
    if equipment >= 0:
        users = state.users[shop.holder[position], equipment]
        state.users[shop.holder[position], equipment] = users + sign
        if users == 0 or users + sign == 0:
            pieces, stock = state.pieces[equipment], shop.equipment_stock[equipment]
            state.pieces[equipment] = pieces + sign
            totals[COST] += sign * shop.equipment_cost[equipment]
            totals[FAULTS] += max(pieces + sign, stock) - max(pieces, stock)


@inlined
def _best_tool(shop: Shop, state: State, task: int, position: int, weights: Floats) -> int:
    """The tool that adds least to the energy, for a task that is out of the totals. Ties go to the fastest."""
    best, least = 0, math.inf
    station = shop.station[position]
    for tool in range(shop.tools[task]):
        time, equipment = shop.times[task, tool, state.helped[station]], shop.equipment[task, tool]
        added = weights[OVERLOAD] * (max(state.load[station] + time - shop.capacity, 0) + 0.01 * time)
        added += weights[FAULTS] * shop.needs_help[task, tool] * (1 - state.helped[station])
        if equipment >= 0 and state.users[shop.holder[position], equipment] == 0:
            added += weights[COST] * shop.equipment_cost[equipment]
            added += weights[FAULTS] * (state.pieces[equipment] >= shop.equipment_stock[equipment])
        if added < least:
            best, least = tool, added
    return best


@inlined
def _lift(shop: Shop, state: State, task: int, position: int) -> bool:
    """Take a task out of the totals and give it a new position; the move puts it back."""
    count = state.totals[JOURNAL]
    for earlier in range(count):
        if state.journal[earlier, 0] == task:
            return state.position[task] == position
    if count == LONGEST_MOVE:
        return False
    state.journal[count, 0], state.journal[count, 1] = task, state.position[task]
    state.journal[count, 2] = state.tool[task]
    state.totals[JOURNAL] = count + 1
    _count(shop, state, task, -1)
    state.position[task] = position
    return True


@inlined
def _push_neighbours(shop: Shop, state: State) -> bool:
    """Restore precedence by taking along every task that a lifted one has passed."""
    done = 0
    while done < state.totals[JOURNAL]:
        task, origin = state.journal[done, 0], state.journal[done, 1]
        position = state.position[task]
        direction = 1 if position > origin else -1
        neighbours = shop.successors if position > origin else shop.predecessors
        slot = 0
        while neighbours[task, slot] >= 0:
            other = neighbours[task, slot]
            if (position - state.position[other]) * direction > 0 and not _lift(shop, state, other, position):
                return False
            slot += 1
        done += 1
    return True


@inlined
def _random_position(shop: Shop, state: State, task: int, station: int) -> int:
    """A position in the task's precedence window, at `station` if that is given (else -1); -1 if there is none."""
    first, last, slot = 0, len(shop.station) - 1, 0
    while shop.predecessors[task, slot] >= 0:
        first = max(first, state.position[shop.predecessors[task, slot]])
        slot += 1
    slot = 0
    while shop.successors[task, slot] >= 0:
        last = min(last, state.position[shop.successors[task, slot]])
        slot += 1
    if first > last:
        return -1
    if station < 0:
        return first + random_below(state.random, last - first + 1)
    if first <= station <= last:
        return station
    back = len(shop.station) - 1 - station
    return back if first <= back <= last and shop.station[back] == station else -1


@inlined
def _lift_some(shop: Shop, state: State, task: int, kind: int) -> bool:
    """Lift `task` and maybe others. `kind`, from 0 to 99, picks a shift, a swap, a push or a group move."""
    size, origin = len(state.position), state.position[task]
    far = kind >= 80
    target = random_below(state.random, len(shop.station)) if far else _random_position(shop, state, task, -1)
    if target == origin:
        return False
    equipment = shop.equipment[task, state.tool[task]]
    _lift(shop, state, task, target)
    other = random_below(state.random, size)
    if equipment >= 0 and kind % 4 == 0:  # the piece moves with all its users
        for user in range(size):
            shares = shop.holder[state.position[user]] == shop.holder[origin]
            if shares and shop.equipment[user, state.tool[user]] == equipment and not _lift(shop, state, user, target):
                return False
    if kind >= 30 and kind < 92 and shop.station[target] != shop.station[origin]:  # another task makes room
        for _ in range(size):
            other = other + 1 if other + 1 < size else 0
            if other != task and shop.station[state.position[other]] == shop.station[target]:
                position = _random_position(shop, state, other, shop.station[origin] if kind % 3 else -1)
                if position >= 0 and shop.station[position] != shop.station[target]:
                    _lift(shop, state, other, position)
                    break
    return _push_neighbours(shop, state)


@kernel
def _toggle_assistant(shop: Shop, state: State, station: int) -> None:
    for sign in (-1, 1):
        for task in range(len(state.position)):
            if shop.station[state.position[task]] == station:
                _count(shop, state, task, sign)
        state.helped[station] ^= sign < 0


@inlined
def _energy(state: State, weights: Floats) -> float:
    totals = state.totals
    return weights[OVERLOAD] * totals[OVERLOAD] + weights[FAULTS] * totals[FAULTS] + weights[COST] * totals[COST]


@inlined
def _move_assistant(shop: Shop, state: State, weights: Floats, ceiling: float) -> None:
    """Move an assistant to another station, unless the energy would pass `ceiling`."""
    first, second = random_below(state.random, len(state.load)), random_below(state.random, len(state.load))
    if state.helped[first] != state.helped[second]:
        for _ in range(2):  # the second pass undoes the first
            _toggle_assistant(shop, state, first)
            _toggle_assistant(shop, state, second)
            if _energy(state, weights) <= ceiling:
                return


@inlined
def _move_tasks(shop: Shop, state: State, weights: Floats, ceiling: float) -> None:
    """Move or retool some tasks, unless the energy would pass `ceiling`."""
    task, kind = random_below(state.random, len(state.position)), random_below(state.random, 108)
    state.totals[JOURNAL] = 0
    retool = kind >= 100
    if retool:
        valid = shop.tools[task] > 1 and _lift(shop, state, task, state.position[task])
    else:
        valid = _lift_some(shop, state, task, kind)
    if valid:
        for step in range(state.totals[JOURNAL]):
            task = state.journal[step, 0]
            if retool:
                state.tool[task] = random_below(state.random, shop.tools[task])
            elif shop.tools[task] > 1:
                state.tool[task] = _best_tool(shop, state, task, state.position[task], weights)
            _count(shop, state, task, 1)
        if _energy(state, weights) <= ceiling:
            return
    for step in range(state.totals[JOURNAL]):
        task = state.journal[step, 0]
        if valid:
            _count(shop, state, task, -1)
        state.position[task], state.tool[task] = state.journal[step, 1], state.journal[step, 2]
        _count(shop, state, task, 1)


@entry
def cool(shop: Shop, state: State, weights: Floats, hot: float, cold: float, moves: int, goal: int, stop: Ints) -> None:
    """Anneal from the positions in `state`, whose counts must be zero, until a valid state costs `goal` or less."""
    totals = state.totals
    for task in range(len(state.position)):
        _count(shop, state, task, 1)
    temperature, cooling = hot, (cold / hot) ** (1 / moves)
    for move in range(moves):
        if totals[OVERLOAD] == 0 and totals[FAULTS] == 0 and totals[COST] < totals[BEST]:
            totals[BEST] = totals[COST]
            for task in range(len(state.position)):
                state.best[task, 0], state.best[task, 1] = state.position[task], state.tool[task]
                state.best[task, 2] = state.helped[shop.station[state.position[task]]]
        if totals[BEST] <= goal or stopped(stop):
            return
        temperature *= cooling
        ceiling = _energy(state, weights) - temperature * math.log(random_unit(state.random))
        if move % 64 == 0:
            _move_assistant(shop, state, weights, ceiling)
        else:
            _move_tasks(shop, state, weights, ceiling)
