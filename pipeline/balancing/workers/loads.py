"""Opening one more station: for each state and operator, the maximal loads that leave no more than the rest can do."""

from pipeline.balancing.plain.level import keep
from pipeline.balancing.plain.records import COUNT, DROPPED, TRIED, UNFINISHED, Level
from pipeline.balancing.workers.records import PLACE, SMALLEST, TOLERANCE, Guides, Left, Load, Team, flip, has
from pipeline.balancing.workers.states import find_cheapest, greatest, tabulate_gains, task_of, unpack
from pipeline.runtime.arrays import Floats, Ints, IntTable
from pipeline.runtime.kernels import entry, inlined, kernel, stopped

_SLIVER = 1e-9  # keeps the supply after the last station above the rounding errors


@inlined
def _is_free(waits_for: IntTable, state: Ints, move: int) -> bool:
    at = 0
    while waits_for[move, at] >= 0:
        if has(state, waits_for[move, at]):
            return False
        at += 1
    return True


@kernel
def _price_without(
    left: Left, tasks: int, people: int, absent: int, fixed: Floats, most: float, prices: Floats
) -> float:
    """Price the tasks without the operator at the place `absent`, unless prices are `fixed`, and add them up."""
    total = 0.0
    for at in range(tasks):
        task, price = left.tasks[at], most
        if len(fixed):
            price = fixed[task]
        elif left.cheapest[at] != absent:
            price = left.lowest[at]
        else:
            for place in range(people):
                price = min(price, most if place == absent else left.weights[place] * left.shares[place, at])
        prices[task] = min(price, most)
        total += prices[task]
    return total


@kernel
def _list_moves(waits_for: IntTable, work: Ints, room: int, open_moves: Ints, chain: Ints, moves: Ints) -> int:
    """List the moves that the operator might reach in one load, judging by the longest chain of tasks before each."""
    listed = 0
    for move in open_moves:
        task, before, at = task_of(move, len(work)), 0, 0
        while work[task] + before <= room and waits_for[move, at] >= 0:
            before = max(before, chain[waits_for[move, at] + move - task])
            at += 1
        chain[move] = before + work[task]
        moves[listed] = move
        listed += chain[move] <= room
    return listed


@kernel
def _try_loads(
    waits_for: IntTable, work: Ints, room: int, load: Load, moves: int, shift: int, level: Level, parent: int,
    demand: float, supply: float, effort: int,
) -> None:  # fmt: skip
    """`demand` is the price of the tasks that are left, and `supply` what the later stations can take of it."""
    state, taken, value, size = load.state, load.taken, load.value, len(work)
    length = place = tried = 0
    value[0], taken[0, SMALLEST] = 0.0, room + 1
    for tried in range(effort + moves):  # noqa: B007
        # A load must leave a state that can be finished, and one that is better than the worst of a full level.
        worst = 1 + TOLERANCE if level.tally[COUNT] < len(level.heap) else level.scores[level.heap[0]] - TOLERANCE
        if value[length] + load.gains[place, room >> shift] >= demand - supply * worst:
            if place < moves:
                move = load.moves[place]
                task = task_of(move, size)
                # On a U, a task that was free at the front has had its turn.
                had_turn = move != task and load.chain[task] >= 0 and _is_free(waits_for, state, task)
                if work[task] <= room and not had_turn and _is_free(waits_for, state, move):
                    flip(state, task)
                    room -= work[task]
                    taken[length, PLACE], taken[length + 1, SMALLEST] = place, taken[length, SMALLEST]
                    value[length + 1] = value[length] + load.prices[task]
                    length += 1
                place += 1
                continue
            if length and taken[length, SMALLEST] > room:
                keep(level, state, (demand - value[length]) / supply, parent, length > 0)
        if length == 0:
            break
        length -= 1
        task = task_of(load.moves[taken[length, PLACE]], size)
        flip(state, task)
        room += work[task]
        taken[length, SMALLEST] = min(taken[length, SMALLEST], work[task])
        place = taken[length, PLACE] + 1
    level.tally[UNFINISHED] |= tried == effort + moves - 1
    for at in range(length):
        flip(state, task_of(load.moves[taken[at, PLACE]], size))
    level.tally[DROPPED] |= level.tally[COUNT] == len(level.heap)
    level.tally[TRIED] += tried + 4 * moves


@entry
def expand(
    team: Team, guides: Guides, left: Left, load: Load, states: IntTable, allowed: Ints,
    open_moves: Ints, later: int, effort: int, level: Level, stop: Ints,
) -> None:  # fmt: skip
    """Fill `level` with the best states that one more station leads to, when `later` stations may follow it.

    The moves `allowed` come after those they wait for. `effort` limits the steps for each state and operator.
    """
    state, first_operator = load.state, team.first_operator
    for parent in range(len(states)):
        for word in range(len(state)):
            state[word] = states[parent, word]
        row = min(parent, len(guides.worth) - 1)
        prices, worth = guides.prices[row], guides.worth[row]
        tasks, people = unpack(left, state, first_operator, worth, team.shares)
        if not len(prices):
            find_cheapest(left, tasks, people)
        count = 0
        for move in range(len(load.chain)):
            load.chain[move] = -1
        for move in allowed:
            open_moves[count] = move
            count += has(state, task_of(move, len(load.prices)))
        with_one_more = greatest(left.weights, left.ranked, people, later + 1)
        last_weight = left.ranked[later] if later + 1 < people else 0.0
        level.tally[TRIED] += people * (tasks + count) // 2
        for place in range(people):
            person = left.operators[place]
            if stopped(stop):
                return
            if team.twins[person] >= 0 and has(state, first_operator + team.twins[person]):
                continue
            supply = max(with_one_more - max(left.weights[place], last_weight), 0.0) + with_one_more * _SLIVER
            # A price above the supply is as good as any higher one.
            demand = _price_without(left, tasks, people, place, prices, 2 * with_one_more, load.prices)
            work, room = team.work[person], team.room[person]
            moves = _list_moves(team.waits_for, work, room, open_moves[:count], load.chain, load.moves)
            shift = tabulate_gains(load.gains, load.moves[:moves], work, load.prices, room)
            flip(state, first_operator + person)
            _try_loads(team.waits_for, work, room, load, moves, shift, level, parent, demand, supply, effort)
            flip(state, first_operator + person)
