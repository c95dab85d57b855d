"""Drawing the next station at random: tasks go to its posts one by one, with little waiting and little setting up.

A *state* is a balance of the first stations. Each draw has a seed, so the best ones can be made again and kept.
"""

import math
from typing import NamedTuple

from pipeline.runtime.arrays import Floats, IntCube, Ints, IntTable
from pipeline.runtime.kernels import entry, inlined, kernel, random_below, random_unit, scramble, stopped

STATION, POST, START, WAY, RANK = range(5)  # the rows of a state, by task; the station is -1 while it is open
_SHUNNED = 1e6


class Work(NamedTuple):
    """The line. Rows of lists end with -1, and a *way* is one option of one task."""

    predecessors: IntTable
    successors: IntTable
    posts: Ints  # by task, as bits
    post_count: int
    team_size: int
    cycle: int
    setups: IntCube  # forward and backward; empty if there are none
    first_way: Ints
    time: Ints  # by way, as are the next two
    needs: IntTable  # its resources
    amounts: IntTable  # and station limit, each of which is `capacity`
    capacity: int
    price: Ints  # by resource
    stock: Ints
    station_cost: int
    bonds: IntTable  # as `Problem.bonds`
    allowed: IntTable  # by task and station; no rows if all are
    latest: Ints  # by task, the last station at which it or one that waits for it may be
    today: Ints  # by task, its station or -1
    fastest: Ints
    keys: Ints  # a random number for each task


class Taste(NamedTuple):
    """What a pass prefers."""

    urge: Floats  # by task, from 0 to 1
    values: Floats  # by task, in cycles
    money: float  # what a unit of cost counts in cycles
    keeps_today: float  # the chance that a draw takes no task early
    full_teams: float  # the chance that a draw has all the people that it may


class States(NamedTuple):
    tasks: IntCube
    bought: IntTable


class Draws(NamedTuple):
    """By draw: its state, and what it adds to that. One that failed has no people."""

    parent: Ints
    seed: Ints
    people: Ints
    cost: Ints
    moves: Ints
    work: Ints
    key: Ints
    value: Floats


class Desk(NamedTuple):
    """Work space for one draw."""

    base: Ints  # by task: its open predecessors in the parent state
    waiting: Ints
    arrival: Ints  # by task: when its predecessors in this station have ended
    ready: Ints  # a list
    liking: Floats
    pull: Floats  # by task, what zoning adds to its liking
    state: IntTable
    taken: Ints  # a list
    free: Ints  # by post, as are the next two
    first: Ints
    last: Ints
    installed: Ints
    held: Ints
    random: Ints


@inlined
def _may_join(work: Work, desk: Desk, task: int, station: int) -> bool:
    if desk.liking[task] + desk.pull[task] < -_SHUNNED / 2 or (len(work.allowed) and not work.allowed[task, station]):
        return False
    slot = 0
    while work.bonds[task, slot] >= 0:
        if work.bonds[task, slot] & 1 == 0 and desk.state[STATION, work.bonds[task, slot] >> 1] == station:
            return False
        slot += 1
    return True


@inlined
def _purchase(work: Work, desk: Desk, bought: Ints, way: int) -> int:
    """What the station must buy for this way, or -1 if the stock or a limit forbids it."""
    for limit in range(work.amounts.shape[1]):
        if desk.held[limit] + work.amounts[way, limit] > work.capacity:
            return -1
    cost = 0
    for resource in work.needs[way]:
        if resource >= 0 and not desk.installed[resource]:
            if bought[resource] >= work.stock[resource]:
                return -1
            cost += work.price[resource]
    return cost


@inlined
def _make_ready(
    work: Work, taste: Taste, desk: Desk, task: int, place: int, station: int, noise: float, keeps: bool
) -> None:
    liking = taste.urge[task] + noise * random_unit(desk.random) + 3.0 * (work.latest[task] <= station)
    if work.today[task] > station:
        liking -= _SHUNNED if keeps and work.latest[task] > station and random_unit(desk.random) < 0.95 else 0.5
    elif work.today[task] >= 0 and keeps:
        liking += 1.5
    desk.ready[place], desk.liking[task] = task, liking


@kernel
def _fill(work: Work, taste: Taste, desk: Desk, bought: Ints, station: int, posts: int) -> int:
    """Give ready tasks to these posts until none fits. Returns how many, which `desk.taken` lists."""
    random, cycle, has_setups, count, ready = desk.random, work.cycle, len(work.setups) > 0, 0, 0
    noise, keeps = 0.05 + random_unit(random) ** 2, random_unit(random) < taste.keeps_today
    haste, thrift = 0.3 + 2 * random_unit(random), 2 * taste.money * random_unit(random) + 1e-9
    waste, per_cycle = 4 + 30 * random_unit(random) ** 2, 1 / max(cycle, 1)
    most = len(desk.ready) if len(work.allowed) == 0 or random_unit(random) < 0.8 else 1 + random_below(random, 3)
    for task in range(len(desk.base)):
        desk.waiting[task], desk.arrival[task] = desk.base[task], 0
        if desk.base[task] == 0:
            _make_ready(work, taste, desk, task, ready, station, noise, keeps)
            ready += 1
    while count < most:
        best, best_place, best_post, best_way, best_start = -math.inf, -1, 0, 0, 0
        for place in range(ready):
            task = desk.ready[place]
            if not _may_join(work, desk, task, station):
                continue
            for post in range(work.post_count):
                if not (posts & work.posts[task]) >> post & 1:
                    continue
                free, last, first = desk.free[post], desk.last[post], desk.first[post]
                start = max(free + work.setups[0, last, task] if has_setups and last >= 0 else free, desk.arrival[task])
                room = cycle - start
                if has_setups:  # the way back may reach into the wait before their first task
                    wait = start if first < 0 else desk.state[START, first]
                    room -= max(0, work.setups[1, task, task if first < 0 else first] - wait)
                liking = desk.liking[task] + desk.pull[task] - (waste * (start - free) + haste * start) * per_cycle
                for way in range(work.first_way[task], work.first_way[task + 1]):
                    cost = _purchase(work, desk, bought, way) if work.time[way] <= room else -1
                    if cost >= 0:
                        slower = (work.time[way] - work.fastest[task]) * per_cycle
                        worth = liking + (work.time[way] == room) - 4 * (slower + thrift * cost)
                        if worth > best:
                            best, best_place, best_post, best_way, best_start = worth, place, post, way, start
        if best_place < 0:
            break
        task, end, ready = desk.ready[best_place], best_start + work.time[best_way], ready - 1
        desk.ready[best_place], desk.taken[count] = desk.ready[ready], task
        _place(work, desk, task, station, best_post, best_start, best_way, count)
        count += 1
        for follower in work.successors[task]:
            if follower < 0:
                break
            desk.waiting[follower] -= 1
            desk.arrival[follower] = max(desk.arrival[follower], end)
            if desk.waiting[follower] == 0:
                _make_ready(work, taste, desk, follower, ready, station, noise, keeps)
                ready += 1
    return count


@inlined
def _place(work: Work, desk: Desk, task: int, station: int, post: int, start: int, way: int, rank: int) -> None:
    state = desk.state
    state[STATION, task], state[POST, task], state[START, task] = station, post, start
    state[WAY, task], state[RANK, task] = way, rank
    desk.free[post], desk.last[post] = start + work.time[way], task
    if desk.first[post] < 0:
        desk.first[post] = task
    for limit in range(work.amounts.shape[1]):
        desk.held[limit] += work.amounts[way, limit]
    slot = 0
    while work.needs[way, slot] >= 0:
        desk.installed[work.needs[way, slot]] = 1
        slot += 1


@kernel
def _mend_zoning(work: Work, desk: Desk, count: int, station: int, gives_up: bool) -> bool:
    """Whether every set that must share a station is whole. Else the next try favours what it lacks, or shuns it."""
    is_whole = True
    for task in desk.taken[:count]:
        for bond in work.bonds[task]:
            if bond >= 0 and bond & 1 and desk.state[STATION, bond >> 1] != station:
                is_whole = False
                desk.pull[task] += -_SHUNNED if gives_up else 2.0
                desk.pull[bond >> 1] += -_SHUNNED if gives_up else 2.0
    if is_whole:
        return True
    for task in range(len(desk.pull) - 1, -1, -1):
        for before in work.predecessors[task]:
            if before >= 0 and desk.pull[before] >= 0:
                desk.pull[before] = max(desk.pull[before], desk.pull[task])
    return False


@inlined
def _draw_posts(work: Work, taste: Taste, random: Ints) -> int:
    people = work.team_size if random_unit(random) < taste.full_teams else 1 + random_below(random, work.team_size)
    posts = 0
    for post in range(work.post_count):
        if random_below(random, work.post_count - post) < people:
            posts, people = posts | 1 << post, people - 1
    return posts


@kernel
def _draw(work: Work, taste: Taste, desk: Desk, bought: Ints, station: int) -> int:
    """Leave a station in `desk.state`, and return the number of its tasks; 0 if it failed."""
    posts, count = _draw_posts(work, taste, desk.random), 0
    for task in range(len(desk.pull) if work.bonds.shape[1] > 1 else 0):
        desk.pull[task] = 0.0
    for attempt in range(8):
        for post in range(work.post_count):
            desk.free[post], desk.first[post], desk.last[post] = 0, -1, -1
        for resource in range(len(desk.installed)):
            desk.installed[resource] = 0
        for limit in range(len(desk.held)):
            desk.held[limit] = 0
        count = _fill(work, taste, desk, bought, station, posts)
        if _mend_zoning(work, desk, count, station, attempt > 2 or random_unit(desk.random) < 0.4):
            return count
        for place in range(count):
            desk.state[STATION, desk.taken[place]] = -1
    return 0


@inlined
def _take_up(work: Work, desk: Desk, parent: IntTable) -> None:
    for task in range(len(desk.base)):
        for row in range(len(parent)):
            desk.state[row, task] = parent[row, task]
        desk.base[task], slot = -1 if parent[STATION, task] >= 0 else 0, 0
        while desk.base[task] >= 0 and work.predecessors[task, slot] >= 0:
            desk.base[task] += parent[STATION, work.predecessors[task, slot]] < 0
            slot += 1


@inlined
def _sum_up(work: Work, taste: Taste, desk: Desk, draws: Draws, draw: int, count: int, station: int) -> None:
    people = cost = moves = done = key = 0
    value = 0.0
    for post in range(work.post_count):
        people += desk.first[post] >= 0
    for resource in range(len(desk.installed)):
        cost += desk.installed[resource] * work.price[resource]
    for place in range(count):
        task = desk.taken[place]
        done, value, key = done + work.fastest[task], value + taste.values[task], key ^ work.keys[task]
        moves += work.today[task] > station
    for task in range(len(desk.base)):
        if desk.state[STATION, task] < 0:
            moves += work.today[task] == station
            people = people if work.latest[task] > station else 0
    draws.people[draw], draws.cost[draw] = people if count else 0, cost + people * work.station_cost
    draws.moves[draw], draws.work[draw], draws.key[draw], draws.value[draw] = moves, done, key, value


@entry
def draw_stations(
    work: Work, taste: Taste, desk: Desk, states: States, draws: Draws, station: int, kept: States, stop: Ints
) -> None:
    """Make the draws, which come parent by parent. If `kept` has rows, each draw's new state is put there."""
    for draw in range(len(draws.parent)):
        parent = draws.parent[draw]
        if stopped(stop):
            return
        if draw == 0 or parent != draws.parent[draw - 1]:
            _take_up(work, desk, states.tasks[parent])
        desk.random[0] = scramble(draws.seed[draw])
        count = _draw(work, taste, desk, states.bought[parent], station)
        _sum_up(work, taste, desk, draws, draw, count, station)
        if len(kept.tasks):
            for row in range(len(desk.state)):
                for task in range(len(desk.base)):
                    kept.tasks[draw, row, task] = desk.state[row, task]
            for resource in range(len(desk.installed)):
                kept.bought[draw, resource] = states.bought[parent, resource] + desk.installed[resource]
        for place in range(count):
            desk.state[STATION, desk.taken[place]] = -1
