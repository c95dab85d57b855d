"""What annealing works on, and how a task is counted in or out of its totals.

Each task has a position and a tool: a choice of equipment, or none. Each station has an assistant or not,
and a task uses the assistant when that is faster. Equipment is paid for where some task uses it. Precedence
always holds; overload, overdrawn stock, a missing assistant and broken zoning are allowed, at a price.
"""

import math
from typing import NamedTuple

from pipeline.runtime.arrays import Floats, IntCube, Ints, IntTable
from pipeline.runtime.kernels import inlined, kernel

LONGEST_MOVE = 12  # tasks; longer chains of pushes are almost never accepted
# The entries of `State.totals`. The energy is the sum of the first `PRICED` of them, each times its weight.
OVERLOAD, FAULTS, COST, ASSISTANTS, WORK, HELPED_WORK, JOURNAL, BEST = range(8)
PRICED, TOTALS = 6, 8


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
    first_user: Ints  # by equipment, and one more: where its tasks start in `possible_users`
    possible_users: Ints
    assistant_cost: int
    more: IntTable  # the further loads; row (task * width + tool) * 2 + helped, where width is `equipment`'s
    bonds: IntTable  # per task, the tasks that zoning ties it to: 2 * task + 1 for together, + 0 for apart
    forbidden: IntTable  # the faults by task and position; it has no rows where every task may be anywhere
    crossing: Ints  # what working on both legs adds to the load, and then to each of `more`; empty if nothing
    station: Ints  # by position
    holder: Ints  # by position
    fewest_assistants: int
    most_assistants: int


class State(NamedTuple):
    position: Ints
    tool: Ints
    helped: Ints
    load: Ints
    more: IntTable  # by station and further load
    present: Ints  # by position, how many tasks; counted only where crossing takes time
    counted_at: Ints  # by task: its station, or -1 while it is out of the totals
    users: IntTable  # by holder and equipment
    pieces: Ints
    #: Each station's tasks, as of the last accepted move: a ring through the entry `size + station`.
    following: Ints
    preceding: Ints
    members: Ints  # by station, how many
    totals: Ints  # COST is that of equipment and assistants
    journal: IntTable  # rows of (task, old position, old tool)
    best: IntTable  # per task (position, tool, helped), in the cheapest valid state seen
    random: Ints


@inlined
def _count_crossing(shop: Shop, state: State, position: int, sign: int) -> None:
    """The walk comes with the first task on a station's second leg, and goes with the last."""
    opposite, station, totals = len(shop.station) - 1 - position, shop.station[position], state.totals
    state.present[position] += sign
    if opposite == position or state.present[opposite] == 0 or state.present[position] != max(sign, 0):
        return
    before = state.load[station]
    state.load[station] += sign * shop.crossing[0]
    totals[OVERLOAD] += max(state.load[station], shop.capacity) - max(before, shop.capacity)
    totals[WORK + state.helped[station]] += sign * shop.crossing[0]
    for kind in range(shop.more.shape[1]):
        _add_more(shop, state, station, kind, sign * shop.crossing[1 + kind])


@inlined
def _add_more(shop: Shop, state: State, station: int, kind: int, load: int) -> None:
    before = state.more[station, kind]
    state.more[station, kind] += load
    state.totals[OVERLOAD] += max(before + load, shop.capacity) - max(before, shop.capacity)


@kernel
def _count_side_constraints(shop: Shop, state: State, task: int, sign: int) -> None:
    position, totals = state.position[task], state.totals
    station, slot = shop.station[position], 0
    row = (task * shop.equipment.shape[1] + state.tool[task]) * 2 + state.helped[station]
    for kind in range(shop.more.shape[1]):
        _add_more(shop, state, station, kind, sign * shop.more[row, kind])
    if len(shop.crossing):
        _count_crossing(shop, state, position, sign)
    while shop.bonds[task, slot] >= 0:
        other, together = state.counted_at[shop.bonds[task, slot] >> 1], shop.bonds[task, slot] & 1
        totals[FAULTS] += sign * (other >= 0 and (other == station) != together)
        slot += 1
    state.counted_at[task] = station if sign > 0 else -1
    if len(shop.forbidden):
        totals[FAULTS] += sign * shop.forbidden[task, position]


@inlined
def _has_side_constraints(shop: Shop) -> bool:
    return shop.more.shape[1] + shop.bonds.shape[1] + len(shop.forbidden) + len(shop.crossing) > 1


@inlined
def count(shop: Shop, state: State, task: int, sign: int) -> None:
    """Add a task to the totals (sign 1) or take it out (sign -1)."""
    position, tool, totals = state.position[task], state.tool[task], state.totals
    station = shop.station[position]
    before, helped = state.load[station], state.helped[station]
    after = before + sign * shop.times[task, tool, helped]
    state.load[station] = after
    totals[OVERLOAD] += max(after, shop.capacity) - max(before, shop.capacity)
    totals[WORK + helped] += after - before
    totals[FAULTS] += sign * shop.needs_help[task, tool] * (1 - helped)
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
def energy(state: State, weights: Floats) -> float:
    total = 0.0
    for entry in range(PRICED):
        total += weights[entry] * state.totals[entry]
    return total


@inlined
def best_tool(shop: Shop, state: State, task: int, weights: Floats) -> int:
    """The tool that adds least to the energy, for a task that is out of the totals."""
    best, least, position = 0, math.inf, state.position[task]
    station = shop.station[position]
    helped = state.helped[station]
    for tool in range(shop.tools[task]):
        time, equipment = shop.times[task, tool, helped], shop.equipment[task, tool]
        added = weights[OVERLOAD] * (max(state.load[station] + time - shop.capacity, 0) + 0.01 * time)
        added += weights[WORK + helped] * time + weights[FAULTS] * shop.needs_help[task, tool] * (1 - helped)
        if equipment >= 0 and state.users[shop.holder[position], equipment] == 0:
            added += weights[COST] * shop.equipment_cost[equipment]
            added += weights[FAULTS] * (state.pieces[equipment] >= shop.equipment_stock[equipment])
        if added < least:
            best, least = tool, added
    return best
