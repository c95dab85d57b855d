"""Whether one person can do a set of tasks within the cycle, with the setups between them; and in which order.

The search adds one task at a time, so most sets are settled by putting the new one into the order that was known.
"""

from typing import NamedTuple

from pipeline.runtime.arrays import IntCube, Ints, IntTable
from pipeline.runtime.kernels import inlined, kernel, lowest_bit, scramble

FITS, TOO_LONG, UNKNOWN = range(3)
NO_ORDER = -1
MOST_TO_ORDER = 62  # tasks of a station
_FAR = 2**58


class Setups(NamedTuple):
    cycle: int
    times: Ints
    table: IntCube  # forward and backward
    before: IntTable  # by two tasks: the first is a direct predecessor of the second
    can_leave: Ints  # by task: no order gets longer if it is taken out
    all_can_leave: bool
    scale: int  # of the search's weights, to these times
    #: By the number of tasks taken: the tasks, in an order if `lengths` has its time, and two keys for their set.
    orders: IntTable
    lengths: Ints
    keys: IntTable
    task_keys: IntTable
    too_long: IntTable  # the keys of sets that fit in no order
    #: For the exact search, by places in one set.
    frames: IntTable
    nearest: IntTable
    seen: IntTable  # rows of (stamp, set, last task, time)
    counts: Ints  # the stamp, and the effort so far


@inlined
def best_place(setups: Setups, count: int, task: int) -> tuple[int, int]:
    """Where the task adds least to the order of so many, and the time then, which is huge if no place is allowed."""
    order, table, low, high = setups.orders[count], setups.table, 0, count
    if count == 0:
        return 0, setups.times[task] + table[1, task, task]
    for place in range(count):
        low = place + 1 if setups.before[order[place], task] else low
        high = place if setups.before[task, order[place]] and place < high else high
    first, last, best, least = order[0], order[count - 1], 0, _FAR
    for place in range(low, high + 1):
        if place == 0:
            more = table[1, last, task] + table[0, task, first] - table[1, last, first]
        elif place == count:
            more = table[0, last, task] + table[1, task, first] - table[1, last, first]
        else:
            one, other = order[place - 1], order[place]
            more = table[0, one, task] + table[0, task, other] - table[0, one, other]
        if more < least:
            best, least = place, more
    return best, setups.lengths[count] + setups.times[task] + least


@kernel
def add_task(setups: Setups, count: int, task: int, effort: int) -> int:
    """Make the set of `count` + 1 tasks from that of `count`, and say whether it fits."""
    old, new = setups.orders[count], setups.orders[count + 1]
    place, length = best_place(setups, count, task) if setups.lengths[count] != NO_ORDER else (count, _FAR)
    for k in range(count):
        new[k + (k >= place)] = old[k]
    new[place], setups.lengths[count + 1] = task, length
    one, other = setups.keys[count, 0] ^ setups.task_keys[task, 0], setups.keys[count, 1] ^ setups.task_keys[task, 1]
    setups.keys[count + 1, 0], setups.keys[count + 1, 1] = one, other
    setups.counts[1] += count
    if length <= setups.cycle:
        return FITS
    setups.lengths[count + 1], slot = NO_ORDER, one & (len(setups.too_long) - 1)
    if count == 0 or (setups.too_long[slot, 0] == one and setups.too_long[slot, 1] == other):
        return TOO_LONG
    verdict = _find_order(setups, count + 1, effort) if count < MOST_TO_ORDER else UNKNOWN
    if verdict == TOO_LONG:
        setups.too_long[slot, 0], setups.too_long[slot, 1] = one, other
    return verdict


_PLACE, _TRIED, _TIME, _LEFT, _WAITS, _ENTERING, _TASK = range(7)  # the rows of `frames`


@inlined
def _prepare(setups: Setups, count: int) -> int:
    """Note each task's predecessors, its cheapest way in, and its followers from the nearest on. Returns their work."""
    tasks, frames, table, work = setups.frames[_TASK], setups.frames, setups.table, 0
    for one in range(count):
        tasks[one] = setups.orders[count, one]
        work += setups.times[tasks[one]]
    for one in range(count):
        waits, entering = 0, _FAR
        for other in range(count):
            waits |= setups.before[tasks[other], tasks[one]] << other
            if other != one and not setups.before[tasks[one], tasks[other]]:
                entering = min(entering, table[0, tasks[other], tasks[one]])
        frames[_WAITS, one], frames[_ENTERING, one] = waits, min(entering, setups.cycle + 1)
    return work


@inlined
def _sort_followers(setups: Setups, count: int) -> None:
    tasks, entering = setups.frames[_TASK], setups.frames[_ENTERING]
    for one in range(count):
        row, forward = setups.nearest[one], setups.table[0, tasks[one]]
        for other in range(count):
            place, excess = other, forward[tasks[other]] - entering[other]
            while place and forward[tasks[row[place - 1]]] - entering[row[place - 1]] > excess:
                row[place], place = row[place - 1], place - 1
            row[place] = other


@inlined
def _is_beaten(setups: Setups, left: int, last: int, time: int) -> bool:
    """Whether the same tasks have been done as soon, from the same first to the same last."""
    row = setups.seen[scramble(left ^ scramble(last)) & (len(setups.seen) - 1)]
    if row[0] == setups.counts[0] and row[1] == left and row[2] == last and row[3] <= time:
        return True
    row[0], row[1], row[2], row[3] = setups.counts[0], left, last, time
    return False


@inlined
def _way_back(setups: Setups, left: int, first: int) -> int:
    """The least backward setup to the first task, from any of those that are left."""
    least, tasks = _FAR, setups.frames[_TASK]
    while left:
        least, left = min(least, setups.table[1, tasks[lowest_bit(left)], tasks[first]]), left & (left - 1)
    return least


@kernel
def _find_order(setups: Setups, count: int, effort: int) -> int:
    """Branch and bound over the orders. A frame's time has all the work, and the cheapest way into each task left."""
    frames, table, is_sorted = setups.frames, setups.table, False
    tasks, entering, least = frames[_TASK], frames[_ENTERING], _prepare(setups, count)
    for one in range(count):
        least += entering[one]
    setups.counts[1] += count * count // 2
    for first in range(count):
        depth, left, time = 0, ((1 << count) - 1) ^ (1 << first), least - entering[first]
        if frames[_WAITS, first] or time + _way_back(setups, left, first) > setups.cycle:
            continue
        if not is_sorted:
            _sort_followers(setups, count)
            is_sorted = True
        setups.counts[0] += 1
        frames[_PLACE, 0], frames[_TRIED, 0], frames[_TIME, 0], frames[_LEFT, 0] = first, 0, time, left
        while depth >= 0:
            last, tried, left = frames[_PLACE, depth], frames[_TRIED, depth], frames[_LEFT, depth]
            if tried == count:
                depth -= 1
                continue
            frames[_TRIED, depth], one = tried + 1, setups.nearest[last, tried]
            if not left >> one & 1 or frames[_WAITS, one] & left:
                continue
            time, left = frames[_TIME, depth] + table[0, tasks[last], tasks[one]] - entering[one], left ^ (1 << one)
            effort, setups.counts[1] = effort - 1, setups.counts[1] + 3
            if effort < 0:
                return UNKNOWN
            if time > setups.cycle:
                frames[_TRIED, depth] = count
                continue
            whole = time + _way_back(setups, left if left else 1 << one, first)
            if whole > setups.cycle:
                continue
            if not left:
                for place in range(count - 1):
                    setups.orders[count, place] = tasks[frames[_PLACE, place]]
                setups.orders[count, count - 1], setups.lengths[count] = tasks[one], whole
                return FITS
            if depth == 0 or not _is_beaten(setups, left, one, time):
                depth += 1
                frames[_PLACE, depth], frames[_TRIED, depth] = one, 0
                frames[_TIME, depth], frames[_LEFT, depth] = time, left
    return TOO_LONG
