"""Opening one more station: for each state and operator, the maximal loads that leave no more than the rest can do."""

import math

from pipeline.balancing.plain.level import keep
from pipeline.balancing.plain.records import COUNT, DROPPED, TRIED, UNFINISHED, Level
from pipeline.balancing.workers.records import GRAINS, TOLERANCE, Guide, Scratch, Team, flip, has
from pipeline.balancing.workers.states import greatest, unpack
from pipeline.kernels import FloatTable, Ints, IntTable, entry, inlined, kernel, stopped

_SLIVER = 1e-9  # keeps the supply after the last station above the rounding errors


@inlined
def _task_of(team: Team, move: int) -> int:
    return move if move < len(team.shares) else move - len(team.shares)


@inlined
def _is_free(team: Team, state: Ints, move: int) -> bool:
    at = 0
    while team.waits_for[move, at] >= 0:
        if has(state, team.waits_for[move, at]):
            return False
        at += 1
    return True


@kernel
def _find_cheapest(team: Team, scratch: Scratch, tasks: int, people: int) -> None:
    for at in range(tasks):
        task, lowest, second, cheapest = scratch.tasks[at], math.inf, math.inf, 0
        for place in range(people):
            price = scratch.weights[place] * team.shares[task, scratch.operators[place]]
            second = min(second, max(lowest, price))
            if price < lowest:
                lowest, cheapest = price, place
        scratch.lowest[task], scratch.second[task], scratch.cheapest[task] = lowest, second, cheapest


@kernel
def _list_moves(team: Team, scratch: Scratch, allowed: Ints, count: int, person: int) -> int:
    """Those that the operator might reach in one load, judging by the longest chain of tasks before each."""
    listed = 0
    for place in range(count):
        move = allowed[place]
        task, before, at = _task_of(team, move), 0, 0
        while team.work[person, task] + before <= team.room[person] and team.waits_for[move, at] >= 0:
            before = max(before, scratch.chain[team.waits_for[move, at] + move - task])
            at += 1
        scratch.chain[move] = before + team.work[person, task]
        scratch.moves[listed] = move
        listed += scratch.chain[move] <= team.room[person]
    return listed


@kernel
def _tabulate_gains(team: Team, scratch: Scratch, moves: int, person: int, shift: int) -> None:
    """Knapsacks without precedence, and with the work rounded down to whole grains."""
    grains = (team.room[person] >> shift) + 1
    for room in range(grains):
        scratch.gains[moves, room] = 0.0
    for place in range(moves - 1, -1, -1):
        task = _task_of(team, scratch.moves[place])
        size, price = team.work[person, task] >> shift, scratch.prices[task]
        here, later = scratch.gains[place], scratch.gains[place + 1]
        for room in range(size):
            here[room] = later[room]
        for room in range(grains - size):
            here[room + size] = max(later[room + size], later[room] + price)


@kernel
def _try_loads(
    team: Team, scratch: Scratch, level: Level, parent: int, person: int, moves: int, demand: float, supply: float,
    effort: int,
) -> None:  # fmt: skip
    """`demand` is the price of the tasks that are left, and `supply` what the later stations can take of it."""
    state, room, shift = scratch.state, team.room[person], 0
    while room >> shift >= GRAINS:
        shift += 1
    _tabulate_gains(team, scratch, moves, person, shift)
    length = place = tried = 0
    scratch.value[0], scratch.smallest[0] = 0.0, room + 1
    needed = _least_value(level, demand, supply)
    for tried in range(effort + moves):  # noqa: B007
        if scratch.value[length] + scratch.gains[place, room >> shift] >= needed:
            if place < moves:
                move = scratch.moves[place]
                task = _task_of(team, move)
                # On a U, a task that was free at the front has had its turn.
                if (
                    team.work[person, task] <= room
                    and _is_free(team, state, move)
                    and not _had_turn(team, scratch, move)
                ):
                    flip(state, task)
                    room -= team.work[person, task]
                    scratch.taken[length] = place
                    scratch.value[length + 1] = scratch.value[length] + scratch.prices[task]
                    scratch.smallest[length + 1] = scratch.smallest[length]
                    length += 1
                place += 1
                continue
            if length and scratch.smallest[length] > room:
                keep(level, state, (demand - scratch.value[length]) / supply, parent, True)
                needed = _least_value(level, demand, supply)
        if length == 0:
            break
        length -= 1
        task = _task_of(team, scratch.moves[scratch.taken[length]])
        flip(state, task)
        room += team.work[person, task]
        scratch.smallest[length] = min(scratch.smallest[length], team.work[person, task])
        place = scratch.taken[length] + 1
    else:
        level.tally[UNFINISHED] = 1
        for at in range(length):
            flip(state, _task_of(team, scratch.moves[scratch.taken[at]]))
    level.tally[TRIED] += tried + 4 * moves


@inlined
def _had_turn(team: Team, scratch: Scratch, move: int) -> bool:
    task = _task_of(team, move)
    is_open_in_front = move != task and scratch.chain[task] >= 0
    return is_open_in_front and (not has(scratch.state, task) or _is_free(team, scratch.state, task))


@inlined
def _least_value(level: Level, demand: float, supply: float) -> float:
    """Of a load that leaves a state which can be finished, and which is better than the worst of a full level."""
    if level.tally[COUNT] < len(level.heap):
        return demand - supply * (1 + TOLERANCE)
    level.tally[DROPPED] = 1
    return demand - supply * (level.scores[level.heap[0]] - TOLERANCE)


@entry
def expand(
    team: Team, guide: Guide, scratch: Scratch, states: IntTable, weights: FloatTable, allowed: Ints, open_moves: Ints,
    later: int, effort: int, level: Level, stop: Ints,
) -> None:  # fmt: skip
    """Fill `level` with the best states that one more station leads to, when `later` stations may follow it.

    The moves `allowed` come after those they wait for. `effort` limits the steps for each state and operator.
    """
    for parent in range(len(states)):
        for word in range(states.shape[1]):
            scratch.state[word] = states[parent, word]
        tasks, people = unpack(team, scratch, scratch.state, guide.worth if len(guide.prices) else weights[parent])
        if not len(guide.prices):
            _find_cheapest(team, scratch, tasks, people)
        count = 0
        for move in range(len(scratch.chain)):
            scratch.chain[move] = -1
        for move in allowed:
            open_moves[count] = move
            count += has(scratch.state, _task_of(team, move))
        with_one_more = greatest(scratch, people, later + 1)
        last_weight = scratch.ranked[later] if later + 1 < people else 0.0
        level.tally[TRIED] += people * (tasks + count) // 2
        for place in range(people):
            person = scratch.operators[place]
            if stopped(stop):
                return
            if team.twins[person] >= 0 and has(scratch.state, team.first_operator + team.twins[person]):
                continue
            supply = max(with_one_more - max(scratch.weights[place], last_weight), 0.0) + with_one_more * _SLIVER
            demand = 0.0
            for at in range(tasks):
                task = scratch.tasks[at]
                if len(guide.prices):
                    price = guide.prices[task]
                else:
                    price = scratch.second[task] if scratch.cheapest[task] == place else scratch.lowest[task]
                scratch.prices[task] = min(price, 2 * with_one_more)  # as good as any higher price
                demand += scratch.prices[task]
            moves = _list_moves(team, scratch, open_moves, count, person)
            flip(scratch.state, team.first_operator + person)
            _try_loads(team, scratch, level, parent, person, moves, demand, supply, effort)
            flip(scratch.state, team.first_operator + person)
