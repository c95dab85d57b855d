"""The moves of simulated annealing, for a fixed number of stations.

A move lifts some tasks out of the totals, gives them new positions, and puts them back with the tools that suit there.
It is then priced, and undone from its journal if it is refused.
"""

from pipeline.balancing.heuristics.anneal_state import (
    ASSISTANTS,
    BEST,
    COST,
    FAULTS,
    JOURNAL,
    LONGEST_MOVE,
    OVERLOAD,
    Shop,
    State,
    best_tool,
    count,
    energy,
)
from pipeline.balancing.heuristics.anneal_steps import (
    delist,
    enlist,
    is_accepted,
    nearest_leg,
    partners_station,
    window,
)
from pipeline.runtime.arrays import Floats, Ints
from pipeline.runtime.kernels import entry, inlined, kernel, random_below, stopped


@inlined
def _lift(shop: Shop, state: State, task: int, position: int) -> bool:
    """Take a task out of the totals and give it a new position; the move puts it back."""
    lifted = state.totals[JOURNAL]
    for earlier in range(lifted):
        if state.journal[earlier, 0] == task:
            return state.position[task] == position
    if lifted == LONGEST_MOVE:
        return False
    state.journal[lifted, 0], state.journal[lifted, 1] = task, state.position[task]
    state.journal[lifted, 2] = state.tool[task]
    state.totals[JOURNAL] = lifted + 1
    count(shop, state, task, -1)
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
def _make_room(shop: Shop, state: State, station: int, freed: int) -> None:
    """Lift a task of `station` to the station `freed` if it can go there, and else to anywhere that it can."""
    if state.members[station] == 0:
        return
    task = state.following[len(state.position) + station]
    for _ in range(random_below(state.random, state.members[station])):
        task = state.following[task]
    first, last = window(shop, state, task)
    position = nearest_leg(shop, freed, first, last)
    if first < last and not first <= position <= last:
        position = first + random_below(state.random, last - first + 1)
    if first <= position <= last and shop.station[position] != station:
        _lift(shop, state, task, position)


@inlined
def _lift_some(shop: Shop, state: State, task: int, kind: int) -> bool:
    """Lift `task` and maybe others. `kind`, from 0 to 99, picks where it goes."""
    origin, (first, last) = state.position[task], window(shop, state, task)
    source = shop.station[origin]
    if kind < 70:  # within its window
        target = first + random_below(state.random, last - first + 1)
    elif kind < 85:  # just beyond it, pushing others along
        target = first - 1 if kind % 2 else last + 1
    else:
        station = partners_station(shop, state, task)
        target = origin if station < 0 else nearest_leg(shop, station, first, last)
    if target == origin or not 0 <= target < len(shop.station):
        return False
    equipment, goal = shop.equipment[task, state.tool[task]], shop.station[target]
    takes_the_piece = equipment >= 0 and state.users[shop.holder[origin], equipment] > 1 and kind % 5 < 3
    _lift(shop, state, task, target)
    other = state.following[len(state.position) + source]
    for _ in range(state.members[source] if takes_the_piece else 0):
        if other != task and shop.equipment[other, state.tool[other]] == equipment:
            first, last = window(shop, state, other)
            if not _lift(shop, state, other, nearest_leg(shop, goal, first, last)):
                return False
        other = state.following[other]
    if goal != source and state.load[goal] + shop.times[task, state.tool[task], state.helped[goal]] > shop.capacity:
        for _ in range((3 + random_below(state.random, 8)) // 4):  # mostly one task
            _make_room(shop, state, goal, source)
    return _push_neighbours(shop, state)


@inlined
def _move_tasks(shop: Shop, state: State, weights: Floats, temperature: float) -> None:
    task, kind = random_below(state.random, len(state.position)), random_below(state.random, 108)
    state.totals[JOURNAL], before = 0, energy(state, weights)
    retool = kind >= 100
    if retool:
        valid = shop.tools[task] > 1 and _lift(shop, state, task, state.position[task])
    else:
        valid = _lift_some(shop, state, task, kind)
    for step in range(state.totals[JOURNAL] if valid else 0):
        task = state.journal[step, 0]
        if retool:
            state.tool[task] = random_below(state.random, shop.tools[task])
        elif shop.tools[task] > 1:
            state.tool[task] = best_tool(shop, state, task, weights)
        count(shop, state, task, 1)
    accepted = valid and is_accepted(state, energy(state, weights) - before, temperature)
    for step in range(state.totals[JOURNAL]):
        task, origin = state.journal[step, 0], state.journal[step, 1]
        if accepted:
            delist(state, task, shop.station[origin])
            enlist(state, task, shop.station[state.position[task]])
            continue
        if valid:
            count(shop, state, task, -1)
        state.position[task], state.tool[task] = origin, state.journal[step, 2]
        count(shop, state, task, 1)


@kernel
def _toggle_assistant(shop: Shop, state: State, station: int) -> None:
    for sign in (-1, 1):
        task = len(state.position) + station
        for _ in range(state.members[station]):
            task = state.following[task]
            count(shop, state, task, sign)
        state.totals[ASSISTANTS] += sign * state.helped[station]
        state.totals[COST] += sign * state.helped[station] * shop.assistant_cost
        if sign < 0:
            state.helped[station] = 1 - state.helped[station]


@kernel
def _move_assistant(shop: Shop, state: State, weights: Floats, temperature: float) -> None:
    """Move an assistant to another station; or add or remove one, where their number is free."""
    first, second = random_below(state.random, len(state.load)), random_below(state.random, len(state.load))
    moves = state.helped[first] != state.helped[second]
    assistants, before = state.totals[ASSISTANTS] + 1 - 2 * state.helped[first], energy(state, weights)
    if not moves and not shop.fewest_assistants <= assistants <= shop.most_assistants:
        return
    for attempt in range(2):  # the second undoes the first
        _toggle_assistant(shop, state, first)
        if moves:
            _toggle_assistant(shop, state, second)
        if attempt == 0 and is_accepted(state, energy(state, weights) - before, temperature):
            return


@entry
def set_up(shop: Shop, state: State) -> None:
    """Fill the totals and lists, which must be empty, from the positions, tools and assistants."""
    for task in range(len(state.position)):
        count(shop, state, task, 1)
        enlist(state, task, shop.station[state.position[task]])
    for station in range(len(state.helped)):
        state.totals[ASSISTANTS] += state.helped[station]
        state.totals[COST] += state.helped[station] * shop.assistant_cost


@entry
def cool(shop: Shop, state: State, weights: Floats, hot: float, cold: float, moves: int, goal: int, stop: Ints) -> None:
    """Anneal for so many moves, or until a valid state costs `goal` or less."""
    totals = state.totals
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
        if move % 64 == 0:
            _move_assistant(shop, state, weights, temperature)
        else:
            _move_tasks(shop, state, weights, temperature)
