"""The moves of annealing. Each is made, priced, and undone if it is refused."""

import math
from typing import NamedTuple

from pipeline.balancing.annealing.steps import (
    delist,
    enlist,
    is_accepted,
    nearest_leg,
    partners_station,
    window,
)
from pipeline.balancing.annealing.tallies import (
    COST,
    FAULTS,
    HELPED_ROOM,
    LONGEST_MOVE,
    OVERLOAD,
    ROOM,
    TOTALS,
    Prices,
    Rules,
    Shop,
    State,
    count_task,
    count_workplaces,
    energy,
    form_stations,
    head_of,
)
from pipeline.runtime.arrays import Floats, Ints
from pipeline.runtime.kernels import entry, inlined, kernel, random_below, stopped

SWAP_OPERATORS, JOIN_OR_PART, HELP_OR_NOT = range(3)
_OUT, _IN, _OUT_AGAIN, _BACK_IN = range(4)  # the phases of a move; the last two undo it


class Cooling(NamedTuple):
    """So many `moves` from `hot` to `cold`, or until the entry `aim` of the totals is down to `goal`."""

    aim: int
    goal: int
    hot: float
    cold: float
    moves: int


@inlined
def _lift(state: State, task: int, position: int) -> bool:
    """Give a task a new position, and note its old one in the journal. The totals do not know of it yet."""
    row = state.lifted[0]
    for earlier in range(row):
        if state.journal[earlier, 0] == task:
            return state.position[task] == position
    if row == LONGEST_MOVE:
        return False
    state.journal[row, 0], state.journal[row, 1], state.journal[row, 2] = task, state.position[task], state.tool[task]
    state.lifted[0] = row + 1
    state.position[task] = position
    return True


@inlined
def _push_neighbours(shop: Shop, state: State) -> bool:
    """Restore precedence by taking along every task that a lifted one has passed."""
    for row in range(LONGEST_MOVE):
        if row == state.lifted[0]:
            break
        task, position = state.journal[row, 0], state.position[state.journal[row, 0]]
        direction = 1 if position > state.journal[row, 1] else -1
        neighbours, slot = shop.successors if direction > 0 else shop.predecessors, 0
        while neighbours[task, slot] >= 0:
            other = neighbours[task, slot]
            if (position - state.position[other]) * direction > 0 and not _lift(state, other, position):
                return False
            slot += 1
    return True


@inlined
def _target(shop: Shop, rules: Rules | None, state: State, task: int) -> int:
    """The task's next position: mostly in its window, or just beyond it, near its equipment, or where it is today."""
    first, last = window(shop, state, task)
    kind = random_below(state.random, 100)
    if kind < 15:
        return first - 1 if kind % 2 else last + 1
    if kind < 30:
        workplace = partners_station(shop, state, task)
        if workplace >= 0:
            return nearest_leg(shop, workplace, first, last)
    if rules is not None:  # noqa: SIM102 (the compiler drops only a plain test for None)
        if kind >= 90 and len(rules.today) and rules.today[task, 0] >= 0:
            return len(shop.station) - 1 - rules.today[task, 0] if rules.today[task, 1] else rules.today[task, 0]
    return first + random_below(state.random, last - first + 1)


@inlined
def _take_the_piece_along(shop: Shop, state: State, task: int, source: int, goal: int) -> None:
    """Often, the others that use the task's equipment go with it."""
    equipment, other = shop.equipment[task, state.tool[task]], len(state.position) + source
    holder = 2 * state.head[source] + (shop.is_sided if state.journal[0, 1] >= len(state.head) else 0)
    if equipment < 0 or state.users[holder, equipment] < 2 or random_below(state.random, 5) < 2:
        return
    for _ in range(state.members[source]):
        other = state.following[other]
        if other != task and shop.equipment[other, state.tool[other]] == equipment:
            first, last = window(shop, state, other)
            _lift(state, other, nearest_leg(shop, goal, first, last))


@inlined
def _lift_some(shop: Shop, rules: Rules | None, state: State, task: int) -> bool:
    """Lift `task`, and often one or two from where it goes, which take its place if they can."""
    origin, target = state.position[task], _target(shop, rules, state, task)
    if target == origin or not 0 <= target < len(shop.station):
        return False
    _lift(state, task, target)
    source, goal = shop.station[origin], shop.station[target]
    _take_the_piece_along(shop, state, task, source, goal)
    exchanges = goal != source and state.members[goal] > 0
    if rules is None:  # with further rules, an exchange may pay even where there is room
        time = shop.loads.work[shop.way[task, state.tool[task], state.helped[goal]], 0, 0]
        exchanges &= state.load[goal, 0] + time > shop.loads.room[0, 1]
    for _ in range((3 + random_below(state.random, 8)) // 4 if exchanges else 0):  # mostly one task
        other = state.following[len(state.position) + goal]
        for _ in range(random_below(state.random, state.members[goal])):
            other = state.following[other]
        first, last = window(shop, state, other)
        position = nearest_leg(shop, source, first, last)
        if first < last and not first <= position <= last:
            position = first + random_below(state.random, last - first + 1)
        if first <= position <= last and shop.station[position] != goal:
            _lift(state, other, position)
    return _push_neighbours(shop, state)


@inlined
def _best_tool(shop: Shop, rules: Rules | None, state: State, task: int, weight: Floats) -> int:
    """The tool that is estimated to add least to the energy, for a task that is out of the totals."""
    head = head_of(shop, rules, state, state.position[task])
    operator, width, helped = state.operator[head], state.width[head], state.helped[head]
    holder = 2 * head + (shop.is_sided if state.position[task] >= len(state.head) else 0)
    best, least = 0, math.inf
    for tool in range(shop.tools[task]):
        time, equipment = shop.loads.work[shop.way[task, tool, helped], operator, 0], shop.equipment[task, tool]
        added = weight[OVERLOAD] * (max(state.load[head, 0] + time - shop.loads.room[operator, width], 0) + 0.01 * time)
        added += weight[FAULTS] * shop.needs_help[task, tool] * (1 - helped)
        added -= (weight[ROOM] + helped * weight[HELPED_ROOM]) * time
        if equipment >= 0 and state.users[holder, equipment] == 0:
            added += weight[COST] * shop.price[equipment] * width
            added += weight[FAULTS] * (state.bought[equipment] + width > shop.stock[equipment])
        if added < least:
            best, least = tool, added
    return best


@inlined
def move_tasks(shop: Shop, rules: Rules | None, state: State, prices: Prices, temperature: float) -> None:
    """All phases share one call of `count_task`, as each copy of it takes seconds to compile."""
    task, before = random_below(state.random, len(state.position)), energy(rules, state, prices)
    kind = random_below(state.random, 52)
    retool, keep_tools = kind < 4 and shop.tools[task] > 1, rules is not None and kind % 4 == 0
    state.lifted[0] = 0
    valid = _lift(state, task, state.position[task]) if retool else _lift_some(shop, rules, state, task)
    for phase in range(_BACK_IN + 1 if valid else 0):
        if phase == _OUT_AGAIN and is_accepted(state, energy(rules, state, prices) - before, temperature):
            for row in range(state.lifted[0]):
                task = state.journal[row, 0]
                delist(state, task, shop.station[state.journal[row, 1]])
                enlist(state, task, shop.station[state.position[task]])
            return
        for row in range(state.lifted[0]):
            task, position, tool = state.journal[row, 0], state.journal[row, 1], state.journal[row, 2]
            if phase == _IN and retool:
                state.tool[task] = random_below(state.random, shop.tools[task])
            elif phase == _IN and shop.tools[task] > 1 and not keep_tools:
                state.tool[task] = _best_tool(shop, rules, state, task, prices.weight)
            if _OUT < phase < _BACK_IN:
                position, tool = state.position[task], state.tool[task]
            count_task(shop, rules, state, task, position, tool, 1 if phase % 2 else -1)
    for row in range(state.lifted[0]):
        task = state.journal[row, 0]
        state.position[task], state.tool[task] = state.journal[row, 1], state.journal[row, 2]


@kernel
def _change(shop: Shop, rules: Rules | None, state: State, kind: int, workplace: int, operator: int) -> bool:
    """Give the workplace this operator, or flip its join or its station's assistant. False if that cannot be."""
    first = state.head[workplace]
    end = first + state.width[first]
    if kind == JOIN_OR_PART:
        if workplace == 0:
            return False
        first = state.head[workplace - 1]
        if end - first >= shop.loads.room.shape[1]:
            return False
        if rules is not None:
            end = len(state.head) if rules.is_numbered else end
    count_workplaces(shop, rules, state, first, end, -1)
    if kind == SWAP_OPERATORS:
        state.operator[workplace] = operator
    elif kind == HELP_OR_NOT:
        state.helped[first] = 1 - state.helped[first]
    else:
        state.joined[workplace] = 1 - state.joined[workplace]
        form_stations(state, first, end)
    count_workplaces(shop, rules, state, first, end, 1)
    return True


@kernel
def move_manning(shop: Shop, rules: Rules | None, state: State, prices: Prices, temperature: float) -> None:
    """Change one workplace, and often a second in return."""
    kind = shop.manning_moves[random_below(state.random, len(shop.manning_moves))]
    count, before = len(state.head), energy(rules, state, prices)
    one, other = random_below(state.random, count), random_below(state.random, len(state.operator))
    if kind == JOIN_OR_PART:
        choice = random_below(state.random, 4)
        other = (one - 1 + count) % count if choice == 0 else (one + 1) % count if choice == 1 else other % count
        other = count if choice == 3 else other
    elif kind == HELP_OR_NOT:
        helped, other = state.helped[state.head[one]], other % count
        if helped == state.helped[state.head[other]]:  # nobody can move between them, so one comes or goes
            other = count
            if not shop.fewest_assistants <= state.bought[-1] + 1 - 2 * helped <= shop.most_assistants:
                return
    if one == other:
        return
    ones, others = state.operator[one], state.operator[other if other < len(state.operator) else one]
    if not _change(shop, rules, state, kind, one, others):
        return
    changed_both = other < count and _change(shop, rules, state, kind, other, ones)
    if is_accepted(state, energy(rules, state, prices) - before, temperature):
        if kind == SWAP_OPERATORS:
            state.operator[other] = ones  # who may be idle now
        return
    if changed_both:
        _change(shop, rules, state, kind, other, others)
    _change(shop, rules, state, kind, one, ones)


@kernel
def set_up(shop: Shop, rules: Rules | None, state: State) -> None:
    """Fill the lists and the totals from the positions, tools and manning, unless that has been done."""
    if state.width[0] == 0:
        for task in range(len(state.position)):
            enlist(state, task, shop.station[state.position[task]])
        form_stations(state, 0, len(state.head))
        count_workplaces(shop, rules, state, 0, len(state.head), 1)


@inlined
def keep_if_valid(state: State, prices: Prices, aim: int) -> None:
    """A valid state goes into `state.best`, and lowers the cap on the entry `aim` of the totals."""
    if state.totals[OVERLOAD] or state.totals[FAULTS]:
        return
    for total in range(COST, TOTALS):
        if state.totals[total] > prices.cap[total]:
            return
    prices.cap[aim], best = state.totals[aim] - 1, state.best
    for task in range(len(state.position)):
        best[0, task], best[1, task] = state.position[task], state.tool[task]
    for workplace in range(len(state.head)):
        best[2, workplace], best[3, workplace] = state.operator[workplace], state.joined[workplace]
        best[4, workplace] = state.helped[state.head[workplace]]


@entry
def cool(shop: Shop, state: State, prices: Prices, cooling: Cooling, stop: Ints) -> None:
    set_up(shop, None, state)
    temperature, factor = cooling.hot, (cooling.cold / cooling.hot) ** (1 / cooling.moves)
    for move in range(cooling.moves):
        keep_if_valid(state, prices, cooling.aim)
        if prices.cap[cooling.aim] < cooling.goal or stopped(stop):
            return
        temperature *= factor
        if move % 64 == 0 and len(shop.manning_moves):
            move_manning(shop, None, state, prices, temperature)
        else:
            move_tasks(shop, None, state, prices, temperature)
