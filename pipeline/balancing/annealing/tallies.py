"""What annealing works on, and how a task or a workplace is counted in or out of its totals.

The line is a row of workplaces, each with its operator. One that is *joined* to the one before belongs to the same
station, whose figures are kept at its first workplace, the *head*. A task has a position, which is a leg of a
workplace, and a tool. Precedence always holds, and every other rule may be broken at a price.
"""

import math
from typing import NamedTuple

from pipeline.balancing.core.loads import LoadTables
from pipeline.runtime.arrays import Floats, FloatTable, IntCube, Ints, IntTable
from pipeline.runtime.kernels import inlined, kernel

# The entries of `State.totals`. From COST on, they are the measures of `core/aims.py`, in their order.
# ROOM is the time that is left at all stations, and HELPED_ROOM that at those with an assistant.
OVERLOAD, FAULTS, ROOM, HELPED_ROOM, COST, MOVES, EXTRA_WORKPLACES, SQUARED_LOADS, RESEATED, TOTALS = range(10)
LONGEST_MOVE = 12  # tasks


class Shop(NamedTuple):
    """What does not change during a run. Rows of lists end with -1, and a *way* is one option of one task."""

    predecessors: IntTable
    successors: IntTable
    tools: Ints  # per task, how many it has
    way: IntCube  # by task, tool and whether the station has an assistant
    equipment: IntTable  # by task and tool; -1 for none
    needs_help: IntTable  # by task and tool
    first_user: Ints  # by equipment, and one more: where its tasks start in `possible_users`
    possible_users: Ints
    price: Ints  # by equipment, and last the assistants
    stock: Ints
    loads: LoadTables
    is_sided: int
    manning_moves: Ints  # the kinds that apply
    fewest_assistants: int
    most_assistants: int
    station: Ints  # by position, its workplace


class Rules(NamedTuple):
    """What a line needs if it has a measure beyond the cost, or a rule beyond the cycle time and the stock.

    Other lines pass None instead. The compiler then drops every branch on `rules`, which gives them a quicker loop.
    """

    bonds: IntTable  # as `Problem.bonds`
    steps: FloatTable  # in a unit of work, by operator and number of workplaces; 0 where squares do not matter
    #: The next four go by the station's number. They have no rows where that does not matter.
    forbidden: IntCube  # the faults by task, station and leg
    today: IntTable  # by task, its station and leg; -1 for a new task
    unqualified: IntTable  # by operator and station
    seat: Ints  # by operator, their station today or -1
    is_numbered: int


class State(NamedTuple):
    position: Ints
    tool: Ints
    # By workplace.
    operator: Ints  # longer by those who are idle
    joined: Ints
    head: Ints
    number: Ints  # of its station
    load: IntTable  # and timed load, for its own operator
    spread: Ints
    # By head.
    width: Ints
    helped: Ints
    on_leg: IntTable  # the tasks on the front and on the back
    held: IntTable  # and station limit
    users: IntTable  # row 2 * head, or one more for a back leg that has its own equipment; and by equipment
    bought: Ints  # like `Shop.stock`
    counted_at: Ints  # by task: its head, or -1 while it is out of the totals
    #: Each workplace's tasks, as of the last accepted move: a ring through the entry `size + workplace`.
    following: Ints
    preceding: Ints
    members: Ints
    totals: Ints
    journal: IntTable  # rows of (task, old position, old tool)
    lifted: Ints  # one number: the rows in use
    best: IntTable  # rows of positions, tools, operators, joins and help, in the best valid state
    random: Ints


class Prices(NamedTuple):
    """What each entry of the totals adds to the energy, and the most that it may be in a valid state."""

    weight: Floats
    cap: Ints
    beyond_cap: Floats  # the weight of what exceeds the cap


@inlined
def energy(rules: Rules | None, state: State, prices: Prices) -> float:
    total = 0.0
    for entry in range(COST + 1):
        total += prices.weight[entry] * state.totals[entry]
    if rules is not None:
        for entry in range(COST, TOTALS):
            total += prices.weight[entry] * state.totals[entry] * (entry > COST)
            total += prices.beyond_cap[entry] * max(state.totals[entry] - prices.cap[entry], 0)
    return total


@inlined
def head_of(shop: Shop, rules: Rules | None, state: State, position: int) -> int:
    if rules is None:
        return shop.station[position]
    return state.head[shop.station[position]]


@inlined
def _buy(shop: Shop, state: State, resource: int, count: int) -> None:
    before, stock = state.bought[resource], shop.stock[resource]
    state.bought[resource] = before + count
    state.totals[COST] += count * shop.price[resource]
    state.totals[FAULTS] += max(before + count, stock) - max(before, stock)


@inlined
def _count_loads(shop: Shop, rules: Rules, state: State, head: int, sign: int) -> None:
    """What depends on all the tasks of a station together."""
    width, crosses = state.width[head], min(state.on_leg[head, 0], state.on_leg[head, 1], 1)
    for workplace in range(head, head + width):
        operator, longest = state.operator[workplace], 0
        for kind in range(state.load.shape[1]):
            longest = max(longest, state.load[workplace, kind] + crosses * shop.loads.walk[operator, kind])
        if state.spread[workplace]:
            longest += shop.loads.margin_step[operator] * math.ceil(math.sqrt(state.spread[workplace]))
        state.totals[OVERLOAD] += sign * max(longest - shop.loads.room[operator, width], 0)
        room = shop.loads.room[operator, width] - longest
        room = sign * (room if width == 1 else room // width)  # dividing is slow
        state.totals[ROOM] += room
        state.totals[HELPED_ROOM] += state.helped[head] * room
        if rules.steps[operator, width] > 0:
            steps = math.ceil(longest * rules.steps[operator, width] - 1e-9)
            state.totals[SQUARED_LOADS] += sign * steps * steps
    for limit in range(state.held.shape[1]):
        state.totals[OVERLOAD] += sign * max(state.held[head, limit] - shop.loads.capacity, 0)
    if rules.is_numbered and state.on_leg[head, 0] + state.on_leg[head, 1] == 0:
        state.totals[FAULTS] += sign  # closing the gap would renumber the others


@inlined
def count_task(shop: Shop, rules: Rules | None, state: State, task: int, position: int, tool: int, sign: int) -> None:
    """Add a task to the totals (sign 1) or take it out (sign -1)."""
    head = head_of(shop, rules, state, position)
    leg = 0 if position < len(state.head) else 1
    helped, totals = state.helped[head], state.totals
    way, faults = shop.way[task, tool, helped], shop.needs_help[task, tool] * (1 - helped)
    if rules is None:
        before, added, room = state.load[head, 0], sign * shop.loads.work[way, 0, 0], shop.loads.room[0, 1]
        state.load[head, 0] = before + added
        totals[OVERLOAD] += max(before + added, room) - max(before, room)
        totals[ROOM] -= added
        totals[HELPED_ROOM] -= helped * added
    else:
        _count_loads(shop, rules, state, head, -1)
        state.on_leg[head, leg] += sign
        for workplace in range(head, head + state.width[head]):
            faults += shop.loads.unable[way, state.operator[workplace]]
            for kind in range(state.load.shape[1]):
                state.load[workplace, kind] += sign * shop.loads.work[way, state.operator[workplace], kind]
            if len(shop.loads.spread):
                state.spread[workplace] += sign * shop.loads.spread[way, state.operator[workplace]]
        for limit in range(state.held.shape[1]):
            state.held[head, limit] += sign * shop.loads.amounts[way, limit]
        _count_loads(shop, rules, state, head, 1)

        slot = 0
        while rules.bonds[task, slot] >= 0:
            other, together = state.counted_at[rules.bonds[task, slot] >> 1], rules.bonds[task, slot] & 1
            if other >= 0 and (other == head) != together:
                faults += 1
            slot += 1
        state.counted_at[task] = head if sign > 0 else -1
        if len(rules.forbidden):
            faults += rules.forbidden[task, state.number[head], leg]
        if len(rules.today) and rules.today[task, 0] >= 0:
            totals[MOVES] += sign * (rules.today[task, 0] != state.number[head] or rules.today[task, 1] != leg)
    totals[FAULTS] += sign * faults

    equipment, holder = shop.equipment[task, tool], 2 * head + leg * shop.is_sided
    if equipment >= 0:
        users = state.users[holder, equipment]
        state.users[holder, equipment] = users + sign
        if users == 0 or users + sign == 0:
            _buy(shop, state, equipment, sign * state.width[head])


@kernel
def count_workplaces(shop: Shop, rules: Rules | None, state: State, first: int, end: int, sign: int) -> None:
    """Add these workplaces, which make up whole stations, to the totals with all their tasks; or take them out."""
    if sign > 0:
        _count_manning(shop, rules, state, first, end, 1)
    for workplace in range(first, end):
        task = len(state.position) + workplace
        for _ in range(state.members[workplace]):
            task = state.following[task]
            count_task(shop, rules, state, task, state.position[task], state.tool[task], sign)
    if sign < 0:
        _count_manning(shop, rules, state, first, end, -1)


@kernel
def _count_manning(shop: Shop, rules: Rules | None, state: State, first: int, end: int, sign: int) -> None:
    for workplace in range(first, end):
        head, operator, number = state.head[workplace], state.operator[workplace], state.number[workplace]
        _buy(shop, state, len(shop.stock) - 1, sign * state.helped[head])
        if rules is None:
            state.totals[ROOM] += sign * shop.loads.room[0, 1]
            state.totals[HELPED_ROOM] += sign * state.helped[head] * shop.loads.room[0, 1]
        else:
            if head == workplace:
                _count_loads(shop, rules, state, head, sign)
            state.totals[EXTRA_WORKPLACES] += sign * state.joined[workplace]
            if len(rules.unqualified):
                state.totals[FAULTS] += sign * rules.unqualified[operator, number]
            if len(rules.seat) and rules.seat[operator] == number:
                state.totals[RESEATED] -= sign  # it starts with all who have a station today


@kernel
def form_stations(state: State, first: int, end: int) -> None:
    """Work out the heads, widths and numbers of these workplaces, which must be out of the totals."""
    head, number = first, state.number[first - 1] if first else -1
    for workplace in range(first, end):
        if not state.joined[workplace]:
            head, number = workplace, number + 1
        state.head[workplace], state.number[workplace] = head, number
        state.width[head] = workplace - head + 1
